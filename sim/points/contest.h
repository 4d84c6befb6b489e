/* Plays each of an experiment's policies and budgets in the world of points, beside lists alone. */
#ifndef SIM_POINTS_CONTEST_H
#define SIM_POINTS_CONTEST_H

#include "sim/lists/audit.h"
#include "sim/points/chain.h"

#include <jansson.h>

struct contest {
    const struct experiment *experiment;
    struct fleet_options fleet;
    double hold_s;
    FILE *picture; /* Of the last frame of the first policy, budget and seed. Both may be NULL. */
    FILE *samples;
    struct chain_tally *tallies; /* By seed, and then by row. The caller frees them. */
};

/* Row 0 has no uploads. Then come the first policy's budgets, and so on. */
static inline size_t contest_rows(const struct grid *grid)
{
    return 1 + grid->policy_count * grid->budgets.count;
}

bool contest_play(struct contest *contest, audit_progress_fn *on_frame, void *context,
                  struct fault *fault);

/* `within` is in points of recall. */
void contest_print(const struct contest *contest, double within, FILE *out);
json_t *contest_json(const struct contest *contest, double within);

#endif
