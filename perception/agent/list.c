/* What the detector and the tracker make of the vehicle's own sweeps: a CPM, and hints. */
#include "perception/agent/core.h"
#include "perception/objects.h"

/* A CPM at most every 100 ms, with room for a sensor that turns a little faster. */
#define LIST_PAUSE_US 90000

/* A CPM's reference is the middle of the vehicle's front, in WGS84. */
static bool find_reference(const struct agent *agent, struct v2x_list *list, struct vec *sensor)
{
    const struct agent_params *params = &agent->params;
    const struct kept_sweep *sweep = &agent->sweeps[0];
    struct own_motion motion = own_motion_at(&agent->motion, sweep->cloud->time_us);
    struct cmass_position front = position_moved(
        &motion.position, vec_scale(vec_of_heading(motion.heading_deg), params->keys.length_m / 2));
    if (!position_offset(&front, &sweep->pose.position, sensor) ||
        (front.form == CMASS_LOCAL && isnan(params->origin.latitude_deg)))
        return false;
    if (front.form == CMASS_LOCAL)
        front =
            position_moved(&params->origin, (struct vec){front.east_m - params->origin.east_m,
                                                         front.north_m - params->origin.north_m});
    list->latitude_deg = front.latitude_deg;
    list->longitude_deg = front.longitude_deg;
    list->heading_deg = motion.heading_deg;
    return true;
}

/* Where the sensor is on the tracker's plane, which is laid anew before the sensor sees its edge.
 */
static struct vec place_sensor(struct agent *agent)
{
    const struct kept_sweep *sweep = &agent->sweeps[0];
    struct vec place;
    if (agent->listed_us && agent->listed_us < sweep->cloud->time_us &&
        position_offset(&agent->track_origin, &sweep->pose.position, &place) &&
        vec_length(place) < TRACKED_M - 2 * SCENE_REACH_M)
        return place;
    tracker_reset(agent->tracker);
    agent->track_origin = sweep->pose.position;
    return (struct vec){0, 0};
}

static const struct tracker_frame *follow(struct agent *agent, const struct scene_result *found,
                                          struct vec place, int64_t time_us)
{
    struct tracker_object objects[TRACKER_MAX_OBJECTS];
    struct tracker_list list = {.source = TRACKER_FROM_POINTS,
                                .time_us = time_us,
                                .position = place,
                                .objects = objects,
                                .surveyed = true};
    for (size_t i = 0; i < found->object_count && i < COUNT_OF(objects); i++) {
        objects[list.object_count++] = object_to_track(&found->objects[i], i, time_us);
        objects[i].position = vec_add(place, objects[i].position);
    }
    tracker_add_list(agent->tracker, &list, time_us);
    return tracker_step(agent->tracker, time_us);
}

/* A track that this sweep does not show is left out: the receiver can carry it on as well. */
static bool fill_list(struct agent *agent, const struct scene_result *found)
{
    struct v2x_list *list = &agent->list;
    struct vec sensor;
    v2x_list_clear(list);
    if (!find_reference(agent, list, &sensor))
        return false;
    list->station_id = agent->params.keys.station_id;
    list->time_us = agent->sweeps[0].cloud->time_us;
    if (list->time_us / SECOND_US != agent->listed_us / SECOND_US)
        list->sectors[list->sector_count++] = (struct v2x_sector){
            sensor.x, sensor.y, agent->params.keys.range_m, list->heading_deg, 360};
    int64_t time_us = (int64_t)list->time_us;
    struct vec place = place_sensor(agent);
    const struct tracker_frame *frame = follow(agent, found, place, time_us);
    for (size_t i = 0; i < frame->track_count && list->object_count < V2X_MAX_OBJECTS - 1; i++) {
        const struct tracker_track *track = &frame->tracks[i];
        if (time_us - track->measured_us < LIST_PAUSE_US / 2)
            list->objects[list->object_count++] =
                object_to_list(track, (uint16_t)track->id, vec_sub(place, sensor), time_us);
    }
    agent->listed_us = list->time_us;
    return true;
}

void list_prepare(struct agent *agent)
{
    const struct cloud *cloud = agent->sweeps[0].cloud;
    struct scene *scene = agent->tools->scene;
    bool is_due = agent->params.lists && !is_near(agent->listed_us, cloud->time_us, LIST_PAUSE_US);
    agent->hint_count = 0;
    if (!is_due && !agent->params.keys.hints)
        return;
    scene_begin(scene, (struct vec){0, 0}, cloud->time_us);
    scene_add(scene,
              &(struct scene_view){.station_id = agent->params.keys.station_id, .cloud = cloud});
    const struct scene_result *found = scene_detect(scene);
    if (is_due)
        agent->has_list = fill_list(agent, found);
    for (size_t i = 0; agent->params.keys.hints && i < found->faint_count && i < CMASS_MAX_HINTS;
         i++)
        agent->hints[agent->hint_count++] = (struct cmass_hint){(float)found->faint[i].position.x,
                                                                (float)found->faint[i].position.y};
}

struct list_outlet {
    agent_send_fn *send;
    void *context;
};

static void pass_on(void *context, const uint8_t *bytes, size_t size)
{
    const struct list_outlet *outlet = context;
    outlet->send(outlet->context, &(struct agent_datagram){AGENT_LIST, NULL, bytes, size});
}

void list_send(struct agent *agent, agent_send_fn *send, void *context)
{
    if (!agent->has_list)
        return;
    agent->has_list = false;
    const struct obu_settings *keys = &agent->params.keys;
    struct v2x_encoding encoding = {.format = V2X_CPM,
                                    .framing = keys->list_framing ? keys->list_framing : V2X_BTP,
                                    .dialect = keys->cpm_dialect};
    v2x_encode_list(&agent->list, &encoding, pass_on, &(struct list_outlet){send, context});
    agent->counters.lists++;
    agent->counters.listed_objects += agent->list.object_count;
}
