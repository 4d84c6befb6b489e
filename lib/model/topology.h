/*
 * Who sees and detects what: the paper's L, P1, P2 and U. Stations and tracks go by their slots,
 * and a station's sets are bit sets of tracks.
 */
#ifndef LIB_MODEL_TOPOLOGY_H
#define LIB_MODEL_TOPOLOGY_H

#include "lib/model/slots.h"

#define TOPOLOGY_JOINTS_A_TRACK 32 /* On average; it sizes the table. */

/* A track that two stations detect only together. */
struct joint {
    uint16_t first;
    uint16_t second;
    uint16_t track;
};

struct topology {
    size_t stride; /* Words in one station's set. */
    size_t max_tracks;
    uint64_t *in_sight;
    uint64_t *alone;
    uint64_t *uncertain; /* Came into sight since the station last delivered... */
    uint16_t *entered;   /* ...in the frame with this serial, for each station and track. */
    uint64_t *listed;    /* The station's object list holds it... */
    uint8_t *named;      /* ...and last named it in the frame with this serial. */
    struct joint *joints;
    size_t joint_count;
    size_t max_joints;
    uint64_t joints_dropped;
};

void topology_init(struct topology *topology, struct pool *pool, size_t max_stations,
                   size_t max_tracks);

static inline uint64_t *topology_in_sight(const struct topology *topology, size_t station)
{
    return topology->in_sight + station * topology->stride;
}

static inline uint64_t *topology_alone(const struct topology *topology, size_t station)
{
    return topology->alone + station * topology->stride;
}

static inline uint64_t *topology_uncertain(const struct topology *topology, size_t station)
{
    return topology->uncertain + station * topology->stride;
}

static inline uint16_t *topology_entered(const struct topology *topology, size_t station)
{
    return topology->entered + station * topology->max_tracks;
}

static inline uint64_t *topology_listed(const struct topology *topology, size_t station)
{
    return topology->listed + station * topology->stride;
}

static inline uint8_t *topology_named(const struct topology *topology, size_t station)
{
    return topology->named + station * topology->max_tracks;
}

/* False, and a counted drop, when the table is full. */
bool topology_add_joint(struct topology *topology, size_t first, size_t second, size_t track);

/* Empties the station's sets, and drops its pairs. */
void topology_forget_station(struct topology *topology, size_t station);

/* Gives all that is known of one station to another, in place of its own. */
void topology_rename(struct topology *topology, size_t from, size_t to, size_t words);

/* Drops all that names a track that has gone. Call it before their slots are used again. */
void topology_prune(struct topology *topology, const struct slots *stations,
                    const struct slots *tracks);

/* Takes the station's sight lines in the frame `serial`. What is new in them becomes uncertain. */
void topology_look(struct topology *topology, size_t station, const uint64_t *in_sight,
                   size_t words, uint32_t serial);

/*
 * A track that the station had its chance at when it was first found is no news to it, so it
 * counts as having been in sight.
 */
void topology_acquaint(struct topology *topology, size_t station, size_t track);

/* The station delivered `age` frames before `serial`: only what it has met since is uncertain. */
void topology_settle(struct topology *topology, size_t station, size_t words, uint32_t serial,
                     uint32_t age);

/* Cuts what the `looking` stations detect, alone and in pairs, to what they have in sight. */
void topology_refine(struct topology *topology, const uint64_t *looking,
                     const struct slots *stations, size_t words);

#endif
