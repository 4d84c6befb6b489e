#include "sim/lists/motion.h"

#include "lib/check.h"

#define SMOOTHING_S 0.2

void motions_follow(struct cache *motions, const struct truth *truth, uint64_t frame_us,
                    uint64_t period_us)
{
    double period_s = (double)period_us / 1e6;
    double gain = 1 - exp(-period_s / SMOOTHING_S);
    cache_expire(motions, frame_us);
    for (size_t i = 0; i < truth->body_count; i++) {
        const struct road_user *user = truth->road_users[i];
        bool known = cache_find(motions, user->id) != NULL;
        struct body_motion *motion = cache_keep(motions, user->id, frame_us + period_us);
        motion->step_mps = vec_scale(vec_sub(user->centre, motion->centre), 1 / period_s);
        motion->centre = user->centre;
        if (!known || vec_length(motion->step_mps) > MAX_SPEED_MPS)
            motion->velocity_mps = motion->step_mps =
                vec_scale(truth->bodies[i].ahead, user->speed_mps);
        struct vec change = vec_sub(motion->step_mps, motion->velocity_mps);
        motion->velocity_mps = vec_add(motion->velocity_mps, vec_scale(change, gain));
    }
}
