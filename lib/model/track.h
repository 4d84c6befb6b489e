/* A road user that the perception process has detected. */
#ifndef LIB_MODEL_TRACK_H
#define LIB_MODEL_TRACK_H

#include "lib/geo/plane.h"
#include "lib/model/frames.h"
#include "lib/model/motion.h"

#define SHORTEST_VEHICLE_M 2.5

struct track {
    uint64_t id;
    uint32_t kind; /* An enum cmass_kind. */

    /* Its last two detections. */
    struct footprint footprint;
    uint64_t detected_frame;
    int64_t detected_us;
    uint32_t late_frames; /* How many had begun since, when the last was reported. */
    bool has_previous;
    struct vec previous;
    int64_t previous_us;
    bool has_twin; /* The last coincided with this station. */
    uint32_t twin_id;

    bool uploaded; /* Its last detection came of uploads, and not of the own sensor alone. */

    /* In object lists. */
    bool ever_listed;
    int64_t listed_us;  /* When one last named it. */
    uint32_t listers;   /* How many hold it, as far as reports have told... */
    uint32_t strangers; /* ...and of those, from senders that are no stations here. */

    /* For the forecast policy. */
    struct motion motion; /* At its last detection. */
    bool believed;        /* The policy has a belief about this track, and not its slot's last. */
    bool abandoned;       /* It has given the track up. */

    /* In the current frame. */
    struct footprint now;
    struct vec velocity_mps;
    double stray_m; /* The deviation of its place. */
    bool is_station;
};

void track_start(struct track *track, uint64_t id, enum cmass_kind kind,
                 const struct footprint *footprint, const struct frame *frame);

/* Detections may come in any order. */
void track_detect(struct track *track, enum cmass_kind kind, const struct footprint *footprint,
                  const struct frame *frame);

/* Whether it has gone undetected for too long. Waiting for a very late report does not count. */
bool track_has_expired(const struct track *track, uint64_t frame, uint32_t track_frames);

/* Whether a newer detection is so far off that the tracker must have given the id to another. */
bool track_has_jumped(const struct track *track, struct vec place, const struct frame *frame);

struct motion track_motion_at(const struct track *track, int64_t time_us);

/* The published method moves it along the line through its last two detections. */
void track_advance(struct track *track, enum cmass_policy policy, int64_t now_us);

bool track_stands(const struct track *track);

/* Vehicles do, and so does anything unnamed of their size. */
bool track_blocks_sight(const struct track *track);

#endif
