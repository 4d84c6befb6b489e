/* A sweep as another driver writes it to the local socket. cmass-obu(8) has the layout. */
#ifndef PERCEPTION_POINTS_FEED_H
#define PERCEPTION_POINTS_FEED_H

#include "perception/points/formats.h"
#include "proto/upload.h"

#define FEED_HEADER_BYTES 56
#define FEED_MAX_BYTES (FEED_HEADER_BYTES + CLOUD_MAX_POINTS * 16)

struct feed_header {
    size_t point_bytes; /* So many follow it. */
    uint64_t time_us;
    uint32_t span_us;
    bool has_pose;
    struct upload_pose pose;
};

bool feed_read_header(const uint8_t bytes[FEED_HEADER_BYTES], struct feed_header *header,
                      struct cloud_fault *fault);

/* Replaces the cloud. */
bool feed_read_points(const struct feed_header *header, const uint8_t *bytes, struct cloud *cloud,
                      struct cloud_fault *fault);

/* As a driver does, with a pose in local positions. Returns the size. */
size_t feed_write(const struct cloud *cloud, const struct upload_pose *pose,
                  uint8_t bytes[FEED_MAX_BYTES]);

#endif
