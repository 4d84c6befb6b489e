/*
 * A log-linear model: a split's odds are 2 to the sum of a few weights. They were fitted by maximum
 * likelihood, and are part of the format: whole numbers alone lead from them to the slots.
 */
#include "perception/pack/odds.h"

#include <math.h>
#include <pthread.h>

#define QUARTERS_TERMS 14
#define HALVES_TERMS 12

/* In eighths of a bit, and in the order of the terms below. The finest scale comes first. */
static const int8_t QUARTERS_WEIGHTS[ODDS_SCALES][QUARTERS_TERMS] = {
    {-22, -28, -43, -50, 7, -2, 5, 3, 4, -6, 9, 8, 0, 5},
    {-11, -18, -25, -28, 8, 2, 3, 1, 7, -8, 6, 11, -2, 3},
    {-6, -19, -13, -4, 10, 7, 1, 0, 9, -5, 0, 13, 1, -3},
};
static const int8_t HALVES_WEIGHTS[ODDS_SCALES][HALVES_TERMS] = {
    {-35, 4, 8, 4, 14, -3, 5, -11, 16, 4, 3, 0},
    {-25, 3, 8, 0, 10, -2, 1, -7, 16, 8, 8, -3},
    {-11, -2, 4, -4, 11, -2, 0, -5, 20, 16, 11, -5},
};

static struct odds odds;

static int ones(unsigned bits)
{
    return (int)(0x4332322132212110u >> 4 * bits & 7);
}

static int weigh(const int8_t *weights, const int *terms, int count)
{
    int score = 0;
    for (int i = 0; i < count; i++)
        score += weights[i] * terms[i];
    return score;
}

static int score_quarters(int scale, unsigned context, unsigned split)
{
    unsigned last = context >> QUARTERS_LAST & 15, beside = context >> QUARTERS_BESIDE & 15;
    unsigned west = context >> QUARTERS_WEST & 3, south = context >> QUARTERS_SOUTH & 3;
    unsigned touched =
        (split & 5 ? 1u : 0) | (split & 10 ? 2u : 0) | (split & 3 ? 4u : 0) | (split & 12 ? 8u : 0);
    unsigned joined = touched & beside;
    const int terms[QUARTERS_TERMS] = {
        ones(touched) == 3,
        split == 6 || split == 9,
        ones(split) == 3,
        split == 15,
        ones(split & last),
        (split & ~last) == 0,
        split == last ? ones(last) : 0,
        ones(split) > 1 ? ones(last) : 0,
        ones(joined & 10),
        ones(touched & ~beside),
        ((joined & 3) == 3) + ((joined & 12) == 12),
        ones(split & ((west & 1) | (west & 2) << 1)) + ones(split & south),
        ones(split) > 1 ? ones(beside) : 0,
        beside ? ones(split) : 0,
    };
    return weigh(QUARTERS_WEIGHTS[scale], terms, QUARTERS_TERMS);
}

static int score_halves(int scale, unsigned context, unsigned split)
{
    unsigned last = context >> HALVES_LAST & 3, beside = context >> HALVES_BESIDE & 3;
    unsigned stacked = context >> HALVES_STACKED & 3, slanted = context >> HALVES_SLANTED & 3;
    const int terms[HALVES_TERMS] = {
        split == 3,
        split == 3 ? ones(beside) : 0,
        split == 3 ? ones(stacked) : 0,
        split == 3 ? ones(slanted) : 0,
        split == last,
        split == last ? ones(slanted) : 0,
        ones(split & last),
        beside ? ones(split & last) : 0,
        ones(split & beside),
        ones(split & stacked),
        ones(split & slanted),
        ones(split & slanted) * ones(beside),
    };
    return weigh(HALVES_WEIGHTS[scale], terms, HALVES_TERMS);
}

/* So that no split is nearly free, all but any one have at least 64 slots together. */
static void share_slots(int (*score)(int, unsigned, unsigned), int scale, unsigned context,
                        unsigned symbols, int16_t *ends)
{
    enum {
        MOST_DOUBLINGS = 16
    };
    const uint64_t least = symbols == 4 ? 32 : 5;
    static const uint32_t EIGHTHS[8] = {65536, 60097, 55109, 50535, 46341, 42495, 38968, 35734};
    int scores[16] = {0}, best = INT16_MIN;
    for (unsigned split = 1; split < symbols; split++) {
        scores[split] = score(scale, context, split);
        best = scores[split] > best ? scores[split] : best;
    }
    uint32_t sums[16] = {0};
    for (unsigned split = 1; split < symbols; split++) {
        int behind = best - scores[split];
        sums[split] =
            sums[split - 1] + (behind / 8 < MOST_DOUBLINGS ? EIGHTHS[behind % 8] >> behind / 8 : 0);
    }
    uint64_t shared = CODER_ONE - least * (symbols - 1);
    for (unsigned split = 1; split < symbols; split++)
        ends[split] = (int16_t)(least * split + shared * sums[split] / sums[symbols - 1]);
}

static void build(void)
{
    for (int scale = 0; scale < ODDS_SCALES; scale++) {
        for (unsigned context = 0; context < QUARTERS_CONTEXTS; context++)
            share_slots(score_quarters, scale, context, 16, odds.quarters[scale][context]);
        for (unsigned context = 0; context < HALVES_CONTEXTS; context++)
            share_slots(score_halves, scale, context, 4, odds.halves[scale][context]);
    }
    /* The coder's rounding adds at most one part in CODER_LOW / CODER_ONE to its state. */
    for (unsigned slots = 1; slots <= CODER_ONE; slots++)
        odds.cost[slots] = (uint16_t)ceil(COST_BIT * log2((CODER_ONE + 1.0) / slots));
}

const struct odds *odds_get(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, build);
    return &odds;
}
