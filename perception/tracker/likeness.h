/* Whether two estimates are of one road user, as log-likelihood ratios in nats. */
#ifndef PERCEPTION_TRACKER_LIKENESS_H
#define PERCEPTION_TRACKER_LIKENESS_H

#include "lib/base/util.h"
#include "perception/tracker/motion.h"

/* Errors follow Student's t: a detector's have longer tails than it states. */
#define TAIL_DEGREES 6.0
/* Road users that no estimate has yet, per m²: one in 15 m by 15 m. */
#define UNKNOWN_PER_M2 0.0044

/* `squared` is a distance squared over its variance along one axis: 2 on average. */
static inline double surprise(double squared)
{
    return (TAIL_DEGREES + 2) / 2 * log(1 + squared / TAIL_DEGREES);
}

/* The weight of an error in a robust mean: from 1 down to 0. */
static inline double tail_weight(double squared)
{
    return TAIL_DEGREES / (TAIL_DEGREES + squared);
}

static inline double place_likeness(struct vec apart, double var)
{
    return -log(2 * M_PI * UNKNOWN_PER_M2 * var) - surprise(vec_square(apart) / var);
}

/* Neighbours often move alike, so agreement is worth only a nat. */
static inline double velocity_likeness(double squared)
{
    return 1 - surprise(squared);
}

/* Detectors take cyclists for either of the others, but seldom a car for a pedestrian. */
static inline double kind_likeness(enum cmass_kind a, enum cmass_kind b)
{
    if (a == b || a == CMASS_KIND_UNKNOWN || b == CMASS_KIND_UNKNOWN)
        return 0;
    return a == CMASS_KIND_CYCLIST || b == CMASS_KIND_CYCLIST ? -2.5 : -4;
}

#endif
