/* Picks the stations whose whole regions are worth the most together, by branch and bound. */
#ifndef LIB_FORECAST_BUY_REGIONS_H
#define LIB_FORECAST_BUY_REGIONS_H

#include "lib/forecast/objective.h"

struct bid {
    uint32_t viewer;
    uint32_t cost;
    float gain;
};

struct region_search;

/* NULL, with the pool marked, without memory. */
struct region_search *region_search_new(struct pool *pool);

/*
 * Moves the winners to the front of `bids`, and returns how many. It leaves the objective as it
 * was. The search takes a bounded number of steps, and then the best set so far. A set is taken to
 * gain at most `synergy` times the sum of its members' gains.
 */
size_t region_search_run(struct region_search *search, struct objective *objective,
                         struct bid *bids, size_t count, uint32_t budget, size_t max_winners,
                         float synergy);

#endif
