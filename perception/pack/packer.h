/* What packing and unpacking share. */
#ifndef PERCEPTION_PACK_PACKER_H
#define PERCEPTION_PACK_PACKER_H

#include "perception/pack/pack.h"
#include "perception/pack/tile.h"

/* A part's first byte. The version is in its upper half. */
enum {
    PART_GROUND = 1,
    PART_INTENSITY = 2,
    PART_WHOLE = 4,
    PART_FLAGS = 7,
};

#define PART_LEAST_BYTES (1 + CODER_STATE_BYTES)
#define PART_PLACE_BITS 7 /* Of a column, and of a row. */

/* A tile that holds points. */
struct tile_entry {
    int tile;
    int ground;          /* In voxels above the sensor. */
    uint32_t first, end; /* Among the sorted voxels. */
    /* By depth, without its place and its ground. Never less than at the depth before. */
    uint32_t cost[TILE_DEPTH + 1];
    uint32_t symbols[TILE_DEPTH + 1]; /* Where those of each depth end, among all tiles'. */
    uint32_t voxels;                  /* At the full depth. */
    int depth;                        /* As it will be sent. 0: omitted. */
};

struct part_plan {
    size_t first, end; /* Its entries. */
    uint32_t room;     /* The most that they may cost. */
    uint32_t cost;
};

struct packing_plan {
    struct tile_entry entries[PACK_TILES];
    size_t entry_count;
    struct part_plan parts[PACK_MAX_PARTS];
    size_t part_count;
};

/* Chooses each entry's depth and part. */
void plan_parts(struct packing_plan *plan, const struct pack_order *order);

/* The bytes of all entries at their full depth. */
size_t plan_wanted_bytes(const struct packing_plan *plan, const struct pack_order *order);

struct writing;

struct packer {
    const struct odds *odds;
    struct tile tile;
    struct writing *writing; /* NULL if it only unpacks. */
};

/* Numbers are in the exponential Golomb code: this many ones, a zero, and as many bits again. */
static inline int number_length(unsigned number)
{
    return 31 - __builtin_clz(number + 1);
}

static inline uint32_t number_cost(unsigned number)
{
    /* One more for each symbol, as in the table of costs. */
    return (uint32_t)(2 * number_length(number) + 1) * (COST_BIT + 1);
}

/* 0, -1, 1, -2 and so on. */
static inline unsigned number_of_signed(int value)
{
    return value < 0 ? (unsigned)(-2 * value - 1) : (unsigned)(2 * value);
}

#endif
