/* The perception process: it fuses what was delivered, names the tracks, and reports. */
#ifndef SIM_PLAY_PERCEPTION_H
#define SIM_PLAY_PERCEPTION_H

#include "sim/play/listing.h"
#include "sim/play/uploads.h"

/* What is remembered of an object while it is in the region. */
struct sighting {
    uint32_t object_id;
    bool detected; /* In this frame. */
    bool ever_detected;
    uint64_t last_frame; /* In which it was. */
    uint64_t track_id;

    /* For the score, which keeps these itself. They start as false. */
    bool counted;
    bool awaited;
    bool findable;
};

/* Start from all zero. */
struct perception {
    struct sighting *sightings; /* By the objects of the last frame fused. */
    size_t count;

    struct sighting *spare;
    int32_t *evidence;
    const struct uploads *uploads;
    const struct listing *listing;
    struct cmass_replay *planner;
    struct cmass_report fused;
    struct cmass_detection *detections;
    size_t *detected_objects;
    uint32_t *delivered;
    struct cmass_receipt *receipts;
};

void perception_release(struct perception *perception);

/*
 * An object unseen for memory_frames gets a new track id; with 0, never. Only a report needs the
 * listing, which may otherwise be NULL.
 */
void perception_fuse(struct perception *perception, const struct uploads *uploads,
                     const struct listing *listing, uint64_t memory_frames);

/* Object-level perception instead: whatever any one station detects. */
void perception_collect(struct perception *perception, const struct truth *truth);

/* On the frame that was fused last. It holds until the next call. NULL after a fault. */
const struct cmass_report *perception_report(struct perception *perception, uint64_t frame,
                                             bool replays, struct fault *fault);

#endif
