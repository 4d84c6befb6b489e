/* From LiDAR points to evidence, under the paper's model of a detector. */
#ifndef SIM_WORLD_SENSING_H
#define SIM_WORLD_SENSING_H

#include "sim/world/truth.h"

/* Drawn once for each object. */
double sensing_difficulty(const struct model *model, uint32_t object_id);

/* From 0 to EVIDENCE_ENOUGH. */
int32_t sensing_evidence(const struct detector *detector, double ln_points, double difficulty);

/* Scans from the height of each station's roof or pole, and sets `evidence` and `detectable`. */
void sensing_fill(struct truth *truth, const struct world *world, struct lidar *lidar);

#endif
