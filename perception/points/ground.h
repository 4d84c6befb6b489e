/* Where the ground lies under one sweep, from a vehicle or a pole, with nothing known of it. */
#ifndef PERCEPTION_POINTS_GROUND_H
#define PERCEPTION_POINTS_GROUND_H

#include "perception/points/cloud.h"

/* It is estimated this far along x and y from the cloud's origin, and is level beyond. */
#define GROUND_REACH_M 128

/* What packing keeps of a sweep when it leaves the ground out: the heights of road users. */
#define GROUND_BAND_LOW_M 0.3f
#define GROUND_BAND_HIGH_M 3.0f

struct ground;

/* NULL when out of memory. Nothing else here allocates. */
struct ground *ground_new(void);
void ground_free(struct ground *ground);

/*
 * Estimates a smooth surface, which may slope. The cloud's z is up, to within some 10 degrees, and
 * its origin is near the sensor, at any height. If the cloud has_above, that says where it lies.
 */
void ground_estimate(struct ground *ground, const struct cloud *cloud);

/* Its z at a place, also where no beam met it. */
float ground_z(const struct ground *ground, float x, float y);

/* Estimates it, and sets each point's above_m, unless the cloud has_above already. */
void ground_mark(struct ground *ground, struct cloud *cloud);

#endif
