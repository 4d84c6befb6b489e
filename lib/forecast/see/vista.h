/*
 * What a LiDAR would see: a guess of its points on each road user. A nearer one hides only what
 * lies below the line over its roof.
 */
#ifndef LIB_FORECAST_SEE_VISTA_H
#define LIB_FORECAST_SEE_VISTA_H

#include "lib/forecast/see/horizon.h"

struct vista;

#define NOT_A_TARGET UINT32_MAX

struct body {
    const struct footprint *footprint;
    uint32_t target; /* The caller's number for it, if its points are wanted. */
    bool blocks;
    float stray_m;
};

struct sighting {
    uint32_t target;
    struct guess guess;
};

/* NULL, with the pool marked, without memory. */
struct vista *vista_new(struct pool *pool, size_t max_bodies);

/* Starts a scene. Past 16,384 walls, it takes no more. With none, it goes by the clearing. */
void vista_begin(struct vista *vista, struct vec origin, const struct clearing *clearing);

/* For walls_near(), with the vista as its context. */
void vista_add_wall(void *context, const struct wall *wall);
void vista_add_body(struct vista *vista, struct body body);

/* The targets that are not wholly behind walls, from near to far. They hold until the next look. */
size_t vista_look(struct vista *vista, const struct footprint *carrier, double range_m,
                  const struct sighting **sightings);

/* Of the last look. */
const struct horizon *vista_horizon(const struct vista *vista);

/* With nothing in the way. */
float vista_clear_points(const struct footprint *carrier, const struct footprint *target);

#endif
