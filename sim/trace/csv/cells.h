/* Splits CSV text into rows of cells, through libcsv, and keeps count of the lines. */
#ifndef SIM_TRACE_CSV_CELLS_H
#define SIM_TRACE_CSV_CELLS_H

#include "config/text/fault.h"

#include <stddef.h>

#define CELLS_MAX_COLUMNS 1024
#define CELLS_MAX_ROW_BYTES 65536

/* Gets each row that is not blank, with the line where it begins. It may change the cells. */
typedef bool cells_row_fn(void *context, char **cells, size_t count, unsigned long line,
                          struct fault *fault);

struct cells;

/* NULL on a fault. With a space as the delimiter, a run of them counts as one. */
struct cells *cells_open(const char *path, char delimiter, cells_row_fn *on_row, void *context,
                         struct fault *fault);
bool cells_feed(struct cells *cells, const char *text, size_t size, struct fault *fault);

/* For a last row without a line end. */
bool cells_finish(struct cells *cells, struct fault *fault);
void cells_close(struct cells *cells);

#endif
