/*
 * The limits of the sockets and the tables, as docs/limits.md states them, against a daemon whose
 * memory and processor time are capped. After each, it must still schedule.
 */
#include "lib/base/util.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/wire.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define GROWTH_KIB (32 * 1024L)
#define BURST 128 /* Of beacons. A stock kernel's buffer holds so many. */

static long start_kib;

/* From the size at the start, which under ASan or qemu is beyond any fixed cap. */
static void cap(void)
{
    start_kib = rig_process_figure("status", "VmSize:");
    rlim_t bytes = (rlim_t)(start_kib + 2 * GROWTH_KIB) * 1024;
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_AS, &(struct rlimit){bytes, bytes}, NULL), 0);
    ck_assert_int_eq(
        prlimit(rig.pid, RLIMIT_CPU, &(struct rlimit){RIG_PATIENCE_S, RIG_PATIENCE_S}, NULL), 0);
}

static void start_capped(void)
{
    rig_start();
    cap();
}

/* The daemon outlives a lack of memory, so only its peak shows that it kept within the cap. */
static void assert_unharmed(void)
{
    ck_assert_int_lt(rig_process_figure("status", "VmPeak:"), start_kib + GROWTH_KIB);
    run_tick(999); /* By then, all that filled a table has gone stale. */
    send_radio(beacon_at(1, 20, 0));
    ck_assert_uint_gt(run_tick(1000)->grant_count, 0);
}

/* `head`, and then `piece` over and over. It holds until the next. */
static const char *repeated(const char *head, const char *piece, size_t size)
{
    static char text[(1 << 20) + 1];
    size_t head_size = strlen(head);
    size_t piece_size = strlen(piece);
    for (size_t i = 0; i < size; i++)
        text[i] = *(i < head_size ? &head[i] : &piece[(i - head_size) % piece_size]);
    text[size] = '\0';
    return text;
}

/* An answer takes in all that was sent, so a buffer never has to hold more. */
static void catch_up(void)
{
    rig_ask("config");
}

START_TEST(a_datagram_on_the_radio_socket)
{
    start_capped();
    const struct address *radio = &rig.settings.radio.listen;
    wire_send_padded(rig.vehicles, radio, beacon_at(1, 20, 0), 4096);
    wire_send_padded(rig.vehicles, radio, beacon_at(2, 20, 0), 4097);
    wire_send_padded(rig.vehicles, radio, beacon_at(3, 20, 0), 65507);
    /* 2,048 unknown fields, which unpack to more than 8 KiB. */
    wire_send_bytes(rig.vehicles, radio, repeated("", "\x78\x01", 4096), 4096);
    ck_assert_int_eq(rig_status("beacons"), 1);
    ck_assert_int_eq(rig_status("rejected.truncated"), 2);
    ck_assert_int_eq(rig_status("rejected.too_large"), 1);
    assert_unharmed();
}
END_TEST

START_TEST(a_datagram_on_the_cam_socket)
{
    rig.settings.radio.cam_listen = wire_free_address(wire_own_host());
    rig_configure("site.latitude", "49", "site.longitude", "8");
    start_capped();
    static const char *const pieces[] = {"[", "{\"a\":", "9"};
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        wire_send_bytes(rig.vehicles, &rig.settings.radio.cam_listen,
                        repeated("{\"a\":", pieces[i], 65507), 65507);
        ck_assert_int_eq(rig_status("rejected.cam_malformed"), (long)i + 1);
    }
    assert_unharmed();
}
END_TEST

static void send_strangers(int fd, uint32_t first_id, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        wire_send(fd, &rig.settings.radio.listen, beacon_at(first_id + i, i % 100, 20));
        if (i % BURST == BURST - 1)
            catch_up();
    }
    catch_up();
}

/* The queue takes 3 tables of 512 from one source, and 8 in all. */
START_TEST(the_queue_of_beacons_and_the_table_of_stations)
{
    start_capped();
    send_strangers(rig.vehicles, 1, 2000);
    ck_assert_int_eq(rig_status("rejected.queue_full"), 2000 - 1536);
    run_tick(0);
    ck_assert_int_eq(rig_status("rejected.stations_full"), 1536 - 512);

    for (uint32_t source = 1; source <= 8; source++)
        send_strangers(wire_socket("127.0.0.1"), 2000 * source + 1, 1000);
    ck_assert_int_eq(rig_status("rejected.queue_full"), 2000 - 1536 + 8000 - 4096);
    run_tick(1);
    ck_assert_int_eq(rig_status("vehicles"), 512);
    ck_assert_ptr_nonnull(rig_warning("overload"));
    assert_unharmed();
}
END_TEST

/* Each round comes after the last one's stations have gone, and before their sources have. */
START_TEST(the_table_of_sources)
{
    rig_configure("scheduler.max_stations", "64");
    start_capped();
    for (uint32_t round = 0; round < 8; round++) {
        run_tick(UINT64_C(60) * round);
        for (uint32_t i = 0; i < 64; i++) {
            char host[32];
            snprintf(host, sizeof(host), "127.1.%u.%u", round, i + 1);
            int fd = wire_socket(host);
            wire_send(fd, &rig.settings.radio.listen, beacon_at(64 * round + i + 2, i, 20));
            close(fd);
        }
        run_tick(UINT64_C(60) * round + 1);
        ck_assert_int_eq(rig_status("vehicles"), 64);
    }
    ck_assert_uint_eq(json_object_size(member(rig_ask("status"), "rejected")), 0);
    assert_unharmed();
}
END_TEST

#define PART_DETECTIONS 512
#define MOST_PAIRS 1024

/* A part of a report, whose walkers stand apart and are each seen by station 1 or by `pairs`. */
static void send_part(uint64_t frame, uint32_t part, uint32_t parts, size_t walkers, size_t pairs)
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

static void run_fleet(uint64_t frame)
{
    send_fleet(64);
    run_tick(frame);
}

static void fill_tracks(uint32_t parts)
{
    run_fleet(0);
    for (uint32_t part = 0; part < parts; part++)
        send_part(0, part, parts, PART_DETECTIONS, 0);
    run_fleet(1);
}

START_TEST(the_table_of_tracks)
{
    rig_configure("state.path", rig_path("state.db"));
    if (_i)
        rig_configure("scheduler.policy", "forecast", "scheduler.grants", "tiles");
    start_capped();
    fill_tracks(32);
    ck_assert_int_eq(rig_status("objects"), 4096);
    ck_assert_int_eq(rig_status("tracks_dropped"), 16384 - 4096);
    rig_ask("snapshot");
    assert_unharmed();
}
END_TEST

START_TEST(the_table_of_pairs)
{
    rig_configure("scheduler.max_tracks", "256");
    start_capped();
    run_fleet(0);
    for (uint32_t part = 0; part < 4; part++)
        send_part(0, part, 4, 4, MOST_PAIRS);
    run_fleet(1);
    ck_assert_int_eq(rig_status("pairs_dropped"), 16 * MOST_PAIRS - 32 * 256);
    assert_unharmed();
}
END_TEST

START_TEST(the_size_parts_and_age_of_a_report)
{
    start_capped();
    run_tick(0);
    /* Field 4 of 65,502 bytes: a frame, and empty detections, which unpack to more than 4 MiB. */
    static uint8_t dense[65506] = {0x22, 0xde, 0xff, 0x03, 0x08, 0x00};
    for (size_t at = 6; at < sizeof(dense); at += 2)
        dense[at] = 0x1a;
    wire_send_bytes(rig.perception, &rig.settings.perception.listen, dense, sizeof(dense));
    ck_assert_int_eq(rig_status("rejected.too_large"), 1);

    for (uint32_t part = 0; part <= 16384 / PART_DETECTIONS; part++)
        send_part(0, part, 4096, PART_DETECTIONS, 0);
    ck_assert_int_eq(rig_status("rejected.too_large"), 2);
    send_part(0, 0, 4097, 1, 0);
    ck_assert_int_eq(rig_status("rejected.bad_part"), 1);

    for (uint64_t frame = 1; frame <= 32; frame++)
        run_tick(frame);
    ck_assert_int_eq(rig_status("rejected.incomplete_report"), 32);
    send_part(0, 0, 1, 1, 0);
    send_part(1, 0, 1, 1, 0);
    ck_assert_int_eq(rig_status("rejected.unknown_frame"), 1);
    assert_unharmed();
}
END_TEST

/* A part has 8 x 1,024 pairs of 8 bytes and a little more, so 16 MiB hold just under 256. */
START_TEST(the_queue_of_reports)
{
    start_capped();
    run_tick(0);
    for (uint32_t part = 0; part < 260; part++)
        send_part(0, part, 4096, 8, MOST_PAIRS);
    long dropped = rig_status("rejected.queue_full");
    ck_assert(dropped > 4 && dropped < 14);
    assert_unharmed();
}
END_TEST

START_TEST(a_request_on_the_control_socket)
{
    start_capped();
    char line[4097];
    snprintf(line, sizeof(line), "%-4095s\n", "status");
    assert_contains(stream_read(stream_to_control(line)), "ok ");
    assert_contains(stream_read(stream_to_control(repeated("status", " ", 1 << 20))),
                    "at most 4096 bytes");
    rig_ask("history 10080");
    assert_contains(rig_refusal("history 10081"), "from 1 to 10080");
    assert_unharmed();
}
END_TEST

static bool is_open(int fd)
{
    char byte;
    return recv(fd, &byte, 1, MSG_DONTWAIT | MSG_PEEK) < 0;
}

START_TEST(clients_of_the_control_socket)
{
    start_capped();
    int clients[200];
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_control("stat");
    /* This one takes the last of the 128 places. */
    catch_up();
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        require(is_open(clients[i]) == (i >= 200 - 127));
    assert_unharmed();
}
END_TEST

START_TEST(unread_replies)
{
    start_capped();
    fill_tracks(4096 / PART_DETECTIONS);
    size_t size = strlen(stream_read(stream_to_control("--json objects\n")));
    size_t kept = (8 << 20) / size;
    int clients[32] = {0};
    ck_assert_uint_lt(kept + 2, COUNT_OF(clients));
    for (size_t i = 0; i < kept + 2; i++)
        clients[i] = stream_to_control("--json objects\n");
    catch_up();
    ck_assert_uint_lt(strlen(stream_read(clients[1])), size);
    ck_assert_uint_eq(strlen(stream_read(clients[2])), size);
    assert_unharmed();
}
END_TEST

/* One more than may wait is under way. */
START_TEST(changes_that_wait)
{
    start_capped();
    unlink(rig_path("cmass.yaml"));
    ck_assert_int_eq(mkfifo(rig_path("cmass.yaml"), 0600), 0);
    stream_to_control("reload\n");
    int last = -1;
    for (int i = 0; i < 64; i++)
        last = stream_to_control("set scheduler.alpha 1\n");
    assert_contains(rig_refusal("set scheduler.alpha 2"), "too many changes");
    rig_write("cmass.yaml", "nonsense");
    assert_contains(stream_read(last), "ok ");
    assert_unharmed();
}
END_TEST

START_TEST(requests_that_wait_for_the_disk)
{
    rig_allow_faults();
    rig_configure("state.path", rig_path("state.db"));
    start_capped();
    rig.faults->disk_stalled = true;
    stream_to_control("snapshot\n");
    await(rig.faults->stalled_writes > 0);
    int last = -1;
    for (int i = 0; i < 32; i++) {
        if (i == 16)
            assert_contains(rig_refusal("history"), "too many requests");
        last = stream_to_control(i < 16 ? "history\n" : "snapshot\n");
    }
    assert_contains(rig_refusal("snapshot"), "too many requests");
    rig.faults->disk_stalled = false;
    assert_contains(stream_read(last), "ok ");
    assert_unharmed();
}
END_TEST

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
            if (!is_open(clients[i])) {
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
    fill_tracks(4096 / PART_DETECTIONS);
    const char *request = "GET /scene.json HTTP/1.1\r\n\r\n";
    size_t size = strlen(stream_read(stream_to_http(request)));
    int clients[40];
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_http_narrowly(request);
    assert_metrics_are_served();
    /* The metrics took the last of the 32 places. */
    ck_assert_uint_lt(strlen(stream_read(clients[40 - 32])), size);
    ck_assert_uint_eq(strlen(stream_read(clients[40 - 31])), size);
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
    /* Otherwise ASan keeps 256 MB of what the daemon has freed. */
    setenv("ASAN_OPTIONS", "quarantine_size_mb=1", 1);
    Suite *suite = suite_create("limits");
    TCase *tests = rig_case(suite, "datagrams");
    tcase_add_test(tests, a_datagram_on_the_radio_socket);
    tcase_add_test(tests, a_datagram_on_the_cam_socket);
    tcase_add_test(tests, the_size_parts_and_age_of_a_report);
    tests = rig_case(suite, "tables");
    tcase_add_test(tests, the_queue_of_beacons_and_the_table_of_stations);
    tcase_add_test(tests, the_table_of_sources);
    tcase_add_loop_test(tests, the_table_of_tracks, 0, 2);
    tcase_add_test(tests, the_table_of_pairs);
    tcase_add_test(tests, the_queue_of_reports);
    tests = rig_case(suite, "control");
    tcase_add_test(tests, a_request_on_the_control_socket);
    tcase_add_test(tests, clients_of_the_control_socket);
    tcase_add_test(tests, unread_replies);
    tcase_add_test(tests, changes_that_wait);
    tcase_add_test(tests, requests_that_wait_for_the_disk);
    tests = rig_case(suite, "http");
    tcase_add_test(tests, a_request_over_http);
    tcase_add_test(tests, a_crowd_over_http_is_served_in_turn);
    tcase_add_test(tests, slow_clients_over_http_that_come_back_at_once);
    tcase_add_test(tests, unread_answers_over_http);
    tcase_add_test(tests, a_request_over_http_that_trickles);
    return suite;
}
