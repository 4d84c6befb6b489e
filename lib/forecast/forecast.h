/* The forecast policy: it predicts what each station would detect, and buys what no list holds. */
#ifndef LIB_FORECAST_FORECAST_H
#define LIB_FORECAST_FORECAST_H

#include "lib/forecast/buy/regions.h"
#include "lib/forecast/buy/tiles.h"

#define FORECAST_TRACK_FRAMES 200

struct forecast {
    struct beliefs beliefs;
    struct survey survey;
    struct region_search *regions;
    struct tile_market *tiles;
    struct candidate *candidates;
};

/* Until it plans a frame, it takes up next to no memory. */
void forecast_init(struct forecast *forecast, struct pool *pool, struct model *model);

void forecast_plan(struct forecast *forecast, struct plan *plan);

#endif
