#include "sim/play/perception.h"

#include "sim/memory.h"

#include <cmass/replay.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DETECTIONS 4096
#define MAX_PAIRS 262144

void perception_release(struct perception *perception)
{
    cmass_replay_free(perception->planner);
    free(perception->sightings);
    free(perception->spare);
    free(perception->evidence);
    free(perception->detections);
    free(perception->detected_objects);
    free(perception->delivered);
    free(perception->receipts);
}

/* Gives each of the truth's objects its sighting, old or new, and no evidence yet. */
static void line_up(struct perception *perception, const struct truth *truth)
{
    struct sighting *old = perception->sightings;
    struct sighting *next = RESIZE(perception->spare, truth->object_count);
    size_t known = 0;
    for (size_t i = 0; i < truth->object_count; i++) {
        uint32_t id = truth->objects[i].id;
        while (known < perception->count && old[known].object_id < id)
            known++;
        bool found = known < perception->count && old[known].object_id == id;
        next[i] = found ? old[known] : (struct sighting){.object_id = id};
    }
    perception->sightings = next;
    perception->spare = old;
    perception->count = truth->object_count;

    RESIZE(perception->evidence, truth->object_count);
    memset(perception->evidence, 0, truth->object_count * sizeof *perception->evidence);
}

static void detect(struct perception *perception, uint64_t frame, uint64_t memory_frames)
{
    for (size_t i = 0; i < perception->count; i++) {
        struct sighting *sighting = &perception->sightings[i];
        sighting->detected = perception->evidence[i] >= EVIDENCE_ENOUGH ||
                             (perception->listing && perception->listing->held[i]);
        if (!sighting->detected)
            continue;
        if (memory_frames == 0)
            sighting->track_id = sighting->object_id;
        else if (!sighting->ever_detected || frame - sighting->last_frame > memory_frames)
            sighting->track_id = frame << 31 | sighting->object_id;
        sighting->ever_detected = true;
        sighting->last_frame = frame;
    }
}

void perception_fuse(struct perception *perception, const struct uploads *uploads,
                     const struct listing *listing, uint64_t memory_frames)
{
    const struct truth *truth = uploads->truth;
    perception->uploads = uploads;
    perception->listing = listing;
    line_up(perception, truth);
    for (size_t station = 0; station < truth->station_count; station++) {
        if (!uploads_delivered(uploads, station))
            continue;
        const int32_t *evidence = uploads->by_station[station].evidence;
        for (size_t i = 0; i < truth->object_count; i++)
            perception->evidence[i] += evidence[i];
    }
    detect(perception, truth->frame, memory_frames);
}

void perception_collect(struct perception *perception, const struct truth *truth)
{
    line_up(perception, truth);
    for (size_t station = 0; station < truth->station_count; station++) {
        const int32_t *evidence = truth->stations[station].evidence;
        for (size_t i = 0; i < truth->object_count; i++)
            if (evidence[i] > perception->evidence[i])
                perception->evidence[i] = evidence[i];
    }
    detect(perception, truth->frame, 0);
}

static int32_t evidence_of(const struct perception *perception, size_t detection,
                           uint32_t station_id)
{
    int station = truth_find_station(perception->uploads->truth, station_id);
    size_t object = perception->detected_objects[detection];
    return perception->uploads->by_station[station].evidence[object];
}

static bool covers(void *context, size_t detection, uint32_t station_id)
{
    const struct perception *perception = context;
    return perception->evidence[perception->detected_objects[detection]] >= EVIDENCE_ENOUGH &&
           evidence_of(perception, detection, station_id) > 0;
}

static bool run_detector(void *context, struct cmass_trial *trials, size_t count)
{
    for (struct cmass_trial *trial = trials; trial < trials + count; trial++) {
        int32_t evidence = 0;
        for (size_t i = 0; i < trial->station_count; i++)
            evidence += evidence_of(context, trial->detection, trial->stations[i]);
        trial->detected = evidence >= EVIDENCE_ENOUGH;
    }
    return true;
}

static enum cmass_result make_planner(struct perception *perception)
{
    struct cmass_replay_params params = CMASS_REPLAY_PARAMS_INIT;
    params.max_detections = MAX_DETECTIONS;
    params.max_stations = TRUTH_MAX_STATIONS;
    params.max_pairs = MAX_PAIRS;
    params.detector = run_detector;
    params.covers = covers;
    params.context = perception;
    return cmass_replay_new(&params, &perception->planner);
}

static struct cmass_report fused_report(struct perception *perception, uint64_t frame)
{
    const struct truth *truth = perception->uploads->truth;
    struct cmass_report fused = CMASS_REPORT_INIT;
    fused.frame = frame;
    fused.delivered = RESIZE(perception->delivered, truth->station_count);
    for (size_t i = 0; i < truth->station_count; i++)
        if (uploads_delivered(perception->uploads, i))
            perception->delivered[fused.delivered_count++] = truth->stations[i].beacon.station_id;

    const struct uploads *uploads = perception->uploads;
    fused.receipts = RESIZE(perception->receipts, uploads->grants);
    for (; fused.receipt_count < uploads->grants; fused.receipt_count++)
        perception->receipts[fused.receipt_count] =
            uploads->transmissions[fused.receipt_count].receipt;

    fused.listing = perception->listing->senders;
    fused.listing_count = perception->listing->sender_count;
    fused.detections = RESIZE(perception->detections, truth->object_count);
    RESIZE(perception->detected_objects, truth->object_count);
    for (size_t i = 0; i < truth->object_count; i++) {
        if (!perception->sightings[i].detected)
            continue;
        struct cmass_detection detection = CMASS_DETECTION_INIT;
        detection.track_id = perception->sightings[i].track_id;
        detection.kind = truth->objects[i].kind;
        detection.box = truth->objects[i].detection;
        detection.listed = listing_names(perception->listing, i, &detection.listed_count);
        perception->detected_objects[fused.detection_count] = i;
        perception->detections[fused.detection_count++] = detection;
    }
    return fused;
}

const struct cmass_report *perception_report(struct perception *perception, uint64_t frame,
                                             bool replays, struct fault *fault)
{
    perception->fused = fused_report(perception, frame);
    perception->fused.pairs_replayed = replays;
    if (!replays)
        return &perception->fused;
    const struct cmass_report *report = NULL;
    enum cmass_result result = perception->planner ? CMASS_OK : make_planner(perception);
    if (result == CMASS_OK)
        result = cmass_replay_run(perception->planner, &perception->fused, &report);
    if (result == CMASS_OK)
        return report;
    if (result == CMASS_FULL)
        fault_at(fault, NULL, 0, "a frame has more than %d detections or %d pairs that detect",
                 MAX_DETECTIONS, MAX_PAIRS);
    else
        fault_at(fault, NULL, 0, "can't replay a frame: %s", cmass_strerror(result));
    return NULL;
}
