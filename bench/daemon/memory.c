/* Resident memory, and the bytes that snapshots write, each beside the idle daemon's. */
#include "bench/daemon/bench.h"
#include "bench/daemon/sections.h"

#include <signal.h>
#include <unistd.h>

#define FRAMES_PER_HOUR 36000

static double megabytes(const char *label)
{
    return (double)rig_process_figure("status", label) * 1024 / 1e6;
}

static void start(const char *policy, const char *grants)
{
    unlink(rig_path("state.db"));
    rig_configure("state.path", rig_path("state.db"), "scheduler.policy", policy,
                  "scheduler.grants", grants);
    rig_start();
}

static void measure_junction(const struct traffic *traffic, const char *policy, const char *grants)
{
    start(policy, grants);
    double idle_mb = megabytes("VmHWM:");
    long written_before = 0;
    long counted_before = 0;
    for (uint64_t round = 0; round < 5; round++) {
        traffic_play(traffic, 40 * round, 40);
        written_before = rig_process_figure("io", "write_bytes:");
        counted_before = rig_status("state_written_bytes");
        rig_ask("snapshot");
        rig_ask("topology");
    }
    long written = rig_process_figure("io", "write_bytes:") - written_before;
    long counted = rig_status("state_written_bytes") - counted_before;
    printf("%s, %ld vehicles, %ld objects: %.1f MB resident, %.1f at the peak, %.1f when idle; a "
           "snapshot "
           "counts as %ld kB, and the kernel saw %ld\n",
           policy, rig_status("vehicles"), rig_status("objects"), megabytes("VmRSS:"),
           megabytes("VmHWM:"), idle_mb, counted / 1000, written / 1000);
    require(rig_end(SIGTERM) == 0);
}

START_TEST(memory)
{
    const struct traffic usual_junction = {.seed = 1, .cars = 16, .walkers = 48};
    const struct traffic *junctions[] = {&usual_junction, &busy_junction, &largest_junction};
    for (size_t i = 0; i < 3; i++) {
        measure_junction(junctions[i], "cmass", "region");
        measure_junction(junctions[i], "forecast", "tiles");
    }
}
END_TEST

/* Each car and walker stays for 30 s, and each hour the cars come from another address. */
START_TEST(day)
{
    const struct traffic traffic = {.seed = 1, .cars = 8, .walkers = 24, .stay_frames = 300};
    start("cmass", "region");
    printf("MB resident, hour by hour:");
    for (uint64_t hour = 0; hour < 24; hour++) {
        close(rig.vehicles);
        rig.vehicles = wire_socket("127.0.0.1");
        traffic_play(&traffic, hour * FRAMES_PER_HOUR, FRAMES_PER_HOUR);
        rig_ask("snapshot");
        printf(" %.2f", megabytes("VmRSS:"));
    }
    printf("\n");
}
END_TEST

void add_memory(Suite *suite)
{
    bench_add(suite, "memory", memory);
    bench_add(suite, "day", day);
}
