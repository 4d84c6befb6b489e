#include "lib/region.h"

#include "lib/util.h"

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

double region_weight(const struct region *region, struct vec point)
{
    struct vec offset = vec_sub(point, region->centre);
    if (region->role == CMASS_ROADSIDE)
        return vec_dot(offset, offset) <= region->radius_m * region->radius_m ? 1 : 0;

    double along = vec_dot(region->ahead, offset) / REGION_HALF_LENGTH_M;
    double across = vec_cross(region->ahead, offset) / REGION_HALF_WIDTH_M;
    double squared = along * along + across * across;
    return squared < 1 ? -0.5 * log10(greater(squared, 0.01)) : 0;
}
