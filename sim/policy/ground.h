/* The region's ground as evenly spread spots, for the policies that reckon in area. */
#ifndef SIM_POLICY_GROUND_H
#define SIM_POLICY_GROUND_H

#include "lib/geo/walls.h"
#include "lib/region.h"

/* One for about 10 square metres of either role's usual region. */
#define GROUND_SPOTS 1597

/* Start from all zero. */
struct ground {
    size_t open_count;
    struct vec open[GROUND_SPOTS]; /* The spots outside buildings. */

    struct region region; /* What they were laid out for. */
    const struct walls *map;
    bool laid;
};

/* Costs nothing if the region has not moved. */
void ground_lay(struct ground *ground, const struct region *region, const struct walls *map);

#endif
