#include "sim/world/builder.h"

#include "lib/base/sort.h"
#include "lib/base/util.h"
#include "lib/check.h"
#include "sim/memory.h"
#include "sim/world/channel.h"
#include "sim/world/sensing.h"

#include <stdlib.h>

#define PERSON_HEIGHT_M 1.7
#define POLE_HEIGHT_M 5.0
#define DRIFT_MEMORY_S 10.0

struct builder {
    struct truth *truth;
    const struct world *world;
    const struct model *model;
    uint32_t user_id;
    double period_s;
    struct channel at_beacon;
    struct channel at_upload;
    struct wander drift;
};

static struct footprint body_of(const struct model *model, const struct road_user *user)
{
    double rank = chance_unit(model->seed, CHANCE_HEIGHT, user->id);
    return (struct footprint){
        .centre = user->centre,
        .ahead = vec_of_heading(user->heading_deg),
        .half_length_m = user->length_m / 2,
        .half_width_m = user->width_m / 2,
        .height_m = user->kind == CMASS_KIND_VEHICLE
                        ? model->lowest_m + rank * (model->tallest_m - model->lowest_m)
                        : PERSON_HEIGHT_M,
    };
}

static struct cmass_box box_of(const struct road_user *user, double height_m, struct vec error)
{
    struct vec centre = vec_add(user->centre, error);
    return (struct cmass_box){
        .centre = {.form = CMASS_LOCAL, .east_m = centre.x, .north_m = centre.y},
        .heading_deg = user->heading_deg,
        .length_m = user->length_m,
        .width_m = user->width_m,
        .height_m = height_m,
    };
}

/* A CoV at one share is one at every larger share. */
static bool is_cov(const struct builder *builder, const struct road_user *user)
{
    return user->id == builder->user_id ||
           (user->kind == CMASS_KIND_VEHICLE &&
            chance_unit(builder->model->seed, CHANCE_COV, user->id) < builder->model->cov_share);
}

/* A vehicle's region has corners that weigh nothing, but whose data is sent with the rest. */
static bool is_object(const struct builder *builder, const struct road_user *user)
{
    const struct region *region = &builder->truth->region;
    struct vec offset = vec_sub(user->centre, region->centre);
    bool inside = region->role == CMASS_VEHICLE
                      ? fabs(vec_dot(offset, region->ahead)) <= REGION_HALF_LENGTH_M &&
                            fabs(vec_cross(offset, region->ahead)) <= REGION_HALF_WIDTH_M
                      : vec_dot(offset, offset) <= region->radius_m * region->radius_m;
    return inside && (builder->model->detects_covs || !is_cov(builder, user));
}

/* Adds the road users nearby that are objects, or those that are not. */
static void add_bodies(const struct builder *builder, const struct trace_frame *traffic,
                       bool objects)
{
    struct truth *truth = builder->truth;
    double reach_m = truth_reach_m(builder->world->params);
    for (size_t i = 0; i < traffic->count; i++) {
        const struct road_user *user = &traffic->users[i];
        struct vec offset = vec_sub(user->centre, truth->region.centre);
        if (vec_dot(offset, offset) > reach_m * reach_m || is_object(builder, user) != objects)
            continue;
        if (truth->body_count % 16 == 0) {
            RESIZE(truth->bodies, truth->body_count + 15);
            /* NOLINTNEXTLINE(bugprone-sizeof-expression): it is an array of pointers. */
            RESIZE(truth->road_users, truth->body_count + 15);
        }
        truth->road_users[truth->body_count] = user;
        truth->bodies[truth->body_count++] = body_of(builder->model, user);
    }
}

static double weight_of(const struct builder *builder, const struct road_user *user)
{
    const struct cmass_params *params = builder->world->params;
    double of_kind = user->kind == CMASS_KIND_PEDESTRIAN ? params->pedestrian_weight
                     : user->kind == CMASS_KIND_CYCLIST  ? params->cyclist_weight
                                                         : params->vehicle_weight;
    return of_kind * zones_weight(builder->world->zones, user->centre) *
           region_weight(&builder->truth->region, user->centre);
}

static struct object object_of(const struct builder *builder, size_t body)
{
    const struct truth *truth = builder->truth;
    const struct road_user *user = truth->road_users[body];
    struct vec error = {0, 0};
    if (builder->model->detection_noise_m > 0) {
        uint64_t state = chance_of(builder->model->seed, CHANCE_DETECTION, user->id);
        state = random_fork(state, truth->frame);
        error.x = builder->model->detection_noise_m * random_normal(&state);
        error.y = builder->model->detection_noise_m * random_normal(&state);
    }
    return (struct object){
        .id = user->id,
        .kind = user->kind,
        .body = truth->bodies[body],
        .detection = box_of(user, truth->bodies[body].height_m, error),
        .weight = is_cov(builder, user) ? 0 : weight_of(builder, user),
    };
}

static void trace_path(const struct builder *builder, const struct road_user *cov,
                       struct path *path)
{
    const struct truth *truth = builder->truth;
    struct vec along = vec_sub(cov->centre, truth->antenna);
    path->vehicle_id = cov->id;
    path->distance_m = vec_length(along);
    path->behind_building = walls_block(builder->world->walls, truth->antenna, cov->centre);
    path->blocker_count = 0;
    for (size_t i = 0; i < truth->body_count && !path->behind_building; i++) {
        const struct road_user *other = truth->road_users[i];
        const struct footprint *body = &truth->bodies[i];
        double aside = fabs(vec_cross(along, vec_sub(body->centre, truth->antenna)));
        if (aside > (body->half_length_m + body->half_width_m) * path->distance_m ||
            other->kind != CMASS_KIND_VEHICLE || other == cov || other->id == builder->user_id)
            continue;
        if (path->blocker_count < CHANNEL_MAX_BLOCKERS &&
            footprint_blocks(body, truth->antenna, cov->centre))
            path->blocker_ids[path->blocker_count++] = other->id;
    }
}

static void measure_link(const struct builder *builder, const struct road_user *cov,
                         struct station *station)
{
    const struct model *model = builder->model;
    struct path path;
    trace_path(builder, cov, &path);
    double gain_db = model->steady_channel ? channel_steady_gain_db(&path)
                                           : channel_gain_db(&builder->at_beacon, &path);
    station->beacon.channel_gain_db = model->no_gain ? NAN : gain_db;
    bool moves_on = model->stale_channel && !model->steady_channel;
    station->upload_gain_db = moves_on ? channel_gain_db(&builder->at_upload, &path) : gain_db;
}

/* A trace's ids stay below 2^31, and so do those that replace them. Each has its own phase. */
static uint32_t station_id_of(const struct builder *builder, uint32_t road_user_id)
{
    const struct model *model = builder->model;
    const struct cmass_params *params = builder->world->params;
    uint32_t id = road_user_id;
    if (model->id_change_s > 0) {
        uint64_t state = chance_of(model->seed, CHANCE_ID, road_user_id);
        double phase = random_unit(&state);
        double terms = (double)builder->truth->frame * builder->period_s / model->id_change_s;
        id = (uint32_t)(random_fork(state, (uint64_t)(terms + phase)) >> 33);
    }
    return params->has_own_station && id == params->own_station_id ? id | 1U << 31 : id;
}

static struct vec drift_of(const struct builder *builder, uint32_t id)
{
    uint64_t seed = builder->model->seed;
    if (builder->model->gnss_drift_m == 0)
        return (struct vec){0, 0};
    struct vec unit = {wander_value(&builder->drift, chance_of(seed, CHANCE_DRIFT_EAST, id)),
                       wander_value(&builder->drift, chance_of(seed, CHANCE_DRIFT_NORTH, id))};
    return vec_scale(unit, builder->model->gnss_drift_m);
}

static struct station station_of(const struct builder *builder, size_t body)
{
    const struct model *model = builder->model;
    const struct road_user *user = builder->truth->road_users[body];
    struct station station = {
        .road_user_id = user->id,
        .body = builder->truth->bodies[body],
        .beacon = CMASS_BEACON_INIT,
        .own = user->id == builder->user_id,
    };
    station.beacon.box = box_of(user, station.body.height_m, drift_of(builder, user->id));
    station.beacon.speed_mps = clamp(user->speed_mps, -MAX_SPEED_MPS, MAX_SPEED_MPS);
    station.beacon.accepts_tiles = true;
    station.beacon.feature_format = builder->world->params->feature_format;
    if (station.own) {
        station.beacon.station_id = builder->world->params->own_station_id;
        return station;
    }

    measure_link(builder, user, &station);
    station.beacon.station_id = station_id_of(builder, user->id);
    station.mute = chance_unit(model->seed, CHANCE_MUTE, user->id) < model->mute_share;
    station.beacon.shares_sensor = !(station.mute && model->mute_honestly);
    uint64_t loss =
        random_fork(chance_of(model->seed, CHANCE_LOSS, user->id), builder->truth->frame);
    station.unlucky = random_unit(&loss) < model->upload_loss;
    return station;
}

static struct station pole_of(const struct builder *builder)
{
    struct station pole = {
        .body = {.centre = builder->truth->antenna, .ahead = {0, 1}, .height_m = POLE_HEIGHT_M},
        .beacon = CMASS_BEACON_INIT,
        .own = true,
    };
    pole.beacon.station_id = builder->world->params->own_station_id;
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

static bool add_stations(const struct builder *builder)
{
    struct truth *truth = builder->truth;
    const struct cmass_params *params = builder->world->params;
    if (params->role == CMASS_ROADSIDE && params->has_own_station)
        add_station(truth, pole_of(builder));
    for (size_t i = 0; i < truth->body_count; i++) {
        if (!is_cov(builder, truth->road_users[i]) ||
            vec_distance(truth->bodies[i].centre, truth->antenna) > params->range_m)
            continue;
        if (truth->station_count == TRUTH_MAX_STATIONS)
            return false;
        add_station(truth, station_of(builder, i));
    }
    if (truth->station_count > 1)
        qsort(truth->stations, truth->station_count, sizeof *truth->stations, by_station_id);
    return true;
}

static bool place_user(const struct builder *builder, const struct trace_frame *traffic)
{
    struct truth *truth = builder->truth;
    const struct cmass_params *params = builder->world->params;
    if (params->role == CMASS_ROADSIDE) {
        truth->region = region_of(params, NULL);
        truth->antenna = (struct vec){params->unit.east_m, params->unit.north_m};
        return true;
    }
    for (size_t i = 0; i < traffic->count; i++) {
        if (traffic->users[i].id == builder->user_id) {
            struct footprint body = body_of(builder->model, &traffic->users[i]);
            truth->region = region_of(params, &body);
            truth->antenna = body.centre;
            return true;
        }
    }
    return false;
}

bool truth_build(struct truth *truth, const struct world *world, const struct trace_frame *traffic,
                 uint32_t user_id, struct lidar *lidar)
{
    double period_s = world->params->period_us / 1e6;
    struct builder builder = {
        .truth = truth,
        .world = world,
        .model = &world->model,
        .user_id = user_id,
        .period_s = period_s,
        .at_beacon = channel_at(world->model.seed, traffic->index, period_s),
        .at_upload = channel_at(world->model.seed, traffic->index + 1, period_s),
        .drift = wander_at(traffic->index, DRIFT_MEMORY_S / period_s),
    };
    truth->frame = traffic->index;
    truth->body_count = truth->object_count = truth->station_count = 0;
    truth->has_user = place_user(&builder, traffic);
    if (!truth->has_user) {
        truth->region = region_of(world->params, &(struct footprint){.ahead = {0, 1}});
        return true;
    }

    add_bodies(&builder, traffic, true);
    truth->object_count = truth->body_count;
    add_bodies(&builder, traffic, false);
    RESIZE(truth->objects, truth->object_count);
    for (size_t i = 0; i < truth->object_count; i++)
        truth->objects[i] = object_of(&builder, i);
    if (!add_stations(&builder))
        return false;
    sensing_fill(truth, world, lidar);
    return true;
}
