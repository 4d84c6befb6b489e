/* What the real detector makes of so many points, as rows for `cmass-sim fit`. */
#ifndef SIM_POINTS_SAMPLES_H
#define SIM_POINTS_SAMPLES_H

#include "sim/points/fleet.h"

struct samples;

/* Writes the header. */
struct samples *samples_new(FILE *out);
void samples_free(struct samples *samples);

/*
 * Runs the detector on each station's sweep, alone and with the next one's, from their true poses.
 * Writes a row for each object that they have points on. It takes one frame in five.
 */
void samples_add(struct samples *samples, const struct fleet_frame *frame);

#endif
