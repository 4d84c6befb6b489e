/* The CAM in unaligned PER. All versions agree up to the vehicle's width. */
#include "proto/v2x/etsi/cam.h"

/* The mandatory fields after the width, at their shortest: a CAM without them was cut. */
#define VEHICLE_TAIL_BITS 53
#define LONGEST_WRITTEN 48

static void read_basic_container(struct bit_reader *reader, struct cam *cam)
{
    bool extended = take_flag(reader);
    cam->station_type = (uint32_t)take_bits(reader, 8);
    cam->latitude_e7 = take_number(reader, latitudes);
    cam->longitude_e7 = take_number(reader, longitudes);
    skip_bits(reader, 3 * 12 + 20 + 4); /* The confidence ellipse and the altitude. */
    if (extended)
        skip_extensions(reader);
}

static void read_vehicle_container(struct bit_reader *reader, struct cam *cam)
{
    skip_bits(reader, 7); /* Which optional fields follow. */
    cam->heading_ddeg = (uint32_t)take_bits(reader, 12);
    skip_bits(reader, 7);
    cam->speed_cmps = (uint32_t)take_bits(reader, 14);
    skip_bits(reader, 7);
    cam->backward = take_bits(reader, 2) == CAM_BACKWARD;
    cam->length_dm = (uint32_t)take_bits(reader, 10) + 1;
    skip_bits(reader, 3);
    cam->width_dm = (uint32_t)take_bits(reader, 6) + 1;
    skip_bits(reader, VEHICLE_TAIL_BITS);
}

static enum drop read_cam(struct bit_reader *reader, struct reading *reading)
{
    struct cam cam = {.version = (uint32_t)take_bits(reader, 16) >> 8,
                      .heading_ddeg = CAM_NO_HEADING,
                      .speed_cmps = CAM_NO_SPEED,
                      .length_dm = CAM_NO_LENGTH,
                      .width_dm = CAM_NO_WIDTH,
                      .rssi_dbm = NAN};
    if (cam.version > CAM_LAST_VERSION)
        return DROP_CAM_VERSION;
    cam.station_id = (uint32_t)take_bits(reader, 32);
    cam.generation_ms = (uint32_t)take_bits(reader, 16);
    skip_bits(reader, 3); /* Which containers follow the two that we read. */
    read_basic_container(reader, &cam);
    /* A high-frequency container from a later release leaves its fields unavailable. */
    if (!take_flag(reader)) {
        if (take_flag(reader))
            cam.station_type = CAM_ROADSIDE_UNIT;
        else
            read_vehicle_container(reader, &cam);
    }
    return reader->failed ? DROP_MALFORMED : cam_to_position(&cam, reading->position);
}

void put_its_header(struct bit_writer *writer, uint32_t version, const struct format *format,
                    uint32_t station_id)
{
    put_bits(writer, version, 8);
    put_bits(writer, format->message_id, 8);
    put_bits(writer, station_id, 32);
}

void put_reference_position(struct bit_writer *writer, int32_t latitude_e7, int32_t longitude_e7,
                            int32_t radius_cm)
{
    put_number(writer, latitude_e7, latitudes);
    put_number(writer, longitude_e7, longitudes);
    put_bits(writer, (uint32_t)radius_cm, 12); /* The confidence ellipse. */
    put_bits(writer, (uint32_t)radius_cm, 12);
    put_bits(writer, radius_cm == NO_RADIUS ? CAM_NO_HEADING : 0, 12);
    put_bits(writer, 900001, 20); /* The altitude. */
    put_bits(writer, 15, 4);
}

/* Fields that struct cam lacks are all "unavailable". */
static void put_vehicle_container(struct bit_writer *writer, const struct cam *cam)
{
    put_bits(writer, 0, 2 + 7); /* The first choice, with no optional field. */
    put_bits(writer, cam->heading_ddeg, 12);
    put_bits(writer, 126, 7);
    put_bits(writer, cam->speed_cmps, 14);
    put_bits(writer, 126, 7);
    put_bits(writer, cam->backward, 2);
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

void cam_write(const struct cam *cam, struct outlet *outlet)
{
    if (outlet->encoding.framing == V2X_JSON) {
        cam_write_json(cam, outlet);
        return;
    }
    struct bit_writer writer = {.bytes = (uint8_t[LONGEST_WRITTEN]){0}};
    put_its_header(&writer, cam->version, &cam_format, cam->station_id);
    put_bits(&writer, cam->generation_ms, 16);
    put_bits(&writer, 0, 3 + 1); /* No further container, and no extension of the basic one. */
    put_bits(&writer, cam->station_type, 8);
    put_reference_position(&writer, cam->latitude_e7, cam->longitude_e7, NO_RADIUS);
    if (cam->station_type == CAM_ROADSIDE_UNIT)
        put_bits(&writer, 4, 4); /* The second choice, empty. */
    else
        put_vehicle_container(&writer, cam);
    outlet_send(outlet, &writer);
}

static void write_position(const struct v2x_position *position, struct outlet *outlet)
{
    struct cam cam = cam_of_position(position, outlet->encoding.utc);
    cam_write(&cam, outlet);
}

const struct format cam_format = {.name = "CAM",
                                  .family = FAMILY_ETSI,
                                  .message_id = 2,
                                  .service = 2001,
                                  .read = read_cam,
                                  .read_json = cam_read_json,
                                  .write_position = write_position};
