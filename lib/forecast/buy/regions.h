/* Picks the stations whose whole regions are worth the most together, by branch and bound. */
#ifndef LIB_FORECAST_BUY_REGIONS_H
#define LIB_FORECAST_BUY_REGIONS_H

#include "lib/forecast/outlook.h"

struct bid {
    uint32_t station;
    uint32_t cost;
    float gain;
};

struct region_search;

/* NULL, with the pool marked, without memory. */
struct region_search *region_search_new(struct pool *pool, size_t max_stations);

/*
 * Moves the winners to the front of `bids`, and returns how many. It leaves the outlook as it was.
 * The search takes a bounded number of steps, and then the best set so far.
 */
size_t region_search_run(struct region_search *search, struct outlook *outlook, struct bid *bids,
                         size_t count, uint32_t budget_hz, size_t max_winners);

#endif
