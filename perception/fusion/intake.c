/* From a datagram to the tracker, on the site's plane, or to a counted drop. */
#include "lib/base/util.h"
#include "perception/fusion/core.h"
#include "perception/fusion/sensor_json.h"

#define RATE_WINDOW_US 100000
#define UNNAMED_IDS 0x10000 /* Above every id on the air. */

struct datagram {
    enum fusion_port port;
    const uint8_t *bytes;
    size_t size;
    uint64_t now_us;
};

/* Counts what the tracker made of a list or a beacon. */
static enum drop settle(struct fusion *fusion, enum tracker_result result, uint64_t *taken)
{
    switch (result) {
    case TRACKER_TAKEN:
        ++*taken;
        return DROP_NONE;
    case TRACKER_STALE:
        return fusion_refuse(fusion, REFUSED_STALE);
    case TRACKER_EARLY:
        return fusion_refuse(fusion, REFUSED_EARLY);
    case TRACKER_FAR:
        fusion_note(fusion, EVENT_FAR);
        return fusion_refuse(fusion, REFUSED_FAR);
    case TRACKER_REPEATED:
        return fusion_refuse(fusion, REFUSED_REPEATED);
    case TRACKER_ECHO:
        return fusion_refuse(fusion, REFUSED_OWN);
    case TRACKER_NO_ROOM:
        return DROP_STATIONS_FULL;
    default:
        return DROP_BAD_VALUE;
    }
}

/* Two stations that share a slot restart each other's count, which errs on their side. */
static bool is_too_fast(struct fusion *fusion, uint32_t station_id, uint64_t now_us)
{
    uint64_t period_us = fusion->settings.params.period_us;
    /* Under the external clock, a whole period's messages come at one time. */
    uint64_t windows = fusion->queue ? (period_us + RATE_WINDOW_US - 1) / RATE_WINDOW_US : 1;
    uint32_t window =
        (uint32_t)(fusion->queue ? fusion->counters.frames_run : now_us / RATE_WINDOW_US);
    struct rate *rate = &fusion->rates[(uint64_t)(station_id * 0x9e3779b9U) * RATE_SLOTS >> 32];
    if (rate->station_id != station_id || rate->window != window)
        *rate = (struct rate){station_id, window, 0};
    return ++rate->count > FUSION_MAX_BURST * windows;
}

/* Nobody on the air may speak in the name of the pole's own sensor. */
static bool poses_as_sensor(const struct settings *settings, uint32_t station_id)
{
    return settings->fusion.sensor_listen.family != ADDRESS_NONE &&
           station_id == fusion_sensor_id(settings);
}

enum drop fusion_locate(struct fusion *fusion, const struct cmass_position *position,
                        struct vec *place, double *north_deg)
{
    *place = (struct vec){position->east_m, position->north_m};
    *north_deg = 0;
    if (position->form != CMASS_WGS84)
        return DROP_NONE;
    if (!fusion->has_origin)
        return DROP_NO_ORIGIN;
    *north_deg = earth_north_deg(&fusion->earth, position->latitude_deg, position->longitude_deg);
    if (earth_to_local(&fusion->earth, position->latitude_deg, position->longitude_deg, place))
        return DROP_NONE;
    fusion_note(fusion, EVENT_FAR);
    return DROP_BAD_POSITION;
}

static enum drop take_position(struct fusion *fusion, const struct datagram *datagram,
                               const struct v2x_position *position)
{
    const struct settings *settings = &fusion->settings;
    if (datagram->port == FUSION_SENSOR)
        return DROP_NOT_A_LIST;
    if (poses_as_sensor(settings, position->station_id))
        return DROP_STATION_TAKEN;
    if (is_too_fast(fusion, position->station_id, datagram->now_us))
        return fusion_refuse(fusion, REFUSED_TOO_FAST);
    struct tracker_object self = {.id = position->station_id,
                                  .kind = position->kind,
                                  .time_us = fusion_tracker_time(fusion, position->time_us),
                                  .has_velocity = true,
                                  .has_heading = true,
                                  .length_m = position->box.length_m,
                                  .width_m = position->box.width_m,
                                  .height_m = position->box.height_m};
    enum drop drop =
        fusion_locate(fusion, &position->box.centre, &self.position, &self.heading_deg);
    if (drop)
        return drop;
    self.heading_deg += position->box.heading_deg;
    self.velocity_mps = vec_scale(vec_of_heading(self.heading_deg), position->speed_mps);
    int64_t now_us = fusion_tracker_time(fusion, datagram->now_us);
    return settle(fusion, tracker_add_beacon(fusion->tracker, &self, now_us),
                  &fusion->counters.beacons);
}

static enum drop give_list(struct fusion *fusion, const struct datagram *datagram,
                           const struct tracker_list *list)
{
    bool own = list->source == TRACKER_FROM_POLE;
    uint64_t crowded_out = tracker_stats(fusion->tracker)->objects[TRACKER_NO_ROOM];
    enum tracker_result result =
        tracker_add_list(fusion->tracker, list, fusion_tracker_time(fusion, datagram->now_us));
    if (tracker_stats(fusion->tracker)->objects[TRACKER_NO_ROOM] > crowded_out)
        fusion_note(fusion, EVENT_OVERLOAD);
    if (result == TRACKER_TAKEN)
        fusion_note(fusion, own ? EVENT_SENSOR_LIST : EVENT_LIST);
    if (result == TRACKER_TAKEN && own && list->range_m > 0) {
        fusion->sensor_range_m = list->range_m;
        fusion->sensor_place = list->position;
    }
    bool untimely = result == TRACKER_STALE || result == TRACKER_EARLY;
    fusion->untimely_share += (untimely - fusion->untimely_share) * SHARE_SMOOTHING;
    return settle(fusion, result, own ? &fusion->counters.sensor_lists : &fusion->counters.lists);
}

static double stated(double value)
{
    return isnan(value) ? 0 : value;
}

/* `north` is the unit vector of the sender's north on our plane. */
static struct vec turned(struct vec north, double east_part, double north_part)
{
    return vec_sub(vec_scale(north, north_part), vec_scale(vec_left(north), east_part));
}

static void place_objects(struct fusion *fusion, const struct tracker_list *list, double north_deg)
{
    struct vec north = vec_of_heading(north_deg);
    for (size_t i = 0; i < fusion->list.object_count; i++) {
        const struct v2x_object *from = &fusion->list.objects[i];
        fusion->objects[i] = (struct tracker_object){
            .id = from->id == V2X_NO_OBJECT_ID ? UNNAMED_IDS + (uint32_t)i : from->id,
            .kind = from->kind,
            .time_us = list->time_us + llround(from->measured_s * 1e6),
            .position = vec_add(list->position, turned(north, from->east_m, from->north_m)),
            .position_sigma_m = greater(stated(from->east_sd_m), stated(from->north_sd_m)),
            .has_velocity = !isnan(from->east_mps),
            .velocity_mps = turned(north, stated(from->east_mps), stated(from->north_mps)),
            .velocity_sigma_mps = stated(from->velocity_sd_mps),
            .has_heading = !isnan(from->heading_deg),
            .heading_deg = stated(from->heading_deg + north_deg),
            .length_m = stated(from->length_m),
            .width_m = stated(from->width_m),
            .height_m = stated(from->height_m)};
    }
}

static enum drop place_list(struct fusion *fusion, enum v2x_format format,
                            struct tracker_list *list)
{
    const struct v2x_list *from = &fusion->list;
    struct cmass_position reference = {CMASS_WGS84, .latitude_deg = from->latitude_deg,
                                       .longitude_deg = from->longitude_deg};
    double north_deg;
    enum drop drop = fusion_locate(fusion, &reference, &list->position, &north_deg);
    if (drop)
        return drop;
    list->time_us = fusion_tracker_time(fusion, from->time_us);
    list->position_sigma_m = stated(from->position_sd_m);
    list->has_heading = !isnan(from->heading_deg);
    list->heading_deg = stated(from->heading_deg + north_deg);
    for (size_t i = 0; i < from->sector_count; i++)
        list->range_m = greater(list->range_m, from->sectors[i].range_m);
    place_objects(fusion, list, north_deg);
    list->objects = fusion->objects;
    list->object_count = from->object_count;

    /* A vehicle's CPM is placed from the middle of its front, and does not say how long it is. */
    if (format == V2X_CPM && list->source == TRACKER_FROM_VEHICLE && list->has_heading) {
        struct footprint car = footprint_of(&(struct cmass_box){.heading_deg = list->heading_deg},
                                            list->position, CMASS_KIND_VEHICLE);
        list->position = vec_sub(car.centre, vec_scale(car.ahead, car.half_length_m));
    }
    return DROP_NONE;
}

static enum drop take_list(struct fusion *fusion, const struct datagram *datagram,
                           enum v2x_format format)
{
    const struct settings *settings = &fusion->settings;
    const struct v2x_list *from = &fusion->list;
    struct tracker_list list = {.station_id = fusion_sensor_id(settings),
                                .source = TRACKER_FROM_POLE};
    if (datagram->port != FUSION_SENSOR) {
        if (from->roadside && from->station_id == settings->site.id)
            return fusion_refuse(fusion, REFUSED_OWN);
        if (poses_as_sensor(settings, from->station_id))
            return DROP_STATION_TAKEN;
        if (is_too_fast(fusion, from->station_id, datagram->now_us))
            return fusion_refuse(fusion, REFUSED_TOO_FAST);
        list.station_id = from->station_id;
        list.source = from->roadside ? TRACKER_FROM_ROADSIDE : TRACKER_FROM_VEHICLE;
    }
    enum drop drop = place_list(fusion, format, &list);
    if (drop)
        return drop;
    /* An SDSM may hold one object more than the tracker takes at once. */
    if (list.object_count > TRACKER_MAX_OBJECTS) {
        struct tracker_list rest = list;
        rest.objects += TRACKER_MAX_OBJECTS;
        rest.object_count -= TRACKER_MAX_OBJECTS;
        list.object_count = TRACKER_MAX_OBJECTS;
        tracker_add_list(fusion->tracker, &rest, fusion_tracker_time(fusion, datagram->now_us));
    }
    return give_list(fusion, datagram, &list);
}

static enum drop take_sensor_json(struct fusion *fusion, const struct datagram *datagram)
{
    struct tracker_list list = {.station_id = fusion_sensor_id(&fusion->settings),
                                .source = TRACKER_FROM_POLE,
                                .time_us = (int64_t)datagram->now_us,
                                .position = fusion_place(fusion)};
    enum drop drop = sensor_json_read(datagram->bytes, datagram->size, &list, fusion->objects);
    if (drop)
        return drop;
    list.time_us = fusion_tracker_time(fusion, (uint64_t)list.time_us);
    for (size_t i = 0; i < list.object_count; i++)
        fusion->objects[i].time_us = list.time_us;
    return give_list(fusion, datagram, &list);
}

static bool read_beacon(struct fusion *fusion, const struct datagram *datagram,
                        struct v2x_position *position)
{
    struct cmass_beacon beacon;
    if (codec_decode_beacon(fusion->codec, datagram->bytes, datagram->size, &beacon))
        return false;
    *position = (struct v2x_position){.station_id = beacon.station_id,
                                      .kind = CMASS_KIND_VEHICLE,
                                      .time_us = beacon.time_us ? beacon.time_us : datagram->now_us,
                                      .box = beacon.box,
                                      .speed_mps = beacon.speed_mps};
    return true;
}

static enum drop take(struct fusion *fusion, const struct datagram *datagram)
{
    struct v2x_position position;
    struct v2x_result result = v2x_decode(
        &(struct v2x_datagram){datagram->bytes, datagram->size, V2X_AUTO, datagram->now_us},
        &position, &fusion->list);
    if (result.drop && datagram->port == FUSION_SENSOR &&
        sensor_json_begins(datagram->bytes, datagram->size))
        return take_sensor_json(fusion, datagram);
    if (result.drop)
        return read_beacon(fusion, datagram, &position) ? take_position(fusion, datagram, &position)
                                                        : result.drop;
    if (result.is_list)
        return take_list(fusion, datagram, result.format);

    const struct address *forward_to = &fusion->settings.fusion.forward_to;
    if (forward_to->family != ADDRESS_NONE && datagram->port != FUSION_SENSOR)
        fusion_send(fusion, FUSION_RADIO, forward_to, datagram->bytes, datagram->size);
    return take_position(fusion, datagram, &position);
}

void fusion_take(struct fusion *fusion, enum fusion_port port, const uint8_t *bytes, size_t size,
                 uint64_t now_us)
{
    fusion_drop(fusion, port, take(fusion, &(struct datagram){port, bytes, size, now_us}));
}
