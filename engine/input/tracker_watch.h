/*
 * Notices a tracker that has started its names afresh: by its epoch, or, if it sends none, by ids
 * that suddenly stand for other road users. It compares each report with a sample of the last.
 */
#ifndef ENGINE_INPUT_TRACKER_WATCH_H
#define ENGINE_INPUT_TRACKER_WATCH_H

#include "lib/geo/earth.h"

#define TRACKER_SAMPLE 8

/* Starts as all zero. */
struct tracker_watch {
    bool has_epoch;
    uint64_t epoch;
    uint64_t frame; /* Of the sample. */
    size_t count;
    struct sampled_track {
        uint64_t track_id;
        enum cmass_kind kind;
        struct vec place;
    } sample[TRACKER_SAMPLE]; /* The lowest ids, which a new tracker is first to use again. */
};

/* Takes a report that the scheduler has accepted. True if its tracker has restarted. */
bool tracker_watch_report(struct tracker_watch *watch, const struct cmass_report *report,
                          const struct earth_plane *earth, double period_s);

#endif
