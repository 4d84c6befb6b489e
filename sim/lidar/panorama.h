/*
 * The walls around one place, in the LiDAR's columns of 0.1 degrees. A column keeps nearness, which
 * is 1 / distance: along a straight wall that is linear in the column's direction.
 */
#ifndef SIM_LIDAR_PANORAMA_H
#define SIM_LIDAR_PANORAMA_H

#include "lib/geo/walls.h"

#define PANORAMA_COLUMNS 3600

struct panorama {
    struct vec origin;
    float east[PANORAMA_COLUMNS]; /* Each column's direction, counter-clockwise from west. */
    float north[PANORAMA_COLUMNS];
    float nearness[PANORAMA_COLUMNS]; /* Of the first wall, or else of the end of the range. */
};

/* Columns from `first` up to `end`. Where they wrap round, `end` is the lower. */
struct columns {
    int first;
    int end;
};

void panorama_init(struct panorama *panorama);

/* Starts afresh from a place, with the walls in range. */
void panorama_look(struct panorama *panorama, const struct walls *walls, struct vec origin,
                   double range_m);

void panorama_add_wall(struct panorama *panorama, const struct wall *wall);

/* One bit for each of up to 64 points: whether it is in range and before the first wall. */
uint64_t panorama_shows(const struct panorama *panorama, const struct vec *points, size_t count);

/* The two corners that bound a footprint as seen from outside it, the right one first. */
struct wall panorama_silhouette(struct vec origin, const struct footprint *footprint);

/* Those that lie counter-clockwise from the wall's start to its end. */
struct columns panorama_columns(const struct panorama *panorama, const struct wall *wall);

#endif
