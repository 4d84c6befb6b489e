/* A frame's boxes, in blocks of near neighbours, so that an eye can pass over whole blocks. */
#ifndef LIB_SIGHT_BOXES_H
#define LIB_SIGHT_BOXES_H

#include "lib/base/pool.h"
#include "lib/sight/shadows.h"

struct boxes {
    struct vec origin;
    size_t count;
    struct box_block *added;  /* In the caller's order. */
    struct box_block *blocks; /* By place. Spare lanes hold a point beyond any range. */
    uint32_t *numbers;        /* Of each box in `blocks`: how many were added before it. */
    struct box_block *hulls;  /* A box around each block. */

    /* From the last eye, which is relative to the origin. */
    float eye_x;
    float eye_y;
    struct span_block *hull_spans;
    uint32_t *picked_blocks;
};

void boxes_init(struct boxes *boxes, struct pool *pool, size_t capacity);

/* Empties the set. The eyes should be near the origin. */
void boxes_begin(struct boxes *boxes, struct vec origin);
void boxes_add(struct boxes *boxes, const struct footprint *footprint);

/* Between the last box and the first eye. */
void boxes_arrange(struct boxes *boxes);

/* Finds the spans of the hulls. */
void boxes_look_from(struct boxes *boxes, struct vec eye);

/* Picks the blocks whose hulls begin past from_m and within to_m, and returns how many. */
size_t boxes_pick_blocks(struct boxes *boxes, float from_m, float to_m);

/* The same, but for those wholly in shadow. NULL is no shadow. */
size_t boxes_pick_lit_blocks(struct boxes *boxes, const struct shadows *shadows, float from_m,
                             float to_m);

#endif
