/* Resident memory, and the bytes that snapshots write, each beside the idle daemon's. */
#include "bench/daemon/bench.h"
#include "bench/daemon/sections.h"

#include <signal.h>
#include <unistd.h>

static const struct traffic usual_junction = {.seed = 1, .cars = 16, .walkers = 48};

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
    printf("%s, %ld vehicles, %ld objects: %.1f MB resident, of which %.1f are code; %.1f at the "
           "peak, %.1f when idle; a snapshot counts as %ld kB, and the kernel saw %ld\n",
           policy, rig_status("vehicles"), rig_status("objects"), megabytes("VmRSS:"),
           megabytes("RssFile:"), megabytes("VmHWM:"), idle_mb, counted / 1000, written / 1000);
    require(rig_end(SIGTERM) == 0);
}

START_TEST(memory)
{
    const struct traffic *junctions[] = {&usual_junction, &busy_junction, &largest_junction};
    for (size_t i = 0; i < 3; i++) {
        measure_junction(junctions[i], "cmass", "region");
        measure_junction(junctions[i], "forecast", "tiles");
    }
}
END_TEST

/* Each car and walker stays for 30 s, and each hour the cars come from another address. */
static void measure_day(const char *policy, const char *grants, const char *period_ms)
{
    rig_configure("frame.period_ms", period_ms, "frame.upload_ms", "100");
    start(policy, grants);
    uint64_t frames_per_hour = 3600 * US_PER_S / rig.settings.params.period_us;
    struct traffic traffic = usual_junction;
    traffic.stay_frames = (uint32_t)(frames_per_hour / 120);
    printf("%s, frames of %s ms, MB resident, hour by hour:", policy, period_ms);
    for (uint64_t hour = 0; hour < 24; hour++) {
        close(rig.vehicles);
        rig.vehicles = wire_socket("127.0.0.1");
        traffic_play(&traffic, hour * frames_per_hour, frames_per_hour);
        rig_ask("snapshot");
        printf(" %.2f", megabytes("VmRSS:"));
        fflush(stdout);
    }
    printf("; %ld vehicles and %ld objects at the end\n", rig_status("vehicles"),
           rig_status("objects"));
    require(rig_end(SIGTERM) == 0);
}

/* The forecast's frames are long, to keep its run short. */
START_TEST(day)
{
    measure_day("cmass", "region", "100");
    measure_day("forecast", "tiles", "2000");
}
END_TEST

void add_memory(Suite *suite)
{
    bench_add(suite, "memory", memory);
    bench_add(suite, "day", day);
}
