/*
 * How road users move, from where they are in each frame. A trace's own speeds are used only for a
 * road user's first frame: in recorded traffic they can be far from the motion that a sensor sees.
 */
#ifndef SIM_LISTS_MOTION_H
#define SIM_LISTS_MOTION_H

#include "sim/lists/cache.h"
#include "sim/world/truth.h"

struct body_motion {
    struct cache_entry entry; /* By the road user's id. */
    struct vec centre;
    struct vec step_mps;     /* Since the frame before. */
    struct vec velocity_mps; /* Smoothed, and so a little behind, as a sensor's is. */
};

/* Where it was so long before the frame, which is at most one period. */
static inline struct vec motion_place(const struct body_motion *motion, uint64_t before_us)
{
    return vec_sub(motion->centre, vec_scale(motion->step_mps, (double)before_us / 1e6));
}

/* Takes each frame in turn. Afterwards the cache has a motion for each of the truth's bodies. */
void motions_follow(struct cache *motions, const struct truth *truth, uint64_t frame_us,
                    uint64_t period_us);

#endif
