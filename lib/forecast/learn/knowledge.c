#include "lib/forecast/learn/knowledge.h"

#include "lib/base/util.h"
#include "lib/forecast/learn/lessons.h"
#include "lib/forecast/see/vista.h"
#include "lib/model/update/reports.h"

#define ABANDONED_PRESENCE 0.02F
#define GAP_US 1000000 /* Unseen for longer, a road user that comes back has returned. */
#define LINES_A_DETECTION 4
#define RENAMING_RATE 0.03F

#define SLIGHT_STAY_S 20.0F /* How long an undetected track keeps to its line. */
#define BULKY_STAY_S 10.0F
#define GATE_M 1.0 /* A new track within this, and two deviations, of a lost one continues it. */
#define LEAST_RENAMING 0.6F /* Below this, the tracker is trusted to keep its ids. */
#define FORETOLD_M 3.0
/* For lost tracks, in a report. Each runs over all tracks, and a restart would need one a track. */
#define MAX_SEARCHES 64

void knowledge_init(struct knowledge *knowledge, struct pool *pool,
                    const struct cmass_params *params)
{
    ground_init(&knowledge->ground, pool);
    POOL_ARRAY(pool, knowledge->stations, params->max_stations);
    POOL_ARRAY(pool, knowledge->tracks, params->max_tracks);
    POOL_ARRAY(pool, knowledge->looks, MAX_LOOKS);
    POOL_ARRAY(pool, knowledge->detection_of, params->max_tracks);
    POOL_ARRAY(pool, knowledge->last_look_of, params->max_tracks);
    POOL_ARRAY(pool, knowledge->earlier_look, MAX_LOOKS);
    knowledge_reset(knowledge);
}

void knowledge_reset(struct knowledge *knowledge)
{
    site_belief_init(&knowledge->site);
    knowledge->clearing = (struct clearing){0};
    ground_reset(&knowledge->ground);
    knowledge->look_count = 0;
}

void knowledge_add_look(struct knowledge *knowledge, struct look look)
{
    if (knowledge->look_count < MAX_LOOKS)
        knowledge->looks[knowledge->look_count++] = look;
}

static void drop_answered_looks(struct knowledge *knowledge, const struct frames *frames)
{
    size_t kept = 0;
    for (size_t i = 0; i < knowledge->look_count; i++)
        if (look_is_awaited(&knowledge->looks[i], frames))
            knowledge->looks[kept++] = knowledge->looks[i];
    knowledge->look_count = kept;
}

static void believe_in_track(struct knowledge *knowledge, struct model *model, size_t slot)
{
    track_belief_init(&knowledge->tracks[slot]);
    model->tracks[slot].believed = true;
}

static void believe_in_stations(struct knowledge *knowledge, struct model *model)
{
    FOR_EACH_SLOT (slot, &model->station_slots) {
        if (!model->stations[slot].believed)
            knowledge->stations[slot] = station_belief_new();
        model->stations[slot].believed = true;
    }
}

void knowledge_advance(struct knowledge *knowledge, struct model *model)
{
    drop_answered_looks(knowledge, &model->frames);
    believe_in_stations(knowledge, model);
    ground_advance(&knowledge->ground, model);
    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words) {
        const struct footprint *now = &model->stations[slot].now;
        ground_tread(&knowledge->ground, model,
                     2 * now->half_length_m < SHORTEST_VEHICLE_M ? BUILD_SLIGHT : BUILD_BULKY, now);
        struct vec front = vec_scale(now->ahead, now->half_length_m);
        clearing_cross(&knowledge->clearing, vec_sub(now->centre, front),
                       vec_add(now->centre, front));
    }
    float period_s = (float)model->params.period_us / 1e6F;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        struct track *track = &model->tracks[slot];
        if (!track->believed)
            believe_in_track(knowledge, model, slot);
        struct track_belief *belief = &knowledge->tracks[slot];
        float stay_s = build_of(track) == BUILD_SLIGHT ? SLIGHT_STAY_S : BULKY_STAY_S;
        belief->presence *= rough_decay(period_s / stay_s);
        track->abandoned = belief->presence < ABANDONED_PRESENCE;
    }
}

static bool lists(const uint32_t *ids, size_t count, uint32_t station_id)
{
    for (size_t i = 0; i < count; i++)
        if (ids[i] == station_id)
            return true;
    return false;
}

/* The lost track that a new one most likely continues, or NO_SLOT. */
static size_t find_lost(const struct knowledge *knowledge, const struct model *model,
                        const struct track *found)
{
    size_t best = NO_SLOT;
    double best_misfit = 1;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *lost = &model->tracks[slot];
        if (!lost->believed || found->detected_us - lost->detected_us < GAP_US / 2 ||
            lost->kind != found->kind || knowledge->tracks[slot].presence < ABANDONED_PRESENCE)
            continue;
        struct motion then = track_motion_at(lost, found->detected_us);
        double gate_m = GATE_M + 2.0 * lesser(sqrt(then.place_variance), 2);
        double misfit = vec_distance(then.place, found->footprint.centre) / gate_m;
        if (misfit < best_misfit) {
            best = slot;
            best_misfit = misfit;
        }
    }
    return best;
}

/* Returns whether the new track is an old one under a new id. */
static bool adopt(struct knowledge *knowledge, struct model *model, size_t slot, size_t *searches)
{
    struct track *track = &model->tracks[slot];
    size_t lost = *searches > 0 ? find_lost(knowledge, model, track) : NO_SLOT;
    *searches -= *searches > 0;
    believe_in_track(knowledge, model, slot);
    if (lost == NO_SLOT)
        return false;
    float *renaming = &knowledge->site.renaming;
    *renaming += RENAMING_RATE * (1 - *renaming);
    if (*renaming < LEAST_RENAMING)
        return false;
    knowledge->tracks[slot] = knowledge->tracks[lost];
    knowledge->tracks[lost].presence = 0;
    track->motion.velocity_mps =
        track_motion_at(&model->tracks[lost], track->detected_us).velocity_mps;
    return true;
}

/* Of a track that the report detected. */
static void note_detection(struct knowledge *knowledge, struct model *model, size_t slot,
                           size_t *searches)
{
    struct track *track = &model->tracks[slot];
    bool foretold = track->believed || adopt(knowledge, model, slot, searches);
    if (track->has_previous && track->detected_us - track->previous_us > GAP_US) {
        knowledge->site.renaming *= 1 - RENAMING_RATE;
        foretold = knowledge->last_look_of[slot] &&
                   vec_distance(track->now.centre, track->footprint.centre) < FORETOLD_M;
    }
    knowledge->tracks[slot].presence = 1;
    if (track->has_twin)
        return;
    if (!foretold)
        ground_note_newcomer(&knowledge->ground, model, build_of(track), track->footprint.centre);
    ground_tread(&knowledge->ground, model, build_of(track), &track->footprint);
}

/* Chains, for each track, the frame's looks by stations that delivered. Links count from 1. */
static void gather_looks(struct knowledge *knowledge, const struct model *model, uint32_t serial)
{
    FOR_EACH_SLOT (slot, &model->track_slots)
        knowledge->last_look_of[slot] = knowledge->detection_of[slot] = 0;
    for (size_t i = 0; i < knowledge->look_count; i++) {
        const struct look *look = &knowledge->looks[i];
        if (look->serial != serial)
            continue;
        size_t track = slots_find(&model->track_slots, look->track_id);
        if (track == NO_SLOT || !model->tracks[track].believed ||
            report_deliverer(model, look->station_id) == NO_SLOT)
            continue;
        knowledge->earlier_look[i] = knowledge->last_look_of[track];
        knowledge->last_look_of[track] = (uint32_t)i + 1;
    }
}

static void add_outcome(struct knowledge *knowledge, size_t station, struct lesson *lesson,
                        struct outcome outcome)
{
    for (size_t i = 0; i < lesson->count; i++)
        if (lesson->outcomes[i].station_id == outcome.station_id)
            return;
    outcome.station = &knowledge->stations[station];
    if (lesson->count < LESSON_MAX_LOOKS)
        lesson->outcomes[lesson->count++] = outcome;
}

static void compose(struct knowledge *knowledge, const struct model *model,
                    const struct cmass_report *report, size_t slot, struct lesson *lesson)
{
    struct cmass_detection detection = CMASS_DETECTION_INIT;
    if (knowledge->detection_of[slot])
        detection = report_detection(report, knowledge->detection_of[slot] - 1);
    lesson->track = &knowledge->tracks[slot];
    lesson->build = build_of(&model->tracks[slot]);
    lesson->detected = knowledge->detection_of[slot] != 0;
    lesson->count = 0;
    for (uint32_t link = knowledge->last_look_of[slot]; link;
         link = knowledge->earlier_look[link - 1]) {
        const struct look *look = &knowledge->looks[link - 1];
        add_outcome(knowledge, report_deliverer(model, look->station_id), lesson,
                    (struct outcome){
                        .station_id = look->station_id,
                        .guess = look->guess,
                        .hit = lists(detection.alone, detection.alone_count, look->station_id)});
    }
    /* A hit that nobody foresaw still shows that the track is no harder than a clear view. */
    for (size_t i = 0; i < detection.alone_count; i++) {
        size_t station = report_deliverer(model, detection.alone[i]);
        if (station == NO_SLOT)
            continue;
        struct footprint carrier =
            station_at(&model->stations[station], model->tracks[slot].detected_us);
        if (i < LINES_A_DETECTION)
            clearing_cross(&knowledge->clearing, carrier.centre,
                           model->tracks[slot].footprint.centre);
        struct guess guess = {vista_clear_points(&carrier, &model->tracks[slot].footprint),
                              SHADE_CLEAR};
        add_outcome(
            knowledge, station, lesson,
            (struct outcome){.station_id = detection.alone[i], .guess = guess, .hit = true});
    }
}

void knowledge_learn(struct knowledge *knowledge, struct model *model,
                     const struct cmass_report *report, uint32_t age)
{
    struct lesson lesson = {.serial = model->frames.serial - age};
    size_t searches = MAX_SEARCHES;
    believe_in_stations(knowledge, model);
    gather_looks(knowledge, model, lesson.serial);
    for (size_t i = 0; i < report->detection_count; i++) {
        size_t slot = slots_find(&model->track_slots, report_detection(report, i).track_id);
        if (slot == NO_SLOT)
            continue;
        knowledge->detection_of[slot] = (uint32_t)i + 1;
        if (model->tracks[slot].detected_frame == report->frame)
            note_detection(knowledge, model, slot, &searches);
    }

    float tallies[BUILDS][LEVELS] = {{0}};
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (!track->believed || track->has_twin || track->detected_frame > report->frame)
            continue;
        compose(knowledge, model, report, slot, &lesson);
        if (lesson.count > 0)
            lesson_learn(&knowledge->site, &lesson, tallies[lesson.build]);
    }
    for (enum build build = 0; build < BUILDS; build++)
        lessons_conclude(&knowledge->site, build, tallies[build]);
}
