/* The watch: ground that some station can see is asked for at least every watch_us. */
#ifndef LIB_FORECAST_BUY_WATCH_H
#define LIB_FORECAST_BUY_WATCH_H

#include "lib/forecast/survey.h"

struct due {
    uint32_t cell;
    uint32_t frames; /* Since it was asked for. */
};

/*
 * Lists the fewest of the longest unasked cells, such that all others can still be asked in time at
 * a steady pace, and returns how many. The list needs room for every watched cell.
 */
size_t watch_list_due(const struct survey *survey, struct due *list);

#endif
