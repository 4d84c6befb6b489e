/* Changes of the settings, and clients of the control socket that misbehave. */
#include "daemon/common/control/socket.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/traffic.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static const struct traffic traffic = {.seed = 2, .cars = 20, .walkers = 50};

START_TEST(set_lasts_until_the_next_reload)
{
    rig_start();
    rig_ask("set radio.bandwidth_mhz 2.5");
    ck_assert_uint_eq(run_tick(0)->budget_hz, 2500000);
    rig_ask("reload");
    ck_assert_uint_eq(run_tick(1)->budget_hz, 8000000);
}
END_TEST

START_TEST(changes_lose_no_state)
{
    rig_start();
    traffic_play(&traffic, 0, 10);
    uint32_t undisturbed = traffic_play(&traffic, 10, 10);

    traffic_play(&traffic, 0, 10);
    rig_ask("set scheduler.alpha 0.5");
    rig_ask("set scheduler.lambda 1");
    rig_ask("reload");
    uint32_t reloaded = traffic_play(&traffic, 10, 10);
    ck_assert_uint_eq(reloaded, undisturbed);

    traffic_play(&traffic, 0, 10);
    rig_ask("set scheduler.beta 10");
    uint32_t changed = traffic_play(&traffic, 10, 10);
    ck_assert_uint_ne(changed, undisturbed);
}
END_TEST

START_TEST(sighup_reloads_and_a_bad_file_leaves_the_old_settings)
{
    rig_start();
    rig_configure("scheduler.alpha", "0.25");
    kill(rig.pid, SIGHUP);
    await(number(rig_ask("config"), "scheduler.alpha") == 0.25);

    rig_write("cmass.yaml", "scheduler:\n  alpha: 0.5\n  beta: 0,1\n");
    kill(rig.pid, SIGHUP);
    rig_await_log("cmass.yaml:3:");
    assert_contains(rig_refusal("reload"), "cmass.yaml:3:");
    rig_configure("scheduler.alpha", "0.5", "site.buildings", rig_path("missing.xml"));
    assert_contains(rig_refusal("reload"), "missing.xml");
    ck_assert(number(rig_ask("config"), "scheduler.alpha") == 0.25);
}
END_TEST

START_TEST(a_key_that_needs_a_restart_says_so)
{
    rig_start();
    assert_contains(rig_refusal("set frame.clock system"), "restart");
    assert_contains(rig_refusal("set scheduler.alfa 1"), "alpha");
    rig_configure("frame.clock", "system", "scheduler.beta", "0.5");
    ck_assert_str_eq(json_string_value(member(rig_ask("reload"), "needs_restart.0")),
                     "frame.clock");
    rig_await_log("frame.clock has changed, but needs a restart");
    ck_assert(number(rig_ask("config"), "scheduler.beta") == 0.5);
    ck_assert_uint_eq(run_tick(0)->frame, 0);
}
END_TEST

static uint32_t cost_behind_the_wall(uint64_t frame)
{
    struct message beacon = beacon_at(1, 40, 0);
    beacon.beacon.channel_gain_db = NAN;
    send_radio(beacon);
    const struct heard_schedule *schedule = run_tick(frame);
    ck_assert_uint_eq(schedule->grant_count, 1);
    return schedule->grants[0].bandwidth_hz;
}

START_TEST(buildings_come_with_set_and_go_with_a_reload)
{
    rig_write("wall.xml", "<additional><poly id='w' type='building' "
                          "shape='10,-9 20,-9 20,9 10,9'/></additional>");
    rig_start();
    uint32_t open_hz = cost_behind_the_wall(9);
    ck_assert_int_eq(rig_cmassctl("set", "site.buildings", rig_path("wall.xml")), 0);
    uint32_t walled_hz = cost_behind_the_wall(8);
    ck_assert_uint_gt(walled_hz, open_hz);
    rig_ask("reload");
    uint32_t cleared_hz = cost_behind_the_wall(7);
    ck_assert_uint_eq(cleared_hz, open_hz);
}
END_TEST

START_TEST(zones_come_with_set)
{
    rig_write("zones.json",
              "{\"type\": \"Feature\", \"properties\": {\"weight\": 5}, \"geometry\": {\"type\": "
              "\"Polygon\", \"coordinates\": [[[7.99, 48.99], [8.01, 48.99], [8.01, 49.01], [7.99, "
              "49.01], [7.99, 48.99]]]}}");
    rig_configure("site.latitude", "49", "site.longitude", "8");
    rig_start();
    traffic_play(&traffic, 0, 3);
    ck_assert(number(rig_ask("objects"), "objects.0.weight") == 1);
    ck_assert_int_eq(rig_cmassctl("set", "weights.zones", rig_path("zones.json")), 0);
    traffic_play(&traffic, 3, 1);
    ck_assert(number(rig_ask("objects"), "objects.0.weight") == 5);
}
END_TEST

/* Opening a FIFO waits for a writer, as on a disk that stalls. */
START_TEST(frames_go_on_while_a_reload_waits_for_its_file)
{
    rig_start();
    unlink(rig_path("cmass.yaml"));
    ck_assert_int_eq(mkfifo(rig_path("cmass.yaml"), 0600), 0);
    int client = stream_to_control("reload\n");
    traffic_play(&traffic, 0, 3);
    ck_assert_int_eq(rig_status("frames_run"), 3);
    rig_write("cmass.yaml", "nonsense");
    assert_contains(stream_read(client), "error ");
}
END_TEST

START_TEST(clients_that_never_write_or_read_lock_nobody_out)
{
    rig_start();
    traffic_play(&traffic, 0, 5);
    for (int i = 0; i < CONTROL_MAX_CLIENTS; i++) {
        stream_to_control("topology\n");
        stream_to_control("stat");
    }
    traffic_play(&traffic, 5, 5);
    ck_assert_int_eq(rig_status("frames_run"), 10);
}
END_TEST

START_TEST(a_long_reply_waits_for_its_reader_and_frames_do_not)
{
    const struct traffic crowd = {.seed = 3, .cars = 64, .walkers = TRAFFIC_MAX_WALKERS};
    rig_start();
    traffic_play(&crowd, 0, 4);
    int client = stream_to_control("--json objects\n");
    char header[CONTROL_HEADER_SIZE] = "";
    for (size_t i = 0; !strchr(header, '\n'); i++)
        ck_assert_int_eq(read(client, &header[i], 1), 1);
    enum outcome outcome;
    size_t size;
    ck_assert(reply_header_parse(header, &outcome, &size));
    ck_assert_uint_gt(size, 212992);

    run_tick(4);
    char piece[4096];
    for (ssize_t got; (got = read(client, piece, sizeof(piece))) > 0;)
        size -= (size_t)got;
    ck_assert_uint_eq(size, 0);
}
END_TEST

START_TEST(a_broken_request_is_refused_whole)
{
    rig_start();
    int binary = stream_to_control("reload");
    ck_assert_int_eq(write(binary, "\0x\n", 3), 3);
    assert_contains(stream_read(binary), "one line of text");
    assert_contains(stream_read(stream_to_control("\x1b[2J\n")), "unknown command '?[2J'");

    int client = stream_to_control("set scheduler.alpha 0");
    shutdown(client, SHUT_WR);
    assert_contains(stream_read(client), "error ");
    ck_assert(number(rig_ask("config"), "scheduler.alpha") == 0.1);
    assert_contains(stream_read(stream_to_control("status\r\n")), "ok ");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("control");
    TCase *tests = rig_case(suite, "control");
    tcase_add_test(tests, set_lasts_until_the_next_reload);
    tcase_add_test(tests, changes_lose_no_state);
    tcase_add_test(tests, sighup_reloads_and_a_bad_file_leaves_the_old_settings);
    tcase_add_test(tests, a_key_that_needs_a_restart_says_so);
    tcase_add_test(tests, buildings_come_with_set_and_go_with_a_reload);
    tcase_add_test(tests, zones_come_with_set);
    tcase_add_test(tests, frames_go_on_while_a_reload_waits_for_its_file);
    tcase_add_test(tests, clients_that_never_write_or_read_lock_nobody_out);
    tcase_add_test(tests, a_long_reply_waits_for_its_reader_and_frames_do_not);
    tcase_add_test(tests, a_broken_request_is_refused_whole);
    return suite;
}
