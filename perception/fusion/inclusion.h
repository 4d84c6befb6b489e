/*
 * Which objects go out in which frame: the inclusion rules of ETSI TS 103 324 V2.1.1, clause 6.1.2,
 * with the values that its Annex F recommends. docs/fusion.md lists them.
 */
#ifndef PERCEPTION_FUSION_INCLUSION_H
#define PERCEPTION_FUSION_INCLUSION_H

#include "perception/tracker/tracker.h"

struct inclusion_rules {
    bool everything; /* Every object is due in every frame. */
    bool stations;   /* Road users that send messages of their own are included too. */
    uint32_t max_objects;
    uint32_t period_us;
};

struct included {
    const struct tracker_track *track;
    uint16_t object_id; /* The track's id cut to 16 bits, unless another object has that. */
    int64_t sent_us;    /* When it was last included. */
};

/* What is to be sent in one frame. It holds until the next. */
struct selection {
    bool due; /* A message is, even if it has no object. */
    bool with_sensors;
    const struct included *objects;
    size_t count;
};

struct inclusion {
    struct object_history *histories; /* By the track's slot. */
    struct included *objects;
    uint64_t ids_in_use[65536 / 64];
    uint64_t events; /* Frames in which a message could have gone. */
    int64_t event_us;
    int64_t message_us;
    int64_t sensors_us;
};

/* max_tracks is at most 32,768. False without memory. Free it in either case. */
bool inclusion_init(struct inclusion *inclusion, uint32_t max_tracks);
void inclusion_free(struct inclusion *inclusion);

/* For a clock that starts afresh, with new tracks: a message is due at once. */
void inclusion_restart(struct inclusion *inclusion);

/* Picks the frame's objects, and takes them to be sent. */
struct selection inclusion_select(struct inclusion *inclusion, const struct inclusion_rules *rules,
                                  const struct tracker_frame *frame, int64_t now_us);

#endif
