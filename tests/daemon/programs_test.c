/* cmassd and cmassctl as a user runs them: arguments, output, signals and exit statuses. */
#include "lib/base/util.h"
#include "tests/daemon/rig/traffic.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int check_file(const char *text)
{
    rig_write("check.yaml", text);
    return rig_run(rig_built("daemon/cmassd"), "-c", rig_path("check.yaml"), "--check");
}

static int run_second_daemon(void)
{
    return rig_run(rig_built("daemon/cmassd"), "-c", rig_path("cmass.yaml"));
}

START_TEST(check_prints_the_same_for_equivalent_files_and_for_its_own_output)
{
    ck_assert_int_eq(check_file(""), 0);
    char *defaults = strdup(rig_read("out"));
    assert_contains(defaults, "bandwidth_mhz: 8");
    ck_assert_int_eq(check_file("\xef\xbb\xbfScheduler: {Alpha: '0.10'}\r\n"), 0);
    ck_assert(strcmp(rig_read("out"), defaults) == 0);
    ck_assert_int_eq(check_file(defaults), 0);
    ck_assert(strcmp(rig_read("out"), defaults) == 0);
    ck_assert_str_eq(rig_read("err"), "");
    free(defaults);
}
END_TEST

START_TEST(a_fault_gives_file_line_and_status_2)
{
    ck_assert_int_eq(check_file("scheduler:\n  alpah: 1\n"), 2);
    const char *err = rig_read("err");
    ck_assert_ptr_eq(strstr(err, rig_path("check.yaml:2:")), err);
    ck_assert_str_eq(rig_read("out"), "");
    rig_write("cmass.yaml", "frame: [");
    ck_assert_int_eq(run_second_daemon(), 2);
}
END_TEST

START_TEST(check_warns_of_a_hopeless_budget_and_reads_the_buildings)
{
    ck_assert_int_eq(check_file("radio: {bandwidth_mhz: 0.01}"), 0);
    assert_contains(rig_read("err"), "warning");
    ck_assert_int_eq(check_file("site: {buildings: missing.poly.xml}"), 2);
    assert_contains(rig_read("err"), "missing.poly.xml");
}
END_TEST

START_TEST(a_signal_ends_it_cleanly_and_removes_the_socket)
{
    rig_start();
    ck_assert_int_eq(rig_end(_i ? SIGINT : SIGTERM), 0);
    ck_assert_int_ne(access(rig.settings.control.socket, F_OK), 0);
    ck_assert_int_eq(rig_cmassctl("status"), 3);
    assert_contains(rig_read("err"), "is it running");
}
END_TEST

START_TEST(a_taken_port_is_named)
{
    rig_start();
    ck_assert_int_eq(run_second_daemon(), 1);
    assert_contains(rig_read("err"), "radio.listen");
}
END_TEST

START_TEST(two_daemons_never_share_a_socket_and_a_stale_one_is_cleared)
{
    rig_start();
    rig.settings.radio.listen = wire_free_address("127.0.0.1");
    rig.settings.perception.listen = wire_free_address("127.0.0.1");
    rig_configure(NULL);
    ck_assert_int_eq(run_second_daemon(), 1);
    assert_contains(rig_read("err"), "another daemon");
    ck_assert_int_eq(rig_cmassctl("status"), 0);

    rig_end(SIGKILL);
    ck_assert_int_eq(access(rig.settings.control.socket, F_OK), 0);
    rig_start();
}
END_TEST

START_TEST(a_file_in_the_sockets_place_is_left_alone_and_a_missing_folder_is_made)
{
    rig_write("control.sock", "precious");
    ck_assert_int_eq(run_second_daemon(), 1);
    ck_assert_str_eq(rig_read("control.sock"), "precious");
    rig_configure("control.socket", rig_path("run/cmass/control.sock"));
    rig_start();
}
END_TEST

START_TEST(every_report_comes_as_text_and_as_one_object)
{
    static const char *const commands[] = {"status", "vehicles", "objects", "topology", "schedule",
                                           "config", "metrics",  "reload",  "history"};
    rig_start();
    traffic_play(&(struct traffic){.seed = 1, .cars = 10, .walkers = 20}, 0, 3 * (uint64_t)_i);
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        ck_assert_int_eq(rig_cmassctl(commands[i]), 0);
        ck_assert_msg(rig_read("out")[0] && rig_read("out")[0] != '{', "%s", commands[i]);
        ck_assert_int_eq(rig_cmassctl(commands[i], "--json"), 0);
        json_t *object = json_loads(rig_read("out"), JSON_REJECT_DUPLICATES, NULL);
        ck_assert_msg(json_is_object(object), "%s", commands[i]);
        json_decref(object);
    }
}
END_TEST

START_TEST(config_prints_what_check_prints)
{
    rig_start();
    ck_assert_int_eq(rig_cmassctl("config"), 0);
    char *running = strdup(rig_read("out"));
    rig_run(rig_built("daemon/cmassd"), "--check", "-c", rig_path("cmass.yaml"));
    ck_assert(strcmp(running, rig_read("out")) == 0);
    free(running);
}
END_TEST

START_TEST(a_value_may_be_negative_or_empty)
{
    rig_start();
    ck_assert_int_eq(rig_cmassctl("set", "radio.tx_power_dbm", "-3.25", "--json"), 0);
    ck_assert_int_eq(rig_cmassctl("set", "frame.upload_ms", "40"), 0);
    ck_assert_int_eq(rig_cmassctl("set", "frame.upload_ms", ""), 0);
    json_t *config = rig_ask("config");
    ck_assert(number(config, "radio.tx_power_dbm") == -3.25);
    ck_assert(json_is_null(member(config, "frame.upload_ms")));
}
END_TEST

START_TEST(misuse_gives_status_2_and_a_refusal_status_1)
{
    ck_assert_int_eq(rig_cmassctl("stats"), 2);
    assert_contains(rig_read("err"), "did you mean 'status'");
    ck_assert_int_eq(rig_cmassctl("explain", "4294967296"), 2);
    ck_assert_int_eq(rig_cmassctl("set", "scheduler.alpha"), 2);
    ck_assert_int_eq(rig_cmassctl("set", "scheduler.alpha", "1\nreload"), 2);
    ck_assert_int_eq(rig_cmassctl("vehicles", "all"), 2);
    rig_start();
    ck_assert_int_eq(rig_cmassctl("--json", "explain", "5"), 1);
    assert_contains(rig_read("err"), "station 5 is not known");
    assert_contains(rig_read("out"), "\"error\"");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("programs");
    TCase *tests = rig_case(suite, "programs");
    tcase_add_test(tests, check_prints_the_same_for_equivalent_files_and_for_its_own_output);
    tcase_add_test(tests, a_fault_gives_file_line_and_status_2);
    tcase_add_test(tests, check_warns_of_a_hopeless_budget_and_reads_the_buildings);
    tcase_add_loop_test(tests, a_signal_ends_it_cleanly_and_removes_the_socket, 0, 2);
    tcase_add_test(tests, a_taken_port_is_named);
    tcase_add_test(tests, two_daemons_never_share_a_socket_and_a_stale_one_is_cleared);
    tcase_add_test(tests, a_file_in_the_sockets_place_is_left_alone_and_a_missing_folder_is_made);
    tcase_add_loop_test(tests, every_report_comes_as_text_and_as_one_object, 0, 2);
    tcase_add_test(tests, config_prints_what_check_prints);
    tcase_add_test(tests, a_value_may_be_negative_or_empty);
    tcase_add_test(tests, misuse_gives_status_2_and_a_refusal_status_1);
    return suite;
}
