/* An experiment's trace in batches of frames, so that one can be read while another is played. */
#ifndef SIM_SWEEP_TRAFFIC_H
#define SIM_SWEEP_TRAFFIC_H

#include "sim/sweep/experiment.h"

#define BATCH_MAX_FRAMES 64

/* Start from all zero, and free() `users` in the end. */
struct batch {
    size_t count; /* 0 after the last frame. */
    struct trace_frame frames[BATCH_MAX_FRAMES];
    struct road_user *users; /* What the frames point into. */
    size_t capacity;
    double progress; /* At its end, from 0 to 1. */
};

struct traffic {
    const struct experiment *experiment;
    struct trace *trace;
    uint64_t frames_read; /* Not counting the skipped ones. */
    bool ended;
};

bool traffic_open(struct traffic *traffic, const struct experiment *experiment,
                  struct fault *fault);
void traffic_close(struct traffic *traffic);

/* Reads up to max_frames, and fewer where they are crowded. */
bool traffic_read(struct traffic *traffic, size_t max_frames, struct batch *batch,
                  struct fault *fault);

#endif
