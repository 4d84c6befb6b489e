/*
 * The limits of the sockets and the tables, as docs/limits.md states them, against a daemon whose
 * memory and processor time are capped. After each, it must still schedule.
 */
#include "lib/base/util.h"
#include "tests/daemon/rig/capped.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/wire.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BURST 128 /* Of beacons. A stock kernel's buffer holds so many. */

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

START_TEST(clients_of_the_control_socket)
{
    start_capped();
    int clients[200];
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        clients[i] = stream_to_control("stat");
    /* This one takes the last of the 128 places. */
    catch_up();
    for (size_t i = 0; i < COUNT_OF(clients); i++)
        require(stream_is_open(clients[i]) == (i >= 200 - 127));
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

Suite *test_suite(void)
{
    spare_the_cap();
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
    return suite;
}
