/* What the columns of a track CSV mean, and the sample that one of its rows holds. */
#ifndef SIM_TRACE_READ_COLUMNS_H
#define SIM_TRACE_READ_COLUMNS_H

#include "sim/trace/csv/table.h"
#include "sim/trace/step.h"

#define COLUMNS_EXAMPLE "track_id,timestamp_ms,agent_type,x,y"

enum field {
    FIELD_ID,
    FIELD_TIME,
    FIELD_X,
    FIELD_Y,
    FIELD_TYPE,
    FIELD_HEADING,
    FIELD_SPEED,
    FIELD_VX,
    FIELD_VY,
    FIELD_LENGTH,
    FIELD_WIDTH,
    FIELD_COUNT,
};

struct column {
    const struct spelling *spelling; /* NULL if the file has no such column. */
    size_t index;
};

/* SUMO's own CSV has one set of columns for vehicles and one for persons. */
enum column_set {
    COLUMNS_PLAIN,
    COLUMNS_SUMO_VEHICLE,
    COLUMNS_SUMO_PERSON,
    COLUMN_SETS,
};

struct columns {
    struct column of[COLUMN_SETS][FIELD_COUNT];
    bool from_sumo;
};

size_t columns_known_names(const struct table_row *header);
bool columns_find(struct columns *columns, const struct table_row *header, struct fault *fault);

/* TRACE_END stands for a row that holds no road user. */
enum trace_result columns_read(const struct columns *columns, const struct table_row *row,
                               const struct types *types, struct sample *sample,
                               struct fault *fault);

#endif
