/* How each part of the scheduler saves itself. */
#ifndef LIB_STATE_TABLES_H
#define LIB_STATE_TABLES_H

#include "lib/scheduler.h"
#include "lib/state.h"
#include "lib/util.h"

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

static inline bool is_time(int64_t time_us)
{
    return time_us > -(int64_t)MAX_TIME_US && time_us < (int64_t)MAX_TIME_US;
}

extern const struct state_part site_part;
extern const struct state_part frames_part;
extern const struct state_part stations_part;
extern const struct state_part tracks_part;
extern const struct state_part sightings_part;
extern const struct state_part joints_part;

#endif
