/* An Upload, between datagram and checked struct. It goes from a vehicle to the fusion. */
#ifndef PROTO_UPLOAD_H
#define PROTO_UPLOAD_H

#include "proto/codec.h"

/* So that no link has to fragment it. Under its-g5, a Burst says how large it may be. */
#define UPLOAD_PART_BYTES 1232

struct upload_pose {
    struct cmass_position position;
    double height_m;
    double heading_deg;
    double pitch_deg;
    double roll_deg;
};

bool upload_pose_is_sound(const struct upload_pose *pose);

struct upload_part {
    uint32_t requester_id;
    uint64_t frame;
    uint32_t station_id;
    uint64_t capture_time_us; /* 0: absent. */
    bool has_pose;            /* Always in part 0. Packed points have it in every part. */
    struct upload_pose pose;
    uint32_t part;
    uint32_t parts;
    uint32_t feature_format;
    const uint8_t *data;
    size_t size;
};

/* As codec_decode_beacon(). The data holds until the codec next decodes. */
enum drop codec_decode_upload(struct codec *codec, const uint8_t *bytes, size_t size,
                              struct upload_part *upload);

/* As codec_encode(). */
size_t codec_encode_upload(const struct upload_part *upload, uint8_t *bytes, size_t capacity);

/* The most that a part of such an upload takes besides its data. */
size_t codec_upload_header_bytes(const struct upload_part *upload);

#endif
