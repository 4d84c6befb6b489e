/* Poles, signs, trees, bushes and cabinets. No map has them, so they line the traffic's ways. */
#ifndef SIM_POINTS_FURNITURE_H
#define SIM_POINTS_FURNITURE_H

#include "sim/points/shapes.h"
#include "sim/sweep/experiment.h"

/* Reads the frames that will be played, and at least a minute, to see where nobody goes. */
bool furniture_place(struct solids *solids, const struct experiment *experiment,
                     const struct world *world, struct fault *fault);

#endif
