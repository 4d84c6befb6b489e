/* The real cmass-fusion: alone, and beside the real cmassd. */
#include "lib/base/util.h"
#include "tests/daemon/rig/stream.h"
#include "tests/fusion/rig.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool scheduler_says(const char *command, const char *text)
{
    send_packet(air_walker(21, clock_wall_us(), V2X_BTP));
    send_packet(air_beacon(21, clock_wall_us(), (struct vec){0, -22}));
    usleep(50000);
    return rig_run(rig_built("daemon/cmassctl"), "-s", rig.settings.control.socket, command) == 0 &&
           strstr(rig_read("out"), text);
}

START_TEST(both_daemons_work_from_one_file_and_one_feed)
{
    prepare_fusion("system");
    rig.settings.radio.cam_listen = wire_free_address(wire_own_host());
    rig_configure("fusion.forward_to", text_of(rig.settings.radio.cam_listen), "fusion.inclusion",
                  "all");
    rig_start();
    for (int life = 0; life < 2; life++) {
        await(walker_comes_back());
        pid_t cmassd = rig_spawn(rig_built("daemon/cmassd"), "-c", rig_path("cmass.yaml"));
        await(scheduler_says("objects", "pedestrian"));
        await(scheduler_says("vehicles", " 21 "));
        ck_assert(scheduler_says("status", "reports"));
        ck_assert_msg(!strstr(rig_read("out"), "no_reports"), "%s", rig_read("out"));
        ck_assert_ptr_null(rig_warning("no_schedules"));
        ck_assert_int_eq(rig_stop(cmassd, life ? SIGTERM : SIGKILL), life ? 0 : 128 + SIGKILL);
    }
    ck_assert_uint_eq(json_object_size(member(rig_ask("status"), "rejected")), 0);
}
END_TEST

START_TEST(an_external_frame_gets_what_came_before_it_however_late_it_runs)
{
    prepare_fusion("external");
    rig.settings.perception.listen = wire_address_of(rig.perception);
    rig_configure(NULL);
    rig_start();
    rig_freeze();
    for (uint64_t frame = 1; frame <= 6; frame++) {
        uint64_t time_us = tick_for(frame).tick.time_us;
        if (frame % 2 == 0)
            send_packet(air_walker(21, time_us, V2X_BTP));
        wire_send(rig.perception, &rig.settings.perception.announce,
                  (struct message){MESSAGE_SCHEDULE,
                                   .schedule = {.frame = frame, .time_us = time_us, .parts = 1}});
    }
    rig_thaw();
    for (uint64_t frame = 1; frame <= 6; frame++) {
        struct cmass_report report = wire_receive(rig.perception, MESSAGE_REPORT).report.report;
        ck_assert_uint_eq(report.frame, frame);
        ck_assert_uint_eq(report.listing_count, frame % 2 == 0);
    }

    json_t *object = member(rig_ask("objects"), "objects.0");
    ck_assert_str_eq(json_string_value(member(object, "kind")), "pedestrian");
    ck_assert_double_eq_tol(number(object, "east_m"), 5, 0.3);
    ck_assert_double_eq_tol(number(object, "north_m"), 10, 0.3);
    ck_assert_double_lt(number(object, "speed_mps"), 0.3);
    ck_assert_double_gt(number(object, "track_id") * number(object, "length_m") *
                            number(object, "width_m") * (number(object, "heading_deg") + 1),
                        0);
    ck_assert_int_eq(rig_cmassctl("objects"), 0);
    assert_contains(rig_read("out"), "pedestrian");
    ck_assert_int_eq(rig_cmassctl("status", "--check"), 0);
    ck_assert_int_eq(rig_cmassctl("metrics"), 0);
    assert_contains(rig_read("out"), "\ncmass_fusion_lists_total 3\n");
    assert_contains(rig_refusal("topology"), "a command of cmassd");
}
END_TEST

START_TEST(a_reload_follows_our_keys_and_passes_over_the_others)
{
    prepare_fusion("external");
    rig_start();
    rig.settings.perception.announce = wire_free_address(wire_own_host());
    rig_configure("scheduler.max_tracks", "9", "fusion.max_tracks", "9", "fusion.framing", "bare");
    json_t *restart = member(rig_ask("reload"), "needs_restart");
    ck_assert_uint_eq(json_array_size(restart), 1);
    ck_assert_str_eq(json_string_value(member(restart, "0")), "fusion.max_tracks");
    wire_send(rig.perception, &rig.settings.perception.announce, tick_for(1));
    const uint8_t *bytes;
    wire_receive_bytes(rig.vehicles, &bytes);
    ck_assert_mem_eq(bytes, "\x02\x0e", 2);

    assert_contains(rig_refusal("set scheduler.alpha 1"), "does not read scheduler.alpha");
    rig_configure("fusion.format", "sdsm", "fusion.framing", "btp");
    kill(rig.pid, SIGHUP);
    await(rig_warning("reload_failed"));
    ck_assert_int_eq(rig_end(SIGTERM), 0);

    rig.is_fusion = false;
    rig_start();
    rig_configure("fusion.max_tracks", "10");
    ck_assert_uint_eq(json_array_size(member(rig_ask("reload"), "needs_restart")), 0);
    assert_contains(rig_refusal("set fusion.format cpm"), "cmassd does not read fusion.format");
}
END_TEST

static const char *const refusals[][2] = {
    {"site: {role: vehicle, own_station_id: 1}", "only a roadside unit"},
    {"fusion: {format: sdsm, framing: btp}", "an SDSM goes bare or as rsu"},
    {"fusion: {listen: 0.0.0.0:4400}\nradio: {cam_listen: 127.0.0.1:4400}", "fusion.forward_to"},
    {"fusion: {listen: 0.0.0.0:4400, forward_to: 127.0.0.1:4400}", "go round for ever"},
    {"fusion: {sensor_listen: 127.0.0.1:4400, send_to: 127.0.0.1:4400}", "confirm itself"},
    {"perception: {upload_to: unit.example:4746}", "set fusion.upload_listen"},
    {"perception: {upload_to: 127.0.0.1:4400}\nfusion: {listen: 0.0.0.0:4400}",
     "port of their own"},
    {"lidar: {source: files}", "needs lidar.path"},
    {"fusion: {mqtt_broker: 127.0.0.1:1883, mqtt_publish: a/+}", "wildcard"},
    {"fusion: {mqtt_broker: 127.0.0.1:1883, mqtt_subscribe: 'a/cpm, a/cam'}", "only spaces"},
    {"fusion: {mqtt_broker: 127.0.0.1:1883, mqtt_login: missing}", "No such file"},
    {"fusion: {mqtt_broker: 127.0.0.1:1883, mqtt_login: login}", "USER:PASSWORD"},
};

START_TEST(what_can_not_work_is_refused_by_us_alone)
{
    rig_write("login", "user\npassword\n");
    rig_write("cmass.yaml", refusals[_i][0]);
    ck_assert_int_eq(
        rig_run(rig_built("daemon/cmass-fusion"), "-c", rig_path("cmass.yaml"), "--check"), 2);
    assert_contains(rig_read("err"), "cmass.yaml: ");
    assert_contains(rig_read("err"), refusals[_i][1]);
    ck_assert_int_eq(rig_run(rig_built("daemon/cmassd"), "-c", rig_path("cmass.yaml"), "--check"),
                     0);
}
END_TEST

START_TEST(metrics_have_a_listener_of_their_own)
{
    prepare_fusion("external");
    rig_configure("fusion.http_listen", "127.0.0.1:0");
    stream_start_with_http();
    assert_contains(stream_read(stream_to_http("GET /metrics HTTP/1.0\r\n\r\n")),
                    "\ncmass_fusion_warning{warning=\"no_frames\"} 1\n");
    assert_contains(stream_read(stream_to_http("GET / HTTP/1.0\r\n\r\n")), " 404 ");
}
END_TEST

START_TEST(every_warning_has_an_entry)
{
    prepare_fusion("external");
    rig_start();
    ck_assert_int_eq(rig_cmassctl("metrics"), 0);
    char *metrics = strdup(rig_read("out"));
    ck_assert_int_eq(rig_run("cat", rig_source("man/cmass-fusion.8")), 0);
    int count = 0;
    for (const char *at = metrics; (at = strstr(at, "{warning=\"")); count++) {
        at += strlen("{warning=\"");
        char entry[64];
        snprintf(entry, sizeof entry, "\n.It Cm %.*s\n", (int)strcspn(at, "\""), at);
        assert_contains(rig_read("out"), entry);
    }
    ck_assert_int_ge(count, 15);
    free(metrics);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("cmass-fusion");
    TCase *cases = rig_case(suite, "daemon");
    tcase_add_test(cases, both_daemons_work_from_one_file_and_one_feed);
    tcase_add_test(cases, an_external_frame_gets_what_came_before_it_however_late_it_runs);
    tcase_add_test(cases, a_reload_follows_our_keys_and_passes_over_the_others);
    tcase_add_loop_test(cases, what_can_not_work_is_refused_by_us_alone, 0, COUNT_OF(refusals));
    tcase_add_test(cases, metrics_have_a_listener_of_their_own);
    tcase_add_test(cases, every_warning_has_an_entry);
    return suite;
}
