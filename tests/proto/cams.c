/* tshark.sh confirms the bytes that these tests start from. */
#include "proto/v2x/stamp.h"
#include "tests/proto/cam_variants.h"
#include "tests/proto/cases.h"

#include <string.h>

static const struct cam car = {.version = 2,
                               .station_id = 4000000000,
                               .generation_ms = 65535,
                               .station_type = CAM_PASSENGER_CAR,
                               .latitude_e7 = -334500000,
                               .longitude_e7 = -706500000,
                               .heading_ddeg = 900,
                               .speed_cmps = 1250,
                               .length_dm = 40,
                               .width_dm = 18,
                               .rssi_dbm = NAN};

static const char *reason_of(const void *bytes, size_t size, struct v2x_position *position)
{
    return drop_name(
        v2x_decode(&(struct v2x_datagram){bytes, size, V2X_AUTO, 0}, position, NULL).drop);
}

static const char *reason_from(const struct packet *packet, size_t start)
{
    struct v2x_position position;
    return reason_of(packet->bytes + start, packet->size - start, &position);
}

static struct v2x_position position_from(const struct cam *cam, enum v2x_framing framing)
{
    struct packet packet = cam_packet(cam, framing);
    struct v2x_position position;
    ck_assert_str_eq(reason_of(packet.bytes, packet.size, &position), "none");
    return position;
}

START_TEST(tells_the_framings_apart)
{
    enum v2x_framing framing = (enum v2x_framing)_i;
    enum v2x_framing other = framing == V2X_JSON ? V2X_BARE : framing + 1;
    for (uint64_t seed = 0; seed < 3000; seed++) {
        struct cam cam = seeded_cam(&(uint64_t){seed});
        struct packet packet = cam_packet(&cam, framing);
        const uint8_t *bytes = packet.bytes;
        size_t size = packet.size;
        if (!reads_as(bytes, size, V2X_AUTO, &cam) || !reads_as(bytes, size, framing, &cam) ||
            reads_as(bytes, size, other, &cam))
            ck_abort_msg("seed %u", (unsigned)seed);
    }
}

static const struct variant variants[] = {
    {.release_2 = true, .path_points = 5},
    {.basic_extension = true},
    {.signer = SIGNER_DIGEST},
    {.signer = SIGNER_CERTIFICATE, .path_points = 40},
    {.path_points = 3, .bad_path = true},
    {.padding = 17},
    {.signer = SIGNER_DIGEST, .padding = 3},
};

START_TEST(reads_what_breaks_other_decoders)
{
    struct cam cam = car;
    for (cam.version = 1; cam.version <= 2; cam.version++) {
        struct packet packet = cam_variant(&cam, variants[_i]);
        const size_t starts[] = {0, GEONETWORKING_AT, BTP_AT, BARE_AT};
        for (size_t i = 0; i < (variants[_i].signer ? 2 : COUNT_OF(starts)); i++)
            ck_assert(reads_as(packet.bytes + starts[i], packet.size - starts[i], V2X_AUTO, &cam));
    }
}

START_TEST(is_not_misled_by_how_a_packet_starts)
{
    struct packet packet = cam_variant(&car, (struct variant){0});
    packet.bytes[0] = packet.bytes[1] = 2; /* A MAC address like a CAM's header. */
    ck_assert(reads_as(packet.bytes, packet.size, V2X_AUTO, &car));
    packet.bytes[GEONETWORKING_AT] = 0x01; /* The older GeoNetworking. */
    ck_assert(
        reads_as(packet.bytes + GEONETWORKING_AT, packet.size - GEONETWORKING_AT, V2X_AUTO, &car));

    uint8_t *bare = packet.bytes + BARE_AT; /* A position like an EtherType and a basic header. */
    bare[12] = 0x89;
    bare[13] = 0x47;
    bare[14] = 0x12;
    ck_assert_str_eq(reason_from(&packet, BARE_AT), "none");
}

START_TEST(names_a_security_header_that_it_cannot_read)
{
    struct packet packet = cam_variant(&car, (struct variant){.signer = SIGNER_DIGEST});
    packet.bytes[19] = 0x82;
    ck_assert_str_eq(reason_from(&packet, 0), "cam_encrypted");
    packet.bytes[18] = 4;
    ck_assert_str_eq(reason_from(&packet, 0), "cam_security_version");
    ck_assert_str_eq(reason_from(&packet, GEONETWORKING_AT), "cam_security_version");
}

START_TEST(ignores_other_messages)
{
    /* DENM, SPaT and MAP, with their ports. */
    struct packet packet = cam_variant(&car, (struct variant){0});
    packet.bytes[BARE_AT + 1] = (uint8_t[]){1, 4, 5}[_i];
    for (int own_port = 0; own_port < 2; own_port++) {
        ck_assert_str_eq(reason_from(&packet, 0), "not_a_cam");
        ck_assert_str_eq(reason_from(&packet, GEONETWORKING_AT), "not_a_cam");
        ck_assert_str_eq(reason_from(&packet, BTP_AT), "not_a_cam");
        ck_assert_str_eq(reason_from(&packet, BARE_AT), "not_a_cam");
        packet.bytes[BTP_AT + 1] = (uint8_t[]){0xd2, 0xd4, 0xd3}[_i];
    }
}

static const char *reason_for(struct cam cam, enum v2x_framing framing)
{
    struct packet packet = cam_packet(&cam, framing);
    return reason_from(&packet, 0);
}

START_TEST(names_why_a_cam_is_of_no_use)
{
    enum v2x_framing framing = (enum v2x_framing)_i;
    struct cam cam = car;
    cam.heading_ddeg = CAM_NO_HEADING + 1;
    ck_assert_str_eq(reason_for(cam, framing), "cam_malformed");
    cam = car;
    cam.longitude_e7 = (int32_t)longitudes.most;
    ck_assert_str_eq(reason_for(cam, framing), "cam_no_position");
    cam = car;
    cam.latitude_e7 = (int32_t)latitudes.most;
    ck_assert_str_eq(reason_for(cam, framing), "cam_no_position");
    cam.station_type = CAM_ROADSIDE_UNIT;
    ck_assert_str_eq(reason_for(cam, framing), "roadside_cam");
    cam.version = 3;
    ck_assert_str_eq(reason_for(cam, framing), "cam_version");
}

START_TEST(a_cut_cam_is_malformed)
{
    for (struct packet packet = cam_packet(&car, (enum v2x_framing)_i); packet.size-- > 0;)
        ck_assert_str_eq(reason_from(&packet, 0), "cam_malformed");
}

static const char *json_reason(const char *text, struct v2x_position *position)
{
    return reason_of(text, strlen(text), position);
}

START_TEST(reads_json_as_a_radio_stack_writes_it)
{
    const char *text =
        "\xef\xbb\xbf{\r\n  \"rssi\": -71, \"stationID\": 12, \"note\": \"a \\\"}\\\\\",\r\n"
        "  \"fields\": {\"header\": {\"messageID\": 2}, \"cam\": {\"camParameters\": {\r\n"
        "    \"highFrequencyContainer\": {\"basicVehicleContainerHighFrequency\": {\r\n"
        "      \"vehicleWidth\": 62.0, \"vehicleLength\": {\"vehicleLengthValue\": 4.3},\r\n"
        "      \"speed\": {\"speedValue\": 869e-2}, \"heading\": {\"headingValue\": 3601.0},\r\n"
        "      \"cenDsrcTollingZone\": {\"latitude\": 1, \"speed\": {\"speedValue\": 2}}}},\r\n"
        "    \"lowFrequencyContainer\": {\"pathHistory\": [[], {}, {\"a\": null}, true]},\r\n"
        "    \"basicContainer\": {\"stationType\": 6, \"referencePosition\":\r\n"
        "      {\"longitude\": -8.1000001, \"latitude\": 40.500000100000004}}},\r\n"
        "    \"generationDeltaTime\": 7}}}\n";
    struct v2x_position cam;
    ck_assert_str_eq(json_reason(text, &cam), "none");
    ck_assert_double_eq(cam.rssi_dbm, -71);
    struct cam meant = {2,  12,           7, 6,    405000001, -81000001, CAM_NO_HEADING, 869,
                        43, CAM_NO_WIDTH, 0, false};
    ck_assert(reads_as(text, strlen(text), V2X_JSON, &meant));
}

START_TEST(an_impossible_power_is_not_believed)
{
    struct cam cam = car;
    cam.rssi_dbm = (double[]){NAN, 9, 0, -128}[_i];
    ck_assert_double_nan(position_from(&cam, V2X_JSON).rssi_dbm);
}

START_TEST(refuses_broken_json)
{
    static const char *const texts[] = {
        "{}",
        "[1]",
        "{\"fields\":{\"cam\":{}}}",
        "{\"fields\":{},}",
        "{\"fields\":{}} x",
        "{\"fields\":{\"a\":1.}}",
        "{\"fields\":{\"a\":[1 2]}}",
        "{\"fields\":[}}",
        "{\"fields\":[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]}"};
    struct v2x_position cam;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(strcmp(json_reason(texts[i], &cam), "cam_malformed") == 0, "%s", texts[i]);
    ck_assert_str_eq(json_reason("{\"fields\":{\"denm\":{}}}", &cam), "not_a_cam");
}

START_TEST(the_centre_is_behind_the_front)
{
    /* At 33.45 degrees, a degree of longitude is 92,976 m: 2 m are 2.1511e-5 of one. */
    struct v2x_position position = position_from(&car, V2X_BARE);
    ck_assert_double_eq_tol(position.box.centre.longitude_deg, -70.65 - 2.1511e-5, 1e-8);
    ck_assert_double_eq_tol(position.box.centre.latitude_deg, -33.45, 1e-8);
    ck_assert(position.box.heading_deg == 90 && position.speed_mps == 12.5);
    ck_assert(position.box.length_m == 4 && position.box.width_m == 1.8);

    struct cam back = cam_of_position(&position, false);
    back.generation_ms = car.generation_ms;
    ck_assert_mem_eq(&back, &car, offsetof(struct cam, rssi_dbm));
}

/* It moves east and faces west, so its body lies to the east of its front. */
START_TEST(a_reversing_bus_is_ahead_of_its_front)
{
    struct cam bus = car;
    bus.length_dm = 120;
    bus.backward = true;
    struct v2x_position position = position_from(&bus, _i ? V2X_JSON : V2X_BARE);
    ck_assert_double_eq_tol(position.box.centre.longitude_deg, -70.65 + 3 * 2.1511e-5, 1e-8);
    ck_assert(position.box.heading_deg == 270 && position.speed_mps == -12.5);
}

START_TEST(what_is_unavailable_follows_the_station_type)
{
    struct cam bus = car;
    bus.station_type = 6;
    bus.length_dm = CAM_NO_LENGTH - (uint32_t)_i;
    bus.width_dm = CAM_NO_WIDTH - (uint32_t)_i;
    bus.speed_cmps = CAM_NO_SPEED - (uint32_t)_i;
    struct v2x_position position = position_from(&bus, V2X_BARE);
    ck_assert(position.box.length_m == 12 && position.box.width_m == 2.5 &&
              position.speed_mps == 0);
    ck_assert_double_eq_tol(position.box.centre.longitude_deg, -70.65 - 3 * 2.1511e-5, 1e-8);

    bus.heading_ddeg = CAM_NO_HEADING;
    bus.speed_cmps = 1000;
    position = position_from(&bus, V2X_BARE);
    ck_assert(position.box.centre.longitude_deg == -70.65 && position.speed_mps == 0);
}

START_TEST(time_counts_leap_seconds_and_wraps)
{
    /* 2024 began 631,152,000 s after 2004 did. 631,152,005,000 is 9,630,615 * 65,536 + 20,360. */
    const uint64_t new_year_us = 1704067200000000;
    ck_assert_uint_eq(its_time_ms(new_year_us, false) % 65536, 20360);
    uint64_t after_wrap_us = new_year_us + (uint64_t)(65536 - 20360 + 30) * 1000;
    ck_assert_int_eq(v2x_stamp_age_ms(65500, after_wrap_us), 66);
    ck_assert_int_eq(v2x_stamp_age_ms(100, after_wrap_us), -70);
    ck_assert_int_eq(v2x_stamp_age_ms(15360 - 40, new_year_us), 40); /* In UTC. */
    ck_assert_int_eq(v2x_stamp_age_ms(stamp_of_second(59900), new_year_us), 100);
    ck_assert_int_eq(v2x_stamp_age_ms(stamp_of_second(65535), new_year_us), 0);
}

TCase *cam_cases(void)
{
    TCase *cases = tcase_create("cams");
    tcase_add_loop_test(cases, tells_the_framings_apart, V2X_BARE, V2X_JSON + 1);
    tcase_add_loop_test(cases, reads_what_breaks_other_decoders, 0, COUNT_OF(variants));
    tcase_add_test(cases, is_not_misled_by_how_a_packet_starts);
    tcase_add_test(cases, names_a_security_header_that_it_cannot_read);
    tcase_add_loop_test(cases, ignores_other_messages, 0, 3);
    tcase_add_loop_test(cases, names_why_a_cam_is_of_no_use, V2X_BARE, V2X_JSON + 1);
    tcase_add_loop_test(cases, a_cut_cam_is_malformed, V2X_BARE, V2X_JSON + 1);
    tcase_add_test(cases, reads_json_as_a_radio_stack_writes_it);
    tcase_add_loop_test(cases, an_impossible_power_is_not_believed, 0, 4);
    tcase_add_loop_test(cases, a_reversing_bus_is_ahead_of_its_front, 0, 2);
    tcase_add_test(cases, refuses_broken_json);
    tcase_add_test(cases, the_centre_is_behind_the_front);
    tcase_add_loop_test(cases, what_is_unavailable_follows_the_station_type, 0, 2);
    tcase_add_test(cases, time_counts_leap_seconds_and_wraps);
    return cases;
}
