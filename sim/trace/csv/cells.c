#include "sim/trace/csv/cells.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

struct cells {
    struct csv_parser parser;
    const char *path;
    cells_row_fn *on_row;
    void *context;
    struct fault *fault;
    bool failed;

    unsigned long line;
    unsigned long row_line;
    size_t fed_bytes; /* Since the last row ended. */

    size_t count;
    size_t used;
    char *cell[CELLS_MAX_COLUMNS];
    char text[CELLS_MAX_ROW_BYTES + CELLS_MAX_COLUMNS];
};

static void on_cell(void *bytes, size_t size, void *context)
{
    struct cells *cells = context;
    if (cells->failed || (size == 0 && csv_get_delim(&cells->parser) == ' '))
        return;
    if (cells->count == CELLS_MAX_COLUMNS) {
        cells->failed = !fault_at(cells->fault, cells->path, cells->row_line,
                                  "more than %d columns", CELLS_MAX_COLUMNS);
        return;
    }
    /* libcsv trims only outside quotes. */
    const char *text = size ? bytes : "";
    for (; size > 0 && text[0] == ' '; size--)
        text++;
    while (size > 0 && text[size - 1] == ' ')
        size--;
    char *cell = cells->cell[cells->count++] = memcpy(cells->text + cells->used, text, size);
    cell[size] = '\0';
    cells->used += size + 1;
}

static void on_row_end(int terminator, void *context)
{
    (void)terminator;
    struct cells *cells = context;
    if (!cells->failed && cells->used > cells->count)
        cells->failed = !cells->on_row(cells->context, cells->cell, cells->count, cells->row_line,
                                       cells->fault);
    cells->count = cells->used = cells->fed_bytes = 0;
    cells->row_line = cells->line + 1;
}

struct cells *cells_open(const char *path, char delimiter, cells_row_fn *on_row, void *context,
                         struct fault *fault)
{
    struct cells *cells = calloc(1, sizeof *cells);
    if (!cells || csv_init(&cells->parser, CSV_REPALL_NL) != 0) {
        free(cells);
        fault_at(fault, path, 0, "out of memory");
        return NULL;
    }
    csv_set_delim(&cells->parser, (unsigned char)delimiter);
    cells->path = path;
    cells->on_row = on_row;
    cells->context = context;
    cells->line = cells->row_line = 1;
    return cells;
}

bool cells_feed(struct cells *cells, const char *text, size_t size, struct fault *fault)
{
    cells->fault = fault;
    while (size > 0 && !cells->failed) {
        const char *line_end = memchr(text, '\n', size);
        size_t length = line_end ? (size_t)(line_end - text) + 1 : size;
        cells->fed_bytes += length;
        if (cells->fed_bytes > CELLS_MAX_ROW_BYTES)
            return fault_at(fault, cells->path, cells->row_line,
                            "a row of more than %d bytes: is a quote left open?",
                            CELLS_MAX_ROW_BYTES);
        if (csv_parse(&cells->parser, text, length, on_cell, on_row_end, cells) != length)
            return fault_at(fault, cells->path, cells->line, "%s",
                            csv_strerror(csv_error(&cells->parser)));
        cells->line += line_end != NULL;
        text += length;
        size -= length;
    }
    return !cells->failed;
}

bool cells_finish(struct cells *cells, struct fault *fault)
{
    if (!cells_feed(cells, "\n", 1, fault))
        return false;
    return cells->fed_bytes == 0 ||
           fault_at(fault, cells->path, cells->row_line, "a quote is left open");
}

void cells_close(struct cells *cells)
{
    if (cells)
        csv_free(&cells->parser);
    free(cells);
}
