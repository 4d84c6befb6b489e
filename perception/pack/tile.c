#include "perception/pack/tile.h"

#include "lib/base/util.h"

#include <string.h>

/* Writing and reading walk the tree alike, so that they can't disagree about a context. */
struct walk {
    const struct odds *odds;
    bool reading;
    struct decoder decoder;
    struct symbol *symbols;
    size_t count;
    uint32_t cost;
};

#define LANES UINT64_C(0x0001000100010001) /* Four of 16 bits in a word. */
#define INLINE static inline __attribute__((always_inline))

static uint32_t side_of(int depth)
{
    return TILE_VOXELS >> tile_width_shift(depth);
}

static int scale_of(int depth)
{
    int scale = tile_width_shift(depth);
    return scale < ODDS_SCALES ? scale : ODDS_SCALES - 1;
}

VECTORISED void tile_clear(struct tile *tile)
{
#pragma GCC unroll 11
    for (int depth = 0; depth <= TILE_DEPTH; depth++) {
        struct tile_level *level = &tile->levels[depth];
        EACH_BIT (y, level->used_rows) {
            level->rows[y] = 0;
            memset(&level->columns[y + 1][1], 0, side_of(depth) * sizeof(uint32_t));
        }
        level->used_rows = 0;
    }
}

/* Bit k says whether bit 2k or 2k + 1 was set. */
static uint32_t merge_pairs(uint32_t bits)
{
    bits = (bits | bits >> 1) & 0x55555555;
    bits = (bits | bits >> 1) & 0x33333333;
    bits = (bits | bits >> 2) & 0x0f0f0f0f;
    bits = (bits | bits >> 4) & 0x00ff00ff;
    return (bits | bits >> 8) & 0xffff;
}

VECTORISED void tile_merge(struct tile *tile)
{
    for (int depth = TILE_DEPTH; depth > 0; depth -= 2) {
        const struct tile_level *fine = &tile->levels[depth];
        struct tile_level *tall = &tile->levels[depth - 1], *wide = &tile->levels[depth - 2];
        tall->used_rows = fine->used_rows;
        wide->used_rows = merge_pairs(fine->used_rows);
        EACH_BIT (y, fine->used_rows) {
            tall->rows[y] = fine->rows[y];
            wide->rows[y / 2] |= merge_pairs(fine->rows[y]);
            EACH_BIT (x, fine->rows[y]) {
                uint32_t column = merge_pairs(fine->columns[y + 1][x + 1]);
                tall->columns[y + 1][x + 1] = column;
                wide->columns[y / 2 + 1][x / 2 + 1] |= column;
            }
        }
    }
}

INLINE unsigned code(struct walk *walk, const int16_t *ends, int symbols, unsigned split)
{
    if (walk->reading && symbols == 4) {
        int slot = (int)decoder_slot(&walk->decoder);
        split = 1u + (ends[1] <= slot) + (ends[2] <= slot);
    } else if (walk->reading) {
        /* Counts the ends up to the slot, four in a word: a lane borrows if its end is beyond. */
        uint64_t slot = (decoder_slot(&walk->decoder) + CODER_ONE) * LANES, passed = 0;
#pragma GCC unroll 4
        for (int i = 0; i < symbols; i += 4) {
            uint64_t four;
            memcpy(&four, ends + i, sizeof four);
            passed += (slot - four) & LANES * CODER_ONE;
        }
        /* The last end is beyond every slot, so the sum has four bits. */
        split = (unsigned)(passed * LANES >> (48 + CODER_BITS));
    }
    struct symbol slots = {(uint16_t)ends[split - 1], (uint16_t)(ends[split] - ends[split - 1])};
    if (walk->reading) {
        decoder_take(&walk->decoder, slots);
        return split;
    }
    walk->symbols[walk->count++] = slots;
    walk->cost += walk->odds->cost[slots.count];
    return split;
}

/* Before its last split, a column has at most 16 voxels. */
INLINE uint64_t in_lanes(uint64_t a, uint64_t b, uint64_t c, uint64_t d)
{
    return a | b << 16 | c << 32 | d << 48;
}

/* Bit z of each lane, side by side. */
INLINE unsigned gather(uint64_t lanes, uint32_t z)
{
    return (unsigned)((lanes >> z & LANES) * 0x1000200040008000 >> 60);
}

INLINE uint64_t scatter(unsigned bits, uint32_t z)
{
    return (bits * (uint64_t)0x0000200040008001 & LANES) << z;
}

INLINE uint32_t used_pair(const uint32_t *words)
{
    return (words[0] != 0) | (uint32_t)(words[1] != 0) << 1;
}

INLINE void walk_quarters(struct walk *walk, const struct tile_level *parents,
                          struct tile_level *children, int depth)
{
    const int16_t(*odds)[16] = walk->odds->quarters[scale_of(depth)];
    EACH_BIT (row, parents->used_rows) {
        size_t y = row;
        EACH_BIT (x, parents->rows[y]) {
            const uint32_t *at = &parents->columns[y + 1][x];
            const uint32_t *under = &children->columns[2 * y][2 * x + 1];
            uint32_t *south = &children->columns[2 * y + 1][2 * x + 1];
            uint32_t *north = &children->columns[2 * y + 2][2 * x + 1];
            uint64_t beside =
                in_lanes(at[0], at[2], parents->columns[y][x + 1], parents->columns[y + 2][x + 1]);
            uint64_t edges = in_lanes(south[-1], north[-1], under[0], under[1]);
            uint64_t own = walk->reading ? 0 : in_lanes(south[0], south[1], north[0], north[1]);
            unsigned split = 0;
            EACH_BIT (z, at[1]) {
                unsigned context = split << QUARTERS_LAST | gather(beside, z) << QUARTERS_BESIDE |
                                   gather(edges, z) << QUARTERS_WEST;
                split = code(walk, odds[context], 16, gather(own, z));
                own |= walk->reading ? scatter(split, z) : 0;
            }
            if (!walk->reading)
                continue;
            south[0] = (uint16_t)own, south[1] = (uint16_t)(own >> 16);
            north[0] = (uint16_t)(own >> 32), north[1] = (uint16_t)(own >> 48);
            children->rows[2 * y] |= used_pair(south) << 2 * x;
            children->rows[2 * y + 1] |= used_pair(north) << 2 * x;
        }
        children->used_rows |= used_pair(&children->rows[2 * y]) << 2 * y;
    }
}

INLINE void walk_halves(struct walk *walk, const struct tile_level *parents,
                        struct tile_level *children, int depth)
{
    const int16_t(*odds)[4] = walk->odds->halves[scale_of(depth)];
    uint8_t last[TILE_VOXELS / 2] = {0};
    children->used_rows = parents->used_rows;
    EACH_BIT (y, parents->used_rows) {
        children->rows[y] = parents->rows[y];
        EACH_BIT (x, parents->rows[y]) {
            const uint32_t *south = &parents->columns[y][x], *at = &parents->columns[y + 1][x];
            const uint32_t *north = &parents->columns[y + 2][x], *done = &children->columns[y][x];
            uint32_t around =
                south[0] | south[1] | south[2] | at[0] | at[2] | north[0] | north[1] | north[2];
            uint32_t beside = done[0] | done[1] | done[2] | children->columns[y + 1][x];
            uint32_t column = children->columns[y + 1][x + 1];
            uint64_t near = in_lanes(0, at[1] >> 1, around << 1 & 0xffff, around >> 1);
            EACH_BIT (z, at[1]) {
                unsigned context = (unsigned)last[z] << HALVES_LAST |
                                   (beside >> 2 * z & 3) << HALVES_BESIDE |
                                   ((column << 1 >> 2 * z & 1) | gather(near, z)) << HALVES_STACKED;
                last[z] = (uint8_t)code(walk, odds[context], 4, column >> 2 * z & 3);
                if (walk->reading)
                    column |= (uint32_t)last[z] << 2 * z;
            }
            children->columns[y + 1][x + 1] = column;
        }
    }
}

INLINE void walk_level(struct walk *walk, struct tile *tile, int depth)
{
    if (depth % 2)
        walk_quarters(walk, &tile->levels[depth - 1], &tile->levels[depth], depth);
    else
        walk_halves(walk, &tile->levels[depth - 1], &tile->levels[depth], depth);
}

VECTORISED uint32_t tile_write_level(struct tile *tile, const struct odds *odds, int depth,
                                     struct symbol *symbols, size_t *count)
{
    struct walk walk = {.odds = odds, .symbols = symbols, .count = *count};
    walk_level(&walk, tile, depth);
    *count = walk.count;
    return walk.cost;
}

VECTORISED bool tile_read(struct tile *tile, const struct odds *odds, int depth,
                          struct decoder *decoder)
{
    struct walk walk = {.odds = odds, .reading = true, .decoder = *decoder};
    tile_clear(tile);
    tile->levels[0].used_rows = tile->levels[0].rows[0] = tile->levels[0].columns[1][1] = 1;
    for (int level = 1; level <= depth && walk.decoder.left >= 0; level++)
        walk_level(&walk, tile, level);
    *decoder = walk.decoder;
    return decoder->left >= 0;
}

VECTORISED size_t tile_count(const struct tile *tile, int depth)
{
    const struct tile_level *level = &tile->levels[depth];
    size_t count = 0;
    EACH_BIT (y, level->used_rows)
        EACH_BIT (x, level->rows[y])
            count += (size_t)__builtin_popcount(level->columns[y + 1][x + 1]);
    return count;
}
