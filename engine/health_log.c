#include "engine/core.h"
#include "lib/inspect.h"

#include <string.h>

#define CAM_SMOOTHING 0.05
#define LATE_SMOOTHING 0.005

void health_note(struct engine *engine, enum health_event event)
{
    engine->health.seen[event] = engine->counters.frames_run + 1;
}

void health_note_drop(struct engine *engine, enum drop drop)
{
    switch (drop) {
    case DROP_NO_ORIGIN:
        health_note(engine, EVENT_NO_ORIGIN);
        break;
    case DROP_OVERFLOW:
    case DROP_QUEUE_FULL:
    case DROP_STATIONS_FULL:
        health_note(engine, EVENT_OVERLOAD);
        break;
    case DROP_UNKNOWN_FRAME:
    case DROP_PARTS_DISAGREE:
    case DROP_INCOMPLETE_REPORT:
        health_note(engine, EVENT_REPORT_DROPPED);
        engine->health.last_report_drop = drop;
        break;
    default:
        if (drop >= DROP_FIRST_IGNORED) {
            health_note(engine, EVENT_IGNORED);
            engine->health.last_ignored = drop;
        }
        break;
    }
}

void health_note_uploads(struct engine *engine, uint64_t delivered, uint64_t lost)
{
    uint64_t second = engine->run.steady_us / 1000000;
    struct upload_second *now = &engine->health.uploads[second % LOSS_WINDOW_S];
    if (now->second != second)
        *now = (struct upload_second){.second = second};
    now->delivered += delivered;
    now->lost += lost;
}

void health_note_late_frame(struct engine *engine)
{
    engine->health.late_frames += LATE_SMOOTHING;
}

void health_note_frame(struct engine *engine)
{
    engine->health.late_frames *= 1 - LATE_SMOOTHING;
    for (enum engine_port port = 0; port <= PORT_PERCEPTION; port++)
        drop_tally_age(&engine->health.sockets[port], engine->settings.params.period_us);
}

void health_note_cam(struct engine *engine, int32_t age_ms)
{
    struct health_log *log = &engine->health;
    double skewed = fabs(age_ms / 1e3) > CLOCK_SKEW_S;
    log->skewed_cams += (skewed - log->skewed_cams) * (log->seen[EVENT_CAM] ? CAM_SMOOTHING : 1);
    health_note(engine, EVENT_CAM);
}

static bool any_upload_came(const struct engine *engine, const struct cmass_report *report)
{
    for (size_t i = 0; i < report->delivered_count; i++)
        if (!engine_is_own(engine, report->delivered[i]))
            return true;
    return report->unused_count > 0;
}

void health_note_report(struct engine *engine, const struct cmass_report *report, bool had_grants)
{
    struct health_log *log = &engine->health;
    /* A tracker that names no epoch gives itself away when most of its ids move elsewhere. */
    uint64_t tracks_jumped = inspect_frame(engine->scheduler).tracks_jumped;
    if (log->seen[EVENT_REPORT] &&
        (report->tracker_epoch != log->tracker_epoch ||
         2 * (tracks_jumped - log->tracks_jumped) > report->detection_count))
        health_note(engine, EVENT_TRACKER_RESTARTED);
    log->tracker_epoch = report->tracker_epoch;
    log->tracks_jumped = tracks_jumped;
    health_note(engine, EVENT_REPORT);
    if (any_upload_came(engine, report) || report->ignores_uploads)
        log->fruitless_reports = 0;
    else if (had_grants)
        log->fruitless_reports++;
}

void health_start_run(struct engine *engine)
{
    struct health_log *log = &engine->health;
    log->first_frame = engine->counters.frames_run;
    log->seen[EVENT_REPORT] = 0;
    memset(log->uploads, 0, sizeof log->uploads);
    log->seen[EVENT_TRACKER_RESTARTED] = 0;
    log->fruitless_reports = 0;
}
