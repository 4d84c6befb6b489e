/*
 * For a site without a map: the ground that sight lines are known to cross. Whatever no detection
 * has ever crossed may be a building, and the beliefs learn how often it is. It is kept up
 * under a map too, as a vehicle can leave the map, and a reload can take it away.
 */
#ifndef LIB_FORECAST_LEARN_FREE_SPACE_H
#define LIB_FORECAST_LEARN_FREE_SPACE_H

#include "lib/geo/plane.h"

#define SQUARE_M 2.0   /* The side of a square. */
#define CHUNK_SIDE 16  /* In squares. */
#define CHUNKS_SIDE 16 /* Chunks are kept by their place modulo this. */

struct chunk {
    bool used;
    int64_t column;
    int64_t row;
    /* A bit a square, row by row. What neither generation has crossed is forgotten. */
    uint8_t young[CHUNK_SIDE * CHUNK_SIDE / 8];
    uint8_t old[CHUNK_SIDE * CHUNK_SIDE / 8];
};

/* All zero knows no ground. */
struct free_space {
    struct chunk chunks[CHUNKS_SIDE * CHUNKS_SIDE];
    uint32_t lines; /* Of the young generation. */
};

static inline size_t free_space_place_of(int64_t column, int64_t row)
{
    return (size_t)((uint64_t)row % CHUNKS_SIDE * CHUNKS_SIDE + (uint64_t)column % CHUNKS_SIDE);
}

/* Nothing stands between these two places. A line of over 200 m is passed over. */
void free_space_cross(struct free_space *free_space, struct vec from, struct vec to);

/* How far a walk gets before it has crossed a little unknown ground, and a lot; or INFINITY. */
struct depths {
    float little_m;
    float much_m;
};

/* Walks from the eye, up to range_m, along a unit vector. */
struct depths free_space_probe(const struct free_space *free_space, struct vec eye, struct vec way,
                               double range_m);

#endif
