#include "perception/fusion/sensor_json.h"

#include "lib/base/util.h"
#include "proto/codec.h"
#include "proto/report/status.h"

#include <jansson.h>
#include <string.h>
#include <strings.h>

#define BOM "\xef\xbb\xbf"

static size_t bom_size(const uint8_t *bytes, size_t size)
{
    return size >= strlen(BOM) && memcmp(bytes, BOM, strlen(BOM)) == 0 ? strlen(BOM) : 0;
}

bool sensor_json_begins(const uint8_t *bytes, size_t size)
{
    size_t at = bom_size(bytes, size);
    while (at < size && bytes[at] && strchr(" \t\r\n", bytes[at]))
        at++;
    return at < size && bytes[at] == '{';
}

/* `fallback` if it is absent or null. Anything else but a number clears `sound`. */
static double number(const json_t *object, const char *key, double fallback, bool *sound)
{
    const json_t *value = json_object_get(object, key);
    if (json_is_number(value))
        return json_number_value(value);
    *sound = *sound && (!value || json_is_null(value));
    return fallback;
}

/* A class that we don't know is an object all the same. */
static enum cmass_kind kind_of(const json_t *value)
{
    for (enum cmass_kind kind = 0; json_is_string(value) && kind_name(kind); kind++)
        if (strcasecmp(json_string_value(value), kind_name(kind)) == 0)
            return kind;
    return CMASS_KIND_UNKNOWN;
}

/* FNV-1a for a text, such as a UUID. */
static uint32_t id_of(const json_t *value, uint32_t fallback)
{
    if (json_is_number(value))
        return (uint32_t)fmod(fabs(json_number_value(value)), 0x1p32);
    if (!json_is_string(value))
        return fallback;
    uint32_t hash = 2166136261U;
    for (const char *at = json_string_value(value); *at; at++)
        hash = (hash ^ (uint8_t)*at) * 16777619U;
    return hash;
}

static enum drop read_object(const json_t *json, struct tracker_object *object)
{
    bool sound = json_is_object(json);
    object->id = id_of(json_object_get(json, "track_id"), object->id);
    object->kind = kind_of(json_object_get(json, "kind"));
    object->position =
        (struct vec){number(json, "east_m", NAN, &sound), number(json, "north_m", NAN, &sound)};
    object->position_sigma_m = number(json, "sigma_m", 0, &sound);
    object->length_m = number(json, "length_m", 0, &sound);
    object->width_m = number(json, "width_m", 0, &sound);
    object->height_m = number(json, "height_m", 0, &sound);
    double heading_deg = number(json, "heading_deg", NAN, &sound);
    double speed_mps = number(json, "speed_mps", NAN, &sound);
    object->has_heading = !isnan(heading_deg);
    object->heading_deg = object->has_heading ? heading_deg : 0;
    object->has_velocity = object->has_heading ? !isnan(speed_mps) : speed_mps == 0;
    if (object->has_velocity)
        object->velocity_mps = vec_scale(vec_of_heading(object->heading_deg), speed_mps);
    if (!sound)
        return DROP_BAD_VALUE;
    return isnan(object->position.x) || isnan(object->position.y) ? DROP_MISSING_FIELD : DROP_NONE;
}

static enum drop read_list(const json_t *root, struct tracker_list *list,
                           struct tracker_object *objects)
{
    const json_t *array = json_object_get(root, "objects");
    if (!json_is_array(array))
        return DROP_MISSING_FIELD;
    if (json_array_size(array) > TRACKER_MAX_OBJECTS)
        return DROP_TOO_LARGE;
    bool sound = true;
    double time_us = number(root, "time_us", (double)list->time_us, &sound);
    list->range_m = number(root, "range_m", 0, &sound);
    if (!sound || !within(time_us, 0, (double)CODEC_MAX_TIME_US))
        return DROP_BAD_VALUE;
    list->time_us = (int64_t)time_us;
    list->objects = objects;
    list->object_count = json_array_size(array);
    enum drop drop = DROP_NONE;
    for (size_t i = 0; i < list->object_count && !drop; i++) {
        objects[i] =
            (struct tracker_object){.id = UINT32_MAX - (uint32_t)i, .time_us = list->time_us};
        drop = read_object(json_array_get(array, i), &objects[i]);
    }
    return drop;
}

enum drop sensor_json_read(const uint8_t *bytes, size_t size, struct tracker_list *list,
                           struct tracker_object objects[TRACKER_MAX_OBJECTS])
{
    size_t skipped = bom_size(bytes, size);
    /* A sender written in C may include its string's end. */
    while (size > skipped && bytes[size - 1] == '\0')
        size--;
    json_t *root = json_loadb((const char *)bytes + skipped, size - skipped,
                              JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, NULL);
    enum drop drop = root ? read_list(root, list, objects) : DROP_MALFORMED;
    json_decref(root);
    return drop;
}
