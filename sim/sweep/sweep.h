/*
 * Plays an experiment in one pass over its trace. For each batch of frames, the truth of every
 * world is computed first, and then every run plays on it. The number of threads changes no result.
 */
#ifndef SIM_SWEEP_SWEEP_H
#define SIM_SWEEP_SWEEP_H

#include "sim/play/run.h"
#include "sim/sweep/experiment.h"

/* Each function may be NULL. */
struct watcher {
    /* After each batch, with the tallies so far. False ends the sweep there, without a fault. */
    bool (*on_batch)(void *context, const struct results *results, double progress);
    /* After each frame of the run with this number, on any one thread at a time. */
    void (*on_frame)(void *context, const struct run *run, const struct trace_frame *traffic);
    size_t watched_run;
    void *context;
};

/* Plays the runs of the experiment's shard. NULL after a fault. */
struct results *sweep_play(const struct experiment *experiment, const struct watcher *watcher,
                           struct fault *fault);

#endif
