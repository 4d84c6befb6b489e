/*
 * Usage: points [SWEEP...]
 * cmass-fusion's processor time and memory for ten uploads and the pole's sweep, in made-up
 * streets. Given files, it takes the first for the pole's sweep and the others for the uploads,
 * each at a place of its own. See docs/points.md.
 */
#include "config/cloud_file.h"
#include "config/config.h"
#include "lib/base/random.h"
#include "lib/base/sort.h"
#include "perception/fusion/fusion.h"
#include "perception/points/ground.h"
#include "tests/detect/cast.h"
#include "tests/fusion/parts.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>

#define CARS 10
#define STREETS 10
#define WARM_FRAMES 4 /* In each street. */
#define FRAMES 20
#define PERIOD_US 100000
#define POSE_ERROR_M 1.0
#define GRANT_BYTES 100000 /* More than any upload takes. */
#define TILE_M 4
#define TILES 36 /* Along each side of the grid. */

struct bench {
    struct settings settings;
    struct codec *codec;
    struct fusion *fusion;
    struct street street;
    struct cloud *pole;
    struct cloud *cars[CARS];
    struct parts parts[CARS];
    uint64_t frame;
    uint8_t masks[CARS][TILES * TILES / 8];
    bool by_tiles;
};

static struct bench bench;

static double cpu_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static bool discard(void *context, enum fusion_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    (void)context, (void)port, (void)to, (void)bytes, (void)size;
    return true;
}

static void cast_street(uint64_t seed)
{
    struct street *street = &bench.street;
    street->random = seed;
    street_invent(street);
    street_cast(street, &(struct scanner){{0, 0}, 5, 64, -25, 2, 1024, 0.02, 0.05}, bench.pole);
    bench.pole->has_above = false;
    /* Each sensor is on the roof of one of the street's cars. */
    for (size_t i = 0, user = 0; i < CARS; i++, user++) {
        while (street->users[user % street->user_count].kind != CMASS_KIND_VEHICLE)
            user++;
        const struct footprint *car = &street->users[user % street->user_count].box;
        street_cast(
            street,
            &(struct scanner){car->centre, car->height_m + 0.4, 40, -16, 7, 1500, 0.02, 0.05},
            bench.cars[i]);
        struct vec error =
            vec_scale(vec_of_heading(random_between(&street->random, 0, 360)), POSE_ERROR_M);
        bench.cars[i]->pose.east_m += error.x;
        bench.cars[i]->pose.north_m += error.y;
    }
}

static struct cmass_region region_of(size_t car)
{
    return (struct cmass_region){
        CMASS_TILES,
        {CMASS_LOCAL, .east_m = -TILES / 2.0 * TILE_M, .north_m = -TILES / 2.0 * TILE_M},
        .tile_m = TILE_M,
        .columns = TILES,
        .rows = TILES,
        .mask = bench.masks[car]};
}

/* Each car is asked for a random fifth of the tiles, so that the ground is asked for twice. */
static void crop_to_tiles(uint64_t seed)
{
    memset(bench.masks, 0, sizeof bench.masks);
    for (size_t car = 0; car < CARS; car++) {
        for (int tile = 0; tile < TILES * TILES; tile++)
            bench.masks[car][tile / 8] |= (uint8_t)((random_unit(&seed) < 0.2) << tile % 8);
        struct cloud *cloud = bench.cars[car];
        struct cmass_region region = region_of(car);
        struct crop crop = crop_of_region(
            &region, (struct cmass_point){region.anchor.east_m - cloud->pose.east_m,
                                          region.anchor.north_m - cloud->pose.north_m});
        size_t count = 0;
        for (size_t i = 0; i < cloud->count; i++)
            if (crop_holds(&crop, cloud->points[i].x, cloud->points[i].y))
                cloud->points[count++] = cloud->points[i];
        cloud->count = count;
    }
}

static void read_sweep(const char *path, struct cloud *cloud)
{
    struct fault fault;
    if (cloud_file_load(path, cloud, &fault))
        return;
    fprintf(stderr, "bench/fusion: %s\n", fault.text);
    exit(EXIT_FAILURE);
}

static void read_street(uint64_t seed, char **paths, size_t count)
{
    struct ground *ground = ground_new();
    read_sweep(paths[0], bench.pole);
    bench.pole->has_pose = true;
    bench.pole->pose = POSE_IDENTITY;
    for (size_t i = 0; i < CARS; i++) {
        read_sweep(paths[1 + (seed * CARS + i) % (count - 1)], bench.cars[i]);
        ground_mark(ground, bench.cars[i]);
        bench.cars[i]->pose = (struct pose){3.0 * (double)i - 15, 0, 1.9, .heading_deg = 90};
    }
    ground_free(ground);
}

/* The vehicles' packing is not timed. Their sweeps are up to 90 ms older than the pole's. */
static double time_frame(bool is_new)
{
    static uint8_t schedule[CODEC_MAX_DATAGRAM];
    uint64_t time_us = bench.pole->time_us = ++bench.frame * PERIOD_US;
    struct pull grants[CARS];
    for (uint32_t i = 0; i < CARS; i++) {
        grants[i] = parts_grant(21 + i, bench.frame, time_us, GRANT_BYTES);
        if (bench.by_tiles)
            grants[i].region = region_of(i);
        bench.cars[i]->time_us = time_us - i * PERIOD_US / CARS;
        if (is_new)
            parts_pack(&bench.parts[i], bench.cars[i], &grants[i]);
        else
            parts_repeat(&bench.parts[i], bench.codec, bench.frame, bench.cars[i]->time_us);
    }
    struct message message = {MESSAGE_SCHEDULE,
                              .schedule = {bench.frame, time_us, 0, grants, CARS, .parts = 1}};
    size_t size = codec_encode(bench.codec, &message, schedule, sizeof schedule);
    const struct address *source = &bench.settings.perception.listen;

    double start_ms = cpu_ms();
    fusion_add_sweep(bench.fusion, bench.pole);
    fusion_receive(bench.fusion, FUSION_SCHEDULER, source, schedule, size, time_us);
    for (const struct parts *parts = bench.parts; parts < bench.parts + CARS; parts++)
        for (size_t i = 0; i < parts->count; i++)
            fusion_receive(bench.fusion, FUSION_UPLOADS, source, parts->all[i].bytes,
                           parts->all[i].size, time_us);
    return cpu_ms() - start_ms;
}

static int rising(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

static void measure(char **paths, size_t count)
{
    static double times_ms[STREETS * FRAMES];
    if (fusion_new(&bench.settings, discard, NULL, &bench.fusion) != CMASS_OK)
        exit(EXIT_FAILURE);
    for (size_t street = 0; street < STREETS; street++) {
        if (count > 1)
            read_street(street, paths, count);
        else
            cast_street(street + 1);
        if (bench.by_tiles)
            crop_to_tiles(street);
        for (int i = 0; i < WARM_FRAMES; i++)
            time_frame(i == 0);
        for (size_t i = 0; i < FRAMES; i++)
            times_ms[street * FRAMES + i] = time_frame(false);
    }
    const struct fusion_counters *counters = fusion_counters(bench.fusion);
    if (counters->uploads < counters->grants || counters->sweeps < counters->reports) {
        fputs("bench/fusion: clouds were not fused\n", stderr);
        exit(EXIT_FAILURE);
    }
    qsort(times_ms, COUNT_OF(times_ms), sizeof *times_ms, rising);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    double frames = (double)counters->reports;
    printf("%-6s %7.1f %7.0f %9.1f %8.0f%% %9.1f %6.1f %7.1f\n", bench.by_tiles ? "tiles" : "discs",
           (double)counters->upload_bytes / frames / CARS / 1e3,
           (double)counters->detections / frames, (double)counters->views_unaligned / frames,
           100 * (double)counters->pairs_skipped / frames, times_ms[COUNT_OF(times_ms) / 2],
           times_ms[COUNT_OF(times_ms) * 99 / 100], (double)usage.ru_maxrss * 1024 / 1e6);
    fusion_free(bench.fusion);
}

int main(int argc, char **argv)
{
    static const char *const keys[][2] = {{"site.latitude", "49"},
                                          {"site.longitude", "8.4"},
                                          {"frame.clock", "external"},
                                          {"fusion.send_to", "127.0.0.1:2009"},
                                          {"perception.upload_to", "127.0.0.1:4746"}};
    config_defaults(&bench.settings);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (!config_override(&bench.settings, keys[i][0], keys[i][1], &(struct fault){0}))
            return EXIT_FAILURE;
    bench.frame = UINT64_C(1) << 34; /* As under the system clock. */
    bench.codec = codec_new();
    bench.pole = cloud_new(CLOUD_MAX_POINTS);
    for (size_t i = 0; i < CARS; i++)
        bench.cars[i] = cloud_new(CLOUD_MAX_POINTS);

    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("Ten uploads and the pole's sweep in each frame. The memory includes the vehicles'.");
    puts("grants sent_kb objects unaligned no_pairs median_ms p99_ms peak_mb");
    for (int i = 0; i < 2; i++) {
        bench.by_tiles = i == 0;
        measure(argv + 1, (size_t)argc - 1);
    }
    return EXIT_SUCCESS;
}
