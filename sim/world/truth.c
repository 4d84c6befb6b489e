#include "sim/world/truth.h"

#include "lib/base/util.h"
#include "lib/check.h"

#include <stdlib.h>

#define LONGEST_REACH_M 15.0 /* From a road user's centre to its farthest corner. */

double truth_reach_m(const struct cmass_params *params)
{
    if (params->role == CMASS_VEHICLE)
        return greater(params->range_m, hypot(REGION_HALF_LENGTH_M, REGION_HALF_WIDTH_M)) +
               LONGEST_REACH_M;
    struct region region = region_of(params, NULL);
    struct vec unit = {params->unit.east_m, params->unit.north_m};
    return greater(params->range_m + vec_distance(unit, region.centre), region.radius_m) +
           LONGEST_REACH_M;
}

/* A train can be longer than a message may say. */
struct cmass_box road_user_box(const struct road_user *user, double height_m, struct vec error)
{
    struct vec centre = vec_add(user->centre, error);
    return (struct cmass_box){
        .centre = {.form = CMASS_LOCAL, .east_m = centre.x, .north_m = centre.y},
        .heading_deg = user->heading_deg,
        .length_m = lesser(user->length_m, MAX_SIZE_M),
        .width_m = lesser(user->width_m, MAX_SIZE_M),
        .height_m = height_m,
    };
}

void truth_release(struct truth *truth)
{
    free(truth->stations);
    free(truth->objects);
    free(truth->bodies);
    free(truth->road_users);
    free(truth->evidence);
    free(truth->detects);
    *truth = (struct truth){0};
}

int truth_find_station(const struct truth *truth, uint32_t station_id)
{
    size_t low = 0;
    for (size_t count = truth->station_count; count > 1; count -= count / 2) {
        size_t middle = low + count / 2;
        low = truth->stations[middle].beacon.station_id <= station_id ? middle : low;
    }
    bool found = truth->station_count > 0 && truth->stations[low].beacon.station_id == station_id;
    return found ? (int)low : -1;
}
