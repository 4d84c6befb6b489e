#include "tests/fusion/parts.h"

struct pull parts_grant(uint32_t station_id, uint64_t frame, uint64_t time_us, uint32_t bytes)
{
    return (struct pull){.frame = frame,
                         .station_id = station_id,
                         .payload_bytes = bytes,
                         .deadline_us = time_us + 100000,
                         .has_region = true,
                         .region = {.shape = CMASS_DISC, .radius_m = 70},
                         .time_us = time_us,
                         .requester_id = 7};
}

void parts_pack(struct parts *parts, const struct cloud *cloud, const struct pull *grant)
{
    const struct pose *pose = &cloud->pose;
    struct upload_part part = {
        .requester_id = grant->requester_id,
        .frame = grant->frame,
        .station_id = grant->station_id,
        .capture_time_us = cloud->time_us,
        .has_pose = true,
        .pose = {{CMASS_LOCAL, .east_m = pose->east_m, .north_m = pose->north_m},
                 pose->height_m,
                 .heading_deg = pose->heading_deg},
        .feature_format = PACK_FORMAT};
    struct packer *packer = packer_new(cloud->count + 1);
    const struct packed *packed =
        pack_cloud(packer, cloud,
                   &(struct pack_order){.header_bytes = codec_upload_header_bytes(&part),
                                        .bytes = grant->payload_bytes,
                                        .part_bytes = UPLOAD_PART_BYTES});
    parts->count = part.parts = (uint32_t)packed->part_count;
    parts->bytes = 0;
    for (; part.part < part.parts; part.part++) {
        part.data = packed->parts[part.part].data;
        part.size = packed->parts[part.part].size;
        parts->all[part.part].size =
            codec_encode_upload(&part, parts->all[part.part].bytes, UPLOAD_PART_BYTES);
        parts->bytes += parts->all[part.part].size;
    }
    packer_free(packer);
}

void parts_repeat(struct parts *parts, struct codec *codec, uint64_t frame,
                  uint64_t capture_time_us)
{
    for (size_t i = 0; i < parts->count; i++) {
        struct upload_part part;
        codec_decode_upload(codec, parts->all[i].bytes, parts->all[i].size, &part);
        part.frame = frame;
        part.capture_time_us = capture_time_us;
        parts->all[i].size = codec_encode_upload(&part, parts->all[i].bytes, UPLOAD_PART_BYTES);
    }
}
