/* How late frames start, beside a process that only waits on a timerfd, half a period apart. */
#include "bench/daemon/bench.h"
#include "bench/daemon/sections.h"
#include "lib/base/sort.h"

#include <stdlib.h>
#include <sys/timerfd.h>

#define PERIOD_US 20000

static void wait_barely(void *context)
{
    int timer = timerfd_create(CLOCK_REALTIME, 0);
    for (;;) {
        uint64_t due_us = (clock_wall_us() + PERIOD_US / 2) / PERIOD_US * PERIOD_US + PERIOD_US / 2;
        if (!wait_for_timer(timer, due_us))
            return;
        lateness_add(context, clock_wall_us() - due_us);
    }
}

static int compare(const void *a, const void *b)
{
    return ORDER_OF(*(const uint32_t *)a, *(const uint32_t *)b);
}

static void print_percentile(const struct lateness *ours, const struct lateness *bare,
                             unsigned percent)
{
    uint32_t ours_us = ours->us[ours->count * percent / 100];
    uint32_t bare_us = bare->us[bare->count * percent / 100];
    printf("frame start, p%u: %u us late; a bare timerfd loop %u us; ratio %.2f\n", percent,
           ours_us, bare_us, (double)ours_us / bare_us);
}

START_TEST(punctuality)
{
    struct lateness *bare = map_shared(sizeof(*bare));
    rig_allow_faults();
    rig_configure("frame.clock", "system", "frame.period_ms", "20", "radio.bandwidth_mhz", "40",
                  "state.path", rig_path("state.db"));
    rig_start();
    pid_t baseline = start_process(wait_barely, bare);
    play_in_real_time(&busy_junction, LATENESS_SAMPLES);
    end_process(baseline);

    struct lateness *ours = &rig.faults->frame_starts;
    qsort(ours->us, ours->count, sizeof(*ours->us), compare);
    qsort(bare->us, bare->count, sizeof(*bare->us), compare);
    print_percentile(ours, bare, 50);
    print_percentile(ours, bare, 90);
    print_percentile(ours, bare, 99);
}
END_TEST

void add_punctuality(Suite *suite)
{
    bench_add(suite, "punctuality", punctuality);
}
