/* Every format in every framing. docs/cams.md names the decoders that have confirmed the bytes. */
#include "proto/v2x/bits.h"
#include "tests/proto/cam_variants.h"
#include "tests/proto/cases.h"
#include "tests/proto/frozen.h"
#include "tests/proto/seeded.h"

#include <stdio.h>
#include <stdlib.h>

#define NOW_US 1800000000000000

static struct v2x_position sent_position, position;
static struct v2x_list sent, list;

static const struct {
    struct v2x_encoding encoding;
    uint64_t digest; /* Of what `seeded-messages NAME 1 1000` prints as bare messages. */
} confirmed[] = {
    {{.format = V2X_BSM}, 0xc1d31f7691054f8e},
    {{.format = V2X_PSM}, 0xb2543313e150d807},
    {{.format = V2X_SDSM}, 0x49f47a29db89dd90},
    {{.format = V2X_CPM, .dialect = V2X_VANETZA}, 0x8a20c9288bb71121},
    {{.format = V2X_CPM, .dialect = V2X_ROS}, 0x48e7d01fadfe8759},
    {{.format = V2X_CPM, .dialect = V2X_OSCAR}, 0xe1cbde5aefb2ae52},
};

/* FNV-1a. */
static void add_to_digest(void *context, const uint8_t *bytes, size_t size)
{
    uint64_t *digest = context;
    for (size_t i = 0; i < size; i++)
        *digest = (*digest ^ bytes[i]) * 0x100000001b3;
}

START_TEST(writes_the_bytes_that_other_decoders_confirmed)
{
    uint64_t state = 1, digest = 0xcbf29ce484222325;
    for (int i = 0; i < 1000; i++)
        seeded_message(&state, confirmed[_i].encoding, &sent_position, &sent, add_to_digest,
                       &digest);
    ck_assert_uint_eq(digest, confirmed[_i].digest);
}

static bool near(double read, double meant, double step)
{
    return isnan(meant) ? isnan(read) : fabs(read - meant) <= step * 0.501;
}

static bool near_heading(double read, double meant, double step)
{
    return near(isnan(read) || isnan(meant) ? read : meant + remainder(read - meant, 360), meant,
                step);
}

static bool same_in_cpm(const struct v2x_object *a, const struct v2x_object *b)
{
    return near(a->east_m, b->east_m, 0.01) && near(a->north_m, b->north_m, 0.01) &&
           near(a->east_sd_m, b->east_sd_m, 0.01) && near(a->north_sd_m, b->north_sd_m, 0.01) &&
           near(a->east_mps, b->east_mps, 0.01) && near(a->north_mps, b->north_mps, 0.01) &&
           near(a->velocity_sd_mps, b->velocity_sd_mps, 0.01) &&
           near_heading(a->heading_deg, b->heading_deg, 0.1) &&
           near(a->heading_sd_deg, b->heading_sd_deg, 0.1) && near(a->length_m, b->length_m, 0.1) &&
           near(a->width_m, b->width_m, 0.1) && near(a->height_m, b->height_m, 0.1) &&
           near(a->age_s, b->age_s, 0.001) && near(a->confidence, b->confidence, 1 / 15.0);
}

/* Its errors come in coarse classes, and are rounded up. A person has no size. */
static bool same_in_sdsm(const struct v2x_object *a, const struct v2x_object *b)
{
    bool sized = b->kind == CMASS_KIND_VEHICLE || b->kind == CMASS_KIND_UNKNOWN;
    return near(a->east_m, b->east_m, 0.1) && near(a->north_m, b->north_m, 0.1) &&
           !(a->east_sd_m < b->east_sd_m) && near(a->east_mps, b->east_mps, 0.06) &&
           near(a->north_mps, b->north_mps, 0.06) &&
           near(a->length_m, sized ? b->length_m : NAN, 0.1) &&
           near(a->width_m, sized ? b->width_m : NAN, 0.1) &&
           near(a->confidence, b->confidence, 0.01);
}

static bool same_sector(const struct v2x_sector *a, const struct v2x_sector *b)
{
    return near(a->east_m, b->east_m, 0.01) && near(a->north_m, b->north_m, 0.01) &&
           near(a->range_m, b->range_m, 0.1) && near(a->opening_deg, b->opening_deg, 0.2) &&
           near_heading(a->middle_deg, b->middle_deg, 0.1);
}

struct trip {
    struct v2x_encoding encoding;
    unsigned datagrams;
    size_t objects;
    size_t sectors;
    bool wrong;
};

static bool list_came_back(struct trip *trip)
{
    bool cpm = trip->encoding.format == V2X_CPM;
    bool same = list.station_id == sent.station_id && list.roadside == sent.roadside &&
                list.time_us == sent.time_us && near(list.latitude_deg, sent.latitude_deg, 1e-7) &&
                near(list.longitude_deg, sent.longitude_deg, 1e-7) &&
                near(list.position_sd_m, sent.position_sd_m, 0.05) &&
                near_heading(list.heading_deg, cpm ? sent.heading_deg : NAN, 0.1) &&
                list.segment == (cpm ? trip->datagrams : 1);
    for (size_t i = 0; same && i < list.sector_count; i++)
        same = same_sector(&list.sectors[i], &sent.sectors[trip->sectors++]);
    for (size_t i = 0; same && i < list.object_count; i++) {
        const struct v2x_object *a = &list.objects[i], *b = &sent.objects[trip->objects++];
        same = a->id == b->id && a->kind == b->kind && near(a->measured_s, b->measured_s, 0.001) &&
               (cpm ? same_in_cpm : same_in_sdsm)(a, b);
    }
    return same;
}

/* A PSM has no gear, so it comes back facing the way that it moves. */
static bool position_came_back(enum v2x_format format)
{
    const struct cmass_box *a = &position.box, *b = &sent_position.box;
    bool turned = format == V2X_PSM && sent_position.speed_mps < 0;
    return position.station_id == sent_position.station_id &&
           position.time_us == sent_position.time_us &&
           position.kind == (format == V2X_PSM ? sent_position.kind : CMASS_KIND_VEHICLE) &&
           near(a->centre.latitude_deg, b->centre.latitude_deg, 1e-7) &&
           near(a->centre.longitude_deg, b->centre.longitude_deg, 1e-7) &&
           near_heading(a->heading_deg, b->heading_deg + 180 * turned, 0.0125) &&
           near(position.speed_mps, sent_position.speed_mps * (turned ? -1 : 1), 0.02) &&
           (format == V2X_PSM ||
            (near(a->length_m, b->length_m, 0.01) && near(a->width_m, b->width_m, 0.01)));
}

/* Each datagram is read with its framing named and without, and by a reader of the other kind. */
static void read_back(void *context, const uint8_t *bytes, size_t size)
{
    struct trip *trip = context;
    enum v2x_format format = trip->encoding.format;
    bool is_list = format == V2X_CPM || format == V2X_SDSM;
    struct v2x_datagram datagram = {bytes, size, trip->encoding.framing,
                                    (is_list ? sent.time_us : sent_position.time_us) + 250000};
    trip->datagrams++;
    trip->wrong |= v2x_decode(&datagram, &position, &list).drop != DROP_NONE;
    datagram.framing = V2X_AUTO;
    trip->wrong |= is_list ? v2x_decode(&datagram, &position, NULL).drop != DROP_NOT_A_CAM
                           : v2x_decode(&datagram, NULL, &list).drop != DROP_NOT_A_LIST;
    struct v2x_result result = v2x_decode(&datagram, &position, &list);
    trip->wrong |= result.drop || result.format != format || result.is_list != is_list ||
                   !(is_list ? list_came_back(trip) : position_came_back(format)) ||
                   (trip->encoding.framing == V2X_BARE && size > V2X_MAX_MESSAGE);
}

START_TEST(reads_what_it_writes_in_every_framing)
{
    struct v2x_encoding encoding = confirmed[_i].encoding;
    unsigned split = 0;
    for (encoding.framing = V2X_BARE; encoding.framing < V2X_FRAMING_COUNT; encoding.framing++) {
        if (!v2x_can_encode(encoding.format, encoding.framing))
            continue;
        for (uint64_t seed = 0; seed < 1000; seed++) {
            encoding.utc = seed % 2;
            struct trip trip = {.encoding = encoding};
            sent.object_count = sent.sector_count = 0;
            seeded_message(&(uint64_t){seed}, encoding, &sent_position, &sent, read_back, &trip);
            if (trip.wrong || !trip.datagrams || trip.objects != sent.object_count ||
                (encoding.format == V2X_CPM && trip.sectors != sent.sector_count))
                ck_abort_msg("framing %d, seed %u", encoding.framing, (unsigned)seed);
            split += trip.datagrams > 1;
        }
    }
    ck_assert((split > 0) == (sent.object_count > 0));
}

static struct packet from_hex(const char *hex)
{
    struct packet packet = {0};
    for (; *hex; hex += 2)
        packet.bytes[packet.size++] = (uint8_t)strtoul((char[]){hex[0], hex[1], 0}, NULL, 16);
    return packet;
}

static const char *reason_of(struct packet packet)
{
    struct v2x_datagram datagram = {packet.bytes, packet.size, V2X_AUTO, NOW_US};
    return drop_name(v2x_decode(&datagram, &position, &list).drop);
}

START_TEST(skips_the_containers_fields_and_extensions_that_it_does_not_use)
{
    ck_assert_str_eq(reason_of(from_hex(crowded[_i].hex)), "none");
    ck_assert_uint_eq(list.object_count, 2);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_uint_eq(list.objects[i].id, crowded[_i].objects[i].id);
        ck_assert_double_eq_tol(list.objects[i].east_m, crowded[_i].objects[i].east_m, 1e-9);
        ck_assert_double_eq_tol(list.objects[i].north_m, crowded[_i].objects[i].north_m, 1e-9);
    }
}

static struct packet seeded_packet(struct v2x_encoding encoding)
{
    struct packet packet;
    seeded_message(&(uint64_t){3}, encoding, &sent_position, &sent, keep_packet, &packet);
    return packet;
}

START_TEST(a_cut_message_is_an_error)
{
    for (struct packet packet = seeded_packet(confirmed[_i].encoding); packet.size-- > 0;)
        ck_assert_ptr_nonnull(strstr(reason_of(packet), "_malformed"));
}

static struct packet between(const char *head, struct packet message, const char *tail)
{
    struct packet packet = from_hex(head), end = from_hex(tail);
    memcpy(packet.bytes + packet.size, message.bytes, message.size);
    memcpy(packet.bytes + packet.size + message.size, end.bytes, end.size);
    packet.size += message.size + end.size;
    return packet;
}

/* Around a BSM of 40 bytes. A signature's own bytes are not looked at. */
#define SIGNED "03810040038028"
#define SIGNATURE "400120000240000000000080aabbccddeeff0011"
static const char *const wrappings[][2] = {
    {"038028", ""},
    {SIGNED, SIGNATURE},
    {"03002028", ""},
    {"03002043" SIGNED, SIGNATURE},
    {"0b030f01ac10010c04019400202b038028", ""}, /* With channel, rate and power. */
    {"ffffffffffff02000000000188dc03002043" SIGNED, SIGNATURE},
    {"c0ffee0001020304050607", ""}, /* A maker's header. */
    {"c0ffee000102030405060703002028", "1c2d3e4f"},
    {"c0ffee000102030405060703002043" SIGNED, SIGNATURE},
};

START_TEST(finds_a_bsm_in_what_units_put_around_it)
{
    struct packet bsm = seeded_packet((struct v2x_encoding){.format = V2X_BSM});
    ck_assert_str_eq(reason_of(between(wrappings[_i][0], bsm, wrappings[_i][1])), "none");
    ck_assert_uint_eq(position.station_id, sent_position.station_id);
    ck_assert_int_eq(position.kind, CMASS_KIND_VEHICLE);
    bsm.bytes[1] = 19; /* SPaT */
    ck_assert_str_eq(reason_of(between(wrappings[_i][0], bsm, wrappings[_i][1])), "not_a_list");
    ck_assert_str_eq(reason_of(between("0300202b0382", bsm, "5a")), "cam_encrypted");
}

START_TEST(finds_a_cpm_behind_a_cohda_header)
{
    char head[2 * 78 + 1];
    snprintf(head, sizeof head, "%016x07d9%0136x", 0x04010046U, 0U);
    ck_assert_str_eq(
        reason_of(between(head, seeded_packet((struct v2x_encoding){.format = V2X_CPM}), "")),
        "none");
    ck_assert(list.station_id == sent.station_id && list.object_count == sent.object_count);
}

/* TS 103 097 v1.2.1: a header with one field, and a signed payload. */
START_TEST(reads_the_older_security_header)
{
    struct packet cam = seeded_packet((struct v2x_encoding){V2X_CAM, .framing = V2X_GEONETWORKING});
    memmove(cam.bytes, cam.bytes + 4, cam.size -= 4);
    ck_assert_uint_eq(cam.size, 0x51);
    ck_assert_str_eq(reason_of(between("12000501020205240151", cam, "430100")), "none");
    ck_assert_uint_eq(position.station_id, sent_position.station_id);
    ck_assert_str_eq(reason_of(between("12000501020205240251", cam, "")), "cam_encrypted");
}

START_TEST(names_a_cpm_of_another_version_or_without_a_place)
{
    struct v2x_encoding encoding = {.format = V2X_CPM, .framing = V2X_BTP};
    struct packet packet = seeded_packet(encoding);
    ck_assert_mem_eq(packet.bytes, "\x07\xd9\0\0\2\x0e", 6);
    packet.bytes[4] = 1;
    ck_assert_str_eq(reason_of(packet), "draft_cpm");
    packet.bytes[4] = 3;
    ck_assert_str_eq(reason_of(packet), "list_version");
    sent.latitude_deg = NAN;
    v2x_encode_list(&sent, &encoding, keep_packet, &packet);
    ck_assert_str_eq(reason_of(packet), "list_no_position");
}

START_TEST(writes_every_key_of_the_rsu_text)
{
    struct v2x_encoding encoding = {.format = V2X_SDSM, .framing = V2X_RSU_TEXT, .sign = true};
    struct packet packet = seeded_packet(encoding);
    const char head[] = "Version=0.7\nType=SDSM\nPSID=0x8010\nPriority=7\nTxMode=CONT\n"
                        "TxChannel=183\nTxInterval=0\nDeliveryStart=\nDeliveryStop=\n"
                        "Signature=True\nEncryption=False\nPayload=0029";
    ck_assert_mem_eq(packet.bytes, head, sizeof head - 1);
}

START_TEST(leaves_out_an_object_that_is_too_far_off)
{
    struct v2x_encoding encoding = {.format = _i ? V2X_SDSM : V2X_CPM};
    struct packet packet = seeded_packet(encoding);
    sent.objects[1] = sent.objects[0];
    sent.objects[0].north_m = 3300;
    sent.object_count = 2;
    ck_assert_uint_eq(v2x_encode_list(&sent, &encoding, keep_packet, &packet), 1);
    ck_assert_str_eq(reason_of(packet), "none");
    ck_assert(list.object_count == 1 && near(list.objects[0].north_m, sent.objects[1].north_m, 1));
    sent.object_count = 0;
    ck_assert_uint_eq(v2x_encode_list(&sent, &encoding, keep_packet, &packet), !_i);
}

START_TEST(reads_a_cpm_as_a_broker_publishes_it)
{
    struct packet packet;
    const char text[] =
        "{\"rssi\": -60, \"stationID\": 7, \"fields\": {\"header\": {\"protocolVersion\": 2,\r\n"
        " \"messageId\": 14, \"stationId\": 7}, \"payload\": {\"cpmContainers\": [\r\n"
        "  {\"containerId\": 4, \"containerData\": [{\"perceptionRegionShape\":\r\n"
        "    {\"circular\": {\"radius\": 50}}}]},\r\n"
        "  {\"containerData\": {\"perceivedObjects\": [{\"objectId\": 3, \"position\": {\r\n"
        "    \"yCoordinate\": {\"value\": -5.5}, \"xCoordinate\": {\"value\": 12.25}},\r\n"
        "    \"velocity\": {\"polarVelocity\": {\"velocityMagnitude\": {\"speedValue\": 2},\r\n"
        "      \"velocityDirection\": {\"value\": 90.0}}}, \"classification\": [\r\n"
        "      {\"objectClass\": {\"vehicleSubClass\": 5}, \"confidence\": 20},\r\n"
        "      {\"objectClass\": {\"vruSubClass\": {\"pedestrian\": 0}}, \"confidence\": 70}]}]},\n"
        "   \"containerId\": 5}], \"managementContainer\": {\"referenceTime\": 0.0,\r\n"
        "  \"referencePosition\": {\"latitude\": 49.005, \"longitude\": -8.437}}}}}";
    keep_packet(&packet, (const uint8_t *)text, sizeof text - 1);
    ck_assert_str_eq(reason_of(packet), "none");
    ck_assert(list.station_id == 7 && list.time_us == NOW_US && list.longitude_deg == -8.437);
    ck_assert(list.sector_count == 0 && list.object_count == 1);
    const struct v2x_object *object = &list.objects[0];
    ck_assert(object->east_m == 12.25 && object->north_m == -5.5 && object->confidence == 0.7);
    ck_assert(near(object->east_mps, 0, 1e-9) && near(object->north_mps, 2, 1e-9));
    ck_assert(object->kind == CMASS_KIND_PEDESTRIAN && isnan(object->heading_deg));
}

TCase *message_cases(void)
{
    TCase *cases = tcase_create("messages");
    tcase_add_loop_test(cases, writes_the_bytes_that_other_decoders_confirmed, 0,
                        COUNT_OF(confirmed));
    tcase_add_loop_test(cases, reads_what_it_writes_in_every_framing, 0, COUNT_OF(confirmed));
    tcase_add_loop_test(cases, skips_the_containers_fields_and_extensions_that_it_does_not_use, 0,
                        COUNT_OF(crowded));
    tcase_add_loop_test(cases, a_cut_message_is_an_error, 0, COUNT_OF(confirmed));
    tcase_add_loop_test(cases, finds_a_bsm_in_what_units_put_around_it, 0, COUNT_OF(wrappings));
    tcase_add_test(cases, finds_a_cpm_behind_a_cohda_header);
    tcase_add_test(cases, reads_the_older_security_header);
    tcase_add_test(cases, names_a_cpm_of_another_version_or_without_a_place);
    tcase_add_test(cases, writes_every_key_of_the_rsu_text);
    tcase_add_loop_test(cases, leaves_out_an_object_that_is_too_far_off, 0, 2);
    tcase_add_test(cases, reads_a_cpm_as_a_broker_publishes_it);
    return cases;
}
