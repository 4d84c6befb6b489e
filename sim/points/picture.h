/* One frame from above, as SVG: the sweeps, the tiles that were asked for, and the boxes. */
#ifndef SIM_POINTS_PICTURE_H
#define SIM_POINTS_PICTURE_H

#include "sim/points/chain.h"

/* The frame is the one that the chain played last. The label is plain ASCII. */
void picture_draw(const struct fleet_frame *frame, struct chain *chain,
                  const struct buildings *buildings, const char *label, FILE *out);

#endif
