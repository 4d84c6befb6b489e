/* What one station's sensor takes to be there at one moment: true objects, and false ones. */
#ifndef SIM_LISTS_SENSOR_H
#define SIM_LISTS_SENSOR_H

#include "sim/lists/receiver.h"
#include "sim/world/truth.h"

#define SENSOR_MAX_GHOSTS 32

/* A false object. It stands or moves as a true one would. */
struct ghost {
    uint64_t serial;
    uint32_t lists_left;
    struct mention mention;
};

/* All that a sensor keeps between its lists. Start from all zero. */
struct ghosts {
    uint64_t born;
    size_t count;
    struct ghost alive[SENSOR_MAX_GHOSTS];
};

/* One sweep of one sensor. */
struct scan {
    const struct world *world;
    const struct truth *truth;
    const struct cache *motions;
    const struct station *station;
    uint64_t frame_us; /* When the truth holds. */
    uint64_t time_us;  /* Of the sweep: at most one frame earlier. */
    struct list_noise noise;
    bool lies;
    const struct claim *echoed; /* What it has heard from the unit, if it passes that on. */
    size_t echoed_count;
    uint64_t draws;
};

/* What a sensor sees, and a name for it that lasts as long as the thing does. */
struct percept {
    uint64_t subject;
    struct mention mention; /* Without an id or an age. */
};

/* Where the station believes that it is at the time of the sweep. */
struct footprint sensor_carrier(const struct scan *scan);

/* Returns how many it has written. Whatever would exceed V2X_MAX_OBJECTS is left out. */
size_t sensor_sweep(struct scan *scan, struct ghosts *ghosts,
                    struct percept percepts[V2X_MAX_OBJECTS]);

#endif
