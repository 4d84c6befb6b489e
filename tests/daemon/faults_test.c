/* Seeded faults against the real daemon, each with a bound. docs/faults.md lists them. */
#include "lib/base/random.h"
#include "lib/base/util.h"
#include "tests/daemon/rig/flood.h"
#include "tests/daemon/rig/stream.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define REPORT_PART_BYTES 1200

/* A network that loses, repeats and delays datagrams. Delays of unequal length reorder them. */
struct network {
    double loss;
    double repeat;
    uint32_t most_delay_frames;
    uint64_t random;
    uint64_t frame;
    size_t count;
    struct parcel {
        uint64_t due_frame;
        bool is_beacon;
        size_t size;
        uint8_t bytes[REPORT_PART_BYTES];
    } parcels[512];
};

static void post(struct network *network, bool is_beacon, const uint8_t *bytes, size_t size)
{
    for (int copies = 1 + (random_unit(&network->random) < network->repeat); copies > 0; copies--) {
        if (random_unit(&network->random) < network->loss)
            continue;
        require(network->count < COUNT_OF(network->parcels));
        struct parcel *parcel = &network->parcels[network->count++];
        parcel->due_frame =
            network->frame + random_below(&network->random, network->most_delay_frames + 1);
        parcel->is_beacon = is_beacon;
        parcel->size = size;
        memcpy(parcel->bytes, bytes, size);
    }
}

static void post_report_part(void *network, const uint8_t *bytes, size_t size)
{
    post(network, false, bytes, size);
}

static void deliver(struct network *network)
{
    for (size_t i = network->count; i-- > 0;) {
        struct parcel *parcel = &network->parcels[i];
        if (parcel->due_frame > network->frame)
            continue;
        if (parcel->is_beacon)
            wire_send_bytes(rig.vehicles, &rig.settings.radio.listen, parcel->bytes, parcel->size);
        else
            wire_send_bytes(rig.perception, &rig.settings.perception.listen, parcel->bytes,
                            parcel->size);
        *parcel = network->parcels[--network->count];
    }
}

static bool grants_are_apart(const struct heard_schedule *schedule)
{
    for (const struct pull *a = schedule->grants; a < schedule->grants + schedule->grant_count;
         a++) {
        if (a->offset_hz + a->bandwidth_hz > schedule->budget_hz)
            return false;
        for (const struct pull *b = schedule->grants; b < a; b++) {
            if (a->station_id == b->station_id || (a->offset_hz < b->offset_hz + b->bandwidth_hz &&
                                                   b->offset_hz < a->offset_hz + a->bandwidth_hz))
                return false;
        }
    }
    return true;
}

/* Returns the number of detections that the grants bought. */
static double play_through(struct network *network, const struct traffic *traffic)
{
    double detections = 0;
    for (network->frame = 0; network->frame < 150; network->frame++) {
        struct message tick = tick_for(network->frame);
        for (uint32_t id = 1; id <= traffic->cars; id++) {
            uint8_t bytes[REPORT_PART_BYTES];
            struct message beacon = traffic_beacon(traffic, id, network->frame);
            beacon.beacon.time_us = tick.tick.time_us;
            post(network, true, bytes, codec_encode(rig.codec, &beacon, bytes, sizeof(bytes)));
        }
        deliver(network);
        const struct heard_schedule *schedule = run_tick(network->frame);
        if (random_unit(&network->random) < network->repeat) {
            uint32_t first_checksum = schedule->checksum;
            require(run_tick(network->frame)->checksum == first_checksum);
        }
        if (!grants_are_apart(schedule))
            ck_abort_msg("seed %ju: grants overlap", (uintmax_t)traffic->seed);
        const struct cmass_report *report = traffic_report(traffic, schedule);
        detections += (double)report->detection_count;
        require(codec_send_report(rig.codec, report, REPORT_PART_BYTES, post_report_part, network));
        wire_discard(rig.vehicles);
    }
    return detections;
}

START_TEST(loss_reordering_and_repeats_cost_few_detections)
{
    static struct network network;
    const struct traffic traffic = {.seed = (uint64_t)_i, .cars = 24, .walkers = 60};
    rig_configure("radio.bandwidth_mhz", "4");
    rig_start();
    double clean = play_through(&network, &traffic);
    network = (struct network){
        .loss = 0.2, .repeat = 0.2, .most_delay_frames = 3, .random = traffic.seed};
    double faulty = play_through(&network, &traffic);
    printf("seed %d: %.1f%% of the clean run's detections\n", _i, 100 * faulty / clean);
    fflush(stdout);
    ck_assert_msg(faulty >= 0.93 * clean, "seed %d", _i);
    ck_assert_int_gt(rig_status("rejected.stale_beacon"), 0);
    ck_assert_int_gt(rig_status("rejected.repeated_report"), 0);
    ck_assert_int_eq(rig_status("vehicles"), 24);
}
END_TEST

START_TEST(a_flood_leaves_known_vehicles_their_places_and_their_bandwidth)
{
    const struct traffic traffic = {.seed = (uint64_t)_i, .cars = 24, .walkers = 60};
    struct flood flood = flood_open(traffic.seed);
    rig_start();
    uint64_t granted_hz[2] = {0};
    uint64_t answered_bytes = 0;
    for (size_t flooded = 0; flooded < 2; flooded++) {
        traffic_play(&traffic, 0, 20);
        for (uint64_t frame = 20; frame < 60; frame++) {
            flood_send(&flood, 300 * flooded);
            traffic_send_beacons(&traffic, frame);
            const struct heard_schedule *schedule = run_tick(frame);
            granted_hz[flooded] += honest_hz(schedule);
            traffic_send_report(&traffic, schedule);
            answered_bytes += flood_take_answers(&flood);
        }
    }
    ck_assert_msg(granted_hz[1] * 10 >= granted_hz[0] * 8, "seed %d", _i);
    ck_assert_msg(honest_vehicles() == traffic.cars, "seed %d", _i);
    ck_assert_msg(answered_bytes <= 3 * flood.sent_bytes, "seed %d", _i);
    ck_assert_int_gt(rig_status("rejected.malformed"), 1000);
}
END_TEST

/* Steps of up to a day either way, and stops, at random. */
START_TEST(frames_keep_their_order_through_steps_and_stops)
{
    const struct traffic traffic = {.seed = (uint64_t)_i, .cars = 10, .walkers = 20};
    uint64_t random = traffic.seed;
    rig_allow_faults();
    rig_configure("frame.clock", "system", "frame.period_ms", "20");
    rig_start();
    uint64_t started_us = clock_steady_us();
    uint64_t first_frame = hear_schedule()->frame;
    uint64_t last_frame = first_frame;
    for (uint64_t i = 0; i < 25; i++) {
        uint32_t fault = random_below(&random, 6);
        if (fault == 0)
            rig_freeze();
        if (fault <= 1)
            rig.faults->clock_offset_ms = (int)random_between(&random, -864e5, 864e5);
        if (fault == 0) {
            usleep(random_below(&random, 100000));
            rig_thaw();
        }
        traffic_send_beacons(&traffic, i);
        const struct heard_schedule *schedule = hear_schedule();
        ck_assert_msg(schedule->frame > last_frame && schedule->time_us % 20000 == 0, "seed %d",
                      _i);
        last_frame = schedule->frame;
        traffic_send_report(&traffic, schedule);
    }
    /* Each step may bring a frame forward by half a period. */
    ck_assert_msg(last_frame - first_frame <= (clock_steady_us() - started_us) / 20000 + 25,
                  "seed %d", _i);
    await((traffic_send_beacons(&traffic, 25), hear_schedule()->grant_count > 0));
}
END_TEST

START_TEST(without_file_descriptors_frames_go_on_and_nothing_spins)
{
    const struct traffic traffic = {.seed = 1, .cars = 10, .walkers = 20};
    rig_configure("state.path", rig_path("state.db"));
    rig_start();
    struct rlimit plenty;
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_NOFILE, NULL, &plenty), 0);
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_NOFILE, &(struct rlimit){3, plenty.rlim_max}, NULL),
                     0);
    int client = stream_to_control("snapshot\n");
    kill(rig.pid, SIGHUP);
    rig_await_log("can't accept a client: Too many open files");
    rig_await_log("the old settings stay");
    traffic_play(&traffic, 0, 5);

    uint64_t before_us = cpu_time_us(rig.pid);
    usleep(300000);
    ck_assert_uint_lt(cpu_time_us(rig.pid) - before_us, 100000);

    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_NOFILE, &plenty, NULL), 0);
    assert_contains(stream_read(client), "ok ");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("faults");
    TCase *tests = rig_case(suite, "faults");
    tcase_add_loop_test(tests, loss_reordering_and_repeats_cost_few_detections, 1, 4);
    tcase_add_loop_test(tests, a_flood_leaves_known_vehicles_their_places_and_their_bandwidth, 1,
                        3);
    tcase_add_loop_test(tests, frames_keep_their_order_through_steps_and_stops, 1, 3);
    tcase_add_test(tests, without_file_descriptors_frames_go_on_and_nothing_spins);
    return suite;
}
