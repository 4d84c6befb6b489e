#include "perception/agent/core.h"
#include "perception/detect/scene.h"
#include "perception/points/ground.h"

#include <stdlib.h>

#define MAX_TRACKS 1024

struct agent_params agent_params_of(const struct settings *settings)
{
    const struct cmass_params *shared = &settings->params;
    bool is_its_g5 = shared->profile == CMASS_PROFILE_ITS_G5;
    return (struct agent_params){.keys = settings->obu,
                                 .mount = settings->lidar.mount,
                                 .lists = settings->obu.list_to.family != ADDRESS_NONE,
                                 .always_gated = is_its_g5,
                                 .rate_mbit = is_its_g5 ? shared->rate_mbit : 0,
                                 .max_duty = shared->max_duty,
                                 .header_bytes = shared->header_bytes,
                                 .origin = {CMASS_WGS84, shared->unit.east_m, shared->unit.north_m,
                                            shared->latitude_deg, shared->longitude_deg}};
}

struct agent_tools *agent_tools_new(size_t max_points)
{
    struct agent_tools *tools = malloc(sizeof *tools);
    if (!tools)
        return NULL;
    *tools = (struct agent_tools){max_points, codec_new(), packer_new(max_points), ground_new(),
                                  scene_new(&(struct scene_params)SCENE_PARAMS_INIT)};
    if (tools->codec && tools->packer && tools->ground && tools->scene)
        return tools;
    agent_tools_free(tools);
    return NULL;
}

void agent_tools_free(struct agent_tools *tools)
{
    if (!tools)
        return;
    codec_free(tools->codec);
    packer_free(tools->packer);
    ground_free(tools->ground);
    scene_free(tools->scene);
    free(tools);
}

struct agent *agent_new(const struct agent_params *params, struct agent_tools *tools)
{
    struct agent *agent = calloc(1, sizeof *agent);
    if (!agent)
        return NULL;
    agent->params = *params;
    agent->tools = tools;
    agent->motion.heading_deg = NAN;
    for (uint16_t i = 0; i < PACK_MAX_PARTS; i++)
        agent->order[i] = i;
    agent->sweeps[0].cloud = cloud_new(tools->max_points);
    agent->sweeps[1].cloud = cloud_new(tools->max_points);
    agent->tracker = tracker_new(&(struct tracker_params){
        .max_tracks = MAX_TRACKS, .max_senders = 1, .radius_m = TRACKED_M});
    if (agent->sweeps[0].cloud && agent->sweeps[1].cloud && agent->tracker)
        return agent;
    agent_free(agent);
    return NULL;
}

void agent_free(struct agent *agent)
{
    if (!agent)
        return;
    cloud_free(agent->sweeps[0].cloud);
    cloud_free(agent->sweeps[1].cloud);
    tracker_free(agent->tracker);
    free(agent);
}

void agent_configure(struct agent *agent, const struct agent_params *params)
{
    agent->params = *params;
}

const struct agent_counters *agent_counters(const struct agent *agent)
{
    return &agent->counters;
}

void agent_fill_hints(const struct agent *agent, struct cmass_beacon *beacon)
{
    const struct kept_sweep *sweep = &agent->sweeps[0];
    struct vec sensor;
    beacon->hint_count = 0;
    if (!agent->hint_count ||
        (beacon->time_us && !is_near(sweep->cloud->time_us, beacon->time_us, SWEEP_LIFE_US)) ||
        !position_offset(&beacon->box.centre, &sweep->pose.position, &sensor))
        return;
    for (size_t i = 0; i < agent->hint_count; i++) {
        struct vec hint = {sensor.x + agent->hints[i].east_m, sensor.y + agent->hints[i].north_m};
        if (vec_length(hint) <= CMASS_HINT_REACH_M)
            beacon->hints[beacon->hint_count++] = (struct cmass_hint){(float)hint.x, (float)hint.y};
    }
}

static void send_beacon(struct agent *agent, uint64_t now_us, agent_send_fn *send, void *context)
{
    const struct agent_params *params = &agent->params;
    struct own_motion motion = own_motion_at(&agent->motion, now_us);
    struct message message = {.type = MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT};
    struct cmass_beacon *beacon = &message.beacon;
    beacon->station_id = params->keys.station_id;
    beacon->time_us = now_us;
    beacon->box =
        (struct cmass_box){motion.position, isnan(motion.heading_deg) ? 0 : motion.heading_deg,
                           params->keys.length_m, params->keys.width_m, params->keys.height_m};
    beacon->speed_mps = motion.speed_mps;
    beacon->sensor_range_m = params->keys.range_m;
    beacon->shares_sensor = is_near(agent->sweeps[0].cloud->time_us, now_us, SWEEP_LIFE_US);
    beacon->accepts_tiles = true;
    beacon->feature_format = PACK_FORMAT;
    agent_fill_hints(agent, beacon);
    uint8_t bytes[CODEC_MAX_BEACON];
    size_t size = codec_encode(agent->tools->codec, &message, bytes, sizeof bytes);
    send(context, &(struct agent_datagram){AGENT_BEACON, NULL, bytes, size});
    agent->counters.beacons++;
    agent->counters.hints += beacon->hint_count;
}

uint64_t agent_run(struct agent *agent, uint64_t now_us, agent_send_fn *send, void *context)
{
    uint64_t next_us = outbox_send(agent, now_us, send, context);
    list_send(agent, send, context);
    uint32_t period_us = agent->params.keys.beacon_us;
    if (!period_us || !is_near(agent->motion.time_us, now_us, FIX_LIFE_US))
        return next_us;
    if (!is_near(agent->beacon_due_us, now_us, period_us))
        agent->beacon_due_us = now_us;
    if (agent->beacon_due_us <= now_us) {
        send_beacon(agent, now_us, send, context);
        agent->beacon_due_us += period_us;
        agent->beacon_due_us += agent->beacon_due_us == now_us ? period_us : 0;
    }
    return next_us < agent->beacon_due_us ? next_us : agent->beacon_due_us;
}
