/* A frame's boxes, in blocks of near neighbours, so that an eye can pass over whole blocks. */
#ifndef LIB_SIGHT_BOXES_H
#define LIB_SIGHT_BOXES_H

#include "lib/base/pool.h"
#include "lib/sight/bearings.h"

struct boxes {
    struct vec origin;
    size_t count;
    struct box_block *added;  /* In the caller's order. */
    struct box_block *blocks; /* By place. */
    uint32_t *numbers;        /* Of each box in `blocks`: how many were added before it. */
    struct block_bounds *bounds;

    /* From the last eye. `picked` holds indices into `blocks` and `spans`. */
    struct span_block *spans;
    uint32_t *picked;
};

void boxes_init(struct boxes *boxes, struct pool *pool, size_t capacity);

/* Empties the set. The eyes should be near the origin. */
void boxes_begin(struct boxes *boxes, struct vec origin);
void boxes_add(struct boxes *boxes, const struct footprint *footprint);

/* Between the last box and the first eye. */
void boxes_arrange(struct boxes *boxes);

/*
 * Picks the boxes that may be within range_m, finds their spans, and returns how many. With a
 * face_share above 0, the spans are those of bearings_of_faces().
 */
size_t boxes_pick(struct boxes *boxes, struct vec eye, float range_m, float face_share);

#endif
