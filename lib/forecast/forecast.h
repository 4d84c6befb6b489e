/* The forecast policy: it predicts what each station would detect, and buys the best of it. */
#ifndef LIB_FORECAST_FORECAST_H
#define LIB_FORECAST_FORECAST_H

#include "lib/forecast/buy/tiles.h"

#define FORECAST_TRACK_FRAMES 200

struct forecast {
    struct knowledge knowledge;
    struct survey survey;
    struct region_search *regions;
    struct tile_market *tiles;
    struct bid *bids;
};

/* Until it plans a frame, it takes up next to no memory. */
void forecast_init(struct forecast *forecast, struct pool *pool, const struct model *model);

void forecast_plan(struct forecast *forecast, struct plan *plan);

#endif
