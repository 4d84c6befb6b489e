/* Writes what a scheduler knew of the traffic as a CSV of tracks, which --trace reads. */
#ifndef SIM_CAPTURE_EXPORT_H
#define SIM_CAPTURE_EXPORT_H

#include "config/text/fault.h"

#include <cmass/cmass.h>

struct exporter;

/* NULL after a fault. */
struct exporter *export_open(const char *path, struct fault *fault);

/*
 * After each frame: a row for every vehicle that beacons, and one for each new detection of a
 * track that is no such vehicle. The reader knows the two by their names. Time starts at 0, and a
 * long pause or a step back takes two seconds.
 */
void export_frame(struct exporter *exporter, const struct cmass *scheduler);

void export_close(struct exporter *exporter);

#endif
