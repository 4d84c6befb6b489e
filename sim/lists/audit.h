/* Plays an experiment's senders into a unit, and scores its broadcast beside the lists alone. */
#ifndef SIM_LISTS_AUDIT_H
#define SIM_LISTS_AUDIT_H

#include "sim/lists/scorer.h"
#include "sim/lists/senders.h"
#include "sim/sweep/experiment.h"

/* Whom a receiver listens to. */
enum audience {
    HEARS_BROADCAST,
    HEARS_UNION,  /* Every list. */
    HEARS_SINGLE, /* One sender's lists. */
    AUDIENCES,
};

/* Of one seed. */
struct audit {
    double period_s;
    uint64_t start_us; /* When the trace's first frame is played. */
    double frames;
    struct senders_tally sent;
    double broadcast_bytes;
    double unreadable; /* Datagrams of the broadcast that were no list. */
    struct list_score scores[AUDIENCES];
    struct list_example example;
};

/* After each batch of frames, with the share that is done. False ends the play with no fault. */
typedef bool audit_progress_fn(void *context, double progress);

/* Fills in one audit for each seed of the grid, at its first share of CoVs. */
bool audit_play(const struct experiment *experiment, double hold_s, struct audit *audits,
                audit_progress_fn *on_batch, void *context, struct fault *fault);

#endif
