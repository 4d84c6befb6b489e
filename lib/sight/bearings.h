/*
 * Where boxes lie around an eye, by bearing and distance, roughly and fast.
 *
 * This is the arithmetic that runs for every pair of eye and box, so it is in floats, in blocks,
 * and free of branches: compilers turn it into SSE, AVX or NEON. Every result errs to a stated
 * side, and only narrows down an exact test, so no decision depends on how it is rounded.
 */
#ifndef LIB_SIGHT_BEARINGS_H
#define LIB_SIGHT_BEARINGS_H

#include "lib/geo/plane.h"

#define BEARINGS 1024 /* Bins in a full turn. They are not all equally wide. */
#define BLOCK 16

/* Relative to an origin near the eyes. */
struct box_block {
    float x[BLOCK];
    float y[BLOCK];
    float ahead_x[BLOCK];
    float ahead_y[BLOCK];
    float half_length[BLOCK];
    float half_width[BLOCK];
};

struct span_block {
    /* Bins, counter-clockwise and modulo BEARINGS: it is within these, and fills the inner ones. */
    int32_t first[BLOCK];
    int32_t count[BLOCK];
    int32_t inner_first[BLOCK];
    int32_t inner_count[BLOCK];
    float from[BLOCK]; /* The same without slack, as bearings. */
    float to[BLOCK];
    float near_m[BLOCK]; /* All of it is farther than this... */
    float far_m[BLOCK];  /* ...and nearer than this. */
};

#define LANE(blocks, index, member) ((blocks)[(index) / BLOCK].member[(index) % BLOCK])

static inline size_t blocks_of(size_t count)
{
    return (count + BLOCK - 1) / BLOCK;
}

/* Rises with the angle, like atan2, from BEARINGS to twice that. */
static inline float bearing(float x, float y)
{
    float quarters = 1 - x / (fabsf(x) + fabsf(y) + 1e-20F);
    return (6 + copysignf(quarters, y)) * (BEARINGS / 4.0F);
}

/* Around a unit vector. */
static inline float bearing_bins_a_radian(float x, float y)
{
    return (BEARINGS / 4.0F) / (1 + 2 * fabsf(x * y));
}

/* The unit vector through the middle of a bin. */
struct vec bearing_direction(int bin);

/* The spans of whole boxes. The eye is relative to their origin. */
void bearings_of_boxes(const struct box_block *restrict box, struct span_block *restrict spans,
                       float eye_x, float eye_y);

/* The spans of lines through their centres, square to the view, over `share` of their width. */
void bearings_of_faces(const struct box_block *restrict box, struct span_block *restrict spans,
                       float eye_x, float eye_y, float share);

#endif
