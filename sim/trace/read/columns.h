/* Which column of a track CSV holds what, by its header. */
#ifndef SIM_TRACE_READ_COLUMNS_H
#define SIM_TRACE_READ_COLUMNS_H

#include "sim/trace/read/layouts.h"
#include "sim/trace/step.h"

#define COLUMNS_EXAMPLE "track_id,timestamp_ms,agent_type,x,y"
#define COLUMNS_MAX_SCORES 16

struct column {
    const struct spelling *spelling; /* NULL if the file has no such column. */
    size_t index;
    size_t rank;
};

/* SUMO's CSV may have a second set of columns, for persons. */
enum column_set {
    COLUMNS_MAIN,
    COLUMNS_PERSON,
    COLUMN_SETS,
};

struct columns {
    const struct layout *layout;
    /* FIELD_TIME or FIELD_FRAME has a column, never both. */
    struct column of[COLUMN_SETS][FIELD_COUNT];
    double frame_rate_hz;

    /* Each holds how likely one type is, in a file that has no column of types. */
    struct {
        size_t index;
        struct body body;
    } scores[COLUMNS_MAX_SCORES];
    size_t score_count;
};

size_t columns_known_names(const struct table_row *header);

/* Notes the columns that are used and ignored, and what stands in for those that are missing. */
bool columns_find(struct columns *columns, const struct table_row *header,
                  const struct trace_options *options, struct fault *fault);

#endif
