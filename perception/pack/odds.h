/* How likely each way to split a voxel is, given what is known around it. See docs/packing.md. */
#ifndef PERCEPTION_PACK_ODDS_H
#define PERCEPTION_PACK_ODDS_H

#include "perception/pack/coder.h"

/* The last split of each kind has weights of its own, as has the one before. The rest share.  */
#define ODDS_SCALES 3

/* The context of a split into four quarters. A quarter's bit is 1 if east, plus 2 if north. */
enum {
    QUARTERS_LAST = 0,   /* 4 bits: the split of the next voxel down in its column. */
    QUARTERS_BESIDE = 4, /* 4 bits: voxels to the west, east, south and north. */
    QUARTERS_WEST = 8,   /* 2 bits: quarters that touch its west side, the southern one first. */
    QUARTERS_SOUTH = 10, /* 2 bits: the same for its south side, the western one first. */
    QUARTERS_CONTEXTS = 1 << 12,
};

/* The context of a split into two halves. Bit 0 is the lower. */
enum {
    HALVES_LAST = 0,    /* 2 bits: the tile's last split at this height. */
    HALVES_BESIDE = 2,  /* 2 bits: halves in the four columns around it that are split already. */
    HALVES_STACKED = 4, /* 2 bits: the half just below it, and the voxel just above. */
    HALVES_SLANTED = 6, /* 2 bits: voxels one down, and one up, in the eight columns around it. */
    HALVES_CONTEXTS = 1 << 8,
};

struct odds {
    /* Where the slots of each symbol end. Symbol 0, a voxel without a child, has none. */
    int16_t quarters[ODDS_SCALES][QUARTERS_CONTEXTS][16];
    int16_t halves[ODDS_SCALES][HALVES_CONTEXTS][4];
    uint16_t cost[CODER_ONE + 1]; /* By the count of slots. Never less than the coder takes. */
};

/* Built at the first call, from any thread. */
const struct odds *odds_get(void);

#endif
