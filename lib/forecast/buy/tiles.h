/* Buys views as tiles, in bundles, by falling gain per share; and keeps watch on the rest. */
#ifndef LIB_FORECAST_BUY_TILES_H
#define LIB_FORECAST_BUY_TILES_H

#include "lib/forecast/search.h"

struct tile_market;

/* NULL, with the pool marked, without memory. */
struct tile_market *tile_market_new(struct pool *pool);

/* Grants among the survey's askable viewers, of which max_grants allows all. */
void tile_market_run(struct tile_market *market, struct survey *survey, struct plan *plan);

#endif
