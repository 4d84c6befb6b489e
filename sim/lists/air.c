#include "sim/lists/air.h"

#include "sim/memory.h"

/* Turns counter-clockwise, which takes the angle off a heading. */
static struct vec turned(struct vec a, double angle_deg)
{
    struct vec turn = vec_of_heading(angle_deg);
    return vec_add(vec_scale(a, turn.y), vec_scale(vec_left(a), turn.x));
}

/* A message's north is the true one at its reference position: `north_deg` on the plane. */
static struct v2x_object object_of(const struct mention *mention, const struct object_list *list,
                                   struct vec reference, double north_deg)
{
    struct vec offset = turned(vec_sub(mention->body.centre, reference), north_deg);
    struct vec velocity = turned(mention->velocity_mps, north_deg);
    return (struct v2x_object){
        .id = mention->id,
        .kind = mention->kind,
        .measured_s = (double)(int64_t)(mention->measured_us - list->measured_us) / 1e6,
        .east_m = offset.x,
        .north_m = offset.y,
        .east_sd_m = list->noise.position_m,
        .north_sd_m = list->noise.position_m,
        .east_mps = velocity.x,
        .north_mps = velocity.y,
        .velocity_sd_mps = list->noise.velocity_mps,
        .heading_deg = vec_heading_deg(turned(mention->body.ahead, north_deg)),
        .heading_sd_deg = list->noise.heading_deg,
        .length_m = 2 * mention->body.half_length_m,
        .width_m = 2 * mention->body.half_width_m,
        .height_m = NAN,
        .age_s = mention->age_s,
        .confidence = NAN,
    };
}

void air_send(const struct object_list *list, const struct earth_plane *plane, v2x_sink *sink,
              void *context)
{
    const struct footprint *sender = &list->sender;
    double front_m = list->encoding.format == V2X_CPM ? sender->half_length_m : 0;
    struct vec reference = vec_add(sender->centre, vec_scale(sender->ahead, front_m));
    struct cmass_position place = earth_from_local(plane, reference);
    double north_deg = earth_north_deg(plane, place.latitude_deg, place.longitude_deg);
    struct vec ahead = turned(sender->ahead, north_deg);

    struct v2x_list message;
    v2x_list_clear(&message);
    message.station_id = list->station_id;
    message.roadside = list->roadside;
    message.time_us = list->measured_us;
    message.latitude_deg = place.latitude_deg;
    message.longitude_deg = place.longitude_deg;
    message.position_sd_m = list->noise.gnss_m;
    message.heading_deg = list->roadside ? NAN : vec_heading_deg(ahead);
    message.sector_count = list->sensor_range_m > 0;
    message.sectors[0] = (struct v2x_sector){.east_m = -front_m * ahead.x,
                                             .north_m = -front_m * ahead.y,
                                             .range_m = list->sensor_range_m,
                                             .opening_deg = 360};
    message.object_count = list->count;
    for (size_t i = 0; i < list->count; i++)
        message.objects[i] = object_of(&list->mentions[i], list, reference, north_deg);
    v2x_encode_list(&message, &list->encoding, sink, context);
}

static double or_zero(double value)
{
    return isnan(value) ? 0 : value;
}

static struct mention mention_of(const struct v2x_object *object, uint64_t time_us,
                                 struct vec reference, double north_deg)
{
    struct vec offset = turned((struct vec){object->east_m, object->north_m}, -north_deg);
    struct vec velocity = {or_zero(object->east_mps), or_zero(object->north_mps)};
    return (struct mention){
        .id = object->id,
        .kind = object->kind,
        .measured_us = time_us + (uint64_t)llround(object->measured_s * 1e6),
        .body = {.centre = vec_add(reference, offset),
                 .ahead = vec_of_heading(or_zero(object->heading_deg) + north_deg),
                 .half_length_m = or_zero(object->length_m) / 2,
                 .half_width_m = or_zero(object->width_m) / 2},
        .velocity_mps = turned(velocity, -north_deg),
        .age_s = or_zero(object->age_s),
    };
}

struct object_list *air_hear(const uint8_t *bytes, size_t size, uint64_t arrival_us,
                             const struct earth_plane *plane)
{
    struct v2x_list message;
    struct v2x_datagram datagram = {bytes, size, V2X_AUTO, arrival_us};
    struct vec reference;
    if (v2x_decode(&datagram, NULL, &message).drop != DROP_NONE ||
        !earth_to_local(plane, message.latitude_deg, message.longitude_deg, &reference))
        return NULL;

    double north_deg = earth_north_deg(plane, message.latitude_deg, message.longitude_deg);
    struct object_list *list =
        memory_zeroed(1, sizeof *list + message.object_count * sizeof *list->mentions);
    list->station_id = message.station_id;
    list->arrival_us = arrival_us;
    list->count = message.object_count;
    for (size_t i = 0; i < list->count; i++)
        list->mentions[i] = mention_of(&message.objects[i], message.time_us, reference, north_deg);
    return list;
}
