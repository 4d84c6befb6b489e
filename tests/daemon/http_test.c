/* The limits of the HTTP listener, as docs/limits.md states them, against a capped daemon. */
#include "lib/base/util.h"
#include "tests/daemon/rig/capped.h"
#include "tests/daemon/rig/stream.h"

#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *fetch(const char *head, const char *piece, size_t size)
{
    return stream_read(stream_to_http(repeated(head, piece, size)));
}

static void assert_metrics_are_served(void)
{
    assert_contains(stream_read(stream_to_http("GET /metrics HTTP/1.1\r\n\r\n")), "# HELP");
}

START_TEST(a_request_over_http)
{
    stream_start_with_http();
    cap();
    assert_contains(fetch("GET / HTTP/1.1\r\nCookie: ", "x", 10000), " 400 ");
    assert_contains(fetch("GET / HTTP/1.1\r\n", "A: bcdefgh\r\n", 12000), " 400 ");
    assert_contains(fetch("POST / HTTP/1.1\r\nContent-Length: 8193\r\n\r\n", "x", 10000), " 413 ");
    /* No limit of libevent's covers the line that gives a chunk's size. */
    ck_assert_str_eq(fetch("POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", "0", 1 << 20),
                     "");
    fetch("GET /", "x", 1 << 20);
    fetch("GET / HTTP/1.1\r\n\r\n", "x", 1 << 20);
    assert_metrics_are_served();
    assert_unharmed();
}
END_TEST

static size_t descriptors(void)
{
    size_t count = 0;
    for (int fd = 0; fd < 512; fd++) {
        char path[64];
        struct stat link;
        snprintf(path, sizeof(path), "/proc/%d/fd/%d", (int)rig.pid, fd);
        count += lstat(path, &link) == 0;
    }
    return count;
}

START_TEST(a_crowd_over_http_is_served_in_turn)
{
    stream_start_with_http();
    cap();
    int clients[300];
    rig_freeze();
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_http("GET /map.css HTTP/1.1\r\n\r\n");
    rig_thaw();
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        assert_contains(stream_read(clients[i]), " 200 ");
    assert_unharmed();
}
END_TEST

START_TEST(slow_clients_over_http_that_come_back_at_once)
{
    stream_start_with_http();
    cap();
    size_t before = descriptors();
    int clients[400];
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_http("GET /met");
    for (int round = 0; round < 3; round++) {
        assert_metrics_are_served();
        ck_assert_uint_le(descriptors(), before + 256);
        size_t closed = 0;
        for (size_t i = 0; i < COUNT_OF(clients); i++) {
            if (!stream_is_open(clients[i])) {
                close(clients[i]);
                clients[i] = stream_to_http("GET /met");
                closed++;
            }
            stream_send(clients[i], "r");
        }
        /* Not all: their 10 s are not up. */
        ck_assert(closed >= COUNT_OF(clients) - 256 && closed < COUNT_OF(clients));
    }
    assert_unharmed();
}
END_TEST

/* With small segments and a small window, the kernel takes little of an answer off the daemon. */
START_TEST(unread_answers_over_http)
{
    stream_start_with_http();
    cap();
    fill_tracks(6);
    const char *request = "GET /scene.json HTTP/1.1\r\n\r\n";
    size_t size = strlen(stream_read(stream_to_http(request)));
    int clients[33];
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_http_narrowly(request);
    assert_metrics_are_served();
    /* The metrics took the last of the 32 places. */
    ck_assert_uint_lt(strlen(stream_read(clients[33 - 32])), size);
    ck_assert_uint_eq(strlen(stream_read(clients[33 - 31])), size);
    assert_unharmed();
}
END_TEST

START_TEST(a_request_over_http_that_trickles)
{
    stream_start_with_http();
    int client = stream_to_http("GET /");
    int bytes = 0;
    for (; bytes < 15 && poll(&(struct pollfd){client, POLLIN, 0}, 1, 1000) == 0; bytes++)
        stream_send(client, "x");
    ck_assert_int_lt(bytes, 15);
    ck_assert_str_eq(stream_read(client), "");
}
END_TEST

Suite *test_suite(void)
{
    spare_the_cap();
    Suite *suite = suite_create("http limits");
    TCase *tests = rig_case(suite, "http");
    tcase_add_test(tests, a_request_over_http);
    tcase_add_test(tests, a_crowd_over_http_is_served_in_turn);
    tcase_add_test(tests, slow_clients_over_http_that_come_back_at_once);
    tcase_add_test(tests, unread_answers_over_http);
    tcase_add_test(tests, a_request_over_http_that_trickles);
    return suite;
}
