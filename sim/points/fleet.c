#include "sim/points/fleet.h"

#include "perception/points/ground.h"
#include "sim/lists/cache.h"
#include "sim/memory.h"
#include "sim/points/furniture.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <string.h>

#define MAST_M 0.3            /* From the roof to the sensor. */
#define COMPASS_DEG_PER_M 0.5 /* A compass's error, for each metre of GNSS drift. */
#define COMPASS_MEMORY_S 10.0

/* Where sensors differ, half of them are this one. */
static const struct beams VLP_16 = {16, -15, 15};

struct onboard {
    struct cache_entry entry; /* By station id. */
    struct agent *agent;
};

struct fleet {
    const struct world *world;
    struct fleet_options options;
    const struct settings *settings;
    struct caster *caster;
    struct ground *ground;
    struct agent_tools *tools;
    struct solids solids;
    size_t furniture_count;
    struct cache carriers;
    struct looker *lookers;
    size_t looker_count;
    struct fleet_list *lists; /* Those that have arrived come first. */
    size_t list_count;
    uint64_t arrival_us; /* Of the list that is being sent. 0: it is lost. */
    struct fleet_frame frame;
};

struct fleet *fleet_open(const struct experiment *experiment, const struct world *world,
                         struct fleet_options options, struct fault *fault)
{
    struct fleet *fleet = NEW(struct fleet, 1);
    *fleet = (struct fleet){.world = world,
                            .options = options,
                            .settings = &experiment->settings,
                            .caster = caster_new(),
                            .ground = memory_checked(ground_new()),
                            .tools = memory_checked(agent_tools_new(FLEET_MAX_POINTS)),
                            .carriers = CACHE_OF(struct onboard)};
    if (!furniture_place(&fleet->solids, experiment, world, fault)) {
        fleet_close(fleet);
        return NULL;
    }
    fleet->furniture_count = fleet->solids.count;
    return fleet;
}

static void forget_carriers(struct fleet *fleet, uint64_t now_us)
{
    for (size_t i = 0; i < fleet->carriers.count; i++) {
        struct onboard *carrier = cache_at(&fleet->carriers, i);
        if (carrier->entry.expires_us < now_us)
            agent_free(carrier->agent);
    }
    cache_expire(&fleet->carriers, now_us);
}

void fleet_close(struct fleet *fleet)
{
    if (!fleet)
        return;
    forget_carriers(fleet, UINT64_MAX);
    cache_release(&fleet->carriers);
    for (size_t i = 0; i < fleet->looker_count; i++)
        sweep_free(&fleet->lookers[i].sweep);
    agent_tools_free(fleet->tools);
    ground_free(fleet->ground);
    caster_free(fleet->caster);
    free(fleet->solids.solids);
    free(fleet->lookers);
    free(fleet->lists);
    free(fleet);
}

struct agent_params fleet_agent_params(const struct settings *settings,
                                       const struct station *station)
{
    struct agent_params params = agent_params_of(settings);
    params.keys.station_id = station->beacon.station_id;
    params.keys.length_m = 2 * station->body.half_length_m;
    params.keys.width_m = 2 * station->body.half_width_m;
    params.keys.height_m = station->body.height_m;
    params.keys.beacon_us = 0;
    params.keys.allow_uploads = (struct allow_list){.classes = ALLOW_LOOPBACK};
    params.mount = (struct lidar_mount){.height_m = station->body.height_m + MAST_M};
    params.lists = params.keys.hints = false;
    return params;
}

static struct eye eye_of(const struct fleet *fleet, const struct station *station)
{
    const struct model *model = &fleet->world->model;
    const struct truth *truth = fleet->frame.truth;
    uint32_t id = station->road_user_id;
    struct eye eye = {station->body, INT32_MAX, model->pole_beams,
                      random_fork(chance_of(model->seed, CHANCE_POINTS, id), truth->frame)};
    if (id == 0) {
        eye.body.ahead = (struct vec){1, 0};
        return eye;
    }
    bool is_poor = model->sensor_spread > 1 && chance_unit(model->seed, CHANCE_SENSOR, id) < 0.5;
    eye.beams = is_poor ? VLP_16 : (struct beams){0};
    eye.body.height_m += MAST_M;
    for (size_t i = 0; i < truth->body_count; i++)
        if (truth->road_users[i]->id == id)
            eye.owner = (int32_t)i;
    return eye;
}

static void keep_list(void *context, const struct agent_datagram *datagram)
{
    struct fleet *fleet = context;
    if (fleet->arrival_us == 0 || datagram->size > sizeof fleet->lists->bytes)
        return;
    RESIZE(fleet->lists, fleet->list_count + 1);
    struct fleet_list *list = &fleet->lists[fleet->list_count++];
    list->arrival_us = fleet->arrival_us;
    list->size = datagram->size;
    memcpy(list->bytes, datagram->bytes, datagram->size);
}

static void detect_on_board(struct fleet *fleet, struct station *station,
                            const struct looker *looker, uint64_t draws)
{
    const struct model *model = &fleet->world->model;
    uint64_t now_us = fleet->frame.time_us;
    struct onboard *carrier = cache_keep(&fleet->carriers, station->beacon.station_id, now_us);
    if (!carrier->agent) {
        struct agent_params params = fleet_agent_params(fleet->settings, station);
        params.lists =
            chance_unit(model->seed, CHANCE_HABITS, station->road_user_id) < model->lists.share;
        params.keys.hints = !fleet->options.no_hints;
        params.keys.list_framing = V2X_BTP;
        carrier->agent = memory_checked(agent_new(&params, fleet->tools));
    }
    bool lost = random_unit(&draws) < model->lists.loss;
    fleet->arrival_us =
        lost ? 0 : now_us + (uint64_t)(1e6 * model->lists.delay_s * random_unit(&draws));
    agent_add_sweep(carrier->agent, looker->sweep.cloud, &looker->pose, now_us);
    agent_run(carrier->agent, now_us, keep_list, fleet);
    agent_fill_hints(carrier->agent, &station->beacon);
}

static void drop_walls(struct cast_sweep *sweep)
{
    size_t kept = 0;
    for (size_t i = 0; i < sweep->cloud->count; i++) {
        sweep->cloud->points[kept] = sweep->cloud->points[i];
        sweep->owners[kept] = sweep->owners[i];
        kept += sweep->owners[i] != ON_WALL;
    }
    sweep->cloud->count = kept;
}

static void look(struct fleet *fleet, struct station *station, struct looker *looker)
{
    const struct model *model = &fleet->world->model;
    struct eye eye = eye_of(fleet, station);
    struct wander compass = wander_at(fleet->frame.truth->frame,
                                      COMPASS_MEMORY_S * 1e6 / fleet->world->params->period_us);
    double error_deg = 0;
    if (!station->own)
        error_deg =
            COMPASS_DEG_PER_M * model->gnss_drift_m *
            wander_value(&compass, chance_of(model->seed, CHANCE_COMPASS, station->road_user_id));
    looker->pose = (struct upload_pose){
        .position = station->beacon.box.centre,
        .height_m = eye.body.height_m,
        .heading_deg = fmod(vec_heading_deg(eye.body.ahead) + error_deg + 360, 360)};
    struct cloud *cloud = looker->sweep.cloud;
    cloud_clear(cloud);
    if (station->mute)
        return;
    caster_cast(fleet->caster, fleet->world->walls, &fleet->solids, &eye, &looker->sweep);
    cloud->time_us = fleet->frame.time_us;
    /* Each agent would find this same ground. */
    ground_mark(fleet->ground, cloud);
    if (station->own)
        return;
    detect_on_board(fleet, station, looker, random_fork(eye.draws, CHANCE_LIST));
    if (fleet->options.no_walls)
        drop_walls(&looker->sweep);
}

/* Drops the lists that arrived by the frame before, and puts those of this one first, in order. */
static void sort_lists(struct fleet *fleet)
{
    fleet->list_count -= fleet->frame.list_count;
    struct fleet_list *lists = fleet->lists;
    if (fleet->list_count > 0)
        memmove(lists, lists + fleet->frame.list_count, fleet->list_count * sizeof *lists);
    size_t arrived = 0;
    for (size_t i = 0; i < fleet->list_count; i++) {
        struct fleet_list list = lists[i];
        size_t place = i;
        for (; place > 0 && lists[place - 1].arrival_us > list.arrival_us; place--)
            lists[place] = lists[place - 1];
        lists[place] = list;
        arrived += list.arrival_us <= fleet->frame.time_us;
    }
    fleet->frame.lists = lists;
    fleet->frame.list_count = arrived;
}

const struct fleet_frame *fleet_sweep(struct fleet *fleet, struct truth *truth, uint64_t time_us)
{
    fleet->frame.truth = truth;
    fleet->frame.time_us = time_us;
    fleet->frame.solids = &fleet->solids;
    fleet->solids.count = fleet->furniture_count;
    shapes_add_road_users(&fleet->solids, truth, fleet->world->model.seed,
                          (double)truth->frame * fleet->world->params->period_us / 1e6);
    for (; fleet->looker_count < truth->station_count; fleet->looker_count++) {
        RESIZE(fleet->lookers, fleet->looker_count + 1);
        fleet->lookers[fleet->looker_count].sweep = sweep_new();
    }
    for (size_t i = 0; i < truth->station_count; i++)
        look(fleet, &truth->stations[i], &fleet->lookers[i]);
    forget_carriers(fleet, time_us);
    sort_lists(fleet);
    fleet->frame.lookers = fleet->lookers;
    return &fleet->frame;
}
