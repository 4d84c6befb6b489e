#include "lib/policy/portion.h"

#include "lib/base/util.h"

/* So that a radius that the wire has rounded still fits its bytes. */
#define RADIUS_STEP_M 0.125

struct portion portion_of(const struct radio *radio, struct radio_link link,
                          const struct region *region, struct vec vehicle, uint32_t whole_bytes)
{
    const struct cmass_params *params = radio->params;
    uint32_t most_bytes =
        portion_may_shrink(params) ? radio_most_bytes(radio, link, whole_bytes) : whole_bytes;
    if (most_bytes == whole_bytes || region_area_m2(region) <= PORTION_LEAST_M2)
        return (struct portion){.bytes = whole_bytes};

    double area_m2 = greater(((double)most_bytes - params->overhead_bytes) / params->bytes_per_m2,
                             PORTION_LEAST_M2);
    double radius_m = floor(sqrt(area_m2 / M_PI) / RADIUS_STEP_M) * RADIUS_STEP_M;
    double inner_m = region->role == CMASS_VEHICLE ? REGION_HALF_WIDTH_M : region->radius_m;
    struct vec away = vec_sub(vehicle, region->centre);
    double pull = clamp((inner_m - radius_m) / greater(vec_length(away), 1e-9), 0, 1);
    return (struct portion){radio_payload_bytes(params, M_PI * radius_m * radius_m),
                            vec_add(region->centre, vec_scale(away, pull)), radius_m};
}

struct cmass_region portion_region(const struct portion *portion, const struct region *region)
{
    struct vec centre = portion->radius_m > 0 ? portion->centre : region->centre;
    struct cmass_region asked = {.anchor = {.east_m = centre.x, .north_m = centre.y}};
    if (portion->radius_m > 0 || region->role == CMASS_ROADSIDE) {
        asked.shape = CMASS_DISC;
        asked.radius_m = portion->radius_m > 0 ? portion->radius_m : region->radius_m;
        return asked;
    }
    asked.shape = CMASS_BOX;
    asked.heading_deg = vec_heading_deg(region->ahead);
    asked.length_m = 2 * REGION_HALF_LENGTH_M;
    asked.width_m = 2 * REGION_HALF_WIDTH_M;
    return asked;
}
