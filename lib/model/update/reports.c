#include "lib/model/update/reports.h"

#include "lib/base/sized.h"
#include "lib/base/util.h"
#include "lib/model/update/lists.h"
#include "lib/model/update/twins.h"
#include "lib/model/update/uploads.h"

/*
 * Reports in a row without a replay, after which the process is taken to have none. One that says
 * that it has skipped the pairs settles it at once, if it has never replayed.
 */
#define UNREPLAYED_AT_FIRST 10
#define UNREPLAYED_LATER 50

static bool read_detection(const struct cmass_report *report, size_t index,
                           struct cmass_detection *detection)
{
    if (report->detections[0].size == sizeof *detection &&
        report->detections[index].size == sizeof *detection) {
        *detection = report->detections[index];
        return true;
    }
    *detection = (struct cmass_detection)CMASS_DETECTION_INIT;
    return sized_read(detection, sizeof *detection, sized_element(report->detections, index),
                      SIZE_THROUGH(struct cmass_detection, jointly_count));
}

struct cmass_detection report_detection(const struct cmass_report *report, size_t index)
{
    struct cmass_detection detection;
    read_detection(report, index, &detection);
    return detection;
}

bool report_read(struct cmass_report *ours, const struct cmass_report *theirs)
{
    *ours = (struct cmass_report)CMASS_REPORT_INIT;
    if (!sized_read(ours, sizeof *ours, theirs,
                    SIZE_THROUGH(struct cmass_report, pairs_replayed)) ||
        (ours->delivered_count && !ours->delivered) || (ours->unused_count && !ours->unused) ||
        (ours->detection_count && !ours->detections) || (ours->listing_count && !ours->listing) ||
        (ours->receipt_count && !ours->receipts))
        return false;
    for (size_t i = 0; i < ours->detection_count; i++) {
        struct cmass_detection detection;
        if (!read_detection(ours, i, &detection) || !check_detection(&detection))
            return false;
    }
    return true;
}

static bool changes_epoch(const struct model *model, const struct cmass_report *report)
{
    return model->has_epoch && report->tracker_epoch != model->tracker_epoch;
}

enum cmass_result reports_admit(const struct model *model, const struct cmass_report *report,
                                uint32_t *age)
{
    if (!frames_find(&model->frames, report->frame, age))
        return CMASS_UNKNOWN_FRAME;
    if (model->frames.recent[*age].reported ||
        (changes_epoch(model, report) && frames_reported_since(&model->frames, *age)))
        return CMASS_STALE;
    for (size_t i = 0; i < report->detection_count; i++) {
        struct cmass_detection detection = report_detection(report, i);
        struct vec place;
        enum cmass_result result = model_locate(model, &detection.box.centre, &place);
        if (result != CMASS_OK)
            return result;
    }
    return CMASS_OK;
}

size_t report_deliverer(const struct model *model, uint32_t station_id)
{
    size_t slot = slots_find(&model->station_slots, station_id);
    return slot != NO_SLOT && bits_has(model->delivered, slot) ? slot : NO_SLOT;
}

static bool has_last_word(const struct model *model, size_t station, uint32_t age)
{
    uint32_t told = model->stations[station].delivered | model->stations[station].listing;
    return !(told & history_newer_than(age));
}

/* Whether this report is the newest replay of the pair. */
static bool replays_pair(const struct model *model, size_t first, size_t second, uint32_t age)
{
    uint32_t both = model->stations[first].paired & model->stations[second].paired;
    return (both & history_at(age)) && !(both & history_newer_than(age));
}

static void mark_deliveries(struct model *model, const struct cmass_report *report, uint32_t age)
{
    memset(model->delivered, 0, bits_words(model->params.max_stations) * sizeof(uint64_t));
    for (size_t i = 0; i < report->delivered_count; i++) {
        size_t slot = slots_find(&model->station_slots, report->delivered[i]);
        if (slot == NO_SLOT)
            continue;
        bits_add(model->delivered, slot);
        model->stations[slot].delivered |= history_at(age);
        if (report->pairs_replayed)
            model->stations[slot].paired |= history_at(age);
    }
}

static void clear_replaced(struct model *model, uint32_t age)
{
    struct topology *topology = &model->topology;
    FOR_EACH_BIT (slot, model->delivered, model->station_slots.words)
        if (has_last_word(model, slot, age))
            memset(topology_alone(topology, slot), 0, topology->stride * sizeof(uint64_t));

    size_t kept = 0;
    for (size_t i = 0; i < topology->joint_count; i++) {
        struct joint joint = topology->joints[i];
        if (!replays_pair(model, joint.first, joint.second, age))
            topology->joints[kept++] = joint;
    }
    topology->joint_count = kept;
}

/* The detection's track, or NO_SLOT if it is new and there is no room. */
static size_t follow(struct model *model, const struct cmass_detection *detection, uint32_t age)
{
    const struct frame *frame = &model->frames.recent[age];
    struct footprint footprint;
    model_place(model, &detection->box, detection->kind, &footprint);
    size_t slot = slots_find(&model->track_slots, detection->track_id);
    if (slot != NO_SLOT) {
        track_detect(&model->tracks[slot], detection->kind, &footprint, frame);
        return slot;
    }
    slot = slots_add(&model->track_slots, detection->track_id);
    if (slot == NO_SLOT) {
        model->tracks_dropped++;
        return NO_SLOT;
    }
    track_start(&model->tracks[slot], detection->track_id, detection->kind, &footprint, frame);
    FOR_EACH_BIT (station, model->delivered, model->station_slots.words)
        topology_acquaint(&model->topology, station, slot);
    return slot;
}

static void credit_alone(struct model *model, const struct cmass_detection *detection, size_t track,
                         uint32_t age)
{
    for (size_t i = 0; i < detection->alone_count; i++) {
        size_t slot = report_deliverer(model, detection->alone[i]);
        if (slot != NO_SLOT && has_last_word(model, slot, age))
            bits_add(topology_alone(&model->topology, slot), track);
    }
}

static size_t pair_number(const struct model *model, size_t first, size_t second)
{
    size_t stations = model->params.max_stations;
    return first < second ? first * stations + second : second * stations + first;
}

static void credit_pairs(struct model *model, const struct cmass_detection *detection, size_t track,
                         uint32_t age)
{
    struct topology *topology = &model->topology;
    size_t start = topology->joint_count;
    for (size_t i = 0; i < detection->jointly_count; i++) {
        size_t first = report_deliverer(model, detection->jointly[i].first);
        size_t second = report_deliverer(model, detection->jointly[i].second);
        if (first == NO_SLOT || second == NO_SLOT || first == second ||
            !replays_pair(model, first, second, age) ||
            bits_has(model->pair_set, pair_number(model, first, second)))
            continue;
        if (topology_add_joint(topology, first, second, track))
            bits_add(model->pair_set, pair_number(model, first, second));
    }
    for (size_t i = start; i < topology->joint_count; i++)
        bits_remove(model->pair_set,
                    pair_number(model, topology->joints[i].first, topology->joints[i].second));
}

/* A tracker that restarts without a new epoch gives old ids to other road users. */
static void forget_jumped_tracks(struct model *model, const struct cmass_report *report,
                                 uint32_t age)
{
    uint64_t before = model->tracks_jumped;
    for (size_t i = 0; i < report->detection_count; i++) {
        struct cmass_detection detection = report_detection(report, i);
        size_t slot = slots_find(&model->track_slots, detection.track_id);
        struct vec place;
        if (slot != NO_SLOT && model_locate(model, &detection.box.centre, &place) == CMASS_OK &&
            track_has_jumped(&model->tracks[slot], place, &model->frames.recent[age])) {
            slots_remove(&model->track_slots, slot);
            model->tracks_jumped++;
        }
    }
    if (model->tracks_jumped > before)
        topology_prune(&model->topology, &model->station_slots, &model->track_slots);
}

/*
 * A detection that names nobody may have taken three views, or be one that the tracker only holds
 * on to. It counts as its last did, unless it is new or nobody is ever named.
 */
static void note_source(const struct model *model, const struct cmass_report *report,
                        const struct cmass_detection *detection, struct track *track)
{
    bool has_own = model->params.has_own_station;
    if (detection->alone_count || detection->jointly_count || detection->listed_count) {
        track->uploaded = detection->alone_count || detection->jointly_count;
        for (size_t i = 0; has_own && i < detection->alone_count; i++)
            track->uploaded &= detection->alone[i] != model->params.own_station_id;
    } else if (!track->has_previous || !model->replays) {
        track->uploaded =
            report->delivered_count > (has_own && bits_has(model->delivered, OWN_SLOT));
    }
}

/* Beside lists, a known track that names nobody may be one that the tracker holds on to. */
static bool is_unexplained(const struct model *model, const struct cmass_report *report,
                           const struct cmass_detection *detection)
{
    if (detection->listed_count)
        return false;
    size_t slot = slots_find(&model->track_slots, detection->track_id);
    return slot == NO_SLOT || (!report->listing_count && !model->tracks[slot].ever_listed);
}

static void judge_replay(struct model *model, const struct cmass_report *report, bool replayed,
                         bool unexplained)
{
    model->ever_replayed |= replayed;
    if (replayed) {
        model->unreplayed = 0;
        model->replays = true;
    } else if (unexplained && report->delivered_count && model->replays) {
        uint32_t patience = model->ever_replayed     ? UNREPLAYED_LATER
                            : report->pairs_replayed ? UNREPLAYED_AT_FIRST
                                                     : 1;
        model->replays = ++model->unreplayed < patience;
    }
}

void reports_apply(struct model *model, const struct cmass_report *report, uint32_t age)
{
    if (changes_epoch(model, report))
        model_forget_tracks(model);
    forget_jumped_tracks(model, report, age);
    model->has_epoch = true;
    model->tracker_epoch = report->tracker_epoch;
    model->frames.recent[age].reported = true;

    mark_deliveries(model, report, age);
    lists_begin(model, report, age);
    uploads_judge(model, report, age);
    clear_replaced(model, age);
    twins_recall(model, &model->frames.recent[age]);
    bool replayed = false;
    bool unexplained = false;
    for (size_t i = 0; i < report->detection_count; i++) {
        struct cmass_detection detection = report_detection(report, i);
        replayed |= detection.alone_count || detection.jointly_count;
        unexplained = unexplained || (!replayed && is_unexplained(model, report, &detection));
        size_t track = follow(model, &detection, age);
        if (track == NO_SLOT)
            continue;
        if (model->tracks[track].detected_frame == report->frame) {
            model->tracks[track].late_frames = (uint32_t)lesser(
                (double)(model_frame(model)->number - report->frame), CMASS_REPORT_FRAMES);
            twins_match_track(model, &model->tracks[track]);
            note_source(model, report, &detection, &model->tracks[track]);
        }
        credit_alone(model, &detection, track, age);
        credit_pairs(model, &detection, track, age);
        lists_name(model, &detection, track, age);
    }
    lists_end(model, age);
    judge_replay(model, report, replayed, unexplained);

    if (!model->study.printed_uncertainty)
        FOR_EACH_BIT (slot, model->delivered, model->station_slots.words)
            topology_settle(&model->topology, slot, model->track_slots.words, model->frames.serial,
                            age);
}
