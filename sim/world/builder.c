#include "sim/world/builder.h"

#include "sim/memory.h"
#include "sim/world/chance.h"
#include "sim/world/sensing.h"
#include "sim/world/stations.h"

#define PERSON_HEIGHT_M 1.7

struct builder {
    struct truth *truth;
    const struct world *world;
    const struct model *model;
    uint32_t user_id;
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

/* A vehicle's region has corners that weigh nothing, but whose data is sent with the rest. */
static bool is_object(const struct builder *builder, const struct road_user *user)
{
    const struct region *region = &builder->truth->region;
    struct vec offset = vec_sub(user->centre, region->centre);
    bool inside = region->role == CMASS_VEHICLE
                      ? fabs(vec_dot(offset, region->ahead)) <= REGION_HALF_LENGTH_M &&
                            fabs(vec_cross(offset, region->ahead)) <= REGION_HALF_WIDTH_M
                      : vec_dot(offset, offset) <= region->radius_m * region->radius_m;
    return inside && (builder->model->detects_covs ||
                      !stations_is_cov(builder->model, user, builder->user_id));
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
        .detection = road_user_box(user, truth->bodies[body].height_m, error),
        .weight =
            stations_is_cov(builder->model, user, builder->user_id) ? 0 : weight_of(builder, user),
    };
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
    struct builder builder = {truth, world, &world->model, user_id};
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
    if (!stations_fill(truth, world, user_id))
        return false;
    sensing_fill(truth, world, lidar);
    return true;
}
