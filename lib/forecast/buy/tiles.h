/* Buys views as tiles, in falling order of gain per share, and keeps watch on the rest. */
#ifndef LIB_FORECAST_BUY_TILES_H
#define LIB_FORECAST_BUY_TILES_H

#include "lib/forecast/buy/regions.h"
#include "lib/forecast/survey.h"

struct tile_market;

/* NULL, with the pool marked, without memory. */
struct tile_market *tile_market_new(struct pool *pool, const struct cmass_params *params);

/* Prices a station that can send tiles for one of them, in place of its region. */
void tile_market_price(struct tile_market *market, const struct survey *survey, struct plan *plan,
                       size_t station);

/* How many stations like this one the frame has room to ask. */
size_t tile_market_places(const struct survey *survey, const struct plan *plan, size_t station);

/* A station that was priced and surveyed takes no part after all. */
void tile_market_exclude(struct tile_market *market, size_t station);

/* Grants among these priced and surveyed stations, of which max_grants allows all. */
void tile_market_run(struct tile_market *market, struct survey *survey, struct plan *plan,
                     const struct bid *bids, size_t count);

#endif
