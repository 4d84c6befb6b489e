/*
 * The boxes that one eye may see, packed so that a few vector operations a block find the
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
    uint32_t *found; /* Places: how many boxes were added before each. */
};

void lineup_init(struct lineup *lineup, struct pool *pool, size_t max_blocks);

/* Empties it. No ray will be longer than longest_m. */
void lineup_begin(struct lineup *lineup, float longest_m);

/* Adds the box in this lane. */
void lineup_add(struct lineup *lineup, const struct span_block *spans, size_t lane);

/* Finds the boxes that share a bin with the span in this lane and begin before its end. */
size_t lineup_find(struct lineup *lineup, const struct span_block *spans, size_t lane);

#endif
