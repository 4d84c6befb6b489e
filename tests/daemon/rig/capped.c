#include "tests/daemon/rig/capped.h"

#include "lib/base/util.h"
#include "tests/daemon/rig/wire.h"

#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#define GROWTH_KIB (32 * 1024L)

static long start_kib;

void spare_the_cap(void)
{
    /* Otherwise ASan keeps 256 MB of what the daemon has freed. */
    setenv("ASAN_OPTIONS", "quarantine_size_mb=1", 1);
}

/* From the size at the start, which under ASan or qemu is beyond any fixed cap. */
void cap(void)
{
    start_kib = rig_process_figure("status", "VmSize:");
    rlim_t bytes = (rlim_t)(start_kib + 2 * GROWTH_KIB) * 1024;
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_AS, &(struct rlimit){bytes, bytes}, NULL), 0);
    ck_assert_int_eq(
        prlimit(rig.pid, RLIMIT_CPU, &(struct rlimit){RIG_PATIENCE_S, RIG_PATIENCE_S}, NULL), 0);
}

void start_capped(void)
{
    rig_start();
    cap();
}

void assert_unharmed(void)
{
    ck_assert_int_lt(rig_process_figure("status", "VmPeak:"), start_kib + GROWTH_KIB);
    run_tick(999); /* By then, all that filled a table has gone stale. */
    send_radio(beacon_at(1, 20, 0));
    ck_assert_uint_gt(run_tick(1000)->grant_count, 0);
}

const char *repeated(const char *head, const char *piece, size_t size)
{
    static char text[(1 << 20) + 1];
    size_t head_size = strlen(head);
    size_t piece_size = strlen(piece);
    for (size_t i = 0; i < size; i++)
        text[i] = *(i < head_size ? &head[i] : &piece[(i - head_size) % piece_size]);
    text[size] = '\0';
    return text;
}

void catch_up(void)
{
    rig_ask("config");
}

void send_part(uint64_t frame, uint32_t part, uint32_t parts, size_t walkers, size_t pairs)
{
    static uint32_t stations[64];
    static struct cmass_pair jointly[MOST_PAIRS];
    static struct cmass_detection detections[PART_DETECTIONS];
    for (uint32_t i = 0; i < COUNT_OF(stations); i++)
        stations[i] = i + 1;
    for (uint32_t i = 0; i < MOST_PAIRS; i++)
        jointly[i] = (struct cmass_pair){1 + i % 32, 33 + i / 32};
    for (size_t i = 0; i < walkers; i++) {
        size_t walker = part * walkers + i;
        size_t row = walker / 128;
        detections[i] =
            (struct cmass_detection){.size = sizeof(*detections),
                                     .track_id = 1000 + walker,
                                     .kind = CMASS_KIND_PEDESTRIAN,
                                     .box.centre = {.east_m = (double)(walker % 128) * 0.7 - 45,
                                                    .north_m = (double)row * 0.7 - 20},
                                     .alone = stations,
                                     .alone_count = pairs == 0,
                                     .jointly = jointly,
                                     .jointly_count = pairs};
    }
    struct message message = {.type = MESSAGE_REPORT, .report = {CMASS_REPORT_INIT, part, parts}};
    message.report.report.frame = frame;
    message.report.report.delivered = stations;
    message.report.report.delivered_count = COUNT_OF(stations);
    message.report.report.detections = detections;
    message.report.report.detection_count = walkers;
    send_perception(message);
    catch_up();
}

void run_fleet(uint64_t frame)
{
    send_fleet(64);
    run_tick(frame);
}

void fill_tracks(uint32_t parts)
{
    run_fleet(0);
    for (uint32_t part = 0; part < parts; part++)
        send_part(0, part, parts, PART_DETECTIONS, 0);
    run_fleet(1);
}
