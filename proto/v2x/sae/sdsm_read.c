/* Fields have no lengths, so even those that we don't use are walked. */
#include "lib/geo/plane.h"
#include "proto/v2x/sae/sdsm.h"
#include "proto/v2x/stamp.h"

#include <stdlib.h>
#include <time.h>

enum {
    YEAR,
    MONTH,
    DAY,
    HOUR,
    MINUTE,
    SECOND_MS,
    ZONE_MINUTES,
    TIME_FIELDS
};

/* A DDateTime, any field of which may be absent or "unknown". */
static uint64_t take_time_us(struct bit_reader *reader, uint64_t arrival_us)
{
    static const struct range ranges[TIME_FIELDS] = {{0, 4095}, {0, 12},    {0, 31},    {0, 31},
                                                     {0, 60},   {0, 65535}, {-840, 840}};
    int32_t fields[TIME_FIELDS] = {[HOUR] = 31, [MINUTE] = 60, [SECOND_MS] = 65535};
    uint64_t present = take_bits(reader, TIME_FIELDS);
    for (int i = 0; i < TIME_FIELDS; i++)
        if (present >> (TIME_FIELDS - 1 - i) & 1)
            fields[i] = take_number(reader, ranges[i]);

    uint32_t stamp = stamp_of_second((uint64_t)fields[SECOND_MS]);
    if (!fields[YEAR] || !fields[MONTH] || !fields[DAY] || fields[HOUR] > 23 ||
        fields[MINUTE] > 59 || stamp == V2X_NO_STAMP)
        return time_before(arrival_us, v2x_stamp_age_ms(stamp, arrival_us));
    struct tm date = {.tm_year = fields[YEAR] - 1900,
                      .tm_mon = fields[MONTH] - 1,
                      .tm_mday = fields[DAY],
                      .tm_hour = fields[HOUR],
                      .tm_min = fields[MINUTE]};
    /* Beside its zone, one sender gives the local time and another UTC. */
    int64_t utc_ms =
        (int64_t)(arrival_us / 1000) - (int64_t)timegm(&date) * 1000 - fields[SECOND_MS];
    int64_t local_ms = utc_ms + (int64_t)fields[ZONE_MINUTES] * 60000;
    return time_before(arrival_us, llabs(utc_ms) < llabs(local_ms) ? utc_ms : local_ms);
}

static double take_size_m(struct bit_reader *reader, unsigned bits, double steps_per_m)
{
    uint64_t steps = take_bits(reader, bits);
    return steps ? (double)steps / steps_per_m : NAN;
}

/* Of a width, a length and perhaps a height. */
static void skip_size_errors(struct bit_reader *reader)
{
    skip_bits(reader, take_flag(reader) ? 12 : 8);
}

static void read_vehicle(struct bit_reader *reader, struct v2x_object *object)
{
    uint64_t present = take_bits(reader, VEHICLE_PREAMBLE_BITS);
    if (present & VEHICLE_LIGHTS)
        skip_bits(reader, take_flag(reader) ? take_length(reader) : 9);
    skip_bits(reader, present & VEHICLE_ATTITUDE ? 14 + 15 + 15 : 0);
    skip_bits(reader, present & VEHICLE_ATTITUDE_ERROR ? 3 * 3 : 0);
    skip_bits(reader, present & VEHICLE_TURNING ? 2 * 16 : 0);
    if (present & VEHICLE_TURNING_ERROR)
        skip_bits(reader, 3 * (size_t)__builtin_popcountll(take_bits(reader, 2)));
    if (present & VEHICLE_SIZE) {
        object->width_m = take_size_m(reader, 10, 100);
        object->length_m = take_size_m(reader, 12, 100);
    }
    if (present & VEHICLE_HEIGHT)
        object->height_m = take_size_m(reader, 7, HEIGHT_STEPS_PER_M);
    if (present & VEHICLE_SIZE_ERROR)
        skip_size_errors(reader);
    skip_bits(reader, present & VEHICLE_CLASS ? 8 : 0);
    skip_bits(reader, present & VEHICLE_CLASS_PERCENT ? 7 : 0);
    if (present & VEHICLE_EXTENSIONS)
        skip_extensions(reader);
}

static void read_vru(struct bit_reader *reader, struct v2x_object *object)
{
    static const int propulsion_counts[] = {6, 4, 6}; /* By a human, an animal or a motor. */
    uint64_t present = take_bits(reader, 4);
    if (present & 8)
        object->kind = take_user_kind(reader);
    int propulsion = present & 4 ? take_choice(reader, COUNT_OF(propulsion_counts)) : -1;
    if (propulsion >= 0)
        take_enumerated(reader, propulsion_counts[propulsion]);
    if (present & 2) /* What is attached, and its radius. */
        take_enumerated(reader, 7);
    skip_bits(reader, present & 1 ? 8 : 0);
}

static void read_obstacle(struct bit_reader *reader, struct v2x_object *object)
{
    bool has_height = take_flag(reader);
    object->width_m = take_size_m(reader, 10, 10);
    object->length_m = take_size_m(reader, 10, 10);
    if (has_height)
        object->height_m = take_size_m(reader, 10, 10);
    skip_size_errors(reader);
}

static void read_common(struct bit_reader *reader, struct v2x_object *object)
{
    bool extended = take_flag(reader);
    uint64_t present = take_bits(reader, 7);
    int type = take_enumerated(reader, TYPE_COUNT);
    if (type == TYPE_VEHICLE || type == TYPE_VRU)
        object->kind = type == TYPE_VRU ? CMASS_KIND_PEDESTRIAN : CMASS_KIND_VEHICLE;
    int32_t percent = take_number(reader, sdsm_percents);
    if (percent > sdsm_percents.least && percent < sdsm_percents.most)
        object->confidence = percent / 100.0;
    object->id = (uint32_t)take_bits(reader, 16);
    object->measured_s = take_number(reader, sdsm_delays_ms) / 1e3;
    skip_bits(reader, 6); /* Its confidence. */

    bool has_z = take_flag(reader);
    object->north_m = take_number(reader, sdsm_offsets_dm) / 10.0;
    object->east_m = take_number(reader, sdsm_offsets_dm) / 10.0;
    skip_bits(reader, has_z ? 16 : 0);
    object->east_sd_m = position_errors_m[take_bits(reader, 8) >> 4] / SD_PER_CONFIDENCE;
    object->north_sd_m = object->east_sd_m;

    double speed_mps = take_speed_mps(reader);
    double speed_sd_mps = speed_errors_mps[take_bits(reader, 3)] / SD_PER_CONFIDENCE;
    skip_bits(reader, (present & 64 ? 13U : 0) + (present & 32 ? 3U : 0)); /* The same for z. */
    object->heading_deg = take_heading_deg(reader);
    double heading_sd_deg = heading_errors_deg[take_bits(reader, 3)] / SD_PER_CONFIDENCE;
    bool headed = !isnan(object->heading_deg);
    if (headed)
        object->heading_sd_deg = heading_sd_deg;
    if (headed ? speed_mps >= 0 : speed_mps == 0) {
        struct vec ahead = vec_of_heading(headed ? object->heading_deg : 0);
        object->east_mps = ahead.x * speed_mps;
        object->north_mps = ahead.y * speed_mps;
        object->velocity_sd_mps = speed_sd_mps;
    }

    skip_bits(reader, present & 16 ? SAE_ACCELERATION_BITS : 0);
    skip_bits(reader, 3 * (size_t)__builtin_popcountll(present & 15)); /* Its confidences. */
    if (extended)
        skip_extensions(reader);
}

static void read_object(struct bit_reader *reader, struct v2x_object *object)
{
    static void (*const details[])(struct bit_reader *,
                                   struct v2x_object *) = {[DETAILS_VEHICLE] = read_vehicle,
                                                           [DETAILS_VRU] = read_vru,
                                                           [DETAILS_OBSTACLE] = read_obstacle};
    *object = V2X_OBJECT_INIT;
    bool has_details = take_flag(reader);
    read_common(reader, object);
    if (has_details)
        details[take_number(reader, sdsm_details)](reader, object);
}

enum drop sdsm_read(struct bit_reader *reader, struct reading *reading)
{
    struct v2x_list *list = reading->list;
    v2x_list_clear(list);
    bool has_elevation_error = take_flag(reader);
    skip_bits(reader, SAE_COUNT_BITS);
    list->station_id = (uint32_t)take_bits(reader, 32);
    list->roadside = take_enumerated(reader, EQUIPMENT_COUNT) == EQUIPMENT_RSU;
    list->time_us = take_time_us(reader, reading->arrival_us);
    struct cmass_position reference;
    bool located = take_position_3d(reader, &reference);
    list->latitude_deg = reference.latitude_deg;
    list->longitude_deg = reference.longitude_deg;
    list->position_sd_m = take_accuracy_m(reader);
    skip_bits(reader, has_elevation_error ? 4 : 0);
    size_t count = (size_t)take_number(reader, sdsm_counts);
    while (list->object_count < count && !reader->failed)
        read_object(reader, &list->objects[list->object_count++]);
    if (reader->failed)
        return DROP_MALFORMED;
    return located ? DROP_NONE : DROP_LIST_NO_POSITION;
}
