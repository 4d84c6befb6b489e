/*
 * A spinning LiDAR over flat ground: how many of a sweep's rays end on each road user. It is a
 * Velodyne VLP-32C, with 115,200 rays, unless it is given other beams.
 */
#ifndef SIM_LIDAR_LIDAR_H
#define SIM_LIDAR_LIDAR_H

#include "sim/lidar/panorama.h"

#define LIDAR_BEAMS 32
#define LIDAR_RANGE_M 100.0

/* Rising. */
extern const double LIDAR_ELEVATIONS_DEG[LIDAR_BEAMS];

/* Working memory for one thread. */
struct lidar;

struct lidar *lidar_new(void);
void lidar_free(struct lidar *lidar);

#define LIDAR_MAX_BEAMS 255
#define LIDAR_STEEPEST_DEG 60

/* Evenly spaced, between two elevations. */
struct beams {
    unsigned count; /* 0: those of the VLP-32C. */
    double lowest_deg;
    double highest_deg;
};

/* For the scans that follow. NULL is the VLP-32C too. Changing among a few is free. */
void lidar_set_beams(struct lidar *lidar, const struct beams *beams);

/* Walls are taller than any beam. Bodies are boxes on the ground, and each hides what it covers. */
struct street {
    const struct walls *walls;
    const struct footprint *bodies;
    size_t body_count;
    size_t target_count; /* Points are counted on the first so many bodies. */
};

/* Writes one count a target. A body that the sensor stands on is neither hit nor in the way. */
void lidar_scan(struct lidar *lidar, const struct street *street, struct vec origin,
                double height_m, uint32_t *points);

#endif
