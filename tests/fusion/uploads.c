/* Which uploads are joined, when their frame runs, and what cmassd hears of them. */
#include "lib/base/random.h"
#include "tests/fusion/unit.h"

#include <string.h>

#define CAR 21
#define BYTES 7000

static struct parts parts;
static struct pull grant;

static const struct fusion_counters *counters(void)
{
    return fusion_counters(unit.fusion);
}

/* Scattered points, which fill the grant's six parts. */
static void prepare(uint64_t captured_us)
{
    struct cloud *cloud = cloud_new(8000);
    uint64_t draws = 1;
    while (cloud_add(cloud, (struct cloud_point){(float)random_between(&draws, -30, 30),
                                                 (float)random_between(&draws, -30, 30), -1, 0, 1}))
        continue;
    cloud->has_above = true;
    cloud->pose = (struct pose){0, -20, 2, .heading_deg = 90};
    cloud->time_us = captured_us;
    grant = parts_grant(CAR, unit.frame, unit.now_us, BYTES);
    parts_pack(&parts, cloud, &grant);
    cloud_free(cloud);
    ck_assert_uint_eq(parts.count, 6);
}

static void start(const char *clock)
{
    unit_start("perception.upload_to", "127.0.0.1:4746", "frame.clock", clock);
    prepare(unit.now_us);
}

static void send_part(size_t index, uint64_t after_us)
{
    unit_upload(parts.all[index].bytes, parts.all[index].size, grant.time_us + after_us);
}

static void send_parts(size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        send_part(i, 10000 + 2000 * i);
}

static struct upload_part part_at(size_t index)
{
    struct upload_part part;
    ck_assert(
        !codec_decode_upload(unit.codec, parts.all[index].bytes, parts.all[index].size, &part));
    return part;
}

static void send_changed(const struct upload_part *part)
{
    static uint8_t bytes[CODEC_MAX_DATAGRAM];
    unit_upload(bytes, codec_encode_upload(part, bytes, sizeof bytes), grant.time_us);
}

static void assert_fate(size_t delivered, size_t unused, size_t receipts)
{
    const struct cmass_report *report = unit_report();
    ck_assert_uint_eq(report->frame, grant.frame);
    ck_assert(!report->ignores_uploads);
    ck_assert_uint_eq(report->delivered_count, delivered);
    ck_assert_uint_eq(report->unused_count, unused);
    ck_assert_uint_eq(report->receipt_count, receipts);
}

START_TEST(the_last_part_runs_an_external_frame_and_gets_a_receipt)
{
    start("external");
    unit_grant(&grant, 1);
    send_parts(1, 6);
    send_part(3, 30000);
    ck_assert_uint_eq(unit.sent_count, 0);
    send_part(0, 40000);
    assert_fate(1, 0, 1);
    ck_assert_uint_eq(unit_report()->delivered[0], CAR);
    const struct cmass_receipt *receipt = unit_report()->receipts;
    ck_assert_uint_eq(receipt->station_id, CAR);
    ck_assert_uint_eq(receipt->bytes, parts.bytes);
    ck_assert_uint_eq(receipt->first_us, 12000);
    ck_assert_uint_eq(receipt->last_us, 40000);
    ck_assert_uint_eq(counters()->refusals[REFUSED_REPEATED], 1);
    ck_assert_uint_eq(unit.allocations, 0);
}
END_TEST

START_TEST(an_upload_that_lacks_parts_ends_with_a_tick_or_the_next_schedule)
{
    static const struct {
        size_t parts, delivered;
    } cases[] = {{0, 0}, {4, 0}, {5, 1}};
    start("external");
    unit_grant(&grant, 1);
    send_parts(6 - cases[_i].parts, 6);
    if (_i == 1)
        unit_hear_message((struct message){MESSAGE_TICK, .tick = {grant.frame, grant.time_us}});
    else
        unit_schedule();
    assert_fate(cases[_i].delivered, 0, cases[_i].parts > 0);
    send_part(0, 0);
    ck_assert_uint_eq(counters()->refusals[REFUSED_LATE], 1);
}
END_TEST

START_TEST(the_system_clock_fuses_at_the_deadline)
{
    start("system");
    ck_assert_uint_eq(fusion_delay_us(&unit.settings), 103000);
    unit_grant(&grant, 1);
    fusion_run_frame(unit.fusion, grant.time_us + 3000);
    send_parts(0, 5);
    unit_schedule();
    send_part(5, 101000);
    ck_assert_ptr_null(unit_sent(4741, 0));
    fusion_run_frame(unit.fusion, grant.time_us + 103000);
    assert_fate(1, 0, 1);
    ck_assert_uint_eq(unit_report()->receipts[0].last_us, 101000);
    ck_assert_ptr_null(unit_sent(4741, 1));
}
END_TEST

START_TEST(after_missed_frames_each_schedule_is_still_reported)
{
    start("system");
    unit_grant(&grant, 1);
    send_parts(0, 6);
    for (int i = 0; i < _i; i++)
        unit_schedule();
    if (_i < FUSION_OPEN_FRAMES)
        fusion_run_frame(unit.fusion, unit.now_us + 3000);
    assert_fate(0, 1, 1);
    fusion_run_frame(unit.fusion, unit.now_us + 3000);
    ck_assert_uint_eq(counters()->reports, (unsigned)_i + 1);
}
END_TEST

START_TEST(only_what_was_granted_is_joined)
{
    start("external");
    grant.payload_bytes = (uint32_t)parts.bytes - 1;
    unit_grant(&grant, 1);
    struct upload_part strays[] = {part_at(0), part_at(0), part_at(0)};
    strays[0].station_id++;
    strays[1].requester_id++;
    strays[2].frame += 5;
    for (size_t i = 0; i < COUNT_OF(strays); i++)
        send_changed(&strays[i]);
    send_parts(0, 1);
    struct upload_part moved = part_at(1);
    moved.pose.position.east_m++;
    send_changed(&moved);
    send_parts(1, 6);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->receipts[0].bytes, parts.bytes - parts.all[5].size);
    ck_assert_uint_eq(counters()->refusals[REFUSED_UNGRANTED], 3);
    ck_assert_uint_eq(counters()->refusals[REFUSED_OVER_GRANT], 1);
    ck_assert_uint_eq(counters()->drops[DROP_PARTS_DISAGREE], 1);
}
END_TEST

START_TEST(an_upload_may_overtake_its_schedule_even_after_a_flood)
{
    static const uint8_t junk[60000];
    start("external");
    struct upload_part stray = part_at(0);
    stray.frame += 99;
    stray.data = junk;
    stray.size = sizeof junk;
    for (int i = 0; i < 20; i++)
        send_changed(&stray);
    send_parts(0, 6);
    unit_grant(&grant, 1);
    assert_fate(1, 0, 1);
    ck_assert_uint_eq(counters()->refusals[REFUSED_UNGRANTED], 20);
}
END_TEST

START_TEST(what_came_and_can_not_be_fused_is_unused)
{
    static const uint8_t junk[100] = {0xff};
    static const enum fusion_refusal reasons[] = {REFUSED_BAD_POINTS, REFUSED_STALE, REFUSED_EARLY,
                                                  REFUSED_FAR, REFUSED_FORMAT};
    start("external");
    unit_grant(&grant, 1);
    struct upload_part part = part_at(0);
    part.parts = 1;
    part.data = _i == 0 ? junk : part.data;
    part.size = _i == 0 ? sizeof junk : part.size;
    part.capture_time_us =
        _i == 1 ? grant.time_us - 500001 : grant.time_us + (_i == 2 ? 300001 : 0);
    part.pose.position.east_m = _i == 3 ? 500 : 0;
    part.feature_format = _i == 4 ? 0 : PACK_FORMAT;
    send_changed(&part);
    assert_fate(0, 1, 1);
    ck_assert_uint_eq(counters()->refusals[reasons[_i]], 1);
}
END_TEST

START_TEST(grants_that_bring_nothing_raise_a_warning_until_they_do)
{
    start("external");
    for (int i = 0; i < 50; i++) {
        grant = parts_grant(CAR, unit.frame, unit.now_us, BYTES);
        unit_grant(&grant, 1);
    }
    ck_assert_ptr_nonnull(strstr(unit_warnings(), "uploads_failing"));
    for (int i = 0; i < 2; i++) {
        prepare(unit.now_us);
        unit_grant(&grant, 1);
        send_parts(0, 6);
    }
    ck_assert_ptr_null(strstr(unit_warnings(), "uploads_failing"));
}
END_TEST

START_TEST(uploads_can_be_turned_on_and_off)
{
    unit_start("frame.clock", "external");
    unit_set("perception.upload_to", "127.0.0.1:4746");
    prepare(0);
    unit_grant(&grant, 1);
    send_parts(0, 5);
    unit_set("perception.upload_to", "");
    unit_schedule();
    assert_fate(1, 0, 1);
    unit_schedule();
    ck_assert(unit_report()->ignores_uploads);
    ck_assert_uint_eq(unit_report()->delivered_count, 0);
    ck_assert_uint_eq(counters()->reports, 3);
}
END_TEST

TCase *upload_cases(void)
{
    TCase *cases = unit_case("uploads");
    tcase_add_test(cases, the_last_part_runs_an_external_frame_and_gets_a_receipt);
    tcase_add_loop_test(cases, an_upload_that_lacks_parts_ends_with_a_tick_or_the_next_schedule, 0,
                        3);
    tcase_add_test(cases, the_system_clock_fuses_at_the_deadline);
    tcase_add_loop_test(cases, after_missed_frames_each_schedule_is_still_reported, 1,
                        FUSION_OPEN_FRAMES + 1);
    tcase_add_test(cases, only_what_was_granted_is_joined);
    tcase_add_test(cases, an_upload_may_overtake_its_schedule_even_after_a_flood);
    tcase_add_loop_test(cases, what_came_and_can_not_be_fused_is_unused, 0, 5);
    tcase_add_test(cases, grants_that_bring_nothing_raise_a_warning_until_they_do);
    tcase_add_test(cases, uploads_can_be_turned_on_and_off);
    return cases;
}
