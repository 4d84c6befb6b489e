/* Writes SDSMs. They have no segments, so a long list becomes several messages of the same time. */
#include "proto/v2x/sae/sdsm.h"

#include "lib/geo/plane.h"
#include "proto/v2x/stamp.h"

#include <time.h>

#define ROOM_BITS ((size_t)8 * (V2X_MAX_MESSAGE - 4)) /* The MessageFrame takes the rest. */

/* One heading serves both the box and the motion. Below this speed, the box has it. */
#define SLOW_MPS 0.25

/* The narrowest interval that holds the error, or "unavailable". */
static uint64_t error_class(double sd, const double *errors, size_t count)
{
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        if (errors[i] >= sd * SD_PER_CONFIDENCE * (1 - 1e-9) && !(errors[i] > errors[best]))
            best = i;
    return best;
}

static void put_size(struct bit_writer *writer, double steps, unsigned bits)
{
    put_bits(writer, (uint32_t)nearest_in(steps, 0, (1 << bits) - 1), bits);
}

static void put_motion_of(struct bit_writer *writer, const struct v2x_object *object)
{
    struct vec velocity = {object->east_mps, object->north_mps};
    double speed_mps = vec_length(velocity);
    double heading_deg = object->heading_deg;
    if (speed_mps >= SLOW_MPS || (speed_mps > 0 && isnan(heading_deg)))
        heading_deg = vec_heading_deg(velocity);
    else if (speed_mps > 0)
        speed_mps = vec_dot(velocity, vec_of_heading(heading_deg));
    put_speed(writer, speed_mps);
    put_bits(writer,
             error_class(object->velocity_sd_mps, speed_errors_mps, COUNT_OF(speed_errors_mps)), 3);
    put_heading(writer, heading_deg);
    put_bits(writer,
             error_class(object->heading_sd_deg, heading_errors_deg, COUNT_OF(heading_errors_deg)),
             3);
}

static void put_details(struct bit_writer *writer, const struct v2x_object *object, bool is_vru)
{
    bool has_height = object->height_m > 0;
    if (is_vru) {
        put_number(writer, DETAILS_VRU, sdsm_details);
        put_bits(writer, 8, 4); /* Its type alone. */
        put_user_kind(writer, object->kind);
    } else if (object->kind == CMASS_KIND_VEHICLE) {
        put_number(writer, DETAILS_VEHICLE, sdsm_details);
        put_bits(writer, VEHICLE_SIZE | (has_height ? VEHICLE_HEIGHT : 0U), VEHICLE_PREAMBLE_BITS);
        put_size(writer, object->width_m * 100, 10);
        put_size(writer, object->length_m * 100, 12);
        put_size(writer, object->height_m * HEIGHT_STEPS_PER_M, has_height ? 7 : 0);
    } else {
        put_number(writer, DETAILS_OBSTACLE, sdsm_details);
        put_bits(writer, has_height, 1);
        put_size(writer, object->width_m * 10, 10);
        put_size(writer, object->length_m * 10, 10);
        put_size(writer, object->height_m * 10, has_height ? 10 : 0);
        put_bits(writer, 0, 1 + 4 + 4); /* Their confidences are unavailable. */
    }
}

static bool is_in_range(const struct v2x_object *object)
{
    double most_m = (double)sdsm_offsets_dm.most / 10;
    return fabs(object->east_m) <= most_m && fabs(object->north_m) <= most_m;
}

static void put_object(struct bit_writer *writer, const struct v2x_object *object)
{
    bool is_vru = object->kind == CMASS_KIND_PEDESTRIAN || object->kind == CMASS_KIND_CYCLIST;
    bool has_details =
        is_vru || object->length_m > 0 || object->width_m > 0 || object->height_m > 0;
    put_bits(writer, has_details, 1);
    put_bits(writer, 0, 1 + 7); /* No optional field. */
    put_bits(writer,
             is_vru                               ? TYPE_VRU
             : object->kind == CMASS_KIND_VEHICLE ? TYPE_VEHICLE
                                                  : TYPE_UNKNOWN,
             1 + 2);
    put_number(writer,
               isnan(object->confidence) ? sdsm_percents.most
                                         : nearest_in(object->confidence * 100, 1, 100),
               sdsm_percents);
    put_bits(writer, object->id, 16);
    put_number(writer,
               nearest_in(object->measured_s * 1e3, sdsm_delays_ms.least, sdsm_delays_ms.most),
               sdsm_delays_ms);
    put_bits(writer, 0, 6 + 1); /* No confidence of that, and no z. */
    put_number(writer, lround(object->north_m * 10), sdsm_offsets_dm);
    put_number(writer, lround(object->east_m * 10), sdsm_offsets_dm);
    double sd_m = fmax(object->east_sd_m, object->north_sd_m);
    put_bits(writer, error_class(sd_m, position_errors_m, COUNT_OF(position_errors_m)) << 4, 8);
    put_motion_of(writer, object);
    if (has_details)
        put_details(writer, object, is_vru);
}

static void put_header(struct bit_writer *writer, const struct v2x_list *list,
                       const struct outlet *outlet, size_t count)
{
    struct tm date = {0};
    gmtime_r(&(time_t){(time_t)(list->time_us / 1000000)}, &date);
    put_bits(writer, 0, 1);
    put_bits(writer, outlet->encoding.sequence, SAE_COUNT_BITS);
    put_bits(writer, list->station_id, 32);
    put_bits(writer, list->roadside ? EQUIPMENT_RSU : EQUIPMENT_OBU, 1 + 2);
    put_bits(writer, 0x7f, 7); /* Every field of the time. */
    put_bits(writer, (uint64_t)date.tm_year + 1900, 12);
    put_bits(writer, (uint64_t)date.tm_mon + 1, 4);
    put_bits(writer, (uint64_t)date.tm_mday, 5);
    put_bits(writer, (uint64_t)date.tm_hour, 5);
    put_bits(writer, (uint64_t)date.tm_min, 6);
    put_bits(writer, second_of_time(list->time_us), 16);
    put_bits(writer, 840, 11); /* In UTC. */
    put_bits(writer, 0, 3);    /* No elevation. */
    put_coordinates(writer, outlet);
    put_accuracy(writer, list->position_sd_m);
    put_number(writer, (int64_t)count, sdsm_counts);
}

static void write_list(const struct v2x_list *list, struct outlet *outlet)
{
    for (size_t first = 0, end = 0; first < list->object_count; first = end) {
        struct bit_writer filled = {0};
        put_header(&filled, list, outlet, 1);
        size_t count = 0;
        for (; end < list->object_count; end++) {
            if (!is_in_range(&list->objects[end]))
                continue;
            put_object(&filled, &list->objects[end]);
            if (filled.at > ROOM_BITS)
                break;
            count++;
        }
        if (count == 0)
            return;
        struct bit_writer writer = {.bytes = (uint8_t[V2X_MAX_MESSAGE]){0}};
        put_header(&writer, list, outlet, count);
        for (size_t i = first; i < end; i++)
            if (is_in_range(&list->objects[i]))
                put_object(&writer, &list->objects[i]);
        outlet_send(outlet, &writer);
    }
}

const struct format sdsm_format = {.name = "SDSM",
                                   .family = FAMILY_SAE,
                                   .message_id = 41,
                                   .service = 0x8010,
                                   .read = sdsm_read,
                                   .write_list = write_list};
