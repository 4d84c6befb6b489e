#include "perception/points/feed.h"

#include "proto/bytes.h"

#include <string.h>

#define MAGIC "CSW1"
#define POINT_BYTES 16
#define MAX_SPAN_US 1000000

enum {
    NO_POSE,
    LOCAL_POSE,
    WGS84_POSE
};

bool feed_read_header(const uint8_t bytes[FEED_HEADER_BYTES], struct feed_header *header,
                      struct cloud_fault *fault)
{
    if (memcmp(bytes, MAGIC, 4) != 0)
        return cloud_fault(fault, 0, "a sweep must start with " MAGIC);
    struct bytes rest = {.at = bytes + 4, .left = FEED_HEADER_BYTES - 4};
    uint64_t count = bytes_little(&rest, 4);
    if (count > CLOUD_MAX_POINTS)
        return cloud_fault(fault, 0, "a sweep has %ju points, and may have %zu", (uintmax_t)count,
                           CLOUD_MAX_POINTS);
    *header = (struct feed_header){.point_bytes = (size_t)count * POINT_BYTES};
    header->time_us = bytes_little(&rest, 8);
    header->span_us = (uint32_t)bytes_little(&rest, 4);
    uint64_t kind = bytes_little(&rest, 4);
    double first = bytes_double(&rest), second = bytes_double(&rest);
    struct upload_pose *pose = &header->pose;
    pose->position = kind == WGS84_POSE ? (struct cmass_position){CMASS_WGS84, 0, 0, first, second}
                                        : (struct cmass_position){CMASS_LOCAL, first, second, 0, 0};
    pose->height_m = bytes_float(&rest);
    pose->heading_deg = bytes_float(&rest);
    pose->pitch_deg = bytes_float(&rest);
    pose->roll_deg = bytes_float(&rest);
    header->has_pose = kind != NO_POSE;
    if (header->time_us > CODEC_MAX_TIME_US || header->span_us > MAX_SPAN_US)
        return cloud_fault(fault, 0, "a sweep's time or duration is out of range");
    if (kind > WGS84_POSE || (header->has_pose && !upload_pose_is_sound(pose)))
        return cloud_fault(fault, 0, "a sweep's pose is out of range");
    return true;
}

bool feed_read_points(const struct feed_header *header, const uint8_t *bytes, struct cloud *cloud,
                      struct cloud_fault *fault)
{
    cloud_clear(cloud);
    if (header->point_bytes && !kitti_read(bytes, header->point_bytes, cloud, fault))
        return false;
    cloud->time_us = header->time_us;
    cloud->span_us = header->span_us;
    return true;
}

static uint8_t *put_little(uint8_t *at, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        *at++ = (uint8_t)(value >> 8 * i);
    return at;
}

static uint8_t *put_floats(uint8_t *at, float a, float b, float c, float d)
{
    uint32_t bits[4];
    memcpy(bits, (float[]){a, b, c, d}, sizeof bits);
    for (size_t i = 0; i < COUNT_OF(bits); i++)
        at = put_little(at, bits[i], 4);
    return at;
}

size_t feed_write(const struct cloud *cloud, const struct upload_pose *pose,
                  uint8_t bytes[FEED_MAX_BYTES])
{
    uint64_t place[2];
    memcpy(place, (double[]){pose->position.east_m, pose->position.north_m}, sizeof place);
    memcpy(bytes, MAGIC, sizeof MAGIC);
    uint8_t *at = put_little(bytes + 4, cloud->count, 4);
    at = put_little(at, cloud->time_us, 8);
    at = put_little(at, cloud->span_us, 4);
    at = put_little(at, LOCAL_POSE, 4);
    at = put_little(put_little(at, place[0], 8), place[1], 8);
    at = put_floats(at, (float)pose->height_m, (float)pose->heading_deg, (float)pose->pitch_deg,
                    (float)pose->roll_deg);
    for (const struct cloud_point *p = cloud->points; p < cloud->points + cloud->count; p++)
        at = put_floats(at, p->x, p->y, p->z, p->intensity);
    return (size_t)(at - bytes);
}
