/* Which vehicles of unproven sources block sight lines. */
#include "tests/engine/rig.h"

#define KNOWN "[{\"station_id\":1,\"track_ids\":[5]}]"
#define STRANGER 7 /* The last byte of a host that has never delivered. The gateway's is 1. */

/* CoV 1 stands at the origin, and alone detects walker 5, 40 m to the east. */
static void report_walker(struct rig *rig)
{
    rig_report(rig, (uint32_t[]){1}, 1, (struct cmass_detection[]){walker_at(5, 40, 0)});
}

static void run_frame(struct rig *rig)
{
    struct cmass_beacon cov = car_at(1, 0, 0);
    cov.accepts_tiles = true;
    rig_beacon(rig, GATEWAY, cov);
    rig_frame(rig);
}

static struct rig *street(const char *yaml)
{
    struct rig *rig = rig_new(yaml);
    run_frame(rig);
    report_walker(rig);
    run_frame(rig);
    return rig;
}

static const char *alone(const struct rig *rig)
{
    return rig_member(rig, report_topology, "alone");
}

/* It points north, across the line of sight. */
static struct cmass_beacon truck_at(uint32_t station_id, double east_m, double north_m)
{
    struct cmass_beacon beacon = car_at(station_id, east_m, north_m);
    beacon.box.length_m = 12;
    beacon.box.width_m = 2.5;
    beacon.box.height_m = 4;
    beacon.shares_sensor = false;
    return beacon;
}

static void send_from(struct rig *rig, uint32_t host, unsigned port, struct cmass_beacon beacon)
{
    struct address source = source_at(port);
    source.ip[15] = (uint8_t)host;
    rig_send(rig, PORT_RADIO, source, (struct message){.type = MESSAGE_BEACON, .beacon = beacon});
}

static const struct invention {
    uint32_t count;
    uint32_t first_host;
    uint32_t hosts;
    double east_m;
    double length_m;
    double width_m;
} inventions[] = {
    {1, STRANGER, 1, 20, 12, 2.5},
    {8, STRANGER, 1, 20, 12, 2.5},
    {200, STRANGER, 200, 20, 12, 2.5},
    {1, STRANGER, 1, 40, 0.5, 0.5}, /* It poses as the walker. */
    {1, STRANGER, 1, 20, 150, 150},
    /* From another port of the gateway's host: too wide, too long, and too many. */
    {1, 1, 1, 20, 12, 12},
    {1, 1, 1, 20, 100, 2.5},
    {9, 1, 1, 20, 12, 2.5},
};

START_TEST(invented_vehicles_change_neither_topology_nor_plan)
{
    const struct invention *invention = &inventions[_i / 2];
    struct rig *calm = street(_i % 2 ? EXTERNAL TILES : EXTERNAL);
    struct rig *rig = street(_i % 2 ? EXTERNAL TILES : EXTERNAL);
    for (int frame = 0; frame < 8; frame++) {
        for (uint32_t i = 0; i < invention->count; i++) {
            struct cmass_beacon beacon = truck_at(100 + i, invention->east_m, 0);
            beacon.box.length_m = invention->length_m;
            beacon.box.width_m = invention->width_m;
            send_from(rig, invention->first_host + i % invention->hosts, 7000, beacon);
        }
        /* The first frames have no report that could bring back what was erased. */
        if (frame >= 3) {
            report_walker(calm);
            report_walker(rig);
        }
        run_frame(calm);
        run_frame(rig);
        ck_assert_str_eq(alone(rig), KNOWN);
        ck_assert(rig_number(rig, report_objects, "objects/0/weight") == 1);
        ck_assert(calm->grant_count == 1 && rig->grant_count == 1);
        ck_assert_uint_eq(rig->grants[0].payload_bytes, calm->grants[0].payload_bytes);
    }
    ck_assert(rig_number(rig, report_status, "doubted") == invention->count);
    rig_free(calm);
    rig_free(rig);
}

START_TEST(a_stranger_blocks_once_it_is_detected_or_delivers)
{
    struct rig *rig = street(EXTERNAL);
    struct cmass_beacon truck = truck_at(2, 20, 0);
    truck.shares_sensor = _i;
    send_from(rig, STRANGER, 7000, truck);
    run_frame(rig);
    ck_assert_str_eq(alone(rig), KNOWN);

    struct cmass_detection detection = walker_at(6, 20, 0);
    detection.kind = CMASS_KIND_VEHICLE;
    rig_part(rig,
             (struct cmass_report){.frame = rig->frame - 1,
                                   .delivered = (uint32_t[]){2},
                                   .delivered_count = truck.shares_sensor,
                                   .detections = &detection,
                                   .detection_count = !truck.shares_sensor},
             0, 1);
    run_frame(rig);
    ck_assert_str_eq(alone(rig), "[]");
    rig_free(rig);
}

START_TEST(one_from_a_proven_host_blocks_until_it_is_seen_through_three_times)
{
    /* Between the two, or on top of the walker. */
    struct rig *rig = street(EXTERNAL);
    for (int reports = 0; reports < 6; reports++) {
        if (reports > 0)
            report_walker(rig);
        rig_beacon(rig, 7000, truck_at(2, _i ? 40 : 20, 0));
        run_frame(rig);
        ck_assert_str_eq(alone(rig), reports < 3 ? "[]" : KNOWN);
    }
    rig_free(rig);
}

START_TEST(one_that_shares_blocks_until_its_uploads_fail)
{
    struct rig *rig = street(EXTERNAL "radio: {link_adaptation: off}\n");
    struct cmass_beacon truck = truck_at(2, 20, 0);
    truck.shares_sensor = true;
    rig_beacon(rig, 7000, truck);
    run_frame(rig);
    ck_assert_str_eq(alone(rig), "[]");
    /* Its third upload is a retry, some seconds later. */
    for (int frame = 0; frame < 40; frame++) {
        report_walker(rig);
        rig_beacon(rig, 7000, truck);
        run_frame(rig);
    }
    ck_assert_str_eq(alone(rig), KNOWN);
    rig_free(rig);
}

START_TEST(true_reports_never_count_against_an_honest_blocker)
{
    /* A truck drives into the line of sight in frame 6, and reports are 6 frames late. */
    struct rig *rig = street(EXTERNAL);
    uint64_t first = rig->frame;
    const uint32_t cov[] = {1};
    for (int frame = 0; frame < 12; frame++) {
        struct cmass_beacon truck = truck_at(2, 20, -11.9 + frame);
        truck.speed_mps = 10;
        rig_beacon(rig, 7000, truck);
        rig_beacon(rig, 7001, truck_at(3, 0, 30));
        /* The parked one is detected itself, and hides only a part of a walker behind it. */
        struct cmass_detection seen[] = {walker_at(5, 40, 0), walker_at(6, 0, 30),
                                         walker_at(7, 2.45, 48)};
        seen[1].kind = CMASS_KIND_VEHICLE;
        for (size_t i = 0; i < COUNT_OF(seen); i++) {
            seen[i].alone = cov;
            seen[i].alone_count = 1;
        }
        if (frame >= 6)
            rig_part(rig,
                     (struct cmass_report){.frame = first + (uint64_t)frame - 6,
                                           .delivered = cov,
                                           .delivered_count = 1,
                                           .detections = seen,
                                           .detection_count = COUNT_OF(seen)},
                     0, 1);
        run_frame(rig);
        ck_assert(rig_number(rig, report_status, "doubted") == 0);
    }
    ck_assert_str_eq(alone(rig), "[{\"station_id\":1,\"track_ids\":[7]}]");
    rig_free(rig);
}

TCase *doubt_cases(void)
{
    TCase *cases = tcase_create("doubts");
    tcase_add_loop_test(cases, invented_vehicles_change_neither_topology_nor_plan, 0,
                        2 * COUNT_OF(inventions));
    tcase_add_loop_test(cases, a_stranger_blocks_once_it_is_detected_or_delivers, 0, 2);
    tcase_add_loop_test(cases, one_from_a_proven_host_blocks_until_it_is_seen_through_three_times,
                        0, 2);
    tcase_add_test(cases, one_that_shares_blocks_until_its_uploads_fail);
    tcase_add_test(cases, true_reports_never_count_against_an_honest_blocker);
    return cases;
}
