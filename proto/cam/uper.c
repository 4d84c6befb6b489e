/* The CAM itself, in unaligned PER. All versions agree up to the vehicle's width. */
#include "proto/cam/layers.h"

/* ETSI has assigned a few dozen. Higher numbers are taken for garbage. */
#define LAST_MESSAGE_ID 63
#define LAST_LIKELY_VERSION 6

/* The mandatory fields after the width, at their shortest: a CAM without them was cut. */
#define VEHICLE_TAIL_BITS 53

struct bit_reader {
    const uint8_t *bytes;
    size_t size_bits;
    size_t at;
    bool overrun;
};

static void skip(struct bit_reader *reader, size_t count)
{
    if (count > reader->size_bits - reader->at)
        reader->overrun = true;
    else
        reader->at += count;
}

/* Up to 32 bits. */
static uint32_t take(struct bit_reader *reader, unsigned count)
{
    size_t first = reader->at;
    skip(reader, count);
    if (reader->overrun)
        return 0;
    uint64_t window = 0;
    size_t end = (reader->at + 7) / 8;
    for (size_t i = first / 8; i < end; i++)
        window = window << 8 | reader->bytes[i];
    return (uint32_t)(window >> (end * 8 - reader->at) & (((uint64_t)1 << count) - 1));
}

/* One that would need fragments, at 16,384, fits no frame. */
static size_t take_length(struct bit_reader *reader)
{
    if (!take(reader, 1))
        return take(reader, 7);
    if (take(reader, 1))
        reader->overrun = true;
    return take(reader, 14);
}

/* A SEQUENCE's additions: how many there are, which are present, and each with its length. */
static void skip_extensions(struct bit_reader *reader)
{
    size_t count = take(reader, 1) ? take_length(reader) : take(reader, 6) + 1;
    size_t present = 0;
    for (size_t i = 0; i < count && !reader->overrun; i++)
        present += take(reader, 1);
    for (size_t i = 0; i < present && !reader->overrun; i++)
        skip(reader, 8 * take_length(reader));
}

static bool read_basic_container(struct bit_reader *reader, struct cam *cam)
{
    bool extended = take(reader, 1);
    cam->station_type = take(reader, 8);
    int64_t latitude = (int64_t)take(reader, 31) + CAM_LEAST_LATITUDE;
    int64_t longitude = (int64_t)take(reader, 32) + CAM_LEAST_LONGITUDE;
    skip(reader, 3 * 12 + 20 + 4); /* The confidence ellipse and the altitude. */
    if (extended)
        skip_extensions(reader);
    if (latitude > CAM_NO_LATITUDE || longitude > CAM_NO_LONGITUDE)
        return false;
    cam->latitude_e7 = (int32_t)latitude;
    cam->longitude_e7 = (int32_t)longitude;
    return true;
}

static void read_vehicle_container(struct bit_reader *reader, struct cam *cam)
{
    skip(reader, 7); /* Which optional fields follow. */
    cam->heading_ddeg = take(reader, 12);
    skip(reader, 7);
    cam->speed_cmps = take(reader, 14);
    skip(reader, 7 + 2); /* Its confidence, and the drive direction. */
    cam->length_dm = take(reader, 10) + 1;
    skip(reader, 3);
    cam->width_dm = take(reader, 6) + 1;
    skip(reader, VEHICLE_TAIL_BITS);
}

enum drop cam_check_header(uint32_t version, uint32_t message_id)
{
    if (version == 0 || version > LAST_LIKELY_VERSION || message_id == 0 ||
        message_id > LAST_MESSAGE_ID)
        return DROP_CAM_MALFORMED;
    if (message_id != CAM_MESSAGE_ID)
        return DROP_NOT_A_CAM;
    return version <= 2 ? DROP_NONE : DROP_CAM_VERSION;
}

enum drop cam_read_uper(struct bytes bytes, struct cam *cam)
{
    struct bit_reader reader = {.bytes = bytes.at, .size_bits = bytes.left * 8};
    cam->version = take(&reader, 8);
    uint32_t message_id = take(&reader, 8);
    cam->station_id = take(&reader, 32);
    enum drop drop =
        reader.overrun ? DROP_CAM_MALFORMED : cam_check_header(cam->version, message_id);
    if (drop)
        return drop;

    cam->generation_ms = take(&reader, 16);
    skip(&reader, 3); /* Which containers follow the two that we read. */
    if (!read_basic_container(&reader, cam))
        return DROP_CAM_MALFORMED;
    /* A high-frequency container from a later release leaves its fields unavailable. */
    if (!take(&reader, 1)) {
        if (take(&reader, 1))
            cam->station_type = CAM_ROADSIDE_UNIT;
        else
            read_vehicle_container(&reader, cam);
    }
    return reader.overrun ? DROP_CAM_MALFORMED : DROP_NONE;
}
