/* The engine's insides, shared by its own files alone. */
#ifndef ENGINE_CORE_H
#define ENGINE_CORE_H

#include "engine/engine.h"
#include "engine/health.h"
#include "engine/input/beacon_queue.h"
#include "engine/input/report_queue.h"
#include "engine/outbox.h"
#include "engine/peers/roster.h"
#include "lib/geo/earth.h"
#include "proto/settings.h"

/* Ten minutes at the default period. */
#define FRAME_TIME_WINDOW 6000

/* What a new run forgets, beside the tables. */
struct run {
    bool started;
    uint64_t frame; /* The last one, or the one that is running. */
    uint64_t time_us;
    uint64_t steady_us; /* Since the run began, without the clock's steps. */

    bool has_budget;
    bool budget_is_new; /* Its time runs from the next frame. */
    struct budget budget;
    uint64_t budget_since_us;

    /* So that a late copy of a part does not wait for the others to come again. */
    uint64_t reported_frames[CMASS_REPORT_FRAMES];
    uint64_t reported_count;
};

/* Things whose last occurrence bears on health. */
enum health_event {
    EVENT_BEACON,
    EVENT_NO_ORIGIN,
    EVENT_OFF_THE_MAP,
    EVENT_REPORT,
    EVENT_REPORT_DROPPED,
    EVENT_TRACKER_RESTARTED,
    EVENT_FRAME_MISSED,
    EVENT_OVERLOAD,
    EVENT_SEND_FAILED,
    EVENT_COUNT,
};

struct health_log {
    uint64_t first_frame;       /* The value of frames_run when the run began. */
    uint64_t seen[EVENT_COUNT]; /* One more than its value at the event. 0: never. */
    enum drop last_report_drop;
    uint64_t tracker_epoch;
    uint64_t granted_frames[CMASS_REPORT_FRAMES]; /* One more than the number of each. */
    uint64_t granted_count;
    uint64_t fruitless_reports; /* In a row, on frames with grants. */
    char raised[WARNING_COUNT - WARNING_FIRST_RAISED][WARNING_TEXT_SIZE];
};

struct engine {
    struct settings settings;
    bool has_origin;
    struct earth_plane earth;
    engine_send_fn *send;
    void *context;

    struct cmass *scheduler;
    struct codec *codec;
    struct run run;
    struct roster roster;
    struct outbox outbox;

    struct beacon_queue beacons;
    uint32_t beacons_read; /* Since the last frame. */
    struct report_queue reports;
    bool tick_waits;
    struct tick tick;
    struct address tick_source;

    uint32_t budget_hz; /* Of the last frame, for reports. */
    uint32_t granted_hz;
    struct engine_counters counters;
    struct health_log health;
    uint64_t frames_timed;
    uint32_t frame_times_us[FRAME_TIME_WINDOW];
};

/* Forgets all but the settings, the buildings, the counters and the queue of beacons. */
void engine_forget_run(struct engine *engine);

/* Queues a checked part of a report. */
enum drop engine_enqueue_report(struct engine *engine, const struct report_part *part);

/* Why the scheduler refused a message. */
enum drop drop_of_result(enum cmass_result result, enum drop if_stale);

void health_note(struct engine *engine, enum health_event event);
void health_note_drop(struct engine *engine, enum drop drop);
void health_note_report(struct engine *engine, const struct cmass_report *report);
void health_note_schedule(struct engine *engine, const struct cmass_schedule *schedule);
void health_start_run(struct engine *engine);

#endif
