/* From a frame of traffic to its truth: the region, the objects, and the CoVs that see them. */
#ifndef SIM_WORLD_BUILDER_H
#define SIM_WORLD_BUILDER_H

#include "sim/world/truth.h"

/*
 * Fills a struct that is all zero or was filled before. `user_id` is the road user that carries a
 * vehicle user. Frames don't depend on one another. False past TRUTH_MAX_STATIONS.
 */
bool truth_build(struct truth *truth, const struct world *world, const struct trace_frame *traffic,
                 uint32_t user_id, struct lidar *lidar);

#endif
