/* How each part of the scheduler saves itself. */
#ifndef LIB_STATE_TABLES_H
#define LIB_STATE_TABLES_H

#include "lib/base/util.h"
#include "lib/scheduler.h"
#include "lib/state/state.h"

struct saving {
    const struct state_table *table;
    state_row_fn *sink;
    void *context;
};

static inline void save_row(const struct saving *saving, const void *row)
{
    saving->sink(saving->context, saving->table, row);
}

struct state_part {
    struct state_table table;
    void (*save)(const struct cmass *scheduler, const struct saving *saving);
    enum cmass_result (*load)(struct cmass *scheduler, const void *row);
};

/* clang-format off */
#define STATE_TABLE(name, columns, row) {name, columns, COUNT_OF(columns), sizeof(row)}
/* clang-format on */

static inline enum cmass_result valid_if(bool valid)
{
    return valid ? CMASS_OK : CMASS_INVALID;
}

/* For a row that names an id without a slot: only a table that has shrunk explains that. */
static inline enum cmass_result left_out_of(const struct slots *slots)
{
    return valid_if(slots->count == slots->capacity);
}

static inline bool is_time(int64_t time_us)
{
    return time_us > -(int64_t)MAX_TIME_US && time_us < (int64_t)MAX_TIME_US;
}

static inline bool is_share(float value)
{
    return within(value, 0, 1);
}

static inline bool is_count(float value)
{
    return within(value, 0, 1e9);
}

static inline bool is_points(float value)
{
    return within(value, -100, 100);
}

/* Whether the forecast policy has ever planned a frame. */
static inline bool has_forecast(const struct cmass *scheduler)
{
    return scheduler->forecast.beliefs.ground.laid;
}

/* A class of occlusion, and its number in the database. A bad number gives OCCLUSIONS or more. */
uint32_t occlusion_to_stored(uint32_t occlusion);
uint32_t occlusion_from_stored(uint32_t number);

/* As little-endian IEEE 754. Unpacking is false if a value is out of range. */
void pack_floats(uint8_t *bytes, const float *values, size_t count);
bool unpack_floats(float *values, const uint8_t *bytes, size_t count, double low, double high);

extern const struct state_part site_part;
extern const struct state_part frames_part;
extern const struct state_part stations_part;
extern const struct state_part tracks_part;
extern const struct state_part sightings_part;
extern const struct state_part joints_part;
extern const struct state_part forecast_part;
extern const struct state_part difficulty_part;
extern const struct state_part occlusions_part;
extern const struct state_part sensors_part;
extern const struct state_part beliefs_part;
extern const struct state_part views_part;
extern const struct state_part looks_part;
extern const struct state_part grid_part;
extern const struct state_part cell_classes_part;
extern const struct state_part cells_part;
extern const struct state_part chunks_part;

#endif
