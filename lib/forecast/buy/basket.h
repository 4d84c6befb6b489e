/* The tiles that each station is to send in a frame, and what they cost. */
#ifndef LIB_FORECAST_BUY_BASKET_H
#define LIB_FORECAST_BUY_BASKET_H

#include "lib/forecast/outlook.h"
#include "lib/policy/plan.h"

/* A mask of this side fits a request of 1,232 bytes. A larger region gets larger tiles. */
#define TILES_SIDE 80

/* A square of tiles that holds the region, in grid axes. */
struct tiling {
    struct vec south_west;
    size_t side;
    double tile_m;
    double context_m;
};

struct basket {
    bool open; /* It may be asked for tiles. */
    uint32_t tile_count;
    uint32_t cost_hz;
    float tile_hz;    /* About what one more tile costs... */
    float opening_hz; /* ...and what the first costs on top. */
    struct patch bounds;
    uint8_t tiles[TILES_SIDE][TILES_SIDE + 8]; /* By row. Not cleared while tile_count is 0. */
    uint8_t mask[TILES_SIDE * TILES_SIDE / 8];
};

/* In tiles. */
size_t tiling_side(const struct cmass_params *params);
struct tiling tiling_over(const struct grid *grid, const struct model *model);

/* The tiles under some ground around a place, and under its context. */
struct patch tiling_patch(const struct tiling *tiling, struct vec place, struct extent extent);

/* Empties it. It is open if the station could send a tile within the budget. */
void basket_begin(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                  size_t station);

/* Counts eight columns at a time, each in a byte of its own. */
static inline uint32_t basket_lacks(const struct basket *basket, struct patch patch)
{
    static const uint8_t ones_then_zeros[16] = {1, 1, 1, 1, 1, 1, 1, 1};
    uint32_t lacks =
        (uint32_t)(patch.east - patch.west + 1) * (uint32_t)(patch.north - patch.south + 1);
    for (size_t column = patch.west; basket->tile_count && column <= patch.east; column += 8) {
        uint64_t wanted;
        memcpy(&wanted, ones_then_zeros + (patch.east - column < 7 ? 7 - (patch.east - column) : 0),
               8);
        for (size_t row = patch.south; row <= patch.north; row++) {
            uint64_t held;
            memcpy(&held, &basket->tiles[row][column], 8);
            lacks -= (uint32_t)((held & wanted) * UINT64_C(0x0101010101010101) >> 56);
        }
    }
    return lacks;
}

static inline float basket_price_hz(const struct basket *basket, struct patch patch)
{
    return (float)basket_lacks(basket, patch) * basket->tile_hz + basket->opening_hz;
}

/* Adds the patch if *left_hz pays for it, and takes that from it. */
bool basket_add(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                size_t station, struct patch patch, uint32_t *left_hz);

/* Of a basket that is not empty. The region is cropped to its tiles. */
void basket_grant(struct basket *basket, const struct tiling *tiling, const struct grid *grid,
                  struct plan *plan, size_t station);

#endif
