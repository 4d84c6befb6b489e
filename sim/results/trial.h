/* Chooses among a sweep's policies on the first half of its frames, and checks on the second. */
#ifndef SIM_RESULTS_TRIAL_H
#define SIM_RESULTS_TRIAL_H

#include "sim/results/results.h"

/* Policy 0 is the incumbent. Recalls are in percent, and pool all seeds and columns. */
struct trial {
    size_t winner; /* The incumbent, unless another did better on the first half. */
    uint64_t tuned_frames;
    uint64_t checked_frames;
    double tuned_recall[2]; /* The incumbent's and the winner's. */
    double checked_recall[2];
    /*
     * On the second half. The margin comes from its stretches of time, since all seeds share the
     * traffic. NAN if too few stretches have any object.
     */
    struct estimate gain;
};

struct trial trial_of(const struct results *results);

#endif
