/* The ground truth of one frame. It is computed once, and every policy is scored against it. */
#ifndef SIM_WORLD_TRUTH_H
#define SIM_WORLD_TRUTH_H

#include "lib/model/zones.h"
#include "lib/region.h"
#include "sim/lidar/lidar.h"
#include "sim/trace/trace.h"
#include "sim/world/model.h"

/*
 * A station's evidence on an object is (ln(points) / difficulty)^p, capped at 1, in these units. A
 * set detects the object when its evidence adds up to 1. Whole numbers add up alike in any order.
 */
#define EVIDENCE_ENOUGH 65536

#define TRUTH_MAX_STATIONS 1024

/* A CoV in radio range, or the user's own sensor. */
struct station {
    uint32_t road_user_id; /* 0 for the sensor of a roadside unit, which sends no beacon. */
    struct footprint body;
    struct cmass_beacon beacon; /* What it says of itself, but for the time. */
    double upload_gain_db;
    double throughput_mbit; /* Over IP. */
    bool own;
    bool mute;
    bool unlucky;            /* An upload in this frame would be lost. */
    bool lists;              /* It sends an object list beside any upload... */
    bool list_lost;          /* ...which is lost in this frame. */
    const int32_t *evidence; /* By object: in its uploads... */
    const bool *detects;     /* ...and whether it detects it alone. */
};

/* A road user in the region. */
struct object {
    uint32_t id;
    enum cmass_kind kind;
    struct footprint body;
    struct cmass_box detection; /* Where a detector would put it. */
    double weight;              /* 0 for a CoV, which is here only if the world detects those. */
    bool detectable;            /* By all stations together. */
};

struct truth {
    uint64_t frame;
    bool has_user; /* False while a vehicle user has no vehicle. The truth is then empty. */
    struct region region;
    struct vec antenna;
    struct station *stations; /* By rising station id. */
    size_t station_count;
    struct object *objects; /* By rising id. */
    size_t object_count;

    /* Everyone nearby: first the objects, in their order, and then the others. */
    struct footprint *bodies;
    const struct road_user **road_users; /* Of the bodies. They hold as long as the traffic. */
    size_t body_count;
    int32_t *evidence;
    bool *detects;
};

/* All that the truth follows from, besides the traffic. */
struct world {
    struct model model;
    const struct cmass_params *params;
    const struct walls *walls;
    const struct zones *zones;
};

/* As a beacon or a detection gives it, off by `error`. */
struct cmass_box road_user_box(const struct road_user *user, double height_m, struct vec error);

void truth_release(struct truth *truth);

/* The station's index, or -1. */
int truth_find_station(const struct truth *truth, uint32_t station_id);

/* How far from the middle of the region a road user can still matter. */
double truth_reach_m(const struct cmass_params *params);

#endif
