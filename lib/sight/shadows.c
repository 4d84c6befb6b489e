#include "lib/sight/shadows.h"

#include "lib/base/util.h"

#define RING_M 3.2F
#define VECTOR_WORDS 8 /* As many as stay in a register or two. */

_Static_assert(SHADOW_WORDS == 32, "a ring's words are the bits of one word");

/* For each lane, up to 32 bins of one ring: their bits in two words, and where those words are. */
struct windows {
    uint32_t low_at[BLOCK];
    uint32_t high_at[BLOCK];
    uint32_t low[BLOCK];
    uint32_t high[BLOCK];
};

static inline uint32_t ring_behind(float far_m)
{
    return (uint32_t)(int32_t)lesser_f(far_m * (1 / RING_M) + 1, SHADOW_RINGS);
}

static inline uint32_t ring_at(float near_m)
{
    return (uint32_t)(int32_t)clamp_f(near_m * (1 / RING_M), 0, SHADOW_RINGS - 1);
}

static inline uint32_t word_at(uint32_t ring, int32_t bin)
{
    return ring * SHADOW_WORDS + (uint32_t)bin / 32 % SHADOW_WORDS;
}

/* The lowest `count` bits: none for a count below 1, and all from 32 on. */
static inline uint32_t low_bits(int32_t count)
{
    return (((UINT32_C(1) << (count & 31)) - 1) | -(uint32_t)(count > 31)) & -(uint32_t)(count > 0);
}

static inline void set_window(struct windows *windows, int lane, uint32_t ring, int32_t first,
                              int32_t count)
{
    windows->low_at[lane] = word_at(ring, first);
    windows->high_at[lane] = word_at(ring, first + 32);
    windows->low[lane] = low_bits(count) << (first & 31);
    windows->high[lane] = low_bits(count) >> 1 >> (~first & 31);
}

static void cast_wide(struct shadows *shadows, uint32_t ring, int32_t first, int32_t count)
{
    for (int32_t bin = first & ~31; bin < first + count; bin += 32)
        shadows->closed[word_at(ring, bin)] |=
            low_bits(first + count - bin) & ~low_bits(first - bin);
}

VECTORISED void shadows_cast(struct shadows *restrict shadows,
                             const struct span_block *restrict spans)
{
    struct windows windows;
    uint32_t wide = 0;
    for (int lane = 0; lane < BLOCK; lane++) {
        set_window(&windows, lane, ring_behind(spans->far_m[lane]), spans->inner_first[lane],
                   spans->inner_count[lane]);
        wide |= (uint32_t)(spans->inner_count[lane] > 32) << lane;
    }
#pragma GCC unroll 16
    for (int lane = 0; lane < BLOCK; lane++) {
        shadows->closed[windows.low_at[lane]] |= windows.low[lane];
        shadows->closed[windows.high_at[lane]] |= windows.high[lane];
    }
    for (; wide; wide &= wide - 1) {
        int lane = __builtin_ctz(wide);
        cast_wide(shadows, ring_behind(spans->far_m[lane]), spans->inner_first[lane],
                  spans->inner_count[lane]);
    }
}

VECTORISED void shadows_lengthen(struct shadows *shadows)
{
    for (size_t first = 0; first < SHADOW_WORDS; first += VECTOR_WORDS) {
        uint32_t sum[VECTOR_WORDS] = {0};
#pragma GCC unroll 32
        for (size_t ring = 0; ring < SHADOW_RINGS; ring++) {
            uint32_t *closed = shadows->closed + ring * SHADOW_WORDS + first;
            for (size_t word = 0; word < VECTOR_WORDS; word++)
                closed[word] = sum[word] |= closed[word];
        }
    }
    for (size_t ring = 0; ring < SHADOW_RINGS; ring++) {
        uint32_t full = 0;
        for (int word = 0; word < SHADOW_WORDS; word++)
            full |= (uint32_t)(shadows->closed[ring * SHADOW_WORDS + (size_t)word] == UINT32_MAX)
                    << word;
        shadows->full[ring] = full;
    }
}

VECTORISED uint32_t shadows_hide(const struct shadows *restrict shadows,
                                 const struct span_block *restrict spans)
{
    uint32_t rings[BLOCK];
    uint32_t words[BLOCK];
    for (int lane = 0; lane < BLOCK; lane++) {
        int32_t first = spans->first[lane] >> 5;
        uint32_t run = low_bits(((spans->first[lane] + spans->count[lane] + 31) >> 5) - first);
        rings[lane] = ring_at(spans->near_m[lane]);
        words[lane] = run << (first & 31) | run >> 1 >> (~first & 31);
    }
    uint32_t hidden = 0;
    for (int lane = 0; lane < BLOCK; lane++)
        hidden |= (uint32_t)((words[lane] & ~shadows->full[rings[lane]]) == 0) << lane;
    return hidden;
}

VECTORISED uint32_t shadows_spare(const struct shadows *restrict shadows,
                                  const struct span_block *restrict spans, float range_m)
{
    struct windows windows;
    for (int lane = 0; lane < BLOCK; lane++)
        set_window(&windows, lane, ring_at(spans->near_m[lane]), spans->first[lane],
                   spans->count[lane]);
    uint32_t spared = 0;
    for (int lane = 0; lane < BLOCK; lane++) {
        uint32_t lit = (windows.low[lane] & ~shadows->closed[windows.low_at[lane]]) |
                       (windows.high[lane] & ~shadows->closed[windows.high_at[lane]]) |
                       (spans->count[lane] > 32);
        spared |= (uint32_t)((lit != 0) & (spans->near_m[lane] <= range_m)) << lane;
    }
    return spared;
}
