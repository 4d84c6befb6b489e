/* Closest First: the nearest CoV that still fits, until none does. */
#include "sim/policy/policy.h"

void closest_pick(struct turn *turn)
{
    const struct view *view = turn->view;
    for (;;) {
        size_t closest = view->offer_count;
        double least_m2 = INFINITY;
        for (size_t i = 0; i < view->offer_count; i++) {
            struct vec offset = vec_sub(view->offers[i].position, view->antenna);
            if (vec_dot(offset, offset) < least_m2 && turn_fits(turn, i)) {
                least_m2 = vec_dot(offset, offset);
                closest = i;
            }
        }
        if (closest == view->offer_count)
            return;
        turn_take(turn, closest);
    }
}
