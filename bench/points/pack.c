/*
 * Usage: pack [SWEEP...]
 * Times the packing of a 70 m disc, and draco_encoder on the same points at the same voxel. Without
 * a file it makes up a sweep. See docs/packing.md.
 */
#include "perception/pack/pack.h"
#include "config/cloud_file.h"
#include "perception/points/ground.h"
#include "proto/upload.h"
#include "sim/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define RUNS 300
#define DRACO_RUNS 4
#define MAX_SAMPLES 30000
#define DISC_M 70
#define HEADER_BYTES 64
#define DRACO_SIDE_M 204.7f /* In 11 bits, a step is 10 cm. */

struct series {
    const char *name;
    double ms[MAX_SAMPLES];
    size_t count;
    double bytes, most_bytes;
};

static struct series whole = {.name = "ground and packing"}, packing = {.name = "packing"};
static struct series unpacking = {.name = "unpacking"};
static struct series draco[] = {{.name = "Draco, level 7"}, {.name = "Draco, level 1"}};

static double clock_ms(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static double cpu_ms(void)
{
    return clock_ms(CLOCK_THREAD_CPUTIME_ID);
}

static void record(struct series *series, double ms, double bytes)
{
    if (series->count == MAX_SAMPLES)
        return;
    series->ms[series->count++] = ms;
    series->bytes += bytes;
    series->most_bytes = greater(series->most_bytes, bytes);
}

/* 40 beams in 1,500 directions, which meet the road or rough things at ranges that jump about. */
static void make_up(struct cloud *cloud)
{
    unsigned short seed[3] = {1, 2, 3};
    double wall_m = 0;
    for (int step = 0; step < 1500; step++) {
        wall_m = step % 12 ? wall_m + 0.2 * erand48(seed) - 0.1 : 8 + 50 * erand48(seed);
        double azimuth = step * 2 * M_PI / 1500;
        for (int beam = 0; beam < 40; beam++) {
            double slope = tan((beam * 0.4 - 13) * M_PI / 180);
            double range_m = lesser(wall_m + 0.1 * erand48(seed), slope < 0 ? -1.9 / slope : 1e3);
            cloud_add(cloud, (struct cloud_point){.x = (float)(range_m * cos(azimuth)),
                                                  .y = (float)(range_m * sin(azimuth)),
                                                  .z = (float)(range_m * slope)});
        }
    }
}

static void time_ours(struct cloud *cloud, int runs)
{
    struct packer *packer = packer_new(cloud->count + 1);
    struct ground *ground = ground_new();
    struct cloud *got = cloud_new(cloud->count);
    const struct crop disc = {.shape = CMASS_DISC, .reach_x = DISC_M};
    const struct pack_order order = {.crop = &disc,
                                     .header_bytes = HEADER_BYTES,
                                     .bytes = SIZE_MAX,
                                     .part_bytes = UPLOAD_PART_BYTES};
    /* The first run, which meets fresh pages, is not counted. */
    for (int run = 0; run <= runs; run++) {
        double start_ms = cpu_ms();
        cloud->has_above = false;
        ground_mark(ground, cloud);
        double marked_ms = cpu_ms();
        const struct packed *packed = pack_cloud(packer, cloud, &order);
        double packed_ms = cpu_ms();
        cloud_clear(got);
        for (size_t i = 0; i < packed->part_count; i++)
            unpack_part(packer, packed->parts[i].data, packed->parts[i].size, got,
                        &(struct pack_span){0});
        if (run == 0)
            continue;
        record(&unpacking, cpu_ms() - packed_ms, (double)packed->bytes);
        record(&packing, packed_ms - marked_ms, (double)packed->bytes);
        record(&whole, packed_ms - start_ms, (double)packed->bytes);
    }
    cloud_free(got);
    ground_free(ground);
    packer_free(packer);
}

/* Two corners fix Draco's grid. It is spared finding the ground, and cropping. */
static void write_band(const struct cloud *cloud, const char *path)
{
    FILE *out = fopen(path, "we");
    if (!out)
        return;
    fprintf(out, "v -100 -100 -100\nv %g 0 0\n", DRACO_SIDE_M - 100);
    for (const struct cloud_point *p = cloud->points; p < cloud->points + cloud->count; p++)
        if (within(p->above_m, GROUND_BAND_LOW_M, GROUND_BAND_HIGH_M) &&
            hypotf(p->x, p->y) <= DISC_M)
            fprintf(out, "v %.3f %.3f %.3f\n", p->x, p->y, p->z);
    fclose(out);
}

static double children_cpu_ms(void)
{
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e3 +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e3;
}

/* Draco tells how long it encoded, without reading and writing, in whole ms of the wall clock. */
static double run_draco(char *level, char *in, char *out)
{
    FILE *said = tmpfile();
    char *argv[] = {
        "draco_encoder", "-point_cloud", "-qp", "11", "-cl", level, "-i", in, "-o", out, NULL};
    if (!said)
        return NAN;
    process_wait(process_start(argv, -1, fileno(said)));
    rewind(said);
    double ms = NAN;
    for (char line[500]; fgets(line, sizeof line, said);)
        if (strstr(line, "ms to encode") && strrchr(line, '('))
            ms = strtod(strrchr(line, '(') + 1, NULL);
    fclose(said);
    return ms;
}

/* Its time is scaled by the share of all runs for which it had the processor. */
static void time_draco(const struct cloud *cloud)
{
    char folder[] = "/tmp/cmass-bench-XXXXXX", in[64], out[64];
    if (!mkdtemp(folder))
        return;
    snprintf(in, sizeof in, "%s/band.obj", folder);
    snprintf(out, sizeof out, "%s/band.drc", folder);
    write_band(cloud, in);
    for (size_t i = 0; i < COUNT_OF(draco); i++) {
        double ms = 0, cpu_before_ms = children_cpu_ms(), start_ms = clock_ms(CLOCK_MONOTONIC);
        for (int run = 0; run < DRACO_RUNS; run++)
            ms += run_draco(i ? "1" : "7", in, out) / DRACO_RUNS;
        ms *= (children_cpu_ms() - cpu_before_ms) / (clock_ms(CLOCK_MONOTONIC) - start_ms);
        struct stat written;
        if (!isnan(ms) && stat(out, &written) == 0)
            record(&draco[i], ms, (double)written.st_size);
    }
    unlink(in);
    unlink(out);
    rmdir(folder);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void print(struct series *series)
{
    size_t count = series->count;
    qsort(series->ms, count, sizeof *series->ms, compare);
    if (count)
        printf("%-20s %9.1f %9.1f %9.1f %9.1f\n", series->name, series->ms[count / 2],
               series->ms[count * 99 / 100], series->bytes / (double)count / 1e3,
               series->most_bytes / 1e3);
    else
        printf("%-20s needs draco_encoder, from Debian's draco\n", series->name);
}

int main(int argc, char **argv)
{
    struct cloud *cloud = cloud_new(CLOUD_MAX_POINTS);
    int sweeps = argc > 1 ? argc - 1 : 1;
    size_t points = 0;
    for (int i = 1; i <= sweeps; i++) {
        struct fault fault;
        if (argc == 1) {
            make_up(cloud);
        } else if (!cloud_file_load(argv[i], cloud, &fault)) {
            fprintf(stderr, "%s\n", fault.text);
            cloud_free(cloud);
            return EXIT_FAILURE;
        }
        points += cloud->count;
        time_ours(cloud, RUNS / sweeps + 1);
        time_draco(cloud);
    }
    printf("Sweeps: %d, of %zu points on average\n%-20s %9s %9s %9s %9s\n", sweeps,
           points / (size_t)sweeps, "", "median ms", "p99 ms", "mean kB", "most kB");
    print(&whole);
    print(&packing);
    print(&unpacking);
    print(&draco[0]);
    print(&draco[1]);
    cloud_free(cloud);
    return EXIT_SUCCESS;
}
