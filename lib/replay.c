#include <cmass/replay.h>

#include "lib/base/sized.h"
#include "lib/base/util.h"
#include "lib/model/update/reports.h"
#include "lib/params.h"

#include <stdlib.h>

#define MAX_TRIALS (1 << 24)

struct cmass_replay {
    struct cmass_replay_params params;
    struct pool pool;
    struct cmass_report report;
    struct cmass_detection *detections;
    uint32_t *stations; /* Those that delivered, each once. */
    /*
     * Each detection has a row of max_stations ids. Those that detect it alone fill it from the
     * front, and those that tried and missed from the back.
     */
    uint32_t *rows;
    size_t *missed_counts;
    struct cmass_pair *pairs;
    size_t pair_count;
    struct cmass_trial *batch;
    size_t batch_count;
    enum cmass_result result;
};

enum cmass_result cmass_replay_new(const struct cmass_replay_params *params,
                                   struct cmass_replay **replay)
{
    struct cmass_replay_params checked = CMASS_REPLAY_PARAMS_INIT;
    if (!sized_read(&checked, sizeof checked, params,
                    SIZE_THROUGH(struct cmass_replay_params, context)) ||
        !checked.detector || checked.max_detections > PARAMS_MAX_TRACKS ||
        checked.max_stations > PARAMS_MAX_STATIONS || checked.max_pairs > MAX_TRIALS ||
        checked.batch_size == 0 || checked.batch_size > MAX_TRIALS)
        return CMASS_INVALID;

    struct cmass_replay *made = calloc(1, sizeof *made);
    if (!made)
        return CMASS_NO_MEMORY;
    made->params = checked;
    POOL_ARRAY(&made->pool, made->detections, checked.max_detections);
    POOL_ARRAY(&made->pool, made->stations, checked.max_stations);
    POOL_ARRAY(&made->pool, made->rows, checked.max_detections * checked.max_stations);
    POOL_ARRAY(&made->pool, made->missed_counts, checked.max_detections);
    POOL_ARRAY(&made->pool, made->pairs, checked.max_pairs);
    POOL_ARRAY(&made->pool, made->batch, checked.batch_size);
    if (made->pool.failed) {
        cmass_replay_free(made);
        return CMASS_NO_MEMORY;
    }
    *replay = made;
    return CMASS_OK;
}

void cmass_replay_free(struct cmass_replay *replay)
{
    if (replay)
        pool_free(&replay->pool);
    free(replay);
}

static uint32_t *row_of(const struct cmass_replay *replay, size_t detection)
{
    return replay->rows + detection * replay->params.max_stations;
}

/* The index-th station that missed the detection. */
static uint32_t *missed(const struct cmass_replay *replay, size_t detection, size_t index)
{
    return row_of(replay, detection) + replay->params.max_stations - 1 - index;
}

/* Trials come in the order of their detections, so each one's pairs end up side by side. */
static void record(struct cmass_replay *replay, const struct cmass_trial *trial)
{
    struct cmass_detection *detection = &replay->detections[trial->detection];
    if (trial->station_count == 1 && trial->detected) {
        row_of(replay, trial->detection)[detection->alone_count++] = trial->stations[0];
    } else if (trial->station_count == 1) {
        *missed(replay, trial->detection, replay->missed_counts[trial->detection]++) =
            trial->stations[0];
    } else if (trial->detected && replay->pair_count == replay->params.max_pairs) {
        replay->result = CMASS_FULL;
    } else if (trial->detected) {
        if (detection->jointly_count++ == 0)
            detection->jointly = replay->pairs + replay->pair_count;
        replay->pairs[replay->pair_count++] =
            (struct cmass_pair){trial->stations[0], trial->stations[1]};
    }
}

static void flush(struct cmass_replay *replay)
{
    size_t count = replay->batch_count;
    replay->batch_count = 0;
    if (count == 0 || replay->result != CMASS_OK)
        return;
    if (!replay->params.detector(replay->params.context, replay->batch, count))
        replay->result = CMASS_ABORTED;
    for (size_t i = 0; i < count && replay->result == CMASS_OK; i++)
        record(replay, &replay->batch[i]);
}

static void queue_trial(struct cmass_replay *replay, struct cmass_trial trial)
{
    replay->batch[replay->batch_count++] = trial;
    if (replay->batch_count == replay->params.batch_size)
        flush(replay);
}

/* Whether so many stations are all that the fused result came from. It is then their very run. */
static bool are_all_sources(const struct cmass_replay *replay, size_t detection, size_t count)
{
    return replay->report.delivered_count == count && replay->report.listing_count == 0 &&
           replay->detections[detection].listed_count == 0;
}

static void try_alone(struct cmass_replay *replay, size_t detection)
{
    const struct cmass_replay_params *params = &replay->params;
    for (size_t i = 0; i < replay->report.delivered_count; i++) {
        uint32_t station = replay->stations[i];
        struct cmass_trial trial = {detection, {station, 0}, 1, false};
        if (params->covers && !params->covers(params->context, detection, station))
            continue;
        trial.detected = are_all_sources(replay, detection, 1);
        if (trial.detected)
            record(replay, &trial);
        else
            queue_trial(replay, trial);
    }
}

static void try_pairs(struct cmass_replay *replay, size_t detection)
{
    size_t count = replay->missed_counts[detection];
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j < count; j++) {
            struct cmass_trial trial = {
                detection,
                {*missed(replay, detection, i), *missed(replay, detection, j)},
                2,
                false};
            trial.detected = are_all_sources(replay, detection, 2);
            if (trial.detected)
                record(replay, &trial);
            else
                queue_trial(replay, trial);
        }
    }
}

static bool list_stations(struct cmass_replay *replay, const struct cmass_report *fused)
{
    size_t count = 0;
    for (size_t i = 0; i < fused->delivered_count; i++) {
        size_t known = 0;
        while (known < count && replay->stations[known] != fused->delivered[i])
            known++;
        if (known == replay->params.max_stations)
            return false;
        if (known == count)
            replay->stations[count++] = fused->delivered[i];
    }
    replay->report.delivered = replay->stations;
    replay->report.delivered_count = count;
    return true;
}

/* A caller that was built with shorter detections indexes ours by its own size. */
static void close_ranks(struct cmass_replay *replay, const struct cmass_report *fused)
{
    size_t stride = fused->detection_count ? fused->detections[0].size : SIZE_MAX;
    for (size_t i = 0; stride < sizeof *replay->detections && i < fused->detection_count; i++) {
        replay->detections[i].size = stride;
        memmove((char *)replay->detections + i * stride, &replay->detections[i], stride);
    }
}

enum cmass_result cmass_replay_run(struct cmass_replay *replay, const struct cmass_report *fused,
                                   const struct cmass_report **report)
{
    struct cmass_report checked;
    if (!report_read(&checked, fused))
        return CMASS_INVALID;
    size_t count = checked.detection_count;
    replay->report = checked;
    replay->report.detections = replay->detections;
    if (count > replay->params.max_detections || !list_stations(replay, &checked))
        return CMASS_FULL;

    replay->result = CMASS_OK;
    replay->pair_count = 0;
    for (size_t i = 0; i < count; i++) {
        struct cmass_detection *detection = &replay->detections[i];
        *detection = report_detection(&checked, i);
        detection->alone = row_of(replay, i);
        detection->alone_count = 0;
        detection->jointly = NULL;
        detection->jointly_count = 0;
        replay->missed_counts[i] = 0;
        try_alone(replay, i);
    }
    flush(replay);
    for (size_t i = 0; checked.pairs_replayed && i < count; i++)
        try_pairs(replay, i);
    flush(replay);
    close_ranks(replay, &checked);
    if (replay->result == CMASS_OK)
        *report = &replay->report;
    return replay->result;
}
