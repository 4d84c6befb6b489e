#include "proto/codec.h"
#include "tests/proto/cases.h"
#include "tests/proto/samples.h"

#include <stdlib.h>
#include <string.h>

static struct codec *codec;
static uint8_t datagram[CODEC_MAX_DATAGRAM];
static size_t datagram_size;

static void set_up(void)
{
    codec = codec_new();
}

static void tear_down(void)
{
    codec_free(codec);
}

static enum drop decode_hex(const char *hex, struct message *message)
{
    for (datagram_size = 0; *hex; hex += 2)
        datagram[datagram_size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    return codec_decode(codec, datagram, datagram_size, message);
}

static struct message decoded(const char *hex, enum message_type type)
{
    struct message message;
    ck_assert_int_eq(decode_hex(hex, &message), DROP_NONE);
    ck_assert_int_eq(message.type, type);
    return message;
}

START_TEST(reads_a_beacon)
{
    struct cmass_beacon beacon = decoded(sample_beacon, MESSAGE_BEACON).beacon;
    ck_assert(beacon.station_id == 7 && beacon.time_us == 1700000000000000);
    ck_assert_int_eq(beacon.box.centre.form, CMASS_WGS84);
    ck_assert_double_eq(beacon.box.centre.latitude_deg, -33.8000001);
    ck_assert_double_eq(beacon.box.centre.longitude_deg, -70.6500002);
    ck_assert(beacon.box.heading_deg == 90.5 && beacon.box.length_m == 4.5);
    ck_assert(beacon.box.width_m == 1.75 && beacon.box.height_m == 1.5);
    ck_assert(beacon.speed_mps == 12.5 && beacon.channel_gain_db == -80.25);
    ck_assert(!beacon.shares_sensor && beacon.accepts_tiles);
    ck_assert(beacon.sensor_range_m == 60 && beacon.feature_format == 3);
}

START_TEST(a_beacon_has_defaults)
{
    struct cmass_beacon beacon = decoded(sample_bare_beacon, MESSAGE_BEACON).beacon;
    ck_assert(beacon.box.centre.east_m == 1.5 && beacon.box.centre.north_m == -2);
    ck_assert(beacon.time_us == 0 && isnan(beacon.channel_gain_db) && beacon.box.length_m == 0);
    ck_assert(beacon.shares_sensor && !beacon.accepts_tiles && beacon.sensor_range_m == 100);
}

START_TEST(reads_a_report)
{
    struct report_part part = decoded(sample_report, MESSAGE_REPORT).report;
    struct cmass_report report = part.report;
    ck_assert(part.part == 1 && part.parts == 3 && report.frame == 0);
    ck_assert(report.delivered_count == 2 && report.delivered[1] == 300 && report.unused[0] == 5);
    ck_assert(!report.pairs_replayed && report.tracker_epoch == 6 && report.detection_count == 1);
    const struct cmass_detection *detection = report.detections;
    ck_assert(detection->track_id == UINT64_MAX && detection->kind == CMASS_KIND_CYCLIST);
    ck_assert(detection->alone_count == 1 && detection->alone[0] == 300);
    ck_assert(detection->jointly_count == 1 && detection->jointly->second == 2);
}

START_TEST(reads_a_pull_for_tiles)
{
    struct pull pull = decoded(sample_pull, MESSAGE_PULL).pull;
    ck_assert(pull.bandwidth_hz == 1000 && pull.offset_hz == 2000 && pull.duration_us == 40);
    ck_assert(pull.has_region && pull.region.shape == CMASS_TILES);
    ck_assert(pull.region.anchor.east_m == -8 && pull.region.rows == 3);
    ck_assert_mem_eq(pull.region.mask, "\x11\x01", 2);
    ck_assert(pull.has_user && pull.user.heading_deg == 45 && pull.feature_format == 3);
    ck_assert_str_eq(pull.upload_to, "x:1");
}

START_TEST(a_later_protocol_is_no_fault)
{
    /* A Tick with a field 15, a detection of kind 9, and a region of shape 4. */
    ck_assert_uint_eq(decoded("3206080510017801", MESSAGE_TICK).tick.frame, 5);
    struct message message = decoded("221008011a0c080110091a060a0408001000", MESSAGE_REPORT);
    ck_assert_int_eq(message.report.report.detections->kind, CMASS_KIND_UNKNOWN);
    ck_assert(!decoded("12043a022200", MESSAGE_PULL).pull.has_region);
}

static const char *const whole_samples[] = {sample_beacon, sample_pull,   sample_schedule,
                                            sample_report, sample_budget, sample_tick};

START_TEST(writes_what_protoc_writes)
{
    struct message message = decoded(whole_samples[_i], (enum message_type)_i);
    uint8_t again[256];
    ck_assert_uint_eq(codec_encode(codec, &message, again, datagram_size - 1), 0);
    ck_assert_uint_eq(codec_encode(codec, &message, again, datagram_size), datagram_size);
    ck_assert_mem_eq(again, datagram, datagram_size);
}

START_TEST(a_cut_datagram_is_malformed)
{
    struct message message = decoded(whole_samples[_i], (enum message_type)_i);
    for (size_t size = 1; size < datagram_size; size++)
        ck_assert_int_eq(codec_decode(codec, datagram, size, &message), DROP_MALFORMED);
}

START_TEST(names_the_reason)
{
    struct message message;
    ck_assert_str_eq(drop_name(decode_hex(bad_samples[_i].hex, &message)),
                     drop_name(bad_samples[_i].drop));
}

/* A report that fills a datagram with copies of one field. */
static enum drop decode_full_report(const char *field, size_t size, struct message *message)
{
    size_t body = 2 + (CODEC_MAX_DATAGRAM - 6) / size * size;
    uint8_t head[] = {
        0x22, (uint8_t)(body | 0x80), (uint8_t)(body >> 7 | 0x80), (uint8_t)(body >> 14), 0x08,
        0x01};
    memcpy(datagram, head, sizeof head);
    for (size_t at = sizeof head; at < 4 + body; at += size)
        memcpy(datagram + at, field, size);
    return codec_decode(codec, datagram, 4 + body, message);
}

START_TEST(the_arena_holds_the_densest_sound_report_and_no_more)
{
    struct message message;
    ck_assert_int_eq(decode_full_report("\x1a\x00", 2, &message), DROP_TOO_LARGE);
    ck_assert_int_eq(
        decode_full_report("\x1a\x0a\x08\x01\x1a\x06\x0a\x04\x08\x00\x10\x00", 12, &message),
        DROP_NONE);
    ck_assert_uint_eq(message.report.report.detection_count, 5458);
    ck_assert_int_eq(decode_full_report("\x10\x01", 2, &message), DROP_NONE);
    ck_assert_uint_eq(message.report.report.delivered_count, 32750);
}

START_TEST(a_beacon_has_room_for_later_fields_but_not_for_garbage)
{
    struct message message;
    struct cmass_beacon beacon;
    decode_hex(sample_beacon, &message);
    for (size_t fields = 1; fields <= 400; fields++) {
        datagram[datagram_size++] = 0x78;
        datagram[datagram_size++] = 1;
        if (fields == 40 || fields == 400)
            ck_assert_int_eq(codec_decode_beacon(codec, datagram, datagram_size, &beacon),
                             fields == 40 ? DROP_NONE : DROP_TOO_LARGE);
    }
}

struct gathered {
    size_t max_size;
    uint32_t parts;
    uint64_t detections;
};

static void gather(void *context, const uint8_t *bytes, size_t size)
{
    struct gathered *gathered = context;
    struct message message;
    ck_assert_int_eq(codec_decode(codec, bytes, size, &message), DROP_NONE);
    const struct cmass_report *report = &message.report.report;
    ck_assert_uint_eq(message.report.part, gathered->parts++);
    ck_assert_uint_le(size, gathered->max_size);
    if (gathered->parts < message.report.parts)
        ck_assert_uint_gt(size, gathered->max_size - 64);
    ck_assert_uint_eq(report->delivered_count, 2);
    for (size_t i = 0; i < report->detection_count; i++)
        if (report->detections[i].track_id != gathered->detections++)
            ck_abort_msg("a detection is out of place");
}

START_TEST(cuts_a_report_into_full_parts)
{
    static struct cmass_detection detections[4000];
    const uint32_t stations[] = {1, 2};
    for (size_t i = 0; i < COUNT_OF(detections); i++)
        detections[i] =
            (struct cmass_detection){.track_id = i, .alone = stations, .alone_count = i % 3};
    struct cmass_report report = {.delivered = stations,
                                  .delivered_count = 2,
                                  .detections = detections,
                                  .detection_count = COUNT_OF(detections)};
    struct gathered gathered = {.max_size = (size_t[]){140, 1232, 16390, CODEC_MAX_DATAGRAM}[_i]};
    ck_assert(!codec_send_report(codec, &report, 40, gather, &gathered));
    ck_assert(codec_send_report(codec, &report, gathered.max_size, gather, &gathered));
    ck_assert_uint_eq(gathered.detections, COUNT_OF(detections));
}

TCase *codec_cases(void)
{
    TCase *cases = tcase_create("codec");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_test(cases, reads_a_beacon);
    tcase_add_test(cases, a_beacon_has_defaults);
    tcase_add_test(cases, reads_a_report);
    tcase_add_test(cases, reads_a_pull_for_tiles);
    tcase_add_test(cases, a_later_protocol_is_no_fault);
    tcase_add_loop_test(cases, writes_what_protoc_writes, 0, COUNT_OF(whole_samples));
    tcase_add_loop_test(cases, a_cut_datagram_is_malformed, 0, COUNT_OF(whole_samples));
    tcase_add_loop_test(cases, names_the_reason, 0, COUNT_OF(bad_samples));
    tcase_add_test(cases, the_arena_holds_the_densest_sound_report_and_no_more);
    tcase_add_test(cases, a_beacon_has_room_for_later_fields_but_not_for_garbage);
    tcase_add_loop_test(cases, cuts_a_report_into_full_parts, 0, 4);
    return cases;
}
