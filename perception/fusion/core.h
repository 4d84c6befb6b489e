/* The fusion's insides, shared by its own files alone. */
#ifndef PERCEPTION_FUSION_CORE_H
#define PERCEPTION_FUSION_CORE_H

#include "lib/geo/earth.h"
#include "perception/fusion/inclusion.h"
#include "perception/fusion/status.h"
#include "proto/codec.h"
#include "proto/settings.h"

#define RATE_SLOTS 4096
#define SHARE_SMOOTHING 0.05 /* The weight of the latest, in a share that bears on health. */

struct round;

/* How many messages a station has sent in one tenth of a second. */
struct rate {
    uint32_t station_id;
    uint32_t window;
    uint32_t count;
};

/* Things whose last occurrence bears on health. */
enum event {
    EVENT_LIST,
    EVENT_SENSOR_LIST,
    EVENT_UNTIMELY_SWEEP,
    EVENT_GRANT,
    EVENT_FAR,
    EVENT_SCHEDULE,
    EVENT_FRAME_MISSED,
    EVENT_OVERLOAD,
    EVENT_SEND_FAILED,
    EVENT_COUNT,
};

/* What a new run forgets, beside the tracks. */
struct run {
    const struct tracker_frame *frame; /* The last that ran, or NULL. */
    uint64_t time_us;
    int64_t stepped_us; /* The clock's steps so far, which the tracker's time leaves out. */

    /* Under the external clock: the last frame that was begun. */
    bool has_begun;
    bool is_waiting; /* It has yet to run. */
    uint64_t number;
    uint64_t begun_us;

    bool has_reported;
    uint64_t reported; /* The number in the last Schedule. */
};

struct fusion {
    struct settings settings;
    bool has_origin;
    struct earth_plane earth;
    fusion_send_fn *send;
    void *context;

    struct tracker *tracker;
    struct walls *walls;
    struct codec *codec;
    struct run run;
    uint64_t epoch; /* The time of the first frame, which no other process shares. */
    struct inclusion inclusion;
    uint32_t sequence;       /* Of the next SDSM. */
    double sensor_range_m;   /* As the pole's own list states it, or 0. */
    struct vec sensor_place; /* Of that sensor. */

    /* Each is NULL until it is needed. */
    struct uploads *uploads;
    struct points *points;
    struct network *network;

    /* Under the external clock, datagrams wait here until a frame gives them a time. */
    uint8_t *queue;
    size_t queue_size;
    struct rate rates[RATE_SLOTS];

    /* Scratch */
    struct v2x_list list;
    struct tracker_object objects[V2X_MAX_OBJECTS];
    struct cmass_detection *detections;

    struct fusion_counters counters;
    struct frame_times frame_times;
    uint64_t uptime_us;            /* By the frames, and never set back. */
    uint64_t seen_us[EVENT_COUNT]; /* One more than uptime_us at the event. 0: never. */
    double untimely_share;         /* Of the latest lists. */
    double unfused_share;          /* Of the latest grants. */
    double detector_missed_share;  /* Of the latest frames with points. */
    struct drop_tally tallies[FUSION_PORT_COUNT];
    char raised[FUSION_WARNING_COUNT - FUSION_FIRST_RAISED][WARNING_TEXT_SIZE];
};

static inline void fusion_note(struct fusion *fusion, enum event event)
{
    fusion->seen_us[event] = fusion->uptime_us + 1;
}

static inline int64_t fusion_tracker_time(const struct fusion *fusion, uint64_t time_us)
{
    return (int64_t)time_us - fusion->run.stepped_us;
}

static inline struct vec fusion_place(const struct fusion *fusion)
{
    return vec_of_point(fusion->settings.params.unit);
}

static inline bool fusion_takes_uploads(const struct settings *settings)
{
    return settings->perception.upload_to[0] != '\0';
}

/* Under which reports name the pole's own sensor. */
static inline uint32_t fusion_sensor_id(const struct settings *settings)
{
    return settings->params.has_own_station ? settings->params.own_station_id : settings->site.id;
}

/* Counts it, and returns DROP_NONE. */
static inline enum drop fusion_refuse(struct fusion *fusion, enum fusion_refusal refusal)
{
    fusion->counters.refusals[refusal]++;
    return DROP_NONE;
}

/* Whether an event came within that long. */
bool fusion_happened(const struct fusion *fusion, enum event event, double within_s);

/* Sends one message, and counts a failure. */
bool fusion_send(struct fusion *fusion, enum fusion_port port, const struct address *to,
                 const uint8_t *bytes, size_t size);

void fusion_drop(struct fusion *fusion, enum fusion_port port, enum drop drop);

/* intake.c: gives the tracker the list or the beacon in a datagram, or counts why not. */
void fusion_take(struct fusion *fusion, enum fusion_port port, const uint8_t *bytes, size_t size,
                 uint64_t now_us);

/* Also gives what to add to a true heading there for a local one. */
enum drop fusion_locate(struct fusion *fusion, const struct cmass_position *position,
                        struct vec *place, double *north_deg);

/* output.c: what the last frame's tracks become. */
void fusion_broadcast(struct fusion *fusion);
void fusion_report(struct fusion *fusion, const struct schedule_part *schedule,
                   const struct address *source);
/* Closes the round. Unless the last frame has fused it, its uploads are reported as unused. */
void fusion_report_round(struct fusion *fusion, struct round *round, bool is_fused);

#endif
