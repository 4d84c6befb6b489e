/* The ground that a request names, as seen from a sensor. */
#ifndef PERCEPTION_POINTS_CROP_H
#define PERCEPTION_POINTS_CROP_H

#include "lib/base/util.h"

#include <cmass/cmass.h>

struct crop {
    enum cmass_shape shape;
    float x, y;             /* The region's anchor. */
    float reach_x, reach_y; /* A disc's radius, half a box's sides, or a grid's columns and rows. */
    float along_x, along_y; /* Where a box points. */
    float tiles_per_m;
    uint32_t columns;
    const uint8_t *mask; /* The region's own. */
};

/* For points with x to the east and y to the north. `anchor` is the region's, among them. */
struct crop crop_of_region(const struct cmass_region *region, struct cmass_point anchor);

static inline bool crop_holds(const struct crop *crop, float x, float y)
{
    x -= crop->x;
    y -= crop->y;
    if (crop->shape == CMASS_DISC)
        return x * x + y * y <= crop->reach_x * crop->reach_x;
    if (crop->shape == CMASS_BOX)
        return fabsf(x * crop->along_x + y * crop->along_y) <= crop->reach_x &&
               fabsf(x * crop->along_y - y * crop->along_x) <= crop->reach_y;
    x *= crop->tiles_per_m;
    y *= crop->tiles_per_m;
    if (!(x >= 0 && x < crop->reach_x && y >= 0 && y < crop->reach_y))
        return false;
    uint64_t tile = (uint64_t)(uint32_t)y * crop->columns + (uint32_t)x;
    return crop->mask[tile / 8] >> tile % 8 & 1;
}

#endif
