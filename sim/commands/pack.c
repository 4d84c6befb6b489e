/* pack: one sweep's disc through a vehicle's packing and a unit's unpacking. */
#include "sim/commands/commands.h"

#include "config/cloud_file.h"
#include "perception/pack/pack.h"
#include "perception/points/formats.h"
#include "perception/points/ground.h"
#include "proto/upload.h"
#include "sim/cli/console.h"
#include "sim/output.h"

#include <stdlib.h>

#define DISC_M 70

/* Its numbers are as long on the wire as a real one's. */
static const struct upload_part USUAL_UPLOAD = {
    .requester_id = 1,
    .frame = 17000000000,
    .station_id = 4000000000,
    .capture_time_us = 1700000000000000,
    .has_pose = true,
    .pose = {.position = {.form = CMASS_WGS84, .latitude_deg = 49, .longitude_deg = 8.4},
             .height_m = 1.9,
             .heading_deg = 90},
    .feature_format = PACK_FORMAT,
};

/* Replaces the cloud with what the unit gets, and returns the bytes of all datagrams. */
static size_t receive(struct packer *packer, const struct packed *packed, struct cloud *cloud)
{
    struct upload_part upload = USUAL_UPLOAD;
    size_t bytes = 0;
    cloud_clear(cloud);
    cloud->has_above = true;
    upload.parts = (uint32_t)packed->part_count;
    for (upload.part = 0; upload.part < upload.parts; upload.part++) {
        struct pack_span span;
        upload.data = packed->parts[upload.part].data;
        upload.size = packed->parts[upload.part].size;
        bytes += codec_encode_upload(&upload, NULL, UPLOAD_PART_BYTES);
        unpack_part(packer, upload.data, upload.size, cloud, &span);
    }
    return bytes;
}

static void raise_cloud(struct cloud *cloud, float height_m)
{
    for (size_t i = 0; i < cloud->count; i++)
        cloud->points[i].z += height_m;
}

static void print_result(const struct packed *packed, size_t bytes, size_t swept, size_t points,
                         bool as_json)
{
    printf(as_json ? "{\"bytes\": %zu, \"packets\": %zu, \"points\": %zu, \"swept_points\": %zu, "
                     "\"tiles\": %zu, \"thinned_tiles\": %zu, \"omitted_tiles\": %zu}\n"
                   : "bytes   %zu in %zu packets\npoints  %zu of the sweep's %zu\n"
                     "tiles   %zu, of which %zu are thinned; %zu more are left out\n",
           bytes, packed->part_count, points, swept, packed->tiles, packed->thinned_tiles,
           packed->omitted_tiles);
    if (!packed->part_count)
        console_note("so few bytes don't hold a packet's header");
}

static bool pack_file(const struct options *options, struct packer *packer, struct ground *ground,
                      struct cloud *cloud, struct fault *fault)
{
    if (!cloud_file_load(options->operands[0], cloud, fault))
        return false;
    FILE *out = output_open(options->operands[1], fault);
    if (!out)
        return false;
    ground_mark(ground, cloud);
    /* A vehicle's z counts from its sensor, but a file's may count from the sea. */
    float base_m = roundf(ground_z(ground, 0, 0));
    raise_cloud(cloud, -base_m);
    struct crop disc =
        crop_of_region(&(struct cmass_region){.shape = CMASS_DISC, .radius_m = DISC_M},
                       (struct cmass_point){0, 0});
    const struct packed *packed =
        pack_cloud(packer, cloud,
                   &(struct pack_order){.crop = &disc,
                                        .ground = options->keeps_ground,
                                        .intensity = options->keeps_intensity,
                                        .header_bytes = codec_upload_header_bytes(&USUAL_UPLOAD),
                                        .bytes = options->bytes.given ? (size_t)options->bytes.value
                                                                      : SIZE_MAX,
                                        .part_bytes = UPLOAD_PART_BYTES});
    size_t swept = cloud->count, size = 0;
    size_t bytes = receive(packer, packed, cloud);
    raise_cloud(cloud, base_m);
    uint8_t *file = pcd_write(cloud, PCD_BINARY, &size);
    if (!file)
        return fault_at(fault, NULL, 0, "out of memory");
    fwrite(file, 1, size, out);
    free(file);
    print_result(packed, bytes, swept, cloud->count, options->json);
    return true;
}

bool command_pack(struct options *options, struct fault *fault)
{
    if (options->operand_count != 2)
        return fault_at(fault, NULL, 0, "pack takes a sweep to read, and a PCD file to write");
    struct cloud *cloud = cloud_new(CLOUD_MAX_POINTS);
    struct packer *packer = packer_new(CLOUD_MAX_POINTS);
    struct ground *ground = ground_new();
    bool done = cloud && packer && ground ? pack_file(options, packer, ground, cloud, fault)
                                          : fault_at(fault, NULL, 0, "out of memory");
    ground_free(ground);
    packer_free(packer);
    cloud_free(cloud);
    return done;
}
