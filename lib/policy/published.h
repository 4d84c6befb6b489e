/* The paper's policy: newcomers first, then the hybrid greedy with its terms of exploration. */
#ifndef LIB_POLICY_PUBLISHED_H
#define LIB_POLICY_PUBLISHED_H

#include "lib/policy/plan.h"

#define PUBLISHED_TRACK_FRAMES 20

struct published;

/* NULL, with the pool marked, without memory. */
struct published *published_new(struct pool *pool, const struct model *model);

void published_plan(struct published *policy, struct plan *plan);

#endif
