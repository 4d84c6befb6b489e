/* An object list on the site's plane, with what only the simulator knows of it. */
#ifndef SIM_LISTS_LIST_H
#define SIM_LISTS_LIST_H

#include "lib/geo/plane.h"
#include "proto/v2x/v2x.h"

/* What a list says of one object. */
struct mention {
    uint32_t id; /* The sender's own, of 16 bits. */
    enum cmass_kind kind;
    uint64_t measured_us;
    struct footprint body;
    struct vec velocity_mps;
    double age_s; /* Since the sender first had it under this id. */

    /* These are never sent. */
    uint32_t road_user_id; /* 0 for a false object, an echo, or one that was decoded. */
    bool echo;             /* The sender has it from the unit's broadcast. */
};

static inline struct vec mention_place(const struct mention *mention, uint64_t time_us)
{
    double ahead_s = (double)(int64_t)(time_us - mention->measured_us) / 1e6;
    return vec_add(mention->body.centre, vec_scale(mention->velocity_mps, ahead_s));
}

/* One standard deviation each, along each axis. */
struct list_noise {
    double gnss_m; /* Shared by the sender and all its objects. */
    double position_m;
    double velocity_mps;
    double heading_deg;
    double size_m;
};

struct object_list {
    uint32_t station_id;
    bool roadside; /* It is the pole's own. */
    uint64_t measured_us;
    uint64_t arrival_us;
    struct footprint sender; /* Where it believes that it is. */
    struct list_noise noise;
    double sensor_range_m; /* 0: this list does not state it. */
    struct v2x_encoding encoding;
    size_t count;
    struct mention mentions[];
};

#endif
