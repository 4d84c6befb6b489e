/*
 * One run in the world of points: the unit schedules, each vehicle's agent packs and sends what it
 * is asked for, the channel carries it, the unit fuses, and its broadcast is scored.
 */
#ifndef SIM_POINTS_CHAIN_H
#define SIM_POINTS_CHAIN_H

#include "sim/lists/scorer.h"
#include "sim/play/uploads.h"
#include "sim/points/fleet.h"

/* Sums over frames. */
struct chain_tally {
    struct list_score score;
    double frames;
    double grants;
    double granted_bytes;
    double sent_bytes;
    double list_bytes;
};

/* One part of an upload that reached the unit. */
struct chain_part {
    size_t station;
    size_t size;
    uint8_t *bytes;
};

/* What the last frame left. */
struct chain_view {
    const struct uploads *uploads;
    const struct chain_part *parts;
    size_t part_count;
    const struct claim *claims; /* What a receiver holds of the broadcast. */
    size_t claim_count;
};

struct chain;

/* With a label of the experiment's, and one of its budgets. With a budget of 0, nobody uploads. */
struct chain *chain_open(const struct experiment *experiment, const char *label, double budget,
                         double hold_s, struct fault *fault);
void chain_close(struct chain *chain);

bool chain_play(struct chain *chain, const struct fleet_frame *frame, struct fault *fault);

struct chain_tally chain_tally(const struct chain *chain);
struct chain_view chain_view(struct chain *chain);

#endif
