#include "lib/model/advance.h"

#include "lib/radio.h"
#include "lib/util.h"

#include <string.h>

static bool is_forgotten(const struct model *model, const struct station *station)
{
    return model_frame(model)->time_us - station->heard_us > STATION_MEMORY_US;
}

static void expire(struct model *model, uint32_t track_frames)
{
    size_t before = model->station_slots.count + model->track_slots.count;
    FOR_EACH_SLOT (slot, &model->station_slots) {
        struct station *station = &model->stations[slot];
        if (!is_forgotten(model, station))
            continue;
        if (model_is_own(model, slot))
            station->beacons = false;
        else
            model_forget_station(model, slot);
    }
    FOR_EACH_SLOT (slot, &model->track_slots)
        if (model_frame(model)->number - model->tracks[slot].detected_frame > track_frames)
            slots_remove(&model->track_slots, slot);
    if (model->station_slots.count + model->track_slots.count < before)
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
    FOR_EACH_SLOT (slot, &model->station_slots)
        station_advance(&model->stations[slot], now_us);
    locate_user(model);
    FOR_EACH_SLOT (slot, &model->track_slots) {
        struct track *track = &model->tracks[slot];
        track_advance(track, track_line_velocity_mps(track), now_us);
        model->weights[slot] =
            model->has_region ? region_weight(&model->region, track->now.centre) : 0;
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
    if (!station_is_alive(station, model_frame(model)->time_us))
        return VERDICT_SILENT;
    if (vec_distance(station->now.centre, model->antenna) > model->params.range_m)
        return VERDICT_OUT_OF_RANGE;
    return VERDICT_OUTBID;
}

static double link_gain_db(const struct model *model, const struct station *station)
{
    if (!isnan(station->gain_db))
        return station->gain_db;
    return -radio_path_loss_db(vec_distance(station->now.centre, model->antenna),
                               walls_block(model->walls, station->now.centre, model->antenna));
}

static void screen_stations(struct model *model)
{
    FOR_EACH_SLOT (slot, &model->station_slots) {
        struct station *station = &model->stations[slot];
        enum verdict verdict = screen(model, slot);
        bool askable = verdict == VERDICT_OUTBID;
        station->decision = (struct decision){
            .verdict = verdict,
            .cost_hz = verdict == VERDICT_OWN_SENSOR ? 0 : RADIO_UNAFFORDABLE,
            .gain_db = askable ? link_gain_db(model, station) : station->gain_db,
        };
        if (askable || verdict == VERDICT_OWN_SENSOR)
            bits_add(model->looking, slot);
        else
            bits_remove(model->looking, slot);
    }
}

static void build_scene(struct model *model)
{
    double reach_m = 0;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words)
        reach_m = greater(reach_m, vec_distance(model->stations[slot].now.centre, model->antenna) +
                                       model_sensor_range_m(model, slot));
    sight_begin(model->sight, model->antenna, reach_m + MAX_SIZE_M);

    FOR_EACH_SLOT (slot, &model->station_slots) {
        const struct station *station = &model->stations[slot];
        if (station_is_alive(station, model_frame(model)->time_us))
            sight_add_vehicle(model->sight, &station->now);
    }
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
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
    move(model);
    screen_stations(model);
    look(model);
}
