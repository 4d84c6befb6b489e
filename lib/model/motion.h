/* A track's smoothed place and velocity: a Kalman filter whose two axes share one covariance. */
#ifndef LIB_MODEL_MOTION_H
#define LIB_MODEL_MOTION_H

#include "lib/geo/plane.h"

struct motion {
    struct vec place;
    struct vec velocity_mps;
    double place_variance;
    double covariance;
    double velocity_variance;
};

struct motion motion_start(struct vec place, enum cmass_kind kind);

struct motion motion_after(const struct motion *motion, enum cmass_kind kind, double elapsed_s);

void motion_observe(struct motion *motion, enum cmass_kind kind, double elapsed_s,
                    struct vec place);

#endif
