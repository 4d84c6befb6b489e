#include "tests/fusion/air.h"

#include <check.h>
#include <stdio.h>
#include <string.h>

/* On WGS84 at 49 N, from its two radii of curvature. */
#define M_PER_DEGREE_NORTH 111209.7
#define M_PER_DEGREE_EAST 73171.8

static struct v2x_list list;
static struct vec list_place;
static struct packet packet;

static struct cmass_position degrees_of(struct vec place)
{
    return (struct cmass_position){CMASS_WGS84, .latitude_deg = 49 + place.y / M_PER_DEGREE_NORTH,
                                   .longitude_deg = 8.4 + place.x / M_PER_DEGREE_EAST};
}

struct v2x_list *air_list(uint32_t station_id, uint64_t time_us, struct vec place)
{
    v2x_list_clear(&list);
    list.station_id = station_id;
    list.time_us = time_us;
    list.latitude_deg = degrees_of(place).latitude_deg;
    list.longitude_deg = degrees_of(place).longitude_deg;
    list.position_sd_m = 0.5;
    list.heading_deg = 0;
    list_place = place;
    return &list;
}

struct v2x_object *air_add(enum cmass_kind kind, struct vec place)
{
    struct v2x_object *object = &list.objects[list.object_count++];
    *object = V2X_OBJECT_INIT;
    object->id = (uint32_t)list.object_count;
    object->kind = kind;
    object->east_m = place.x - list_place.x;
    object->north_m = place.y - list_place.y;
    object->east_sd_m = object->north_sd_m = object->velocity_sd_mps = 0.2;
    object->east_mps = object->north_mps = 0;
    return object;
}

static void keep(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    memcpy(packet.bytes, bytes, size);
    packet.size = size;
}

const struct packet *air_pack(enum v2x_format format, enum v2x_framing framing)
{
    struct v2x_encoding encoding = {.format = format, .framing = framing};
    ck_assert_uint_eq(v2x_encode_list(&list, &encoding, keep, NULL), 1);
    return &packet;
}

const struct packet *air_beacon(uint32_t station_id, uint64_t time_us, struct vec place)
{
    struct v2x_position position = {.station_id = station_id,
                                    .kind = CMASS_KIND_VEHICLE,
                                    .time_us = time_us,
                                    .box = {degrees_of(place), .length_m = 4.5, .width_m = 1.8},
                                    .rssi_dbm = NAN};
    struct v2x_encoding encoding = {.format = V2X_CAM, .framing = V2X_BTP};
    ck_assert_uint_eq(v2x_encode_position(&position, &encoding, keep, NULL), 1);
    return &packet;
}

const struct packet *air_walker(uint32_t station_id, uint64_t time_us, enum v2x_framing framing)
{
    air_list(station_id, time_us, (struct vec){0, -20});
    air_add(CMASS_KIND_PEDESTRIAN, WALKER);
    return air_pack(V2X_CPM, framing);
}

const struct packet *air_crowd(int first, int count)
{
    FILE *out = fmemopen(packet.bytes, sizeof packet.bytes, "w");
    for (int i = first; i < first + count; i++)
        fprintf(out, "%s{\"track_id\": %d, \"east_m\": %d, \"north_m\": %d}",
                i == first ? "{\"objects\": [" : ", ", i, i % 20 * 6, i / 20 * 6);
    fputs("]}", out);
    packet.size = (size_t)ftell(out);
    fclose(out);
    return &packet;
}

const struct v2x_list *air_read(const void *bytes, size_t size, uint64_t now_us)
{
    static struct v2x_list heard;
    struct v2x_datagram datagram = {bytes, size, V2X_AUTO, now_us};
    ck_assert_str_eq(drop_name(v2x_decode(&datagram, NULL, &heard).drop), "none");
    return &heard;
}

int air_count(const struct v2x_list *heard, enum cmass_kind kind, struct vec place)
{
    int count = 0;
    for (size_t i = 0; i < heard->object_count; i++) {
        const struct v2x_object *object = &heard->objects[i];
        count += object->kind == kind &&
                 vec_distance((struct vec){object->east_m, object->north_m}, place) < 1;
    }
    return count;
}
