/* The region's ground as evenly spread spots, for the policies that reckon in area. */
#ifndef SIM_POLICY_GROUND_H
#define SIM_POLICY_GROUND_H

#include "lib/geo/walls.h"
#include "lib/region.h"

/* One for about 10 square metres of either role's usual region. */
#define GROUND_SPOTS 1597

/* Writes the spots that lie outside buildings, and returns how many. */
size_t ground_open_spots(const struct region *region, const struct walls *map,
                         struct vec spots[GROUND_SPOTS]);

#endif
