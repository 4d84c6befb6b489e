#include "lib/model/model.h"

#include "lib/base/util.h"

#define POLE_HEIGHT_M 4.0     /* A guess, which the forecast corrects by what the sensor detects. */
#define BEYOND_REGION_M 200.0 /* Nothing farther out can matter before its track is forgotten. */

enum cmass_result model_init(struct model *model, const struct cmass_params *params)
{
    size_t stations = params->max_stations;
    size_t tracks = params->max_tracks;
    *model = (struct model){.params = *params};
    if (!isnan(params->latitude_deg))
        earth_plane_init(&model->plane, params->latitude_deg, params->longitude_deg,
                         vec_of_point(params->unit));

    struct pool *pool = &model->pool;
    slots_init(&model->station_slots, pool, stations);
    slots_init(&model->track_slots, pool, tracks);
    topology_init(&model->topology, pool, stations, tracks);
    POOL_ARRAY(pool, model->stations, stations);
    POOL_ARRAY(pool, model->tracks, tracks);
    POOL_ARRAY(pool, model->looking, bits_words(stations));
    POOL_ARRAY(pool, model->blocking, bits_words(stations));
    POOL_ARRAY(pool, model->weights, tracks);
    POOL_ARRAY(pool, model->track_set, bits_words(tracks));
    POOL_ARRAY(pool, model->delivered, bits_words(stations));
    POOL_ARRAY(pool, model->listing, bits_words(stations));
    POOL_ARRAY(pool, model->pair_set, bits_words(stations * stations));
    POOL_ARRAY(pool, model->recalled, stations);
    if (pool->failed)
        return CMASS_NO_MEMORY;
    model_reset(model);
    return model_set_buildings(model, NULL, 0);
}

void model_free(struct model *model)
{
    sight_free(model->sight);
    walls_free(model->walls);
    zones_free(&model->zones);
    pool_free(&model->pool);
}

enum cmass_result model_set_buildings(struct model *model, const struct cmass_outline *outlines,
                                      size_t count)
{
    struct walls *walls = NULL;
    enum cmass_result result = count ? walls_new(outlines, count, &walls) : CMASS_OK;
    if (result != CMASS_OK)
        return result;
    struct sight *sight = sight_new(model->params.max_stations + model->params.max_tracks, walls);
    if (!sight) {
        walls_free(walls);
        return CMASS_NO_MEMORY;
    }
    sight_free(model->sight);
    walls_free(model->walls);
    model->sight = sight;
    model->walls = walls;
    return CMASS_OK;
}

void model_forget_station(struct model *model, size_t slot)
{
    slots_remove(&model->station_slots, slot);
    topology_forget_station(&model->topology, slot);
    bits_remove(model->looking, slot);
    bits_remove(model->blocking, slot);
}

void model_forget_tracks(struct model *model)
{
    FOR_EACH_SLOT (slot, &model->track_slots)
        slots_remove(&model->track_slots, slot);
    topology_prune(&model->topology, &model->station_slots, &model->track_slots);
}

static void add_own_station(struct model *model)
{
    const struct cmass_params *params = &model->params;
    struct footprint pole = {
        .centre = vec_of_point(params->unit), .ahead = {0, 1}, .height_m = POLE_HEIGHT_M};
    slots_restore(&model->station_slots, params->own_station_id, OWN_SLOT);
    model->stations[OWN_SLOT] = (struct station){
        .id = params->own_station_id,
        .footprint = pole,
        .now = pole,
        .shares_sensor = true,
    };
}

void model_reset(struct model *model)
{
    FOR_EACH_SLOT (slot, &model->station_slots)
        model_forget_station(model, slot);
    model_forget_tracks(model);
    model->frames = (struct frames){0};
    model->air = (struct air){0};
    model->has_epoch = false;
    model->unlisted = false;
    model->replays = true;
    model->ever_replayed = false;
    model->unreplayed = 0;
    model->has_region = false;
    if (model->params.has_own_station)
        add_own_station(model);
}

bool model_cedes(const struct model *model, struct vec place)
{
    const struct share *share = &model->share;
    for (const struct watched_disc *other = share->watchers;
         other < share->watchers + share->watcher_count; other++)
        if (vec_distance(place, other->centre) <
            lesser(other->radius_m, vec_distance(place, model->region.centre)))
            return true;
    return false;
}

double model_weight(const struct model *model, enum cmass_kind kind, struct vec place)
{
    const struct cmass_params *params = &model->params;
    const double by_kind[] = {
        [CMASS_KIND_UNKNOWN] = params->unknown_weight,
        [CMASS_KIND_VEHICLE] = params->vehicle_weight,
        [CMASS_KIND_PEDESTRIAN] = params->pedestrian_weight,
        [CMASS_KIND_CYCLIST] = params->cyclist_weight,
    };
    double weight = model->has_region ? region_weight(&model->region, place) * by_kind[kind] : 0;
    return weight > 0 && !model_cedes(model, place) ? weight * zones_weight(&model->zones, place)
                                                    : 0;
}

double model_sensor_range_m(const struct model *model, size_t slot)
{
    const struct station *station = &model->stations[slot];
    double to_centre_m = vec_distance(station->now.centre, model->region.centre);
    if (!station->beacons && station->sensor_range_m == 0)
        return to_centre_m + 2 * model->region.radius_m;
    return lesser(station->sensor_range_m,
                  to_centre_m + region_reach_m(&model->params) + BEYOND_REGION_M);
}

enum cmass_result model_locate(const struct model *model, const struct cmass_position *position,
                               struct vec *place)
{
    *place = (struct vec){position->east_m, position->north_m};
    if (position->form == CMASS_LOCAL)
        return CMASS_OK;
    if (isnan(model->params.latitude_deg))
        return CMASS_NO_ORIGIN;
    bool mapped =
        earth_to_local(&model->plane, position->latitude_deg, position->longitude_deg, place);
    return mapped && vec_is_on_plane(*place) ? CMASS_OK : CMASS_INVALID;
}

enum cmass_result model_place(const struct model *model, const struct cmass_box *box,
                              enum cmass_kind kind, struct footprint *footprint)
{
    const struct cmass_position *position = &box->centre;
    struct vec centre;
    struct cmass_box local = *box;
    enum cmass_result result = model_locate(model, position, &centre);
    if (position->form == CMASS_WGS84)
        local.heading_deg +=
            earth_north_deg(&model->plane, position->latitude_deg, position->longitude_deg);
    *footprint = footprint_of(&local, centre, kind);
    return result;
}
