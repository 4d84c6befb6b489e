#include "lib/model/update/advance.h"

#include "lib/base/util.h"
#include "lib/model/update/lists.h"
#include "lib/model/update/twins.h"

#include <string.h>

static void expire_station(struct model *model, size_t slot)
{
    struct station *station = &model->stations[slot];
    int64_t now_us = model_frame(model)->time_us;
    size_t heir = twins_heir(model, station);
    if (heir != NO_SLOT && !station_is_alive(station, now_us)) {
        twins_bequeath(model, slot, heir);
        model_forget_station(model, slot);
    } else if (now_us - station->heard_us > STATION_MEMORY_US) {
        station->beacons = false;
        if (!model_is_own(model, slot))
            model_forget_station(model, slot);
    }
}

static void expire(struct model *model, uint32_t track_frames)
{
    size_t before = model->track_slots.count;
    FOR_EACH_SLOT (slot, &model->station_slots)
        expire_station(model, slot);
    FOR_EACH_SLOT (slot, &model->track_slots)
        if (track_has_expired(&model->tracks[slot], model_frame(model)->number, track_frames) ||
            model->tracks[slot].abandoned)
            slots_remove(&model->track_slots, slot);
    if (model->track_slots.count < before)
        topology_prune(&model->topology, &model->station_slots, &model->track_slots);
}

static void locate_user(struct model *model)
{
    const struct station *own = &model->stations[OWN_SLOT];
    bool moves = model->params.role == CMASS_VEHICLE;
    model->has_region = !moves || own->beacons;
    model->region = region_of(&model->params, &own->now);
    model->antenna = moves ? own->now.centre : vec_of_point(model->params.unit);
}

static void move(struct model *model)
{
    int64_t now_us = model_frame(model)->time_us;
    uint64_t frames_passed = model_frame(model)->number - model->frames.recent[1].number;
    air_relax(&model->air, frames_passed);
    FOR_EACH_SLOT (slot, &model->station_slots) {
        struct station *station = &model->stations[slot];
        station_advance(station, now_us);
        link_relax(&station->link, frames_passed, model->params.link_adaptation);
        bits_put(model->blocking, slot,
                 station_is_alive(station, now_us) && !station->standing.doubted &&
                     twins_heir(model, station) == NO_SLOT);
    }
    locate_user(model);
    FOR_EACH_SLOT (slot, &model->track_slots) {
        struct track *track = &model->tracks[slot];
        track_advance(track, model->params.policy, now_us);
        track->is_station = twins_track_is_station(model, track);
        model->weights[slot] =
            track->is_station ? 0 : model_weight(model, track->kind, track->now.centre);
    }
}

static enum verdict screen(const struct model *model, size_t slot)
{
    const struct station *station = &model->stations[slot];
    if (!model->has_region)
        return VERDICT_NO_USER;
    if (model_is_own(model, slot))
        return VERDICT_OWN_SENSOR;
    if (!station->shares_sensor)
        return VERDICT_NOT_SHARING;
    if (station->feature_format != model->params.feature_format)
        return VERDICT_OTHER_FORMAT;
    if (!station_is_alive(station, model_frame(model)->time_us))
        return VERDICT_SILENT;
    if (vec_distance(station->now.centre, model->antenna) > model->params.range_m)
        return VERDICT_OUT_OF_RANGE;
    if (station->standing.lent)
        return VERDICT_LENT;
    if (station->standing.held)
        return VERDICT_HELD;
    /* A link that is more likely dead than not gets one upload at a time. */
    bool on_trial = link_liveness(&station->link) < 0.5 && station->awaited;
    return on_trial || link_wait_frames(&station->link) ? VERDICT_BACKED_OFF : VERDICT_OUTBID;
}

static void screen_stations(struct model *model)
{
    FOR_EACH_SLOT (slot, &model->station_slots) {
        struct station *station = &model->stations[slot];
        enum verdict verdict = screen(model, slot);
        bool askable = verdict == VERDICT_OUTBID;
        station->decision = (struct decision){
            .verdict = verdict,
            .cost = verdict == VERDICT_OWN_SENSOR ? 0 : RADIO_UNAFFORDABLE,
            .gain_db = NAN,
            .chance = askable || verdict == VERDICT_OWN_SENSOR,
        };
        bits_put(model->looking, slot, askable || verdict == VERDICT_OWN_SENSOR);
    }
}

static void build_scene(struct model *model)
{
    double reach_m = 0;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words)
        reach_m = greater(reach_m, vec_distance(model->stations[slot].now.centre, model->antenna) +
                                       model_sensor_range_m(model, slot));
    sight_begin(model->sight, model->antenna, reach_m + MAX_SIZE_M);

    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words)
        sight_add_vehicle(model->sight, &model->stations[slot].now);
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (track->is_station)
            continue;
        sight_add_target(model->sight, &track->now, slot);
        if (track_blocks_sight(track))
            sight_add_vehicle(model->sight, &track->now);
    }
}

static void look(struct model *model)
{
    struct topology *topology = &model->topology;
    size_t words = model->track_slots.words;
    build_scene(model);
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        const struct station *station = &model->stations[slot];
        bool just_scheduled =
            station->scheduled && station->scheduled_frame == model->frames.recent[1].number;
        if (model->study.printed_uncertainty && !just_scheduled)
            memset(topology_uncertain(topology, slot), 0, words * sizeof(uint64_t));

        memset(model->track_set, 0, words * sizeof(uint64_t));
        sight_look(model->sight, station->now.centre, model_sensor_range_m(model, slot),
                   model->track_set);
        topology_look(topology, slot, model->track_set, words, model->frames.serial);
    }
    if (!model->study.no_refinement)
        topology_refine(topology, model->looking, &model->station_slots, words);
}

void model_advance(struct model *model, uint64_t frame, int64_t time_us, uint32_t track_frames)
{
    /* Stations that were heard before the first frame have waited since then, not since frame 0. */
    if (model->frames.count == 0)
        FOR_EACH_SLOT (slot, &model->station_slots)
            model->stations[slot].scheduled_frame = frame ? frame - 1 : 0;
    frames_begin(&model->frames, frame, time_us);
    expire(model, track_frames);
    lists_count(model);
    move(model);
    screen_stations(model);
    /* The forecast finds its own views, so under it the topology stays as it was reported. */
    if (model->params.policy == CMASS_POLICY_CMASS)
        look(model);
}
