#include "perception/points/crop.h"

/* A float holds every whole number up to this, so no point falls into a tile beyond the mask. */
#define MAX_SIDE (1 << 24)

static float as_float(double value)
{
    return (float)clamp(value, -1e15, 1e15);
}

struct crop crop_of_region(const struct cmass_region *region, struct cmass_point anchor)
{
    struct crop crop = {
        .shape = region->shape, .x = as_float(anchor.east_m), .y = as_float(anchor.north_m)};
    switch (region->shape) {
    case CMASS_DISC:
        crop.reach_x = as_float(region->radius_m);
        break;
    case CMASS_BOX:
        crop.reach_x = as_float(region->length_m / 2);
        crop.reach_y = as_float(region->width_m / 2);
        crop.along_x = (float)sin(region->heading_deg * M_PI / 180);
        crop.along_y = (float)cos(region->heading_deg * M_PI / 180);
        break;
    case CMASS_TILES:
        crop.reach_x = (float)lesser(region->columns, MAX_SIDE);
        crop.reach_y = (float)lesser(region->rows, MAX_SIDE);
        crop.tiles_per_m = as_float(1 / region->tile_m);
        crop.columns = region->columns;
        crop.mask = region->mask;
        break;
    }
    return crop;
}
