/*
 * The processor time of a whole frame of the library: the last report, all beacons, and the plan.
 * Each figure stands beside the plain transcription's on the same crowd, which must agree.
 */
#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "tests/lib/reference/plain_frame.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define WARM_FRAMES 50
#define TIMED_FRAMES 500
#define PLAIN_FRAMES 8 /* The first has no tracks yet, and is not timed. */
#define BUDGET_HZ 8000000

struct size {
    size_t covs;
    size_t objects;
    size_t buildings;
};

struct timing {
    double median_ms;
    double p99_ms;
};

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void require(bool holds, const char *what)
{
    if (!holds) {
        fprintf(stderr, "bench/frame: %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static int rising(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

static struct cmass_params params_for(bool tiles)
{
    struct cmass_params params;
    cmass_params_init(&params);
    params.link_adaptation = false;
    params.policy = tiles ? CMASS_POLICY_FORECAST : CMASS_POLICY_CMASS;
    params.grants = tiles ? CMASS_GRANT_TILES : CMASS_GRANT_REGION;
    return params;
}

static struct cmass *start(struct crowd *crowd, struct size size, const struct cmass_params *params)
{
    struct cmass *scheduler = NULL;
    crowd_init(crowd, 1, size.covs, size.objects, size.buildings);
    require(cmass_new(params, &scheduler) == CMASS_OK &&
                cmass_set_buildings(scheduler, crowd->buildings, crowd->building_count) == CMASS_OK,
            "no scheduler");
    return scheduler;
}

static struct timing time_library(struct size size, bool tiles)
{
    static double times_ms[TIMED_FRAMES];
    struct cmass_params params = params_for(tiles);
    struct crowd crowd;
    struct cmass *scheduler = start(&crowd, size, &params);
    const struct cmass_report *report = NULL;
    struct cmass_beacon *beacons = pool_take(&crowd.pool, size.covs, sizeof *beacons);
    require(beacons != NULL, "no memory");
    for (uint64_t frame = 1; frame <= WARM_FRAMES + TIMED_FRAMES; frame++) {
        const struct cmass_schedule *schedule = NULL;
        for (size_t cov = 0; cov < size.covs; cov++)
            beacons[cov] = crowd_beacon(&crowd, cov, frame);
        double start_ms = now_ms();
        require(!report || cmass_add_report(scheduler, report) == CMASS_OK, "report refused");
        for (size_t cov = 0; cov < size.covs; cov++)
            require(cmass_add_beacon(scheduler, &beacons[cov]) == CMASS_OK, "beacon refused");
        require(cmass_run_frame(scheduler, frame, crowd_time_us(frame), BUDGET_HZ, &schedule) ==
                    CMASS_OK,
                "frame refused");
        times_ms[frame % TIMED_FRAMES] = now_ms() - start_ms;
        report = crowd_report(&crowd, schedule);
    }
    cmass_free(scheduler);
    pool_free(&crowd.pool);
    qsort(times_ms, TIMED_FRAMES, sizeof *times_ms, rising);
    return (struct timing){times_ms[TIMED_FRAMES / 2], times_ms[TIMED_FRAMES * 99 / 100]};
}

static double time_plain_ms(struct size size)
{
    struct cmass_params params = params_for(false);
    struct crowd crowd;
    struct plain plain;
    struct cmass *scheduler = start(&crowd, size, &params);
    plain_init(&plain, &crowd, &params);
    double total_ms = 0;
    for (uint64_t frame = 1; frame <= PLAIN_FRAMES; frame++) {
        const struct cmass_schedule *schedule = NULL;
        /* All newcomers are granted at once, so that the frames after are picked by score. */
        uint32_t budget_hz = frame == 1 ? UINT32_MAX - 1 : BUDGET_HZ;
        require(crowd_run(&crowd, scheduler, frame, budget_hz, &schedule), "input refused");
        const struct cmass_report *report = crowd_report(&crowd, schedule);
        require(cmass_add_report(scheduler, report) == CMASS_OK, "report refused");
        double start_ms = now_ms();
        plain_frame(&plain, frame, budget_hz);
        plain_report(&plain, report);
        total_ms += frame > 1 ? now_ms() - start_ms : 0;
        require(plain_agrees(&plain, schedule), "the schedules differ");
    }
    cmass_free(scheduler);
    pool_free(&plain.instance.pool);
    pool_free(&crowd.pool);
    return total_ms / (PLAIN_FRAMES - 1);
}

static void print_size(struct size size)
{
    printf("%4zu %7zu %9zu", size.covs, size.objects, size.buildings);
}

static void compare(struct size size)
{
    double plain_ms = time_plain_ms(size);
    for (int tiles = 0; tiles <= 1; tiles++) {
        struct timing timing = time_library(size, tiles);
        print_size(size);
        printf("  %-6s %9.3f %7.3f %9.1f %12.0f\n", tiles ? "tiles" : "cmass", timing.median_ms,
               timing.p99_ms, plain_ms, plain_ms / timing.median_ms);
    }
}

int main(void)
{
    static const struct size compared[] = {{16, 48, 300}, {64, 256, 300}, {256, 2048, 300}};
    static const struct size varied[] = {{16, 256, 300},  {256, 256, 300}, {64, 64, 300},
                                         {64, 2048, 300}, {64, 256, 0},    {64, 256, 3000}};
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("A frame on 8 MHz. A millisecond is 1% of the period.");
    puts("CoVs objects buildings  policy median_ms  p99_ms  plain_ms times_faster");
    for (size_t i = 0; i < COUNT_OF(compared); i++)
        compare(compared[i]);

    puts("\nGrowth: the median over that of 64 CoVs, 256 objects and 300 buildings.");
    puts("CoVs objects buildings  cmass  tiles");
    double cmass_ms = time_library(compared[1], false).median_ms;
    double tiles_ms = time_library(compared[1], true).median_ms;
    for (size_t i = 0; i < COUNT_OF(varied); i++) {
        print_size(varied[i]);
        printf(" %6.2f", time_library(varied[i], false).median_ms / cmass_ms);
        printf(" %6.2f\n", time_library(varied[i], true).median_ms / tiles_ms);
    }
    return EXIT_SUCCESS;
}
