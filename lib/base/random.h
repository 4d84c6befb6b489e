/* Seeded random numbers (SplitMix64). A scheduler draws some only once, from a fixed seed. */
#ifndef LIB_BASE_RANDOM_H
#define LIB_BASE_RANDOM_H

#include <math.h>
#include <stdint.h>

/* The state is any uint64_t, starting as the seed. */
static inline uint64_t random_bits(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* The seed of an independent stream, named by a key. */
static inline uint64_t random_fork(uint64_t seed, uint64_t key)
{
    uint64_t state = random_bits(&seed) ^ key;
    return random_bits(&state);
}

/* Above 0 and below 1. */
static inline double random_unit(uint64_t *state)
{
    return ((double)(random_bits(state) >> 12) + 0.5) * 0x1p-52;
}

static inline double random_between(uint64_t *state, double low, double high)
{
    return low + (high - low) * random_unit(state);
}

/* From 0 to count - 1. */
static inline uint32_t random_below(uint64_t *state, uint32_t count)
{
    return (uint32_t)(((random_bits(state) >> 32) * count) >> 32);
}

static inline double random_normal(uint64_t *state)
{
    double radius = sqrt(-2 * log(random_unit(state)));
    return radius * cos(2 * M_PI * random_unit(state));
}

#endif
