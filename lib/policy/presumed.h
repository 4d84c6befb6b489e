/*
 * Stands in for the topology when the perception process has no replay, or too few uploads come. A
 * CoV is presumed to detect what it has in sight, with a chance that falls with the distance, and
 * independently of the others.
 */
#ifndef LIB_POLICY_PRESUMED_H
#define LIB_POLICY_PRESUMED_H

#include "lib/model/model.h"

/* `open` is by track: the weight that is expected to go undetected with the CoVs taken so far. */
double presumed_gain(const struct model *model, const double *open, size_t station);
void presumed_take(const struct model *model, double *open, size_t station);

#endif
