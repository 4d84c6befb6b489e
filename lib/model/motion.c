#include "lib/model/motion.h"

#define DETECTION_VARIANCE_M2 0.02
#define STANDING_MPS 0.5
/* A detection this many deviations off its line starts the filter afresh. */
#define SURPRISE 6.0

#define WALKER_RESTLESSNESS 0.02 /* How fast the variance of a velocity grows, in m^2/s^3. */
#define VEHICLE_RESTLESSNESS 2.0
#define STANDING_WALKER_MPS 0.3
#define STANDING_VARIANCE 0.01

struct motion motion_start(struct vec place, enum cmass_kind kind)
{
    double usual_mps = kind == CMASS_KIND_PEDESTRIAN ? 1 : kind == CMASS_KIND_CYCLIST ? 4 : 7;
    return (struct motion){.place = place,
                           .place_variance = DETECTION_VARIANCE_M2,
                           .velocity_variance = usual_mps * usual_mps};
}

static double restlessness(enum cmass_kind kind)
{
    return kind == CMASS_KIND_PEDESTRIAN ? WALKER_RESTLESSNESS
           : kind == CMASS_KIND_CYCLIST  ? 0.5
                                         : VEHICLE_RESTLESSNESS;
}

static struct motion carry(const struct motion *motion, double noise, double t)
{
    return (struct motion){
        .place = vec_add(motion->place, vec_scale(motion->velocity_mps, t)),
        .velocity_mps = motion->velocity_mps,
        .place_variance = motion->place_variance + 2 * t * motion->covariance +
                          t * t * (motion->velocity_variance + noise * t / 3),
        .covariance = motion->covariance + t * (motion->velocity_variance + noise * t / 2),
        .velocity_variance = motion->velocity_variance + noise * t,
    };
}

struct motion motion_after(const struct motion *motion, enum cmass_kind kind, double elapsed_s)
{
    /* One who stands mostly stays, and what seems to be its speed is the detector's noise. */
    if (vec_length(motion->velocity_mps) <
            (kind == CMASS_KIND_PEDESTRIAN ? STANDING_WALKER_MPS : STANDING_MPS) &&
        motion->velocity_variance < 0.9) {
        struct motion standing = {.place = motion->place,
                                  .place_variance = motion->place_variance,
                                  .velocity_variance = STANDING_VARIANCE};
        return carry(&standing, 0, elapsed_s);
    }
    return carry(motion, restlessness(kind), elapsed_s);
}

void motion_observe(struct motion *motion, enum cmass_kind kind, double elapsed_s, struct vec place)
{
    struct motion prior = carry(motion, restlessness(kind), elapsed_s);
    struct vec error = vec_sub(place, prior.place);
    double variance = prior.place_variance + DETECTION_VARIANCE_M2;
    if (vec_dot(error, error) > SURPRISE * SURPRISE * variance) {
        *motion = motion_start(place, kind);
        motion->velocity_mps = prior.velocity_mps;
        return;
    }
    double place_gain = prior.place_variance / variance;
    double velocity_gain = prior.covariance / variance;
    *motion = (struct motion){
        .place = vec_add(prior.place, vec_scale(error, place_gain)),
        .velocity_mps = vec_add(prior.velocity_mps, vec_scale(error, velocity_gain)),
        .place_variance = prior.place_variance * (1 - place_gain),
        .covariance = prior.covariance * (1 - place_gain),
        .velocity_variance = prior.velocity_variance - velocity_gain * prior.covariance,
    };
}
