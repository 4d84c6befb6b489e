/* One tile's voxels, as a tree that is split by turns into quarters and into halves. */
#ifndef PERCEPTION_PACK_TILE_H
#define PERCEPTION_PACK_TILE_H

#include "perception/pack/odds.h"

#define TILE_VOXELS 32 /* A side. */
#define TILE_DEPTH 10  /* So many splits lead to them. */
#define TILE_LEAST_DEPTH 4

/* The tile's floor lies so many voxels below its ground. */
#define TILE_FOOT 2
/* Its ground is at most so many voxels above or below the sensor. */
#define TILE_MAX_GROUND 1000
#define TILE_INTENSITY_BITS 4

/* The voxels after some splits. */
struct tile_level {
    uint32_t used_rows;
    uint32_t rows[TILE_VOXELS]; /* Bit x of row y: that column is not empty. */
    /* Bit z of [y + 1][x + 1], within an empty border. */
    uint32_t columns[TILE_VOXELS + 2][TILE_VOXELS + 2];
};

/* It starts as all zero. */
struct tile {
    struct tile_level levels[TILE_DEPTH + 1];
};

/* A voxel at this depth is 2 to these powers of the finest. */
static inline int tile_width_shift(int depth)
{
    return (TILE_DEPTH - depth) / 2;
}

static inline int tile_height_shift(int depth)
{
    return (TILE_DEPTH - depth + 1) / 2;
}

/* A finest voxel as a number: z, then x, then y, with five bits each and the lowest first. */
static inline void tile_add(struct tile *tile, unsigned voxel)
{
    struct tile_level *finest = &tile->levels[TILE_DEPTH];
    unsigned x = voxel >> 5 & 31, y = voxel >> 10;
    finest->used_rows |= 1u << y;
    finest->rows[y] |= 1u << x;
    finest->columns[y + 1][x + 1] |= 1u << (voxel & 31);
}

void tile_clear(struct tile *tile);

/* Derives all other levels from the finest. */
void tile_merge(struct tile *tile);

/*
 * Appends the symbols that lead from the level above to this one, one for each voxel there, and
 * returns their cost.
 */
uint32_t tile_write_level(struct tile *tile, const struct odds *odds, int depth,
                          struct symbol *symbols, size_t *count);

/* Replaces the tile with what so many splits give. False if the bytes ran out. */
bool tile_read(struct tile *tile, const struct odds *odds, int depth, struct decoder *decoder);

size_t tile_count(const struct tile *tile, int depth);

/* Runs what follows for each set bit, the lowest first. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `bit` is a name that it declares. */
#define EACH_BIT(bit, bits)                                                                        \
    for (uint32_t bit##_left = (bits), bit = 0;                                                    \
         bit##_left && (bit = (uint32_t)__builtin_ctz(bit##_left), true);                          \
         bit##_left &= bit##_left - 1)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
