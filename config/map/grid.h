/* The transverse Mercator grids, such as UTM, in which SUMO's tools write a town. */
#ifndef CONFIG_MAP_GRID_H
#define CONFIG_MAP_GRID_H

#include "lib/geo/plane.h"

struct map_grid {
    double meridian_deg;
    double radius_m;   /* Of the circle as long as a meridian, at the grid's scale. */
    struct vec origin; /* The coordinates of where the central meridian crosses the equator. */
};

/*
 * From PROJ's parameters, and the offset that SUMO added to the result. False for anything but utm
 * and tmerc, in metres, on WGS84 or GRS80.
 */
bool map_grid_init(struct map_grid *grid, const char *parameters, struct vec offset);

struct cmass_position map_grid_place(const struct map_grid *grid, struct vec point);

#endif
