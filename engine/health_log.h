/* What has happened lately, for health_check() to judge. */
#ifndef ENGINE_HEALTH_LOG_H
#define ENGINE_HEALTH_LOG_H

#include "engine/health.h"
#include "proto/drop_tally.h"

/* A sender's clock that is further from ours counts as wrong. */
#define CLOCK_SKEW_S 1.0

/* Things whose last occurrence bears on health. */
enum health_event {
    EVENT_BEACON,
    EVENT_CAM,
    EVENT_NOT_ALLOWED,
    EVENT_IGNORED,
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

/* The uploads that reports told of in one second of the run. */
struct upload_second {
    uint64_t second;
    uint64_t delivered;
    uint64_t lost;
};

#define LOSS_WINDOW_S 60

struct health_log {
    uint64_t first_frame;       /* The value of frames_run when the run began. */
    uint64_t seen[EVENT_COUNT]; /* One more than its value at the event. 0: never. */
    enum drop last_report_drop;
    enum drop last_ignored;
    struct drop_tally sockets[PORT_NEIGHBOURS + 1];
    uint64_t tracker_epoch;
    uint64_t tracks_jumped;                      /* The scheduler's count after the last report. */
    double skewed_cams;                          /* Their share among the latest. */
    uint64_t fruitless_reports;                  /* In a row, on frames with grants. */
    struct upload_second uploads[LOSS_WINDOW_S]; /* A ring. */
    double late_frames;                          /* Their share among the latest. */
    char raised[WARNING_COUNT - WARNING_FIRST_RAISED][WARNING_TEXT_SIZE];
};

void health_note(struct engine *engine, enum health_event event);
void health_note_drop(struct engine *engine, enum drop drop);
void health_note_frame(struct engine *engine);
void health_note_report(struct engine *engine, const struct cmass_report *report, bool had_grants);
void health_note_uploads(struct engine *engine, uint64_t delivered, uint64_t lost);
void health_note_late_frame(struct engine *engine);
void health_note_cam(struct engine *engine, int32_t age_ms);
void health_start_run(struct engine *engine);

#endif
