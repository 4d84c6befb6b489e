/* How the daemon shows itself: status, the log, systemd and HTTP. */
#include "daemon/common/os/log.h"
#include "daemon/common/os/unix_socket.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/traffic.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct traffic traffic = {.seed = 6, .cars = 10, .walkers = 20};

START_TEST(status_check_fails_only_while_there_is_a_warning)
{
    rig_start();
    run_tick(0);
    ck_assert_int_eq(rig_cmassctl("status"), 0);
    ck_assert_int_eq(rig_cmassctl("status", "--check"), 1);
    assert_contains(rig_read("out"), "no beacons");
    traffic_play(&traffic, 1, 5);
    ck_assert_int_eq(rig_cmassctl("--check", "status"), 0);

    rig_write("cmass.yaml", "nonsense");
    rig_refusal("reload");
    assert_contains(rig_warning("reload_failed"), "cmass.yaml:1:");
    rig_configure(NULL);
    rig_ask("reload");
    ck_assert_int_eq(rig_cmassctl("status", "--check"), 0);
}
END_TEST

static int count_of(const char *text, const char *part)
{
    int count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

START_TEST(a_repeated_message_is_limited_and_others_are_not)
{
    rig_start();
    for (int i = 0; i < 3 * LOG_BURST; i++)
        rig_ask("reload");
    rig_end(SIGTERM);
    ck_assert_int_eq(count_of(rig_read("log"), "reloaded"), LOG_BURST);
    assert_contains(rig_read("log"), "cmassd: stopping\n");
}
END_TEST

START_TEST(the_level_leaves_out_lesser_lines)
{
    rig_configure("log.level", "error");
    rig_start();
    rig_ask("reload");
    rig_ask("set log.level info");
    rig_end(SIGTERM);
    ck_assert_int_eq(count_of(rig_read("log"), "\n"), 2);
}
END_TEST

START_TEST(the_journal_gets_levels_if_it_is_our_stderr)
{
    rig_write("log", "");
    struct stat file;
    ck_assert_int_eq(stat(rig_path("log"), &file), 0);
    char stream[48];
    snprintf(stream, sizeof(stream), "%ju:%ju", (uintmax_t)file.st_dev,
             (uintmax_t)file.st_ino + (uintmax_t)_i);
    setenv("JOURNAL_STREAM", stream, 1);
    rig_start();
    rig_write("cmass.yaml", "nonsense");
    rig_refusal("reload");
    rig_await_log(_i ? "\ncmassd: error: /" : "\n<3>/");
    assert_contains(rig_read("log"), _i ? "cmassd: version" : "<6>version");
}
END_TEST

static void await_notice(int fd, const char *wanted)
{
    char notice[512];
    do {
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, (int)(RIG_PATIENCE_US / 1000));
        ssize_t size = recv(fd, notice, sizeof(notice) - 1, MSG_DONTWAIT);
        ck_assert_msg(size > 0, "never heard %s", wanted);
        notice[size] = '\0';
    } while (!strstr(notice, wanted));
}

START_TEST(systemd_hears_of_the_start_the_heartbeat_and_the_end)
{
    struct sockaddr_un address;
    ck_assert(unix_socket_address(rig_path("notify"), &address));
    int systemd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    ck_assert_int_eq(bind(systemd, (struct sockaddr *)&address, sizeof(address)), 0);
    setenv("NOTIFY_SOCKET", address.sun_path, 1);
    setenv("WATCHDOG_USEC", "100000", 1);
    rig_configure("frame.clock", _i ? "system" : "external");
    rig_launch();
    await_notice(systemd, "READY=1");
    rig_ask("status");
    await_notice(systemd, "WATCHDOG=1");
    await_notice(systemd, "WATCHDOG=1");
    kill(rig.pid, SIGTERM);
    await_notice(systemd, "STOPPING=1");
}
END_TEST

static const char *fetch(const char *request)
{
    return stream_read(stream_to_http(request));
}

START_TEST(http_serves_the_metrics_that_cmassctl_prints)
{
    stream_start_with_http();
    traffic_play(&traffic, 0, 5);
    const char *response = fetch("GET /metrics?x=1 HTTP/1.1\r\nHost: unit\r\n\r\n");
    assert_contains(response, "Content-Type: text/plain; version=0.0.4");
    assert_contains(response, "\ncmass_frames_run_total 5\n");
    ck_assert_int_eq(rig_cmassctl("metrics"), 0);
    ck_assert(strcmp(strstr(response, "\r\n\r\n") + 4, rig_read("out")) == 0);
    assert_contains(fetch("GET / HTTP/1.0\r\n\r\n"), "<canvas");
    ck_assert_str_eq(strstr(fetch("HEAD / HTTP/1.1\r\n\r\n"), "\r\n\r\n"), "\r\n\r\n");
}
END_TEST

START_TEST(http_refuses_all_but_reading_its_own_paths)
{
    stream_start_with_http();
    assert_contains(fetch("POST /metrics HTTP/1.1\r\nContent-Length: 0\r\n\r\n"), " 405 ");
    assert_contains(fetch("GET /../cmass.yaml HTTP/1.1\r\n\r\n"), " 404 ");
    assert_contains(fetch("nonsense\r\n\r\n"), " 400 ");
}
END_TEST

START_TEST(http_clients_that_hang_or_hang_up_harm_nobody)
{
    stream_start_with_http();
    for (int i = 0; i < 25; i++) {
        stream_to_http("GET /scene.js");
        close(stream_to_http("GET /scene.json HTTP/1.1\r\n\r\n"));
        close(stream_to_http("GET /site.json HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\n\r\n"));
        traffic_play(&traffic, (uint64_t)i, 1);
    }
    await(strstr(fetch("GET /scene.json HTTP/1.1\r\n\r\n"), " 200 "));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("watch");
    TCase *tests = rig_case(suite, "watch");
    tcase_add_test(tests, status_check_fails_only_while_there_is_a_warning);
    tcase_add_test(tests, a_repeated_message_is_limited_and_others_are_not);
    tcase_add_test(tests, the_level_leaves_out_lesser_lines);
    tcase_add_loop_test(tests, the_journal_gets_levels_if_it_is_our_stderr, 0, 2);
    tcase_add_loop_test(tests, systemd_hears_of_the_start_the_heartbeat_and_the_end, 0, 2);
    tcase_add_test(tests, http_serves_the_metrics_that_cmassctl_prints);
    tcase_add_test(tests, http_refuses_all_but_reading_its_own_paths);
    tcase_add_test(tests, http_clients_that_hang_or_hang_up_harm_nobody);
    return suite;
}
