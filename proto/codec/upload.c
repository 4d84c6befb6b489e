#include "proto/upload.h"

#include "lib/base/util.h"
#include "lib/check.h"
#include "proto/codec/wire.h"

bool upload_pose_is_sound(const struct upload_pose *pose)
{
    return check_box(&(struct cmass_box){.centre = pose->position}) &&
           within(pose->height_m, -MAX_SIZE_M, MAX_SIZE_M) && fabs(pose->heading_deg) <= 720 &&
           fabs(pose->pitch_deg) <= 360 && fabs(pose->roll_deg) <= 360;
}

static enum drop read_pose(const Cmass__V1__Pose *wire, struct upload_pose *pose)
{
    *pose = (struct upload_pose){.height_m = wire->height_m,
                                 .heading_deg = wire->heading_deg,
                                 .pitch_deg = wire->pitch_deg,
                                 .roll_deg = wire->roll_deg};
    enum drop drop = codec_read_position(wire->position, &pose->position);
    if (drop)
        return drop;
    return upload_pose_is_sound(pose) ? DROP_NONE : DROP_BAD_VALUE;
}

static enum drop read_upload(const Cmass__V1__Upload *wire, struct upload_part *upload)
{
    *upload = (struct upload_part){.requester_id = wire->requester_id,
                                   .frame = wire->frame,
                                   .station_id = wire->station_id,
                                   .capture_time_us = wire->capture_time_us,
                                   .has_pose = wire->sensor_pose != NULL,
                                   .part = wire->part,
                                   .parts = wire->parts,
                                   .feature_format = wire->feature_format,
                                   .data = wire->data.data,
                                   .size = wire->data.len};
    if (!wire->has_frame || !wire->has_station_id || (wire->part == 0 && !wire->sensor_pose))
        return DROP_MISSING_FIELD;
    if (wire->part >= wire->parts || wire->parts > CODEC_MAX_PARTS)
        return DROP_BAD_PART;
    if (wire->capture_time_us > CODEC_MAX_TIME_US)
        return DROP_BAD_VALUE;
    return wire->sensor_pose ? read_pose(wire->sensor_pose, &upload->pose) : DROP_NONE;
}

enum drop codec_decode_upload(struct codec *codec, const uint8_t *bytes, size_t size,
                              struct upload_part *upload)
{
    if (size > CODEC_MAX_DATAGRAM)
        return DROP_TOO_LARGE;
    arena_clear(&codec->decoding, BEACON_ARENA_SIZE + (size + 7) / 8 * 8);
    const Cmass__V1__Envelope *wire = NULL;
    enum drop drop = codec_unpack(&codec->decoding, bytes, size, &wire);
    if (drop)
        return drop;
    if (wire->body_case == CMASS__V1__ENVELOPE__BODY_UPLOAD)
        return read_upload(wire->upload, upload);
    return wire->body_case ? DROP_WRONG_SOCKET : DROP_UNKNOWN_MESSAGE;
}

size_t codec_encode_upload(const struct upload_part *upload, uint8_t *bytes, size_t capacity)
{
    Cmass__V1__Position position;
    Cmass__V1__Pose pose = CMASS__V1__POSE__INIT;
    pose.position = codec_fill_position(&position, &upload->pose.position);
    SET(&pose, height_m, (float)upload->pose.height_m);
    SET(&pose, heading_deg, (float)upload->pose.heading_deg);
    if (upload->pose.pitch_deg != 0 || upload->pose.roll_deg != 0) {
        SET(&pose, pitch_deg, (float)upload->pose.pitch_deg);
        SET(&pose, roll_deg, (float)upload->pose.roll_deg);
    }
    Cmass__V1__Upload wire = CMASS__V1__UPLOAD__INIT;
    SET(&wire, requester_id, upload->requester_id);
    SET(&wire, frame, upload->frame);
    SET(&wire, station_id, upload->station_id);
    if (upload->capture_time_us)
        SET(&wire, capture_time_us, upload->capture_time_us);
    wire.sensor_pose = upload->has_pose ? &pose : NULL;
    if (upload->part != 0 || upload->parts != 1) {
        SET(&wire, part, upload->part);
        SET(&wire, parts, upload->parts);
    }
    SET(&wire, feature_format, upload->feature_format);
    SET(&wire, data, ((ProtobufCBinaryData){upload->size, (uint8_t *)upload->data}));
    Cmass__V1__Envelope envelope = CMASS__V1__ENVELOPE__INIT;
    envelope.body_case = CMASS__V1__ENVELOPE__BODY_UPLOAD;
    envelope.upload = &wire;
    size_t size = cmass__v1__envelope__get_packed_size(&envelope);
    if (size > capacity)
        return 0;
    return bytes ? cmass__v1__envelope__pack(&envelope, bytes) : size;
}

size_t codec_upload_header_bytes(const struct upload_part *upload)
{
    struct upload_part longest = *upload;
    longest.part = CODEC_MAX_PARTS - 1;
    longest.parts = CODEC_MAX_PARTS;
    longest.size = UPLOAD_PART_BYTES;
    return codec_encode_upload(&longest, NULL, SIZE_MAX) - longest.size;
}
