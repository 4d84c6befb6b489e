/*
 * Sight lines past walls and vehicles. A target is in sight if its centre is in range and any of
 * five rays reaches it: at its middle, and at 45% and 90% of its half width to either side.
 *
 * Build the scene once a frame, then look from each eye. The answers are those of testing every ray
 * against every wall and vehicle.
 */
#ifndef LIB_SIGHT_SIGHT_H
#define LIB_SIGHT_SIGHT_H

#include "lib/geo/walls.h"

struct sight;

/* NULL without memory. It holds max_bodies vehicles and as many targets, and borrows the walls. */
struct sight *sight_new(size_t max_bodies, const struct walls *walls);
void sight_free(struct sight *sight);

/* Starts a scene with at least the walls within radius_m. Footprints stay put until the next. */
void sight_begin(struct sight *sight, struct vec centre, double radius_m);

/* A vehicle hides neither itself, known by its address, nor anything from an eye that it holds. */
void sight_add_vehicle(struct sight *sight, const struct footprint *footprint);
void sight_add_target(struct sight *sight, const struct footprint *footprint, size_t number);

/* Adds to the bit set the numbers of the targets in sight. */
void sight_look(struct sight *sight, struct vec eye, double range_m, uint64_t *in_sight);

#endif
