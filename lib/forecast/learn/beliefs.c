#include "lib/forecast/learn/beliefs.h"

#include "lib/forecast/learn/update.h"
#include "lib/model/update/reports.h"

#define MAX_COMPARISONS 65536 /* Of new tracks with old ones, in a report. */

void beliefs_init(struct beliefs *beliefs, struct pool *pool, const struct cmass_params *params)
{
    ground_init(&beliefs->ground, pool);
    POOL_ARRAY(pool, beliefs->stations, params->max_stations);
    POOL_ARRAY(pool, beliefs->tracks, params->max_tracks);
    POOL_ARRAY(pool, beliefs->looks, MAX_LOOKS);
    POOL_ARRAY(pool, beliefs->detection_of, params->max_tracks);
    POOL_ARRAY(pool, beliefs->last_look_of, params->max_tracks);
    POOL_ARRAY(pool, beliefs->earlier_look, MAX_LOOKS);
    beliefs_reset(beliefs);
}

void beliefs_reset(struct beliefs *beliefs)
{
    site_belief_init(&beliefs->site);
    beliefs->cost_shares[0] = beliefs->cost_shares[1] = 1;
    beliefs->free_space = (struct free_space){0};
    ground_reset(&beliefs->ground);
    beliefs->look_count = 0;
}

static void believe_in_track(struct beliefs *beliefs, struct model *model, size_t slot)
{
    track_belief_init(&beliefs->tracks[slot]);
    model->tracks[slot].believed = true;
}

static void believe_in_stations(struct beliefs *beliefs, struct model *model)
{
    FOR_EACH_SLOT (slot, &model->station_slots) {
        if (!model->stations[slot].believed)
            beliefs->stations[slot] = (struct station_belief){
                .sensor.gain_variance = PRIOR_GAIN_VARIANCE,
                .cost.shares = {beliefs->cost_shares[0], beliefs->cost_shares[1]}};
        model->stations[slot].believed = true;
    }
}

void beliefs_predict(struct beliefs *beliefs, struct model *model)
{
    size_t kept = 0;
    for (size_t i = 0; i < beliefs->look_count; i++)
        if (look_is_awaited(&beliefs->looks[i], &model->frames))
            beliefs->looks[kept++] = beliefs->looks[i];
    beliefs->look_count = kept;

    believe_in_stations(beliefs, model);
    FOR_EACH_SLOT (slot, &model->station_slots)
        beliefs->stations[slot].cost.tracked[model->frames.serial % CMASS_REPORT_FRAMES] = 0;
    ground_predict(&beliefs->ground, model);
    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words) {
        const struct footprint *now = &model->stations[slot].now;
        ground_visit(&beliefs->ground, model,
                     2 * now->half_length_m < SHORTEST_VEHICLE_M ? SIZE_VRU : SIZE_VEHICLE, now);
        struct vec front = vec_scale(now->ahead, now->half_length_m);
        free_space_cross(&beliefs->free_space, vec_sub(now->centre, front),
                         vec_add(now->centre, front));
    }
    float period_s = (float)model->params.period_us / 1e6F;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        struct track *track = &model->tracks[slot];
        if (!track->believed)
            believe_in_track(beliefs, model, slot);
        struct track_belief *belief = &beliefs->tracks[slot];
        belief->existence *= rough_decay(
            period_s / (size_of(track) == SIZE_VRU ? VRU_SURVIVAL_S : VEHICLE_SURVIVAL_S));
        track->abandoned = belief->existence < LEAST_EXISTENCE;
    }
}

/* The lost track that a new one most likely continues, or NO_SLOT. */
static size_t find_lost(const struct beliefs *beliefs, const struct model *model,
                        const struct track *found)
{
    size_t best = NO_SLOT;
    double best_misfit = 1;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *lost = &model->tracks[slot];
        if (!lost->believed || (double)(found->detected_us - lost->detected_us) < LOST_S * 1e6 ||
            lost->kind != found->kind || beliefs->tracks[slot].existence < LEAST_EXISTENCE)
            continue;
        struct motion then = track_motion_at(lost, found->detected_us);
        double gate_m = GATE_M + GATE_DEVIATIONS * lesser(sqrt(then.place_variance), BLOCKING_M);
        double misfit = vec_distance(then.place, found->footprint.centre) / gate_m;
        if (misfit < best_misfit) {
            best = slot;
            best_misfit = misfit;
        }
    }
    return best;
}

/* Returns whether the new track is an old one under a new id. */
static bool reidentify(struct beliefs *beliefs, struct model *model, size_t slot, size_t *compared)
{
    struct track *track = &model->tracks[slot];
    size_t lost = *compared < MAX_COMPARISONS ? find_lost(beliefs, model, track) : NO_SLOT;
    *compared += model->track_slots.count;
    believe_in_track(beliefs, model, slot);
    if (lost == NO_SLOT)
        return false;
    beliefs->tracks[slot] = beliefs->tracks[lost];
    beliefs->tracks[lost].existence = 0;
    const struct track *old = &model->tracks[lost];
    track->motion = old->motion;
    motion_observe(&track->motion, track->kind,
                   (double)(track->detected_us - old->detected_us) / 1e6, track->footprint.centre);
    return true;
}

/* Of a track that the report detected. */
static void note_detection(struct beliefs *beliefs, struct model *model, size_t slot,
                           size_t *compared)
{
    struct track *track = &model->tracks[slot];
    bool recent = (double)(track->detected_us - track->previous_us) < LOST_S * 1e6;
    bool foreseen = track->believed ? recent || beliefs->last_look_of[slot]
                                    : reidentify(beliefs, model, slot, compared);
    beliefs->tracks[slot].existence = 1;
    if (track->has_twin)
        return;
    if (!foreseen)
        ground_note_birth(&beliefs->ground, model, size_of(track), track->footprint.centre);
    ground_visit(&beliefs->ground, model, size_of(track), &track->footprint);
}

/* Chains the frame's looks by track. Links count from 1. */
static void chain_looks(struct beliefs *beliefs, const struct model *model, uint32_t serial)
{
    FOR_EACH_SLOT (slot, &model->track_slots)
        beliefs->last_look_of[slot] = beliefs->detection_of[slot] = 0;
    for (size_t i = beliefs->look_count; i-- > 0;) {
        const struct look *look = &beliefs->looks[i];
        size_t track =
            look->serial == serial ? slots_find(&model->track_slots, look->track_id) : NO_SLOT;
        if (track == NO_SLOT || !model->tracks[track].believed)
            continue;
        beliefs->earlier_look[i] = beliefs->last_look_of[track];
        beliefs->last_look_of[track] = (uint32_t)i + 1;
    }
}

static bool is_among(const uint32_t *ids, size_t count, uint32_t station_id)
{
    for (size_t i = 0; i < count; i++)
        if (ids[i] == station_id)
            return true;
    return false;
}

static bool is_paired(const struct cmass_detection *detection, uint32_t station_id)
{
    for (size_t i = 0; i < detection->jointly_count; i++)
        if (detection->jointly[i].first == station_id || detection->jointly[i].second == station_id)
            return true;
    return false;
}

/* From one of those that detect it alone, in turn. */
static void note_sight_line(struct beliefs *beliefs, const struct model *model,
                            const struct track *track, const struct cmass_detection *detection)
{
    size_t count = detection->alone_count + detection->listed_count;
    if (count == 0)
        return;
    size_t i = model->frames.serial % count;
    uint32_t id = i < detection->alone_count ? detection->alone[i]
                                             : detection->listed[i - detection->alone_count];
    size_t slot = slots_find(&model->station_slots, id);
    if (slot != NO_SLOT)
        free_space_cross(&beliefs->free_space,
                         station_at(&model->stations[slot], track->detected_us).centre,
                         track->footprint.centre);
}

static void measure(struct beliefs *beliefs, const struct model *model,
                    const struct cmass_report *report, size_t track,
                    struct measurement *measurement)
{
    uint32_t number = beliefs->detection_of[track];
    struct cmass_detection detection =
        number ? report_detection(report, number - 1) : (struct cmass_detection){0};
    bool explained = model->tracks[track].listers || detection.alone_count;
    size_t fused_count = 0;
    measurement->count = 0;
    for (uint32_t link = beliefs->last_look_of[track]; link && measurement->count < VIEWS_A_TRACK;
         link = beliefs->earlier_look[link - 1]) {
        const struct look *look = &beliefs->looks[link - 1];
        size_t slot = slots_find(&model->station_slots, look->station_id);
        bool lists = slot != NO_SLOT && bits_has(model->listing, slot);
        bool fused = slot != NO_SLOT && look->asked && bits_has(model->delivered, slot);
        if (!lists && !fused)
            continue;
        fused_count += fused;
        measurement->outcomes[measurement->count++] = (struct outcome){
            look->station_id,
            &beliefs->stations[slot].sensor,
            look->geometry,
            .told = lists || model->replays || !number,
            .hit = (lists && bits_has(topology_listed(&model->topology, slot), track)) ||
                   is_among(detection.alone, detection.alone_count, look->station_id),
            .fused = fused,
            .paired = is_paired(&detection, look->station_id)};
    }
    /* A process may also report a track that it merely holds on to. */
    bool held =
        model->replays && report->pairs_replayed && fused_count <= 2 && !detection.jointly_count;
    measurement->track = &beliefs->tracks[track];
    measurement->size = size_of(&model->tracks[track]);
    measurement->detected = explained || (number && !held);
    measurement->by_fusion = !explained && fused_count > 1;
    /* Where nothing else can have found it, a single upload needs no replay. */
    for (size_t i = 0; i < measurement->count && fused_count == 1 && !explained; i++)
        if (!measurement->outcomes[i].told)
            measurement->outcomes[i].told = measurement->outcomes[i].hit = true;
}

static void learn_costs(struct beliefs *beliefs, const struct model *model,
                        const struct cmass_report *report, uint32_t serial)
{
    for (size_t i = 0; i < report->receipt_count; i++) {
        size_t slot = report_deliverer(model, report->receipts[i].station_id);
        if (slot == NO_SLOT)
            continue;
        uint32_t granted = model->stations[slot].link.granted_bytes[serial % CMASS_REPORT_FRAMES];
        if (granted && report->receipts[i].bytes)
            cost_learn(&beliefs->stations[slot].cost, beliefs->cost_shares, serial,
                       (float)report->receipts[i].bytes / (float)granted);
    }
}

void beliefs_update(struct beliefs *beliefs, struct model *model, const struct cmass_report *report,
                    uint32_t age)
{
    struct measurement measurement = {.serial = model->frames.serial - age,
                                      .exponent = (float)model->params.detector_exponent};
    size_t compared = 0;
    believe_in_stations(beliefs, model);
    learn_costs(beliefs, model, report, measurement.serial);
    chain_looks(beliefs, model, measurement.serial);
    for (size_t i = 0; i < report->detection_count; i++) {
        struct cmass_detection detection = report_detection(report, i);
        size_t slot = slots_find(&model->track_slots, detection.track_id);
        if (slot == NO_SLOT || model->tracks[slot].detected_frame != report->frame)
            continue;
        beliefs->detection_of[slot] = (uint32_t)i + 1;
        note_detection(beliefs, model, slot, &compared);
        note_sight_line(beliefs, model, &model->tracks[slot], &detection);
    }

    float tallies[SIZES][LEVELS] = {{0}};
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (!beliefs->last_look_of[slot] || track->has_twin ||
            track->detected_frame > report->frame)
            continue;
        measure(beliefs, model, report, slot, &measurement);
        if (measurement.count > 0)
            update_track(&beliefs->site, &measurement, tallies[measurement.size]);
    }
    for (enum size_class size = 0; size < SIZES; size++)
        update_difficulty(&beliefs->site, size, tallies[size]);
}
