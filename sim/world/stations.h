/* The CoVs of a frame: who is one, what its beacon says, and how its link fares. */
#ifndef SIM_WORLD_STATIONS_H
#define SIM_WORLD_STATIONS_H

#include "sim/world/truth.h"

/* A CoV at one share is one at every larger share. The vehicle of a user always is. */
bool stations_is_cov(const struct model *model, const struct road_user *user, uint32_t user_id);

/*
 * Adds those in radio range to a truth that has its frame, antenna and bodies, and no stations yet.
 * They still lack their evidence. False past TRUTH_MAX_STATIONS.
 */
bool stations_fill(struct truth *truth, const struct world *world, uint32_t user_id);

#endif
