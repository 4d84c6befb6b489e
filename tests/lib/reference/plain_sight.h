/* Five rays, each tested against every box and wall, with arithmetic of its own. */
#ifndef TESTS_LIB_REFERENCE_PLAIN_SIGHT_H
#define TESTS_LIB_REFERENCE_PLAIN_SIGHT_H

#include "lib/geo/plane.h"

struct plain_scene {
    const struct footprint **vehicles;
    size_t vehicle_count;
    const struct cmass_outline *buildings;
    size_t building_count;
};

bool plain_in_sight(const struct plain_scene *scene, struct vec eye, double range_m,
                    const struct footprint *target);

#endif
