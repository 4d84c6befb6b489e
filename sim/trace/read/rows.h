/* The sample that one row of a track CSV holds. */
#ifndef SIM_TRACE_READ_ROWS_H
#define SIM_TRACE_READ_ROWS_H

#include "sim/trace/read/columns.h"

/* Start from zero, and set the first two. */
struct rows {
    struct columns columns;
    struct types *types;

    bool saw_lane;           /* In SUMO's CSV. */
    unsigned long fast_line; /* Of a person there who is too fast to walk. */
    bool saw_station;        /* The file is a recording's export. */
};

/* TRACE_END stands for a row that holds no road user. */
enum trace_result rows_read(struct rows *rows, const struct table_row *row, struct sample *sample,
                            struct fault *fault);

/* After the last row: fails if the file as a whole shows that its rows were misjudged. */
bool rows_finish(const struct rows *rows, const char *path, struct fault *fault);

#endif
