/*
 * The world's luck. Each draw is a pure function of the seed, its subject and its frame. So frames
 * can be computed in any order, and two runs that differ in one flag have the same luck otherwise.
 */
#ifndef SIM_WORLD_CHANCE_H
#define SIM_WORLD_CHANCE_H

#include "lib/base/random.h"

#include <stddef.h>

/* Append only: the order is part of what a seed means. */
enum chance {
    CHANCE_COV,
    CHANCE_USER,
    CHANCE_DIFFICULTY,
    CHANCE_HEIGHT,
    CHANCE_SENSOR,
    CHANCE_POINTS,
    CHANCE_DRIFT_EAST,
    CHANCE_DRIFT_NORTH,
    CHANCE_DETECTION,
    CHANCE_LOSS,
    CHANCE_SHADOWING,
    CHANCE_BLOCKAGE,
    CHANCE_FADING,
    CHANCE_MUTE,
    CHANCE_ID,
    CHANCE_POLICY,
    CHANCE_HABITS,
    CHANCE_LIST,
    CHANCE_OBJECT_ID,
    CHANCE_LIE,
    CHANCE_THROUGHPUT,
    CHANCE_OUTAGE,
    CHANCE_BEAMS,
    CHANCE_FAULTS,
    CHANCE_BUILD,
    CHANCE_FURNITURE,
    CHANCE_COMPASS,
};

/* A state for lib/base/random.h, or the key of a wander. */
static inline uint64_t chance_of(uint64_t seed, enum chance chance, uint64_t subject)
{
    return random_fork(random_fork(seed, chance), subject);
}

/* Above 0 and below 1, and the same all through a run. */
static inline double chance_unit(uint64_t seed, enum chance chance, uint64_t subject)
{
    uint64_t state = chance_of(seed, chance, subject);
    return random_unit(&state);
}

static inline uint64_t chance_pair(uint32_t first, uint32_t second)
{
    return (uint64_t)first << 32 | second;
}

#define WANDER_MAX_LEVELS 24

/*
 * One frame of noise that changes slowly: a Gauss-Markov process with a deviation of 1, whose
 * correlation is exp(-lag / memory). It is built by halving intervals down to the frame, so the
 * value needs a few draws and no past.
 */
struct wander {
    size_t count;
    uint64_t frames[WANDER_MAX_LEVELS + 2];
    double weights[WANDER_MAX_LEVELS + 2];
};

struct wander wander_at(uint64_t frame, double memory_frames);

/* Each key has a process of its own. */
double wander_value(const struct wander *wander, uint64_t key);

#endif
