/*
 * What a LiDAR would see: its points on each road user. A nearer one hides only what
 * lies below the line over its roof.
 */
#ifndef LIB_FORECAST_SEE_PROJECTION_H
#define LIB_FORECAST_SEE_PROJECTION_H

#include "lib/forecast/see/horizon.h"

struct projection;

#define NOT_A_TARGET UINT32_MAX

struct body {
    const struct footprint *footprint;
    uint32_t target; /* The caller's number for it, if its points are wanted. */
    bool blocks;
};

struct sighting {
    uint32_t target;
    struct geometry geometry;
};

/* NULL, with the pool marked, without memory. */
struct projection *projection_new(struct pool *pool, size_t max_bodies);

/* Starts a scene. Past 16,384 walls, it takes no more. With none, it goes by the free space. */
void projection_begin(struct projection *projection, struct vec origin,
                      const struct free_space *free_space);

/* For walls_near(), with the scene as its context. */
void projection_add_wall(void *context, const struct wall *wall);
void projection_add_body(struct projection *projection, struct body body);

/* The targets that are not wholly behind walls, from near to far. They hold until the next look. */
size_t projection_look(struct projection *projection, const struct footprint *carrier,
                       double range_m, const struct sighting **sightings);

/* Of the last look. */
const struct horizon *projection_horizon(const struct projection *projection);

/* How many walls and bodies a look may have to weigh. */
size_t projection_size(const struct projection *projection);

#endif
