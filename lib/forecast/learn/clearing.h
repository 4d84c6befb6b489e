/*
 * For a site without a map: the ground that sight lines are known to cross. Whatever no detection
 * has ever crossed may be a building, and the beliefs learn how often it is. It is kept up
 * under a map too, as a vehicle can leave the map, and a reload can take it away.
 */
#ifndef LIB_FORECAST_LEARN_CLEARING_H
#define LIB_FORECAST_LEARN_CLEARING_H

#include "lib/geo/plane.h"

#define CLEARING_STEP_M 2.0 /* The side of a plot. */
#define LOT_SIDE 16         /* In plots. */
#define CLEARING_SIDE 16    /* Lots are kept by their place modulo this. */

struct lot {
    bool used;
    int64_t column;
    int64_t row;
    /* A bit a plot, row by row. What neither generation has crossed is forgotten. */
    uint8_t young[LOT_SIDE * LOT_SIDE / 8];
    uint8_t old[LOT_SIDE * LOT_SIDE / 8];
};

/* All zero knows no ground. */
struct clearing {
    struct lot lots[CLEARING_SIDE * CLEARING_SIDE];
    uint32_t lines; /* Of the young generation. */
};

static inline size_t clearing_place_of(int64_t column, int64_t row)
{
    return (size_t)((uint64_t)row % CLEARING_SIDE * CLEARING_SIDE +
                    (uint64_t)column % CLEARING_SIDE);
}

/* Nothing stands between these two places. A line of over 200 m is passed over. */
void clearing_cross(struct clearing *clearing, struct vec from, struct vec to);

/* How far a walk gets before it has crossed a little unknown ground, and a lot; or INFINITY. */
struct depths {
    float little_m;
    float much_m;
};

/* Walks from the eye, up to range_m, along each of `count` unit vectors, a multiple of 16. */
void clearing_probe(const struct clearing *clearing, struct vec eye, double range_m, const float *x,
                    const float *y, size_t count, struct depths *depths);

#endif
