/*
 * A CSV file as people save it: with commas, semicolons, tabs, bars or spaces between its cells,
 * decimal points or commas, and title, unit, comment or blank rows.
 */
#ifndef SIM_TRACE_CSV_TABLE_H
#define SIM_TRACE_CSV_TABLE_H

#include "config/text/source.h"

#define TABLE_HEAD_BYTES 65536 /* The header must end within these. */

struct table;

struct table_row {
    struct table *table;
    const char *path;
    unsigned long line;
    char *const *cells; /* Without the blanks around them. */
    size_t count;
};

struct table_reader {
    /*
     * How many of a row's cells are names that the reader knows. The row with the most is the
     * header. Both calls get names in lower case, and with only letters and digits: "trackid".
     */
    size_t (*known_names)(const struct table_row *row);
    bool (*on_header)(void *context, const struct table_row *row, struct fault *fault);
    /* The row has a cell for each of the header's. To give up, fill the fault and return false. */
    bool (*on_row)(void *context, const struct table_row *row, struct fault *fault);
    const char *example; /* Of a header, for the message when the file has none. */
    void *context;
};

bool table_read(struct source *source, const struct table_reader *reader, struct fault *fault);

/* As the header has it, cut to fit. */
const char *table_title(const struct table_row *row, size_t column);

/* NAN for a cell that is empty or says so, like "NA". Fails where the file mixes decimal marks. */
bool table_number(const struct table_row *row, size_t column, double *value, struct fault *fault);

/* A fault that reads "FILE:LINE: COLUMN is 'CELL', not EXPECTED". */
bool table_refuse(const struct table_row *row, size_t column, const char *expected,
                  struct fault *fault);

/* Whether a name is among `names`, which have a space before and after each. */
bool table_name_in(const char *name, const char *names);

#endif
