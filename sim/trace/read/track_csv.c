/* A CSV of tracks, whose rows may come in any order, so all are read and sorted at the start. */
#include "sim/trace/read/feed.h"
#include "sim/trace/read/note.h"
#include "sim/trace/read/rows.h"
#include "sim/trace/read/spool.h"

#include <stdlib.h>

#define MIN_BRIDGE_US 1000000
#define LEAST_STEP_US 1000
#define RECENT_TRACKS 4096

struct track_csv {
    struct feed feed;
    const char *path;
    struct trace_options options;
    struct rows rows;
    struct spool *spool;

    /* The first sample of the next step. */
    enum trace_result ahead_result;
    struct sample ahead;

    /* The least time between two rows of one road user stands for the file's step. */
    int64_t step_us;
    int64_t longest_us;
    struct {
        uint64_t key;
        int64_t time_us;
    } recent[RECENT_TRACKS];
};

static bool on_header(void *context, const struct table_row *row, struct fault *fault)
{
    struct track_csv *csv = context;
    return columns_find(&csv->rows.columns, row, &csv->options, fault);
}

static void measure_step(struct track_csv *csv, const struct sample *sample)
{
    size_t slot = sample->key % RECENT_TRACKS;
    int64_t gap_us = llabs(sample->time_us - csv->recent[slot].time_us);
    if (csv->recent[slot].key == sample->key && gap_us > 0) {
        csv->step_us = csv->step_us == 0 || gap_us < csv->step_us ? gap_us : csv->step_us;
        csv->longest_us = gap_us > csv->longest_us ? gap_us : csv->longest_us;
    }
    csv->recent[slot].key = sample->key;
    csv->recent[slot].time_us = sample->time_us;
}

static bool on_row(void *context, const struct table_row *row, struct fault *fault)
{
    struct track_csv *csv = context;
    struct sample sample;
    enum trace_result result = rows_read(&csv->rows, row, &sample, fault);
    if (result != TRACE_FRAME)
        return result == TRACE_END;
    measure_step(csv, &sample);
    return spool_put(csv->spool, &sample, fault);
}

static enum trace_result csv_next(struct feed *feed, struct step *step, struct fault *fault)
{
    struct track_csv *csv = (struct track_csv *)feed;
    if (csv->ahead_result != TRACE_FRAME)
        return csv->ahead_result;
    step->time_us = csv->ahead.time_us;
    while (csv->ahead_result == TRACE_FRAME && csv->ahead.time_us == step->time_us) {
        if (!csv->rows.saw_station || csv->options.forgets_roles)
            csv->ahead.role = ROAD_ROLE_UNKNOWN;
        if (step_wants(step, csv->ahead.point) && !step_add(step, &csv->ahead, csv->path, fault))
            return TRACE_FAULT;
        csv->ahead_result = spool_take(csv->spool, &csv->ahead, fault);
    }
    return csv->ahead_result == TRACE_FAULT ? TRACE_FAULT : TRACE_FRAME;
}

static double csv_progress(const struct feed *feed)
{
    return spool_progress(((const struct track_csv *)feed)->spool);
}

static void csv_close(struct feed *feed)
{
    spool_close(((struct track_csv *)feed)->spool);
    free(feed);
}

static void tell_of_recording(const struct track_csv *csv)
{
    NOTE(csv->options.on_caveat, csv->path,
         "a recording holds only what its unit detected, and can't know what that missed: recall "
         "on it is too high, and the bandwidth that it needs is only an estimate. %s",
         csv->options.forgets_roles
             ? "--cov-share draws other CoVs than the recorded ones"
             : "The CoVs are the recorded ones, with modelled sensors and links");
}

static bool load(struct track_csv *csv, struct source *source, struct fault *fault)
{
    struct table_reader reader = {columns_known_names, on_header, on_row, COLUMNS_EXAMPLE, csv};
    csv->spool = spool_open(csv->path, fault);
    if (!csv->spool || !table_read(source, &reader, fault) ||
        !rows_finish(&csv->rows, csv->path, fault))
        return false;
    if (csv->rows.saw_station)
        tell_of_recording(csv);
    if (csv->step_us > FEED_MAX_STEP_US)
        return fault_at(fault, csv->path, 0,
                        "a road user's rows are at least %g s apart, too far to follow it; if the "
                        "times are milliseconds, call their column timestamp_ms",
                        (double)csv->step_us / 1e6);
    if (csv->longest_us > 0 && csv->longest_us < LEAST_STEP_US)
        return fault_at(fault, csv->path, 0,
                        "a road user's rows are under a millisecond apart; if the times are "
                        "seconds, call their column time_s");
    /* One missing row is always filled in. */
    int64_t bridge_us = csv->step_us * 5 / 2;
    csv->feed.bridge_us = bridge_us > MIN_BRIDGE_US ? bridge_us : MIN_BRIDGE_US;
    csv->ahead_result = spool_take(csv->spool, &csv->ahead, fault);
    return csv->ahead_result != TRACE_FAULT;
}

struct feed *track_csv_open(struct source *source, struct types *types,
                            const struct trace_options *options, struct fault *fault)
{
    struct track_csv *csv = calloc(1, sizeof *csv);
    if (!csv) {
        fault_at(fault, source_path(source), 0, "out of memory");
        return NULL;
    }
    csv->feed = (struct feed){.next = csv_next, .progress = csv_progress, .close = csv_close};
    csv->path = source_path(source);
    csv->options = *options;
    csv->rows.types = types;
    if (!load(csv, source, fault)) {
        csv_close(&csv->feed);
        return NULL;
    }
    return &csv->feed;
}
