#include "lib/sight/lineup.h"

#include "lib/base/bits.h"
#include "lib/base/util.h"

#define RAY_STEPS 32000 /* Distances are counted in these steps of the longest ray. */
#define BATCH 16        /* Blocks whose outcomes fit a uint16_t for each lane. */

struct lineup_block {
    int16_t first[BLOCK];
    int16_t count[BLOCK];
    int16_t near[BLOCK];
};

void lineup_init(struct lineup *lineup, struct pool *pool, size_t max_blocks)
{
    POOL_ARRAY(pool, lineup->blocks, max_blocks);
    POOL_ARRAY(pool, lineup->found, max_blocks * BLOCK);
}

void lineup_begin(struct lineup *lineup, float longest_m)
{
    lineup->count = 0;
    lineup->steps_a_metre = RAY_STEPS / (longest_m + 1);
}

void lineup_add(struct lineup *lineup, const struct span_block *spans, size_t lane)
{
    size_t place = lineup->count++;
    struct lineup_block *block = &lineup->blocks[place / BLOCK];
    if (place % BLOCK == 0)
        for (int spare = 0; spare < BLOCK; spare++)
            block->near[spare] = INT16_MAX;
    block->first[place % BLOCK] = (int16_t)spans->first[lane];
    block->count[place % BLOCK] = (int16_t)spans->count[lane];
    block->near[place % BLOCK] =
        (int16_t)clamp_f(spans->near_m[lane] * lineup->steps_a_metre, 0, INT16_MAX);
}

/* A target's span, as a lineup_block has it. */
struct wedge {
    int16_t last;
    int16_t more; /* Bins besides the last. */
    int16_t far;
};

/* Sets bit k of a lane if that lane of block k meets the wedge. */
static void sift(const struct lineup_block *restrict blocks, size_t count, struct wedge wedge,
                 uint16_t *restrict hits)
{
    for (size_t k = count; k-- > 0;) {
        const struct lineup_block *block = &blocks[k];
        for (int lane = 0; lane < BLOCK; lane++) {
            /* It meets the wedge if both gaps are negative. Comparisons would become branches. */
            uint16_t past = (uint16_t)(wedge.last - block->first[lane]) % BEARINGS;
            uint16_t gap_beside = (uint16_t)(past - block->count[lane] - wedge.more);
            uint16_t gap_behind = (uint16_t)(block->near[lane] - wedge.far);
            hits[lane] = (uint16_t)(2 * hits[lane] + ((gap_beside & gap_behind) >> 15));
        }
    }
}

VECTORISED size_t lineup_find(struct lineup *lineup, const struct span_block *spans, size_t lane)
{
    struct wedge wedge = {
        .last = (int16_t)(spans->first[lane] + spans->count[lane] - 1),
        .more = (int16_t)(spans->count[lane] - 1),
        .far = (int16_t)(lesser_f(spans->far_m[lane] * lineup->steps_a_metre, RAY_STEPS) + 1),
    };
    size_t found = 0;
    size_t count = blocks_of(lineup->count);
    for (size_t first = 0; first < count; first += BATCH) {
        uint16_t hits[BLOCK] = {0};
        sift(lineup->blocks + first, count - first < BATCH ? count - first : BATCH, wedge, hits);
        uint32_t lanes = 0;
        for (int i = 0; i < BLOCK; i++)
            lanes |= (uint32_t)(hits[i] != 0) << i;
        for (; lanes; lanes &= lanes - 1) {
            size_t hit = (size_t)__builtin_ctz(lanes);
            for (uint64_t blocks = hits[hit]; blocks;)
                lineup->found[found++] = (uint32_t)((first + bits_pop(&blocks, 0)) * BLOCK + hit);
        }
    }
    return found;
}
