#include "lib/model/update/beacons.h"

#include "lib/base/sized.h"
#include "lib/model/update/twins.h"

static double distance_m(const struct model *model, const struct footprint *footprint)
{
    return vec_distance(footprint->centre, model->antenna);
}

/* In a full table, the farthest station beyond radio range gives way to one within it. */
static void make_room(struct model *model, const struct footprint *footprint)
{
    double farthest_m = model->params.range_m;
    if (!model->has_region || distance_m(model, footprint) > farthest_m)
        return;
    size_t farthest = NO_SLOT;
    FOR_EACH_SLOT (slot, &model->station_slots) {
        double away_m = distance_m(model, &model->stations[slot].now);
        if (away_m > farthest_m && !model_is_own(model, slot)) {
            farthest_m = away_m;
            farthest = slot;
        }
    }
    if (farthest != NO_SLOT)
        model_forget_station(model, farthest);
}

static size_t admit(struct model *model, const struct hearing *hearing)
{
    if (model->station_slots.count == model->station_slots.capacity)
        make_room(model, &hearing->footprint);
    size_t slot = slots_add(&model->station_slots, hearing->beacon->station_id);
    if (slot != NO_SLOT)
        model->stations[slot] = (struct station){
            .id = hearing->beacon->station_id,
            .scheduled_frame = model_frame(model)->number,
            .decision = UNDECIDED,
        };
    return slot;
}

enum cmass_result beacons_add(struct model *model, const struct cmass_beacon *theirs)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    if (!sized_read(&beacon, sizeof beacon, theirs,
                    SIZE_THROUGH(struct cmass_beacon, feature_format)) ||
        !check_beacon(&beacon))
        return CMASS_INVALID;
    if (beacon.time_us >= MAX_TIME_US)
        beacon.time_us = 0;

    struct hearing hearing = {
        .beacon = &beacon,
        .air = &model->air,
        .arrival_us = frames_time_us(&model->frames, beacon.arrival_us),
        .sent_us =
            frames_time_us(&model->frames, beacon.time_us ? beacon.time_us : beacon.arrival_us),
    };
    enum cmass_result result =
        model_place(model, &beacon.box, CMASS_KIND_VEHICLE, &hearing.footprint);
    if (result != CMASS_OK)
        return result;

    size_t slot = slots_find(&model->station_slots, beacon.station_id);
    bool is_new = slot == NO_SLOT;
    if (is_new)
        slot = admit(model, &hearing);
    if (slot == NO_SLOT)
        return CMASS_FULL;
    struct station *station = &model->stations[slot];
    if (model_is_own(model, slot) && model->params.role == CMASS_ROADSIDE) {
        /* A pole stands where its parameters say; a beacon can only tell how far it sees. */
        station->sensor_range_m = beacon.sensor_range_m;
        return CMASS_OK;
    }
    if (!station_hear(station, &hearing))
        return CMASS_STALE;
    if (is_new)
        twins_find_forebear(model, slot);
    return CMASS_OK;
}
