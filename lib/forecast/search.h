/*
 * The search for undetected road users: who sees each cell of ground, which cells are worth a place
 * in the objective, and which are due for the watch. Call these in their order, in each frame.
 */
#ifndef LIB_FORECAST_SEARCH_H
#define LIB_FORECAST_SEARCH_H

#include "lib/forecast/survey.h"

/* NULL, with the pool marked, without memory. */
struct search *search_new(struct pool *pool, struct survey *survey);

void search_begin(struct search *search);

/* After the scene was looked at from this viewer. */
void search_look(struct search *search, size_t viewer);

/* Thins the undetected by the lists, and makes targets of the best cells. */
void search_add_targets(struct search *search);

/* Until the objective has so many views. */
void search_add_views(struct search *search, size_t viewer, size_t view_limit);

/* A cell that is to be asked of the viewer that sees it best. */
struct due {
    uint32_t frames; /* Since it was watched. */
    uint16_t cell;
    uint16_t viewer;
    struct area area;
};

/*
 * The fewest of the longest unwatched cells, such that all others can still be asked for within
 * watch_us at a steady pace. A cell that a list covers about as well is never due.
 */
size_t search_list_due(struct search *search, const struct due **list);

/* Thins the undetected by what was granted. */
void search_commit(struct search *search);

#endif
