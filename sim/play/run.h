/* One policy at one bandwidth in one world, frame after frame. */
#ifndef SIM_PLAY_RUN_H
#define SIM_PLAY_RUN_H

#include "sim/play/client.h"
#include "sim/play/perception.h"
#include "sim/policy/policy.h"

/* The datagrams of one report, each after its size as a uint16_t. */
struct parcel {
    uint8_t *bytes;
    size_t size;
};

/* Set the first group of members, and leave the rest zero. A run must not move once it plays. */
struct run {
    const struct policy *policy;
    const struct model *model;
    struct settings settings;
    struct link *link; /* For one of the daemon's policies. The run closes it. */
    struct tally *tally;

    /* As the last frame left them. */
    struct listing listing;
    struct uploads uploads;
    struct perception perception;
    uint32_t budget_hz;
    uint64_t frame; /* As its scheduler numbers it. */

    struct codec *codec;
    struct client *client;
    void *memory;
    struct gates gates; /* As a policy that decides here knows them. */
    struct parcel parcels[MODEL_MAX_REPORT_DELAY + 1]; /* Reports on their way, as a ring. */
    bool budget_sent;
};

/* `survey` is what the policy's own function made of the view. */
bool run_frame(struct run *run, const struct truth *truth, const struct view *view,
               const void *survey, uint32_t budget_hz, struct fault *fault);

/* The same in two steps, between which other units may spoil the uploads. */
bool run_send(struct run *run, const struct truth *truth, const struct view *view,
              const void *survey, uint32_t budget_hz, struct fault *fault);
bool run_fuse(struct run *run, struct fault *fault);

void run_release(struct run *run);

#endif
