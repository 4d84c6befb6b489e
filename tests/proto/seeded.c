#include "tests/proto/seeded.h"

#include "lib/base/random.h"

/* From 2020 to 2036. */
static uint64_t seeded_time_us(uint64_t *state)
{
    return (1577836800000 + random_bits(state) % 500000000000) * 1000;
}

static double perhaps(uint64_t *state, double least, double most)
{
    return random_below(state, 5) ? random_between(state, least, most) : NAN;
}

/* Each draw is a statement, since C leaves open in which order an initializer's are made. */
struct v2x_position seeded_position(uint64_t *state)
{
    struct v2x_position position = {.box.centre.form = CMASS_WGS84, .rssi_dbm = NAN};
    position.station_id = (uint32_t)random_bits(state);
    position.kind = random_below(state, 2) ? CMASS_KIND_PEDESTRIAN : CMASS_KIND_CYCLIST;
    position.time_us = seeded_time_us(state);
    position.box.centre.latitude_deg = random_between(state, -85, 85);
    position.box.centre.longitude_deg = random_between(state, -179.9, 179.9);
    position.box.heading_deg = random_between(state, 0, 360);
    position.box.length_m = random_between(state, 0.5, 40);
    position.box.width_m = random_between(state, 0.5, 6);
    position.speed_mps = random_between(state, -10, 160);
    return position;
}

static struct v2x_object seeded_object(uint64_t *state)
{
    struct v2x_object object = V2X_OBJECT_INIT;
    object.id = random_below(state, 65536);
    object.kind = (enum cmass_kind)random_below(state, CMASS_KIND_CYCLIST + 1);
    object.measured_s = random_between(state, -1.5, 1.5);
    object.east_m = random_between(state, -1300, 1300);
    object.north_m = random_between(state, -1300, 1300);
    object.east_sd_m = perhaps(state, 0.01, 20);
    object.north_sd_m = perhaps(state, 0.01, 20);
    object.east_mps = perhaps(state, -100, 100);
    if (!isnan(object.east_mps)) {
        object.north_mps = random_between(state, -100, 100);
        object.velocity_sd_mps = perhaps(state, 0.01, 0.6);
    }
    object.heading_deg = perhaps(state, 0, 360);
    if (!isnan(object.heading_deg))
        object.heading_sd_deg = perhaps(state, 0.1, 5);
    object.length_m = perhaps(state, 0.2, 25);
    object.width_m = perhaps(state, 0.2, 10);
    object.height_m = perhaps(state, 0.2, 6);
    object.age_s = perhaps(state, 0, 1.5);
    object.confidence = perhaps(state, 0.01, 1);
    return object;
}

void seeded_list(uint64_t *state, struct v2x_list *list)
{
    v2x_list_clear(list);
    list->station_id = (uint32_t)random_bits(state);
    list->roadside = random_below(state, 2);
    list->time_us = seeded_time_us(state);
    list->latitude_deg = random_between(state, -90, 90);
    list->longitude_deg = random_between(state, -179.9, 179.9);
    list->position_sd_m = perhaps(state, 0.05, 12);
    list->heading_deg = list->roadside ? NAN : perhaps(state, 0, 360);
    list->sector_count = random_below(state, 3) ? 0 : random_below(state, V2X_MAX_SECTORS + 1);
    for (struct v2x_sector *at = list->sectors; at < list->sectors + list->sector_count; at++) {
        at->east_m = random_between(state, -300, 300);
        at->north_m = random_between(state, -300, 300);
        at->range_m = random_between(state, 1, 400);
        at->opening_deg = random_below(state, 2) ? 360 : random_between(state, 1, 359);
        at->middle_deg = at->opening_deg < 360 ? random_between(state, 0, 360) : 0;
    }
    list->object_count = 1 + random_below(state, random_below(state, 50) ? 6 : V2X_MAX_OBJECTS);
    for (size_t i = 0; i < list->object_count; i++)
        list->objects[i] = seeded_object(state);
}

void seeded_message(uint64_t *state, struct v2x_encoding encoding, struct v2x_position *position,
                    struct v2x_list *list, v2x_sink *sink, void *context)
{
    encoding.sequence = random_below(state, 128);
    if (encoding.format == V2X_CPM || encoding.format == V2X_SDSM) {
        seeded_list(state, list);
        v2x_encode_list(list, &encoding, sink, context);
    } else {
        *position = seeded_position(state);
        v2x_encode_position(position, &encoding, sink, context);
    }
}
