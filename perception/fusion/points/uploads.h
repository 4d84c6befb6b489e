/*
 * The grants of the latest Schedules, and the parts of uploads that answer them. Nothing is kept
 * that no grant asked for, but for a moment, since an upload can overtake its Schedule.
 */
#ifndef PERCEPTION_FUSION_POINTS_UPLOADS_H
#define PERCEPTION_FUSION_POINTS_UPLOADS_H

#include "perception/fusion/fusion.h"
#include "proto/upload.h"

/* One grant, and what has come of it. */
struct answer {
    uint32_t requester_id;
    uint32_t payload_bytes;
    bool has_region;
    struct cmass_region region;
    uint8_t mask[CODEC_MAX_PULLS];

    struct cmass_receipt receipt;
    struct upload_part head; /* What all its parts agree on, without data. */
    uint32_t parts_in;
    uint64_t part_set[CODEC_MAX_PARTS / 64];
    const struct piece *pieces; /* The data that was kept, the newest first. */
    size_t kept_bytes;
};

struct piece {
    const struct piece *next;
    size_t size;
    uint8_t data[];
};

/* The uploads of one frame. */
struct round {
    uint64_t serial; /* Counts from 1. 0: unused. */
    bool is_open;
    bool has_last_part; /* Of its Schedule. */
    uint64_t frame;
    uint64_t time_us;
    uint64_t deadline_us;
    struct address scheduler;
    struct answer answers[FUSION_MAX_GRANTS];
    size_t answer_count;
    size_t size;
    _Alignas(struct piece) uint8_t bytes[FUSION_FRAME_BYTES];
};

struct uploads {
    struct codec *codec; /* Its own, since it decodes while a Schedule is in use. */
    uint64_t serial;
    struct round rounds[FUSION_OPEN_FRAMES];
    size_t early_size;
    uint8_t early[FUSION_EARLY_BYTES];
};

/* NULL when out of memory. Memory is touched only as far as it is used. */
struct uploads *uploads_new(void);
void uploads_free(struct uploads *uploads);

/*
 * Notes the grants of one part of a Schedule, and takes the uploads that have waited for them.
 * True if the frame is new.
 */
bool uploads_expect(struct fusion *fusion, const struct schedule_part *schedule,
                    const struct address *source);

/* Keeps the part in a datagram, or counts why not. */
void uploads_take(struct fusion *fusion, const uint8_t *bytes, size_t size, uint64_t now_us);

/* Forgets all frames. */
void uploads_restart(struct uploads *uploads);

/* Gives up on the parts that have waited for a Schedule since before that time. */
void uploads_expire(struct fusion *fusion, uint64_t time_us);

/* The oldest open round, if it is due by then or its place is needed. Otherwise NULL. */
struct round *uploads_due(struct uploads *uploads, uint64_t time_us);

/*
 * Whether so many parts count as the upload. Fewer are fused too, but cmassd is not told so, since
 * it would take the lost ground for empty.
 */
static inline bool answer_is_mostly(const struct answer *answer, uint32_t parts)
{
    return parts > 0 && 5 * parts >= 4 * answer->head.parts;
}

bool round_is_complete(const struct round *round);

#endif
