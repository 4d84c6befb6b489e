/*
 * The blocks of boxes that one eye may see, packed so that a few vector operations a block find the
 * boxes that may stand before a target.
 */
#ifndef LIB_SIGHT_LINEUP_H
#define LIB_SIGHT_LINEUP_H

#include "lib/base/pool.h"
#include "lib/sight/bearings.h"

struct lineup {
    struct lineup_block *blocks;
    size_t count;
    float steps_a_metre;
    uint32_t *found; /* Places: a block's number in the lineup times BLOCK, plus the lane. */
};

void lineup_init(struct lineup *lineup, struct pool *pool, size_t max_blocks);

/* Empties it. No ray will be longer than longest_m. */
void lineup_begin(struct lineup *lineup, float longest_m);

/* Returns a bit for each lane whose box is so near that it may hold the eye. */
uint32_t lineup_add(struct lineup *lineup, const struct span_block *spans);

/* The box will not be found. */
void lineup_strike(struct lineup *lineup, size_t place);

/* Finds the boxes that share a bin with the span in this lane and begin before its end. */
size_t lineup_find(struct lineup *lineup, const struct span_block *spans, size_t lane);

#endif
