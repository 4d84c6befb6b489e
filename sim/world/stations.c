#include "sim/world/stations.h"

#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "lib/check.h"
#include "sim/memory.h"
#include "sim/world/channel.h"

#include <stdlib.h>

#define DRIFT_MEMORY_S 10.0

/* What all stations of one frame share. */
struct moment {
    const struct truth *truth;
    const struct world *world;
    const struct model *model;
    uint32_t user_id;
    double period_s;
    struct channel at_beacon;
    struct channel at_upload;
    struct wander drift;
};

bool stations_is_cov(const struct model *model, const struct road_user *user, uint32_t user_id)
{
    if (user->role != ROAD_ROLE_UNKNOWN)
        return user->id == user_id || user->role != ROAD_ROLE_OBJECT;
    return user->id == user_id ||
           (user->kind == CMASS_KIND_VEHICLE &&
            chance_unit(model->seed, CHANCE_COV, user->id) < model->cov_share);
}

static void find_path(const struct moment *now, const struct road_user *cov,
                      struct radio_path *path)
{
    const struct truth *truth = now->truth;
    struct vec along = vec_sub(cov->centre, truth->antenna);
    path->vehicle_id = cov->id;
    path->distance_m = vec_length(along);
    path->behind_building = walls_block(now->world->walls, truth->antenna, cov->centre);
    path->blocker_count = 0;
    for (size_t i = 0; i < truth->body_count && !path->behind_building; i++) {
        const struct road_user *other = truth->road_users[i];
        const struct footprint *body = &truth->bodies[i];
        double aside = fabs(vec_cross(along, vec_sub(body->centre, truth->antenna)));
        if (aside > (body->half_length_m + body->half_width_m) * path->distance_m ||
            other->kind != CMASS_KIND_VEHICLE || other == cov || other->id == now->user_id)
            continue;
        if (path->blocker_count < CHANNEL_MAX_BLOCKERS &&
            footprint_blocks(body, truth->antenna, cov->centre))
            path->blocker_ids[path->blocker_count++] = other->id;
    }
}

static void measure_link(const struct moment *now, const struct road_user *cov,
                         struct station *station)
{
    const struct model *model = now->model;
    struct radio_path path;
    find_path(now, cov, &path);
    double gain_db = model->steady_channel ? channel_steady_gain_db(&path)
                                           : channel_gain_db(&now->at_beacon, &path);
    station->beacon.channel_gain_db = model->no_gain ? NAN : gain_db;
    bool moves_on = model->stale_channel && !model->steady_channel;
    station->upload_gain_db = moves_on ? channel_gain_db(&now->at_upload, &path) : gain_db;
    station->throughput_mbit =
        model->throughput_mbit > 0
            ? channel_throughput_mbit(&now->at_beacon, cov->id, model->throughput_mbit)
            : INFINITY;
}

/* A trace's ids stay below 2^31, and so do those that replace them. Each has its own phase. */
static uint32_t station_id_of(const struct moment *now, uint32_t road_user_id)
{
    const struct model *model = now->model;
    const struct cmass_params *params = now->world->params;
    uint32_t id = road_user_id;
    if (model->id_change_s > 0) {
        uint64_t state = chance_of(model->seed, CHANCE_ID, road_user_id);
        double phase = random_unit(&state);
        double terms = (double)now->truth->frame * now->period_s / model->id_change_s;
        id = (uint32_t)(random_fork(state, (uint64_t)(terms + phase)) >> 33);
    }
    return params->has_own_station && id == params->own_station_id ? id | 1U << 31 : id;
}

static struct vec drift_of(const struct moment *now, uint32_t id)
{
    uint64_t seed = now->model->seed;
    if (now->model->gnss_drift_m == 0)
        return (struct vec){0, 0};
    struct vec unit = {wander_value(&now->drift, chance_of(seed, CHANCE_DRIFT_EAST, id)),
                       wander_value(&now->drift, chance_of(seed, CHANCE_DRIFT_NORTH, id))};
    return vec_scale(unit, now->model->gnss_drift_m);
}

static struct station station_of(const struct moment *now, size_t body)
{
    const struct model *model = now->model;
    const struct road_user *user = now->truth->road_users[body];
    struct station station = {
        .road_user_id = user->id,
        .body = now->truth->bodies[body],
        .beacon = CMASS_BEACON_INIT,
        .own = user->id == now->user_id,
    };
    station.beacon.box = road_user_box(user, station.body.height_m, drift_of(now, user->id));
    station.beacon.speed_mps = clamp(user->speed_mps, -MAX_SPEED_MPS, MAX_SPEED_MPS);
    station.beacon.accepts_tiles = true;
    station.beacon.feature_format = now->world->params->feature_format;
    if (station.own) {
        station.beacon.station_id = now->world->params->own_station_id;
        return station;
    }

    measure_link(now, user, &station);
    station.beacon.station_id = station_id_of(now, user->id);
    station.mute = user->role == ROAD_ROLE_BEACONING ||
                   chance_unit(model->seed, CHANCE_MUTE, user->id) < model->mute_share;
    station.beacon.shares_sensor =
        user->role != ROAD_ROLE_BEACONING && !(station.mute && model->mute_honestly);
    uint64_t loss = random_fork(chance_of(model->seed, CHANCE_LOSS, user->id), now->truth->frame);
    station.unlucky = random_unit(&loss) < model->upload_loss;
    station.lists = model->lists.beside_uploads && user->role != ROAD_ROLE_BEACONING &&
                    chance_unit(model->seed, CHANCE_HABITS, user->id) < model->lists.share;
    station.list_lost = random_unit(&loss) < model->lists.loss;
    return station;
}

static struct station pole_of(const struct moment *now)
{
    struct station pole = {
        .body = {.centre = now->truth->antenna,
                 .ahead = {0, 1},
                 .height_m = now->model->pole_height_m},
        .beacon = CMASS_BEACON_INIT,
        .own = true,
    };
    pole.beacon.station_id = now->world->params->own_station_id;
    pole.beacon.box.centre.east_m = pole.body.centre.x;
    pole.beacon.box.centre.north_m = pole.body.centre.y;
    return pole;
}

static int by_station_id(const void *a, const void *b)
{
    uint32_t first = ((const struct station *)a)->beacon.station_id;
    uint32_t second = ((const struct station *)b)->beacon.station_id;
    return ORDER_OF(first, second);
}

static void add_station(struct truth *truth, struct station station)
{
    RESIZE(truth->stations, truth->station_count + 1);
    truth->stations[truth->station_count++] = station;
}

bool stations_fill(struct truth *truth, const struct world *world, uint32_t user_id)
{
    const struct cmass_params *params = world->params;
    double period_s = params->period_us / 1e6;
    struct moment now = {
        .truth = truth,
        .world = world,
        .model = &world->model,
        .user_id = user_id,
        .period_s = period_s,
        .at_beacon = channel_at(world->model.seed, truth->frame, period_s),
        .at_upload = channel_at(world->model.seed, truth->frame + 1, period_s),
        .drift = wander_at(truth->frame, DRIFT_MEMORY_S / period_s),
    };
    if (params->role == CMASS_ROADSIDE && params->has_own_station)
        add_station(truth, pole_of(&now));
    for (size_t i = 0; i < truth->body_count; i++) {
        if (!stations_is_cov(&world->model, truth->road_users[i], user_id) ||
            vec_distance(truth->bodies[i].centre, truth->antenna) > params->range_m)
            continue;
        if (truth->station_count == TRUTH_MAX_STATIONS)
            return false;
        add_station(truth, station_of(&now, i));
    }
    if (truth->station_count > 1)
        qsort(truth->stations, truth->station_count, sizeof *truth->stations, by_station_id);
    return true;
}
