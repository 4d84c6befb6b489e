/*
 * Sweeps are captured at different times, in which a car moves by metres. So the points on each
 * road user that is known to move are carried along with it, to the time of the other clouds.
 */
#ifndef PERCEPTION_FUSION_POINTS_MOVERS_H
#define PERCEPTION_FUSION_POINTS_MOVERS_H

#include "perception/points/cloud.h"
#include "perception/tracker/tracker.h"

#define MOVERS_MAX 255
#define MOVERS_SIDE 128 /* Cells around a sensor. */

struct mover {
    struct footprint footprint; /* With a margin. */
    struct vec velocity_mps;
};

struct movers {
    uint64_t time_us; /* Of the footprints. */
    struct mover all[MOVERS_MAX];
    size_t count;
    uint8_t cells[MOVERS_SIDE][MOVERS_SIDE][2]; /* The movers that touch each, from 1. */
};

/* Adds the track, unless it stands or there is no room. */
void movers_add(struct movers *movers, const struct tracker_track *track);

/* The cloud is level, and its pose says where the sensor was. Its own time is left as it is. */
void movers_carry(struct movers *movers, struct cloud *cloud, uint64_t to_us);

/* Whether a mover is on that place at that time. */
bool movers_hold(const struct movers *movers, struct vec place, uint64_t time_us);

#endif
