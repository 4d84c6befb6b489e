/* The tiles that each station is to send in a frame, and what they cost. */
#ifndef LIB_FORECAST_BUY_BASKET_H
#define LIB_FORECAST_BUY_BASKET_H

#include "lib/forecast/outlook.h"
#include "lib/policy/plan.h"

/* A mask of this side fits a request of 1,232 bytes. A larger region gets larger tiles. */
#define TILES_SIDE 80
#define TILES_WORDS 2
#define TILES_SPAN ((size_t)64 * TILES_WORDS) /* Across the square and its margins. */
#define TILES_OVERHANG_M 6.0 /* The square has room for a bus on the region's rim. */

/* A square of tiles that holds the region, in grid axes, in a margin for longer vehicles. */
struct tiling {
    struct vec south_west; /* Of the square. */
    size_t side;
    size_t margin; /* In tiles. Patches count from its outer corner. */
    double tile_m;
    double context_m;
};

struct basket {
    bool open; /* It may be asked for tiles. */
    uint32_t tile_count;
    float tile_price;    /* About what one more tile costs... */
    float opening_price; /* ...and what the first costs on top. */
    struct patch bounds;
    uint64_t tiles[TILES_WORDS][TILES_SPAN]; /* Bit sets of columns: by word, then by row. */
    uint8_t mask[TILES_SIDE * TILES_SIDE / 8];
};

/* In tiles. */
size_t tiling_side(const struct cmass_params *params);
struct tiling tiling_over(const struct grid *grid, const struct model *model);

/* The tiles under some ground around a place, and under its context. Only a long vehicle's may
 * leave the square. */
struct patch tiling_patch(const struct tiling *tiling, struct vec place, struct extent extent,
                          bool is_long);

/* Empties it. It is open if the station could send a tile within the budget. */
void basket_begin(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                  size_t station);

/* The patch's columns in one of the words that it touches. */
static inline uint64_t patch_columns(struct patch patch, size_t word)
{
    uint64_t from_west = patch.west / 64 == word ? UINT64_MAX << patch.west % 64 : UINT64_MAX;
    uint64_t to_east = patch.east / 64 == word ? UINT64_MAX >> (63 - patch.east % 64) : UINT64_MAX;
    return from_west & to_east;
}

static inline uint32_t basket_lacks(const struct basket *basket, struct patch patch)
{
    uint32_t lacks = 0;
    for (size_t word = patch.west / 64; word <= patch.east / 64; word++) {
        uint64_t columns = patch_columns(patch, word);
        for (size_t row = patch.south; row <= patch.north; row++)
            lacks += (uint32_t)__builtin_popcountll(columns & ~basket->tiles[word][row]);
    }
    return lacks;
}

static inline float basket_price(const struct basket *basket, struct patch patch)
{
    return (float)basket_lacks(basket, patch) * basket->tile_price + basket->opening_price;
}

/* Adds the patch if the mask has room and the plan can set its cost aside. */
bool basket_add(struct basket *basket, const struct tiling *tiling, struct plan *plan,
                size_t station, struct patch patch);

/* Of a basket that is not empty. The region is cropped to its tiles. */
void basket_grant(struct basket *basket, const struct tiling *tiling, const struct grid *grid,
                  struct plan *plan, size_t station);

#endif
