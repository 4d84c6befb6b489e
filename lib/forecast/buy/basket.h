/* The tiles that each station is to send in a frame, and what they cost. */
#ifndef LIB_FORECAST_BUY_BASKET_H
#define LIB_FORECAST_BUY_BASKET_H

#include "lib/forecast/learn/cost.h"
#include "lib/forecast/objective.h"
#include "lib/policy/plan.h"

/* A mask of this side fits a request of 1,232 bytes. A larger region gets larger tiles. */
#define TILES_SIDE 80
#define TILES_WORDS 2
#define TILES_SPAN ((size_t)64 * TILES_WORDS) /* Across the square and its margins. */
#define TILES_OVERHANG_M 6.0 /* The square has room for a bus on the region's rim. */
#define TILE_PARTS 64        /* Extents are kept in these parts of a tile. */
#define TILE_SHIFTS 8        /* The ways to shift a station's grid, along each axis. */

/* A square of tiles that holds the region, in grid axes, in a margin for longer vehicles. */
struct tiling {
    struct vec south_west; /* Of the square. */
    size_t side;
    size_t margin; /* In tiles. Areas count from its outer corner. */
    double tile_m;
    double context_m;
};

/* Tiles of one station's grid, both ends included. */
struct patch {
    uint8_t west;
    uint8_t south;
    uint8_t east;
    uint8_t north;
};

/* Arrays of two are by whether the tiles are for a track. */
struct basket {
    size_t station;
    bool open; /* It may be asked for tiles. */
    /* Its grid lies so many parts of a tile to the west and the south, so that fewer tiles do. */
    unsigned shift_x;
    unsigned shift_y;
    uint32_t counts[2];
    float costs[2];   /* Of a tile, over what the parameters say. */
    float tile_price; /* About what one more tile would cost, going by those. */
    float most_load;  /* That the station can send, within the whole budget. */
    struct patch bounds;
    uint64_t tiles[TILES_SPAN][TILES_WORDS]; /* A set of columns for each row. */
    uint8_t mask[TILES_SIDE * TILES_SIDE / 8];
};

/* In tiles. */
size_t tiling_side(const struct cmass_params *params);
struct tiling tiling_over(const struct grid *grid, const struct model *model);

/* Some ground around a place, and its context. Only a long vehicle's may leave the square. */
struct area tiling_area(const struct tiling *tiling, struct vec place, struct extent extent,
                        bool is_long);

/* Prices a station for one tile, in place of its region. */
void tiling_quote(const struct tiling *tiling, struct plan *plan, size_t station);

/* Empties it, and opens it for a station that was quoted. */
void basket_begin(struct basket *basket, const struct tiling *tiling, const struct plan *plan,
                  size_t station, const struct tile_cost *cost);

static inline uint32_t basket_tiles(const struct basket *basket)
{
    return basket->counts[0] + basket->counts[1];
}

/* In tiles of the nominal cost. */
static inline double basket_load(const struct basket *basket)
{
    return basket->counts[0] * (double)basket->costs[0] +
           basket->counts[1] * (double)basket->costs[1];
}

static inline struct patch basket_patch(const struct basket *basket, struct area area)
{
    return (struct patch){(uint8_t)((area.west + basket->shift_x) / TILE_PARTS),
                          (uint8_t)((area.south + basket->shift_y) / TILE_PARTS),
                          (uint8_t)((area.east + basket->shift_x) / TILE_PARTS),
                          (uint8_t)((area.north + basket->shift_y) / TILE_PARTS)};
}

/* The patch's columns in one of the words that it touches. */
static inline uint64_t patch_columns(struct patch patch, size_t word)
{
    uint64_t from_west = patch.west / 64 == word ? UINT64_MAX << patch.west % 64 : UINT64_MAX;
    uint64_t to_east = patch.east / 64 == word ? UINT64_MAX >> (63 - patch.east % 64) : UINT64_MAX;
    return from_west & to_east;
}

static inline uint32_t basket_lacks(const struct basket *basket, struct area area)
{
    struct patch patch = basket_patch(basket, area);
    uint32_t lacks = 0;
    for (size_t word = patch.west / 64; word <= patch.east / 64; word++) {
        uint64_t columns = patch_columns(patch, word);
        for (size_t row = patch.south; row <= patch.north; row++)
            lacks += (uint32_t)__builtin_popcountll(columns & ~basket->tiles[row][word]);
    }
    return lacks;
}

static inline float basket_price(const struct basket *basket, struct area area, bool tracked)
{
    return greater_f((float)basket_lacks(basket, area), LEAST_PRICE) * basket->costs[tracked] *
           basket->tile_price;
}

/* Adds the area's tiles if the mask has room and the plan can set their cost aside. */
bool basket_add(struct basket *basket, const struct tiling *tiling, struct plan *plan,
                struct area area, bool tracked);

/* Of a basket that is not empty. The region is cropped to its tiles. */
void basket_grant(struct basket *basket, const struct tiling *tiling, const struct grid *grid,
                  struct plan *plan, struct tile_cost *cost);

#endif
