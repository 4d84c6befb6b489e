/* Holds what a run perceived against the truth. */
#ifndef SIM_PLAY_SCORE_H
#define SIM_PLAY_SCORE_H

#include "sim/play/perception.h"
#include "sim/play/tally.h"

void score_frame(struct tally *tally, const struct uploads *uploads, struct perception *perception);

#endif
