/* What a vehicle sends in answer to a grant. */
#ifndef TESTS_FUSION_PARTS_H
#define TESTS_FUSION_PARTS_H

#include "perception/pack/pack.h"
#include "proto/upload.h"

struct parts {
    struct {
        uint8_t bytes[UPLOAD_PART_BYTES];
        size_t size;
    } all[PACK_MAX_PARTS];
    size_t count;
    size_t bytes;
};

/* The disc of 70 m around the origin, from unit 7, until 100 ms after time_us. */
struct pull parts_grant(uint32_t station_id, uint64_t frame, uint64_t time_us, uint32_t bytes);

/* The cloud is level and has its pose. It is not cropped: that is the unit's to check. */
void parts_pack(struct parts *parts, const struct cloud *cloud, const struct pull *grant);

/* Makes them the answer to a later grant. */
void parts_repeat(struct parts *parts, struct codec *codec, uint64_t frame,
                  uint64_t capture_time_us);

#endif
