/* A Velodyne VLP-32C over flat ground: how many of a sweep's 115,200 rays end on each road user. */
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
