#include "lib/region.h"

#include "lib/base/util.h"

struct region region_of(const struct cmass_params *params, const struct footprint *user)
{
    if (params->role == CMASS_VEHICLE)
        return (struct region){.role = CMASS_VEHICLE, .centre = user->centre, .ahead = user->ahead};
    return (struct region){
        .role = CMASS_ROADSIDE,
        .centre = {isnan(params->centre.east_m) ? params->unit.east_m : params->centre.east_m,
                   isnan(params->centre.north_m) ? params->unit.north_m : params->centre.north_m},
        .radius_m = params->radius_m,
    };
}

double region_area_m2(const struct region *region)
{
    if (region->role == CMASS_VEHICLE)
        return 4 * REGION_HALF_LENGTH_M * REGION_HALF_WIDTH_M;
    return M_PI * region->radius_m * region->radius_m;
}

double region_reach_m(const struct cmass_params *params)
{
    return params->role == CMASS_VEHICLE ? REGION_HALF_LENGTH_M : params->radius_m;
}

/* 0 at a vehicle, and 1 on the ellipse where its weight ends. */
static double squared_remoteness(const struct region *region, struct vec offset)
{
    double along = vec_dot(region->ahead, offset) / REGION_HALF_LENGTH_M;
    double across = vec_cross(region->ahead, offset) / REGION_HALF_WIDTH_M;
    return along * along + across * across;
}

bool region_holds(const struct region *region, struct vec point)
{
    struct vec offset = vec_sub(point, region->centre);
    if (region->role == CMASS_VEHICLE)
        return squared_remoteness(region, offset) < 1;
    return vec_dot(offset, offset) <= region->radius_m * region->radius_m;
}

double region_weight(const struct region *region, struct vec point)
{
    if (!region_holds(region, point))
        return 0;
    if (region->role == CMASS_ROADSIDE)
        return 1;
    return -0.5 * log10(greater(squared_remoteness(region, vec_sub(point, region->centre)), 0.01));
}
