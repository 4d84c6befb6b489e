#include "sim/world/user.h"

#include "sim/world/chance.h"

#include <string.h>

#define NEAR_M 70.0

/* The lowest is chosen: by lot among those near the place, and else the nearest. */
static double rank_of(const struct user_wish *wish, uint64_t seed, const struct road_user *user)
{
    if (wish->name)
        return strcmp(wish->name, user->name) == 0 ? 0 : INFINITY;
    double distance_m = wish->has_place ? vec_distance(user->centre, wish->place) : 0;
    return distance_m > NEAR_M ? distance_m : chance_unit(seed, CHANCE_USER, user->id);
}

uint32_t user_follow(const struct user_wish *wish, uint64_t seed, const struct trace_frame *traffic,
                     uint32_t last_id)
{
    for (size_t i = 0; i < traffic->count; i++)
        if (traffic->users[i].id == last_id)
            return last_id;

    uint32_t best_id = 0;
    double best_rank = INFINITY;
    for (size_t i = 0; i < traffic->count; i++) {
        const struct road_user *user = &traffic->users[i];
        double rank = user->kind == CMASS_KIND_VEHICLE ? rank_of(wish, seed, user) : INFINITY;
        if (rank < best_rank) {
            best_rank = rank;
            best_id = user->id;
        }
    }
    return best_id;
}
