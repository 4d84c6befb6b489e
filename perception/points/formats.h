/* Clouds as files hold them: the Point Cloud Library's PCD, and KITTI's bare floats. */
#ifndef PERCEPTION_POINTS_FORMATS_H
#define PERCEPTION_POINTS_FORMATS_H

#include "perception/points/cloud.h"

/* The most bytes of a file, and of the points in it once they are decompressed. */
#define CLOUD_MAX_FILE ((size_t)128 << 20)

struct cloud_fault {
    unsigned long line; /* Counts from 1. 0: in binary data. */
    char cause[200];    /* It may quote the file's bytes. */
};

/* Always returns false. */
bool cloud_fault(struct cloud_fault *fault, unsigned long line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/*
 * Both readers replace the cloud, and leave out beams without a return. More returns than the
 * cloud holds are a fault.
 *
 * A PCD's data is ascii, binary or binary_compressed, with fields of any type in any order. We read
 * x, y, z, intensity (or i, or reflectivity) and above_ground. A VIEWPOINT is not applied, as in
 * PCL. Compressed data takes memory for the length of the call.
 */
bool pcd_read(const uint8_t *bytes, size_t size, struct cloud *cloud, struct cloud_fault *fault);

/* Four little-endian floats a point: x, y, z and intensity. */
bool kitti_read(const uint8_t *bytes, size_t size, struct cloud *cloud, struct cloud_fault *fault);

enum pcd_data {
    PCD_ASCII,
    PCD_BINARY,
    PCD_COMPRESSED,
};

/* The file, for the caller to free. NULL when out of memory. */
uint8_t *pcd_write(const struct cloud *cloud, enum pcd_data data, size_t *size);

#endif
