/* What becomes of beacons and reports between the socket and the frame. */
#include "tests/engine/rig.h"

START_TEST(input_waits_for_the_frame)
{
    struct rig *rig = rig_new(EXTERNAL);
    rig_frame(rig);
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    ck_assert_str_eq(rig_member(rig, report_vehicles, "vehicles"), "[]");
    /* The report comes second but counts first, so it does not know the station. */
    rig_report(rig, (uint32_t[]){1}, 1, (struct cmass_detection[]){walker_at(5, 0, 20)});
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "objects") == 1 && rig_pull(rig, 1));
    ck_assert_str_eq(rig_member(rig, report_topology, "alone"), "[]");
    rig_free(rig);
}

START_TEST(a_beacon_is_carried_from_its_own_time_or_else_holds_at_the_tick)
{
    struct rig *rig = rig_new(EXTERNAL);
    const uint64_t times_us[] = {0, START_US - 300000, START_US - 3600000000};
    for (uint32_t i = 0; i < COUNT_OF(times_us); i++) {
        struct cmass_beacon beacon = car_at(i, 10 * i, 0);
        beacon.speed_mps = 10;
        beacon.time_us = times_us[i];
        rig_beacon(rig, GATEWAY, beacon);
    }
    rig_frame(rig);
    ck_assert(rig_number(rig, report_vehicles, "vehicles/0/north_m") == 0);
    ck_assert(rig_number(rig, report_vehicles, "vehicles/1/north_m") == 3);
    ck_assert(rig_number(rig, report_vehicles, "vehicles/2/north_m") == 0);
    rig_free(rig);
}

static void beacon_from_the_past(struct rig *rig, uint32_t station_id, uint32_t age_ms)
{
    struct cmass_beacon beacon = car_at(station_id, 10 * station_id, age_ms);
    beacon.time_us = rig->time_us - (uint64_t)age_ms * 1000;
    rig_beacon(rig, GATEWAY, beacon);
}

START_TEST(the_newest_beacon_wins_in_any_order)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (int frame = 0; frame < 2; frame++) {
        for (uint32_t i = 0; i < 20; i++) {
            beacon_from_the_past(rig, 1, 20 - i);
            beacon_from_the_past(rig, 2, 1 + i);
            beacon_from_the_past(rig, 3, 1 + (i * 7 + 9) % 20);
        }
        rig_frame(rig);
        ck_assert_uint_eq(rig->schedule.beacons_read, 60);
        ck_assert(rig_number(rig, report_vehicles, "vehicles/0/north_m") == 1);
        ck_assert(rig_number(rig, report_vehicles, "vehicles/1/north_m") == 1);
        ck_assert(rig_number(rig, report_vehicles, "vehicles/2/north_m") == 1);
    }
    ck_assert_uint_eq(rig_all_drops(rig), 0);
    beacon_from_the_past(rig, 1, 150);
    rig_frame(rig);
    ck_assert_uint_eq(rig_drops(rig, DROP_STALE_BEACON), 1);
    rig_free(rig);
}

START_TEST(each_socket_takes_its_own_messages)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (enum message_type type = MESSAGE_BEACON; type <= MESSAGE_TICK; type++) {
        struct message message = {.type = type};
        if (type == MESSAGE_REPORT)
            message.report.parts = 1;
        if (type == MESSAGE_SCHEDULE)
            message.schedule.parts = 1;
        if (type != MESSAGE_BEACON)
            rig_send(rig, PORT_RADIO, source_at(GATEWAY), message);
        if (type <= MESSAGE_SCHEDULE)
            rig_send(rig, PORT_PERCEPTION, source_at(PERCEPTION), message);
    }
    ck_assert(!engine_run_tick(rig->engine));
    rig_frame(rig);
    ck_assert(rig->schedule.budget_hz == 8000000 && rig->schedule.beacons_read == 0);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"wrong_socket\":8}");
    rig_free(rig);
}

START_TEST(each_side_has_its_allow_list)
{
    struct rig *rig = rig_new(EXTERNAL);
    struct address private_host;
    struct address public_host;
    address_parse("10.1.2.3:1", &private_host);
    address_parse("192.0.2.1:1", &public_host);
    struct message beacon = {.type = MESSAGE_BEACON, .beacon = car_at(1, 10, 0)};
    rig_send(rig, PORT_RADIO, public_host, beacon);
    rig_send(rig, PORT_CAM, public_host, beacon);
    rig_send(rig, PORT_RADIO, private_host, beacon);
    rig_send(rig, PORT_PERCEPTION, private_host, (struct message){.type = MESSAGE_BUDGET});
    rig_frame(rig);
    ck_assert(address_equal(&rig_pull(rig, 1)->to, &private_host));
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"not_allowed\":3}");
    rig_free(rig);
}

START_TEST(one_bad_detection_drops_the_datagram)
{
    struct rig *rig = rig_new(EXTERNAL);
    rig_frame(rig);
    struct cmass_detection detections[] = {walker_at(1, 0, 20), walker_at(2, NAN, 0)};
    struct cmass_report report = {.detections = detections, .detection_count = 2};
    rig_part(rig, report, 0, 1);
    detections[1].box = car_on_earth(0, 0, 0).box;
    rig_part(rig, report, 0, 1);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "objects") == 0);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"),
                     "{\"bad_position\":1,\"no_origin\":1}");

    report.detection_count = 1;
    rig_part(rig, report, 0, 1);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "objects") == 1);
    rig_free(rig);
}

/* Part n of a report holds track 10 * frame + n, which station 1 sees. */
static void send_part(struct rig *rig, uint64_t frame, uint32_t part, uint32_t parts)
{
    struct cmass_detection walker =
        walker_at(10 * frame + part, 5.0 * part, 20 + 5.0 * (double)frame);
    walker.alone = (uint32_t[]){1};
    walker.alone_count = 1;
    struct cmass_report report = {.frame = frame,
                                  .delivered = walker.alone,
                                  .delivered_count = 1,
                                  .detections = &walker,
                                  .detection_count = 1};
    rig_part(rig, report, part, parts);
}

static void run_with_a_car(struct rig *rig, int frames)
{
    for (; frames > 0; frames--) {
        rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
        rig_frame(rig);
    }
}

START_TEST(a_report_applies_once_all_its_parts_are_in)
{
    struct rig *rig = rig_new(EXTERNAL);
    run_with_a_car(rig, 2);
    send_part(rig, 0, 1, 2);
    send_part(rig, 1, 2, 3);
    send_part(rig, 1, 0, 3);
    send_part(rig, 1, 2, 3);
    run_with_a_car(rig, 3);
    ck_assert(rig_number(rig, report_status, "objects") == 0);
    send_part(rig, 0, 0, 2);
    run_with_a_car(rig, 6);
    ck_assert_str_eq(rig_member(rig, report_topology, "alone/0/track_ids"), "[0,1]");
    send_part(rig, 1, 1, 3);
    run_with_a_car(rig, 1);
    ck_assert_str_eq(rig_member(rig, report_topology, "alone/0/track_ids"), "[10,11,12]");
    send_part(rig, 1, 1, 3);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"repeated_report\":2}");
    rig_free(rig);
}

START_TEST(an_older_report_does_not_overwrite)
{
    struct rig *rig = rig_new(EXTERNAL);
    run_with_a_car(rig, 3);
    send_part(rig, 2, 0, 1);
    send_part(rig, 1, 0, 1);
    run_with_a_car(rig, 1);
    send_part(rig, 0, 0, 1);
    run_with_a_car(rig, 1);
    ck_assert_str_eq(rig_member(rig, report_topology, "alone/0/track_ids"), "[20]");
    ck_assert_uint_eq(engine_counters(rig->engine)->reports, 3);
    rig_free(rig);
}

START_TEST(reports_that_cannot_count_are_counted)
{
    struct rig *rig = rig_new(EXTERNAL);
    run_with_a_car(rig, 1);
    send_part(rig, 1, 0, 1);
    send_part(rig, 0, 0, 3);
    send_part(rig, 0, 1, 3);
    send_part(rig, 0, 2, 4);
    rig_part(rig, (struct cmass_report){.frame = 0}, 2, 3);
    run_with_a_car(rig, CMASS_REPORT_FRAMES - 1);
    ck_assert_uint_eq(rig_drops(rig, DROP_INCOMPLETE_REPORT), 0);
    run_with_a_car(rig, 1);
    send_part(rig, 0, 2, 3);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"),
                     "{\"unknown_frame\":2,\"parts_disagree\":2,\"incomplete_report\":2}");
    rig_free(rig);
}

START_TEST(unused_stations_may_be_spread_over_the_parts)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (int frame = 0; frame < 10; frame++) {
        rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
        rig_beacon(rig, GATEWAY, car_at(2, 20, 0));
        rig_frame(rig);
        ck_assert_uint_eq(rig->grant_count, 2); /* One that was lost would be backed off. */
        for (uint32_t part = 0; part < 2; part++)
            rig_part(rig,
                     (struct cmass_report){.frame = rig->frame - 1,
                                           .unused = (uint32_t[]){1 + part},
                                           .unused_count = 1},
                     part, 2);
    }
    rig_free(rig);
}

static void send_crowd(struct rig *rig, uint64_t frame, uint32_t part, uint32_t parts)
{
    static struct cmass_detection crowd[1024];
    for (uint32_t i = 0; i < COUNT_OF(crowd); i++)
        crowd[i] = walker_at(part * COUNT_OF(crowd) + i, i % 32, floor(i / 32.0) - 32.0 * part);
    rig_part(rig,
             (struct cmass_report){
                 .frame = frame, .detections = crowd, .detection_count = COUNT_OF(crowd)},
             part, parts);
}

START_TEST(reports_have_limits_above_real_use)
{
    struct rig *rig = rig_new(EXTERNAL);
    run_with_a_car(rig, 30);
    for (uint64_t frame = 20; frame < 30; frame++)
        for (uint32_t part = 0; part < 2; part++)
            send_crowd(rig, frame, part, 2);
    run_with_a_car(rig, 1);
    ck_assert(rig_number(rig, report_status, "objects") == 2048 && rig_all_drops(rig) == 0);

    for (uint32_t part = 0; part < 17; part++)
        send_crowd(rig, 1, part, 20);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"too_large\":1}");
    for (uint32_t part = 0; part < 10 * 16; part++)
        send_crowd(rig, 2 + part / 16, part % 16, 20);
    ck_assert_uint_gt(rig_drops(rig, DROP_QUEUE_FULL), 0);
    run_with_a_car(rig, CMASS_REPORT_FRAMES);
    send_crowd(rig, rig->frame - 1, 0, 1);
    run_with_a_car(rig, 1);
    ck_assert(rig_number(rig, report_status, "objects") == 1024);
    rig_free(rig);
}

TCase *input_cases(void)
{
    TCase *cases = tcase_create("input");
    tcase_add_test(cases, input_waits_for_the_frame);
    tcase_add_test(cases, a_beacon_is_carried_from_its_own_time_or_else_holds_at_the_tick);
    tcase_add_test(cases, the_newest_beacon_wins_in_any_order);
    tcase_add_test(cases, each_socket_takes_its_own_messages);
    tcase_add_test(cases, each_side_has_its_allow_list);
    tcase_add_test(cases, one_bad_detection_drops_the_datagram);
    tcase_add_test(cases, a_report_applies_once_all_its_parts_are_in);
    tcase_add_test(cases, an_older_report_does_not_overwrite);
    tcase_add_test(cases, reports_that_cannot_count_are_counted);
    tcase_add_test(cases, unused_stations_may_be_spread_over_the_parts);
    tcase_add_test(cases, reports_have_limits_above_real_use);
    return cases;
}
