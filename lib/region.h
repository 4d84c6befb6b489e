/* The ground that the user watches, and how much each place on it matters. */
#ifndef LIB_REGION_H
#define LIB_REGION_H

#include "lib/geo/plane.h"

#define REGION_HALF_LENGTH_M 100.0
#define REGION_HALF_WIDTH_M 40.0

struct region {
    enum cmass_role role;
    struct vec centre;
    struct vec ahead; /* Of a vehicle. */
    double radius_m;  /* Of a roadside unit's disc. */
};

/* `user` is a vehicle user's footprint; a roadside unit ignores it. */
struct region region_of(const struct cmass_params *params, const struct footprint *user);

double region_area_m2(const struct region *region);

/* No place that matters is farther from the centre. */
double region_reach_m(const struct cmass_params *params);

/* Whether the place has any weight. */
bool region_holds(const struct region *region, struct vec point);

/* From 0 to 1, and 0 outside. */
double region_weight(const struct region *region, struct vec point);

#endif
