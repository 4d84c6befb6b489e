/* The sidelink of 3GPP TR 37.885's urban case, between a vehicle and the user. */
#ifndef SIM_WORLD_CHANNEL_H
#define SIM_WORLD_CHANNEL_H

#include "sim/world/chance.h"

#include <stdbool.h>

#define CHANNEL_MAX_BLOCKERS 64

/* What lies between the two antennas. */
struct radio_path {
    uint32_t vehicle_id;
    double distance_m;
    bool behind_building;
    uint32_t blocker_ids[CHANNEL_MAX_BLOCKERS];
    size_t blocker_count;
};

/* One frame of the air. Shadowing and blockage last about a second; fading is new in each frame. */
struct channel {
    uint64_t seed;
    uint64_t frame;
    double time_s;
    struct wander slow;
    struct wander load;
};

struct channel channel_at(uint64_t seed, uint64_t frame, double period_s);

/* Received minus sent power, rounded as a beacon carries it. */
double channel_gain_db(const struct channel *channel, const struct radio_path *path);

/*
 * A vehicle's throughput over IP, around usual_mbit. It varies tenfold between vehicles, and as
 * much again over time. One stretch of 10 s in ten is an outage.
 */
double channel_throughput_mbit(const struct channel *channel, uint32_t vehicle_id,
                               double usual_mbit);

/* The gain without shadowing, blockage and fading. */
double channel_steady_gain_db(const struct radio_path *path);

#endif
