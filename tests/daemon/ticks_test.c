/* The wire protocol through the daemon's sockets, under the external clock. */
#include "tests/daemon/rig/traffic.h"

#include <linux/sock_diag.h>
#include <unistd.h>

static struct message report_on(uint64_t frame, const struct cmass_detection *detection)
{
    static const uint32_t delivered[] = {1, 2, 3};
    struct message message = {.type = MESSAGE_REPORT,
                              .report = {.report = CMASS_REPORT_INIT, .parts = 1}};
    message.report.report.frame = frame;
    message.report.report.delivered = delivered;
    message.report.report.delivered_count = 3;
    message.report.report.detections = detection;
    message.report.report.detection_count = 1;
    return message;
}

static struct cmass_detection walker(uint64_t track_id)
{
    static const uint32_t alone[] = {1};
    static const struct cmass_pair jointly[] = {{2, 3}};
    return (struct cmass_detection){.size = sizeof(struct cmass_detection),
                                    .track_id = track_id,
                                    .kind = CMASS_KIND_PEDESTRIAN,
                                    .box.centre = {.east_m = -50, .north_m = -30},
                                    .alone = alone,
                                    .alone_count = 1,
                                    .jointly = jointly,
                                    .jointly_count = 1};
}

START_TEST(a_beacon_gets_a_pull_request_that_matches_the_schedule)
{
    rig_configure("site.id", "42", "perception.upload_to", "10.0.0.1:9000");
    rig_start();
    send_radio(beacon_at(7, 20, 0));
    const struct heard_schedule *schedule = run_tick(0);
    ck_assert_uint_eq(schedule->time_us, WIRE_EPOCH_US);
    ck_assert_uint_eq(schedule->budget_hz, 8000000);
    ck_assert_uint_eq(schedule->beacons_read, 1);
    ck_assert_uint_eq(schedule->grant_count, 1);

    struct pull pull = wire_receive(rig.vehicles, MESSAGE_PULL).pull;
    ck_assert_uint_eq(pull.station_id, 7);
    ck_assert_uint_eq(pull.bandwidth_hz, schedule->grants[0].bandwidth_hz);
    ck_assert_uint_eq(pull.deadline_us, WIRE_EPOCH_US + 100000);
    ck_assert_uint_eq(pull.requester_id, 42);
    ck_assert_str_eq(pull.upload_to, "10.0.0.1:9000");
    /* 12.5 bytes for each of the disc's 15,393.8 square metres. */
    ck_assert_double_eq_tol(pull.payload_bytes, 192422.55, 1);
}
END_TEST

START_TEST(no_frame_runs_without_a_tick_and_an_empty_one_is_answered_at_its_source)
{
    rig_start();
    usleep(120000);
    ck_assert_int_eq(rig_status("frames_run"), 0);
    int simulator = wire_socket("127.0.0.1");
    wire_send(simulator, &rig.settings.perception.listen, tick_for(5));
    ck_assert_uint_eq(wire_receive(simulator, MESSAGE_SCHEDULE).schedule.grant_count, 0);
    ck_assert_int_eq(rig_status("frame"), 5);
    ck_assert_uint_eq(wire_discard(rig.perception), 0);
}
END_TEST

START_TEST(the_same_tick_resends_and_a_lower_one_starts_anew)
{
    rig_start();
    send_fleet(3);
    uint32_t checksum = run_tick(10)->checksum;
    uint32_t again = run_tick(10)->checksum;
    ck_assert_uint_eq(again, checksum);
    ck_assert_int_eq(rig_status("frames_run"), 1);

    send_radio(beacon_at(99, 10, 10));
    run_tick(0);
    ck_assert_int_eq(rig_status("vehicles"), 1);
    ck_assert(number(rig_ask("vehicles"), "vehicles.0.station_id") == 99);
}
END_TEST

/* The daemon sees nothing until all is sent, and its buffer is that of a stock kernel. */
START_TEST(a_burst_before_a_tick_is_read_whole_without_privilege)
{
    rig_allow_faults();
    rig.faults->buffer_limit = 212992;
    rig_start();
    rig_freeze();
    send_fleet(320);
    send_perception(tick_for(0));
    rig_thaw();
    ck_assert_uint_eq(hear_schedule()->beacons_read, 320);
    ck_assert_int_eq(rig_status("vehicles"), 320);
}
END_TEST

START_TEST(ticks_sent_ahead_each_get_their_own_beacons)
{
    rig_start();
    run_tick(0);
    rig_freeze();
    for (uint32_t frame = 1; frame <= 5; frame++) {
        send_fleet(20 * frame);
        send_perception(tick_for(frame));
        usleep(100);
    }
    rig_thaw();
    for (uint32_t frame = 1; frame <= 5; frame++) {
        uint32_t beacons_read = hear_schedule()->beacons_read;
        ck_assert_int_eq(beacons_read, (intmax_t)frame * 20);
    }
}
END_TEST

START_TEST(a_beacon_makes_its_tick_wherever_the_daemon_is_preempted)
{
    rig_allow_faults();
    rig.faults->clock_delay_us = 300;
    rig_start();
    for (uint32_t frame = 0; frame < 60; frame++) {
        usleep(20 * frame);
        send_fleet(1);
        require(run_tick(frame)->beacons_read == 1);
    }
}
END_TEST

START_TEST(an_overflow_is_counted)
{
    rig_allow_faults();
    rig.faults->buffer_limit = 4096;
    rig_start();
    rig_freeze();
    send_fleet(200);
    rig_thaw();
    long read = (long)run_tick(0)->beacons_read;
    ck_assert_int_lt(read, 200);
    ck_assert_int_eq(rig_status("rejected.overflow"), 200 - read);
}
END_TEST

START_TEST(a_budget_holds_from_the_next_frame_until_it_expires)
{
    rig_start();
    run_tick(0);
    send_perception((struct message){.type = MESSAGE_BUDGET, .budget = {1000000, true, 250}});
    ck_assert_uint_eq(run_tick(1)->budget_hz, 1000000);
    ck_assert_uint_eq(run_tick(10)->budget_hz, 8000000);
    send_perception((struct message){.type = MESSAGE_BUDGET, .budget.bandwidth_hz = 99000000});
    ck_assert_uint_eq(run_tick(11)->budget_hz, 8000000);
}
END_TEST

START_TEST(a_report_ten_frames_late_fills_the_topology)
{
    rig_start();
    for (uint64_t frame = 0; frame <= 10; frame++) {
        send_fleet(3);
        run_tick(frame);
    }
    struct cmass_detection detection = walker(77);
    send_perception(report_on(1, &detection));
    ck_assert_int_eq(rig_status("objects"), 0);
    run_tick(11);
    json_t *topology = rig_ask("topology");
    ck_assert(number(topology, "alone.0.station_id") == 1);
    ck_assert(number(topology, "alone.0.track_ids.0") == 77);
    ck_assert(number(topology, "jointly.0.first") == 2);
    ck_assert(number(topology, "jointly.0.second") == 3);
    ck_assert(number(topology, "jointly.0.track_ids.0") == 77);
}
END_TEST

START_TEST(the_longest_datagram_is_read_on_the_perception_socket)
{
    rig_start();
    run_tick(0);
    struct cmass_detection detection = walker(77);
    wire_send_padded(rig.perception, &rig.settings.perception.listen, report_on(0, &detection),
                     CODEC_MAX_DATAGRAM);
    run_tick(1);
    ck_assert_int_eq(rig_status("objects"), 1);
}
END_TEST

START_TEST(bad_datagrams_are_counted_by_reason_and_change_nothing)
{
    rig_start();
    static const uint8_t long_one[20000];
    wire_send_bytes(rig.vehicles, &rig.settings.radio.listen, "\xff\xff\xff", 3);
    wire_send_bytes(rig.vehicles, &rig.settings.radio.listen, "", 0);
    wire_send_bytes(rig.vehicles, &rig.settings.radio.listen, long_one, sizeof(long_one));
    send_radio(tick_for(0));
    send_perception(beacon_at(1, 0, 0));
    send_radio(beacon_at(2, NAN, 0));
    json_t *status = rig_ask("status");
    ck_assert(number(status, "rejected.malformed") == 1);
    ck_assert(number(status, "rejected.unknown_message") == 1);
    ck_assert(number(status, "rejected.truncated") == 1);
    ck_assert(number(status, "rejected.wrong_socket") == 2);
    ck_assert(number(status, "rejected.bad_position") == 1);
    ck_assert(number(status, "frames_run") == 0);
    run_tick(0);
    ck_assert_int_eq(rig_status("vehicles"), 0);
}
END_TEST

START_TEST(both_sockets_work_on_ipv6)
{
    rig.vehicles = wire_socket("[::1]");
    rig.perception = wire_socket("[::1]");
    rig.settings.radio.listen = wire_free_address("[::1]");
    rig.settings.perception.listen = wire_free_address("[::1]");
    rig_configure(NULL);
    rig_start();
    send_radio(beacon_at(7, 20, 0));
    ck_assert_uint_eq(run_tick(0)->grant_count, 1);
    ck_assert_uint_eq(wire_receive(rig.vehicles, MESSAGE_PULL).pull.station_id, 7);
}
END_TEST

START_TEST(pull_requests_go_to_a_radio_of_either_family)
{
    int radio = wire_socket(_i ? "[::1]" : "127.0.0.1");
    rig.settings.radio.pull_to = wire_address_of(radio);
    rig_configure(NULL);
    rig_start();
    send_radio(beacon_at(7, 20, 0));
    run_tick(0);
    ck_assert_uint_eq(wire_receive(radio, MESSAGE_PULL).pull.station_id, 7);
    ck_assert_uint_eq(wire_discard(rig.vehicles), 0);
}
END_TEST

START_TEST(cams_come_before_their_tick_and_requests_go_to_the_radio)
{
    int radio = wire_socket("127.0.0.1");
    rig.settings.radio.pull_to = wire_address_of(radio);
    rig.settings.radio.cam_listen = wire_free_address(wire_own_host());
    rig_configure("site.latitude", "49", "site.longitude", "8", "radio.cam_senders_share", "on");
    rig_start();
    rig_freeze();
    for (uint32_t id = 1; id <= 100; id++)
        send_cam(rig.vehicles, &rig.settings.radio.cam_listen, id);
    send_perception(tick_for(0));
    rig_thaw();
    ck_assert_uint_gt(hear_schedule()->grant_count, 0);
    ck_assert_int_eq(rig_status("vehicles"), 100);
    ck_assert_double_eq_tol(number(rig_ask("vehicles"), "vehicles.0.north_m"), 7, 0.02);
    ck_assert_int_eq(wire_receive(radio, MESSAGE_PULL).pull.region.anchor.form, CMASS_WGS84);
}
END_TEST

START_TEST(the_order_of_the_sockets_changes_no_schedule)
{
    const struct traffic traffic = {.seed = 1, .cars = 24, .walkers = 60};
    rig_start();
    uint32_t reports_first = traffic_play(&traffic, 0, 30);

    uint32_t beacons_first = 0;
    traffic_send_beacons(&traffic, 0);
    for (uint64_t frame = 0; frame < 30; frame++) {
        const struct heard_schedule *schedule = run_tick(frame);
        beacons_first = beacons_first * 31 + schedule->checksum;
        traffic_send_beacons(&traffic, frame + 1);
        rig_ask("status");
        traffic_send_report(&traffic, schedule);
    }
    ck_assert_uint_eq(beacons_first, reports_first);
    ck_assert_int_gt(rig_status("objects"), 30);
}
END_TEST

/* Not under qemu's user mode. */
static bool kernel_counts_overflows(void)
{
    uint32_t figures[SK_MEMINFO_VARS];
    socklen_t size = sizeof(figures);
    int fd = socket(AF_INET, SOCK_DGRAM, 0);
    bool counts =
        getsockopt(fd, SOL_SOCKET, SO_MEMINFO, figures, &size) == 0 && size == sizeof(figures);
    close(fd);
    return counts;
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("ticks");
    TCase *tests = rig_case(suite, "ticks");
    tcase_add_test(tests, a_beacon_gets_a_pull_request_that_matches_the_schedule);
    tcase_add_test(tests, no_frame_runs_without_a_tick_and_an_empty_one_is_answered_at_its_source);
    tcase_add_test(tests, the_same_tick_resends_and_a_lower_one_starts_anew);
    tcase_add_test(tests, a_burst_before_a_tick_is_read_whole_without_privilege);
    tcase_add_test(tests, ticks_sent_ahead_each_get_their_own_beacons);
    tcase_add_test(tests, a_beacon_makes_its_tick_wherever_the_daemon_is_preempted);
    if (kernel_counts_overflows())
        tcase_add_test(tests, an_overflow_is_counted);
    else
        fputs("left out: an_overflow_is_counted, for want of SO_MEMINFO\n", stderr);
    tcase_add_test(tests, a_budget_holds_from_the_next_frame_until_it_expires);
    tcase_add_test(tests, a_report_ten_frames_late_fills_the_topology);
    tcase_add_test(tests, the_longest_datagram_is_read_on_the_perception_socket);
    tcase_add_test(tests, bad_datagrams_are_counted_by_reason_and_change_nothing);
    tcase_add_test(tests, both_sockets_work_on_ipv6);
    tcase_add_loop_test(tests, pull_requests_go_to_a_radio_of_either_family, 0, 2);
    tcase_add_test(tests, cams_come_before_their_tick_and_requests_go_to_the_radio);
    tcase_add_test(tests, the_order_of_the_sockets_changes_no_schedule);
    return suite;
}
