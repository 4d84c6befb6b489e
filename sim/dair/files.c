#include "sim/dair/files.h"

#include "config/text/number.h"
#include "config/text/source.h"
#include "lib/base/sort.h"
#include "lib/base/util.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LIMIT_M 1e7

static json_t *load(const char *path, struct fault *fault)
{
    size_t size = 0;
    struct source *source = source_open(path, fault);
    char *text = source ? source_read_all(source, DAIR_MAX_BYTES, &size, fault) : NULL;
    source_close(source);
    if (!text)
        return NULL;
    json_error_t error;
    json_t *root = json_loadb(text, size, JSON_DECODE_INT_AS_REAL | JSON_REJECT_DUPLICATES, &error);
    free(text);
    if (!root)
        fault_at(fault, path, error.line > 0 ? (unsigned long)error.line : 0, "bad JSON: %s",
                 error.text);
    return root;
}

/* NAN if it is none. A translation has each of its numbers in a list of its own. */
static double number_of(const json_t *value)
{
    value = json_array_size(value) == 1 ? json_array_get(value, 0) : value;
    double number = json_number_value(value);
    return json_is_number(value) ||
                   (json_is_string(value) && number_parse(json_string_value(value), &number))
               ? number
               : NAN;
}

/* Returns the name of the first member that is missing or bad, or NULL. */
static const char *read_sweep(const json_t *row, enum dair_side side, struct dair_sweep *sweep)
{
    const struct {
        const char *key;
        char *to;
    } names[] = {
        {"pointcloud_path", sweep->cloud},
        {"label_lidar_std_path", sweep->labels},
        {side == DAIR_POLE ? "calib_virtuallidar_to_world_path" : "calib_lidar_to_novatel_path",
         sweep->motions[0]},
        {side == DAIR_POLE ? NULL : "calib_novatel_to_world_path", sweep->motions[1]},
    };
    for (size_t i = 0; i < COUNT_OF(names) && names[i].key; i++) {
        const json_t *name = json_object_get(row, names[i].key);
        if (!within((double)json_string_length(name), 1, DAIR_NAME_SIZE - 1))
            return names[i].key;
        memcpy(names[i].to, json_string_value(name), json_string_length(name));
    }
    double time_us = number_of(json_object_get(row, "pointcloud_timestamp"));
    if (!within(time_us, 1.1e15, 9e15))
        return "pointcloud_timestamp";
    sweep->time_us = (uint64_t)time_us;
    sweep->batch = number_of(json_object_get(row, "batch_id"));
    return isnan(sweep->batch) ? "batch_id" : NULL;
}

static int by_time(const void *a, const void *b)
{
    return ORDER_OF(((const struct dair_sweep *)a)->time_us,
                    ((const struct dair_sweep *)b)->time_us);
}

static bool read_sweeps(const json_t *root, const char *path, enum dair_side side,
                        struct dair_sweep *sweeps, struct fault *fault)
{
    if (json_array_size(root) == 0)
        return fault_at(fault, path, 0, "it must be a list of sweeps, and not empty");
    for (size_t i = 0; i < json_array_size(root); i++) {
        const char *bad = read_sweep(json_array_get(root, i), side, &sweeps[i]);
        if (bad)
            return fault_at(fault, path, 0, "sweep %zu has no usable %s", i + 1, bad);
    }
    sort_in_place(sweeps, json_array_size(root), sizeof *sweeps, by_time);
    return true;
}

struct dair_sweep *dair_read_index(const char *path, enum dair_side side, size_t *count,
                                   struct fault *fault)
{
    json_t *root = load(path, fault);
    if (!root)
        return NULL;
    *count = json_array_size(root);
    struct dair_sweep *sweeps = calloc(*count + 1, sizeof *sweeps);
    bool read = sweeps ? read_sweeps(root, path, side, sweeps, fault)
                       : fault_at(fault, path, 0, "out of memory");
    json_decref(root);
    if (read)
        return sweeps;
    free(sweeps);
    return NULL;
}

bool dair_read_motion(const char *path, struct dair_motion *motion, struct fault *fault)
{
    json_t *root = load(path, fault);
    if (!root)
        return false;
    const json_t *inner = json_object_get(root, "transform"), *holder = inner ? inner : root;
    struct dair_motion both = {0};
    bool is_sound = true;
    for (size_t row = 0; row < 3; row++) {
        const json_t *turn = json_array_get(json_object_get(holder, "rotation"), row);
        both.rows[row][3] = number_of(json_array_get(json_object_get(holder, "translation"), row));
        double length2 = 0;
        for (size_t k = 0; k < 3; k++) {
            double factor = number_of(json_array_get(turn, k));
            length2 += factor * factor;
            for (size_t column = 0; column < 4; column++)
                both.rows[row][column] += factor * motion->rows[k][column];
        }
        is_sound &= within(length2, 0.9, 1.1) && within(both.rows[row][3], -LIMIT_M, LIMIT_M);
    }
    json_decref(root);
    *motion = both;
    return is_sound ||
           fault_at(fault, path, 0, "it needs a 3 by 3 rotation, and a translation in metres");
}

static bool read_label(const json_t *row, struct dair_label *label)
{
    static const char *const CARS[] = {"car", "van", "truck", "bus"}, *const AXES[] = {"x", "y",
                                                                                       "z"};
    const char *type = json_string_value(json_object_get(row, "type"));
    *label = (struct dair_label){0};
    for (size_t i = 0; type && i < COUNT_OF(CARS); i++)
        label->is_car |= strcasecmp(type, CARS[i]) == 0;
    bool is_sound = type;
    for (size_t i = 0; i < 3; i++) {
        label->at[i] = number_of(json_object_get(json_object_get(row, "3d_location"), AXES[i]));
        is_sound &= within(label->at[i], -LIMIT_M, LIMIT_M);
    }
    return is_sound;
}

bool dair_read_labels(const char *path, struct dair_label labels[DAIR_MAX_LABELS], size_t *count,
                      struct fault *fault)
{
    json_t *root = load(path, fault);
    if (!root)
        return false;
    *count = json_array_size(root);
    bool read = (json_is_array(root) && *count <= DAIR_MAX_LABELS) ||
                fault_at(fault, path, 0, "it must be a list of at most %d labels", DAIR_MAX_LABELS);
    for (size_t i = 0; read && i < *count; i++)
        read = read_label(json_array_get(root, i), &labels[i]) ||
               fault_at(fault, path, 0, "label %zu needs a type and a 3d_location", i + 1);
    json_decref(root);
    return read;
}
