/* For the simulator and the tests. The daemon sends no CAMs. */
#include "proto/cam/bit_writer.h"
#include "proto/cam/layers.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define BTP_HEADER_SIZE 4
#define LONGEST_BARE 48

/* Fields that struct cam lacks are all "unavailable". */
static void put_basic_container(struct bit_writer *writer, const struct cam *cam)
{
    put_bits(writer, 0, 1);
    put_bits(writer, cam->station_type, 8);
    put_bits(writer, (uint64_t)((int64_t)cam->latitude_e7 - CAM_LEAST_LATITUDE), 31);
    put_bits(writer, (uint64_t)((int64_t)cam->longitude_e7 - CAM_LEAST_LONGITUDE), 32);
    put_bits(writer, 4095, 12); /* The confidence ellipse. */
    put_bits(writer, 4095, 12);
    put_bits(writer, CAM_NO_HEADING, 12);
    put_bits(writer, 900001, 20); /* The altitude. */
    put_bits(writer, 15, 4);
}

static void put_vehicle_container(struct bit_writer *writer, const struct cam *cam)
{
    put_bits(writer, 0, 2 + 7); /* The first choice, with no optional field. */
    put_bits(writer, cam->heading_ddeg, 12);
    put_bits(writer, 126, 7);
    put_bits(writer, cam->speed_cmps, 14);
    put_bits(writer, 126, 7);
    put_bits(writer, 0, 2); /* Forward. */
    put_bits(writer, cam->length_dm - 1, 10);
    put_bits(writer, 4, 3);
    put_bits(writer, cam->width_dm - 1, 6);
    put_bits(writer, 321, 9); /* The acceleration. */
    put_bits(writer, 102, 7);
    if (cam->version == 1)
        put_bits(writer, 60001, 16); /* The curvature, whose range version 2 narrowed. */
    else
        put_bits(writer, 2046, 11);
    put_bits(writer, 7, 3);
    put_bits(writer, 2, 3);
    put_bits(writer, 65533, 16); /* The yaw rate. */
    put_bits(writer, 8, 4);
}

static void put_cam(struct bit_writer *writer, const struct cam *cam)
{
    put_bits(writer, cam->version, 8);
    put_bits(writer, CAM_MESSAGE_ID, 8);
    put_bits(writer, cam->station_id, 32);
    put_bits(writer, cam->generation_ms, 16);
    put_bits(writer, 0, 3);
    put_basic_container(writer, cam);
    if (cam->station_type == CAM_ROADSIDE_UNIT)
        put_bits(writer, 4, 4); /* The second choice, empty. */
    else
        put_vehicle_container(writer, cam);
}

/* A locally administered one. */
static void put_mac_address(struct bit_writer *writer, const struct cam *cam)
{
    put_bits(writer, 0x0200, 16);
    put_bits(writer, cam->station_id, 32);
}

static void put_geonetworking(struct bit_writer *writer, const struct cam *cam, size_t payload_size)
{
    put_bits(writer, 0x11000501, 32); /* Version 1, unsigned, for one second and one hop. */
    put_bits(writer, 0x20500280, 32); /* BTP-B in a single-hop broadcast, from a mobile station. */
    put_bits(writer, payload_size, 16);
    put_bits(writer, 0x0100, 16);

    put_bits(writer, (cam->station_type & 31) << 10, 16);
    put_mac_address(writer, cam);
    put_bits(writer, cam->generation_ms, 32);
    put_bits(writer, (uint32_t)cam->latitude_e7, 32);
    put_bits(writer, (uint32_t)cam->longitude_e7, 32);
    put_bits(writer, cam->speed_cmps, 16);
    put_bits(writer, cam->heading_ddeg % 3600, 16);
    put_bits(writer, 0, 32);
}

static double scaled(double value, double scale, double raw_from)
{
    return value >= raw_from ? value : value / scale;
}

static size_t print_json(const struct cam *cam, char *text)
{
    int length = snprintf(
        text, CAM_MAX_ENCODED,
        "{\"fields\":{\"header\":{\"protocolVersion\":%" PRIu32 ",\"messageId\":2,"
        "\"stationId\":%" PRIu32 "},\"cam\":{\"generationDeltaTime\":%" PRIu32 ","
        "\"camParameters\":{\"basicContainer\":{\"stationType\":%" PRIu32 ","
        "\"referencePosition\":{\"latitude\":%.7f,\"longitude\":%.7f}},"
        "\"highFrequencyContainer\":{\"basicVehicleContainerHighFrequency\":{"
        "\"heading\":{\"headingValue\":%.1f},\"speed\":{\"speedValue\":%.2f},"
        "\"vehicleLength\":{\"vehicleLengthValue\":%.1f},\"vehicleWidth\":%.1f}}}}},"
        "\"rssi\":%.6g,\"stationID\":%" PRIu32 "}",
        cam->version, cam->station_id, cam->generation_ms, cam->station_type,
        scaled(cam->latitude_e7, 1e7, CAM_NO_LATITUDE),
        scaled(cam->longitude_e7, 1e7, CAM_NO_LONGITUDE),
        scaled(cam->heading_ddeg, 10, CAM_NO_HEADING), scaled(cam->speed_cmps, 100, CAM_NO_SPEED),
        scaled(cam->length_dm, 10, CAM_NO_LENGTH), scaled(cam->width_dm, 10, CAM_NO_WIDTH - 1),
        isfinite(cam->rssi_dbm) ? cam->rssi_dbm : CAM_JSON_NO_RSSI, cam->station_id);
    return (size_t)length;
}

size_t cam_encode(const struct cam *cam, enum cam_framing framing, uint8_t bytes[CAM_MAX_ENCODED])
{
    if (framing == CAM_JSON)
        return print_json(cam, (char *)bytes);
    struct bit_writer bare = {.bytes = (uint8_t[LONGEST_BARE]){0}};
    put_cam(&bare, cam);
    size_t bare_size = bytes_written(&bare);

    memset(bytes, 0, CAM_MAX_ENCODED);
    struct bit_writer headers = {.bytes = bytes};
    if (framing >= CAM_ETHERNET) {
        put_bits(&headers, UINT64_MAX, 48);
        put_mac_address(&headers, cam);
        put_bits(&headers, ETHERTYPE_GEONETWORKING, 16);
    }
    if (framing >= CAM_GEONETWORKING)
        put_geonetworking(&headers, cam, BTP_HEADER_SIZE + bare_size);
    if (framing >= CAM_BTP)
        put_bits(&headers, CAM_BTP_PORT << 16, 32);
    memcpy(bytes + bytes_written(&headers), bare.bytes, bare_size);
    return bytes_written(&headers) + bare_size;
}
