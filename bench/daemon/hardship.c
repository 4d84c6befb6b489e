/* A busy junction in real time under one hardship after another, beside the same without. */
#include "bench/daemon/bench.h"
#include "bench/daemon/sections.h"
#include "bench/daemon/stalls.h"
#include "daemon/common/control/client.h"
#include "tests/daemon/rig/flood.h"

#include <string.h>
#include <unistd.h>

#define FRAMES_EACH 100

/* As fast as one process can. It ends by itself, should the benchmark not end it. */
static void flood_radio(void *context)
{
    (void)context;
    struct flood flood = flood_open(1);
    for (uint64_t since_us = clock_steady_us(); clock_steady_us() - since_us < 30 * US_PER_S;)
        flood_send(&flood, 1000);
}

/* Asks for the longest report again and again, and reads none. */
static void flood_control(void *context)
{
    (void)context;
    int clients[256] = {0};
    uint64_t since_us = clock_steady_us();
    for (size_t i = 0; clock_steady_us() - since_us < 30 * US_PER_S; i = (i + 1) % 256) {
        if (clients[i] > 0)
            close(clients[i]);
        clients[i] = control_connect(rig.settings.control.socket, 1);
        send(clients[i], "topology\n", 9, MSG_NOSIGNAL);
        usleep(200);
    }
}

static long datagrams_seen(void)
{
    json_t *status = rig_ask("status");
    double count = number(status, "beacons");
    const char *reason;
    json_t *drops;
    json_object_foreach (member(status, "rejected"), reason, drops) {
        /* These had passed as beacons. */
        if (strcmp(reason, "queue_full") != 0 && strcmp(reason, "stations_full") != 0)
            count += json_number_value(drops);
    }
    return (long)count;
}

static void measure(const char *name, void (*pester)(void *context))
{
    static uint64_t calm_hz;
    long missed = rig_status("frames_missed");
    long datagrams = datagrams_seen();
    struct stalls *stalls = stalls_begin(rig.settings.params.period_us);
    pid_t pest = pester ? start_process(pester, NULL) : 0;
    uint64_t hz = play_in_real_time(&busy_junction, FRAMES_EACH / 2);
    long halfway_kb = rig_process_figure("status", "VmRSS:");
    hz += play_in_real_time(&busy_junction, FRAMES_EACH / 2);
    long final_kb = rig_process_figure("status", "VmRSS:");
    if (pest > 0)
        end_process(pest);
    long bare_missed = stalls_end(stalls);
    calm_hz = calm_hz ? calm_hz : hz;
    printf("%-14s %ld frames missed (bare timers %ld), %zu of %u CoVs kept with %.0f%% of their "
           "bandwidth, %ld then %ld kB resident, %ld datagrams a second\n",
           name, rig_status("frames_missed") - missed, bare_missed, honest_vehicles(),
           busy_junction.cars, 100.0 * (double)hz / (double)calm_hz, halfway_kb, final_kb,
           (datagrams_seen() - datagrams) * 10 / FRAMES_EACH);
}

START_TEST(hardship)
{
    rig_allow_faults();
    rig_configure("frame.clock", "system", "state.path", rig_path("state.db"),
                  "state.snapshot_interval_s", "1", "state.max_mb_per_day", "100000");
    rig_start();
    play_in_real_time(&busy_junction, 20);
    measure("calm:", NULL);
    rig.faults->disk_stalled = true;
    measure("stalled disk:", NULL);
    require(rig.faults->stalled_writes > 0);
    rig.faults->disk_stalled = false;
    measure("control flood:", flood_control);
    measure("radio flood:", flood_radio);

    long missed = rig_status("frames_missed");
    rig_freeze();
    sleep(3);
    rig_thaw();
    uint64_t granted_hz = play_in_real_time(&busy_junction, 2);
    printf("stopped for 3 s: %ld frames missed; %.1f MHz granted in the next two\n",
           rig_status("frames_missed") - missed, (double)granted_hz / 1e6);
}
END_TEST

void add_hardship(Suite *suite)
{
    bench_add(suite, "hardship", hardship);
}
