#include "sim/trace/csv/table.h"

#include "sim/trace/csv/cells.h"
#include "sim/trace/csv/figures.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TITLE_SIZE 40

struct header_place {
    char delimiter;
    unsigned long line;
    size_t known_names;
};

struct table {
    const struct table_reader *reader;
    const char *path;
    char trying; /* A delimiter, during the search for the header. */
    struct header_place header;

    size_t columns;
    size_t named_columns; /* Without those that a delimiter at the end of each row adds. */
    char titles[CELLS_MAX_COLUMNS][TITLE_SIZE];
    struct figures figures;

    char buffer[TABLE_HEAD_BYTES];
};

bool table_name_in(const char *name, const char *names)
{
    size_t length = strlen(name);
    for (const char *at = names; length && (at = strstr(at, name)); at++)
        if (at[-1] == ' ' && at[length] == ' ')
            return true;
    return false;
}

static void plain_names(char **cells, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *out = cells[i];
        for (const char *in = cells[i]; *in; in++)
            if (isalnum((unsigned char)*in))
                *out++ = (char)tolower((unsigned char)*in);
        *out = '\0';
    }
}

static bool consider_as_header(void *context, char **cells, size_t count, unsigned long line,
                               struct fault *fault)
{
    (void)fault;
    struct table *table = context;
    plain_names(cells, count);
    size_t known =
        table->reader->known_names(&(struct table_row){table, table->path, line, cells, count});
    /* One known name among others is enough to tell the user which are missing. */
    if (known > table->header.known_names && (known > 1 || (count > 2 && table->trying != ' ')))
        table->header = (struct header_place){table->trying, line, known};
    return true;
}

static bool find_header(struct table *table, size_t size, struct fault *fault)
{
    for (const char *delimiter = ",;\t| "; *delimiter; delimiter++) {
        /* Only as a last resort, as a title's words would pass for names. */
        if (*delimiter == ' ' && table->header.known_names > 1)
            break;
        table->trying = *delimiter;
        struct cells *cells = cells_open(table->path, *delimiter, consider_as_header, table, fault);
        if (!cells)
            return false;
        /* What fails with the right delimiter will fail again in the real pass. */
        if (cells_feed(cells, table->buffer, size, fault))
            cells_finish(cells, fault);
        cells_close(cells);
    }
    return table->header.known_names > 0 ||
           fault_at(fault, table->path, 0, "no row names the columns that are needed, as in '%s'",
                    table->reader->example);
}

static bool read_header(struct table *table, const struct table_row *row, char **cells,
                        struct fault *fault)
{
    table->columns = row->count;
    for (size_t i = 0; i < row->count; i++) {
        strncpy(table->titles[i], cells[i], TITLE_SIZE - 1);
        if (cells[i][0])
            table->named_columns = i + 1;
    }
    plain_names(cells, row->count);
    struct table_row named = *row;
    named.count = table->named_columns;
    return table->reader->on_header(table->reader->context, &named, fault);
}

/* A comment, a lone caption, units, totals, or the header again where files were joined. */
static bool is_remark(const struct table *table, const struct table_row *row)
{
    size_t filled = 0;
    bool has_digit = false;
    bool is_header = true;
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = row->cells[i];
        filled += cell[0] != '\0';
        has_digit = has_digit || strpbrk(cell, "0123456789");
        is_header = is_header && strncmp(cell, table->titles[i], TITLE_SIZE - 1) == 0;
    }
    const char *first = row->cells[0];
    bool is_caption = filled == 1 && isalpha((unsigned char)first[0]) && strchr(first, ' ');
    bool is_comment = first[0] == '#' && (row->count != table->columns || !isalnum(first[1] & 255));
    bool is_total = table_name_in(first, " Total TOTAL total Sum SUM sum Mean Average ");
    return !has_digit || is_total || is_header || is_caption || is_comment;
}

static bool on_cells(void *context, char **cells, size_t count, unsigned long line,
                     struct fault *fault)
{
    struct table *table = context;
    struct table_row row = {table, table->path, line, cells, count};
    if (line < table->header.line)
        return true;
    if (line == table->header.line)
        return read_header(table, &row, cells, fault);
    if (is_remark(table, &row))
        return true;
    while (row.count > table->columns && !cells[row.count - 1][0])
        row.count--;
    if (row.count < table->named_columns || row.count > table->columns) {
        bool commas = row.count > table->columns && table->header.delimiter == ',';
        return fault_at(fault, table->path, line, "%zu cells, but the header on line %lu has %zu%s",
                        count, table->header.line, table->named_columns,
                        commas ? ": decimal commas need semicolons between the cells" : "");
    }
    row.count = table->named_columns;
    return table->reader->on_row(table->reader->context, &row, fault);
}

static ssize_t fill(struct table *table, struct source *source, struct fault *fault)
{
    size_t size = 0;
    while (size < sizeof table->buffer) {
        ssize_t got = source_read(source, table->buffer + size, sizeof table->buffer - size, fault);
        if (got <= 0)
            return got < 0 ? -1 : (ssize_t)size;
        size += (size_t)got;
    }
    return (ssize_t)size;
}

static bool read_rows(struct table *table, struct source *source, struct fault *fault)
{
    ssize_t size = fill(table, source, fault);
    if (size == 0)
        return fault_at(fault, table->path, 0, "the file is empty");
    if (size < 0 || !find_header(table, (size_t)size, fault))
        return false;
    struct cells *cells = cells_open(table->path, table->header.delimiter, on_cells, table, fault);
    if (!cells)
        return false;
    while (size > 0 && cells_feed(cells, table->buffer, (size_t)size, fault))
        size = fill(table, source, fault);
    bool read = size == 0 && cells_finish(cells, fault);
    cells_close(cells);
    return read;
}

bool table_read(struct source *source, const struct table_reader *reader, struct fault *fault)
{
    struct table *table = calloc(1, sizeof *table);
    if (!table)
        return fault_at(fault, source_path(source), 0, "out of memory");
    table->reader = reader;
    table->path = source_path(source);
    bool read = read_rows(table, source, fault);
    free(table);
    return read;
}

const char *table_title(const struct table_row *row, size_t column)
{
    return row->table->titles[column];
}

bool table_refuse(const struct table_row *row, size_t column, const char *expected,
                  struct fault *fault)
{
    return fault_at(fault, row->path, row->line, "%s is '%.60s', not %s",
                    row->table->titles[column], row->cells[column], expected);
}

static bool says_missing(const char *cell)
{
    return !cell[0] || table_name_in(cell, " NA N/A n/a #N/A NaN nan NULL null None - ");
}

bool table_number(const struct table_row *row, size_t column, double *value, struct fault *fault)
{
    struct table *table = row->table;
    const char *cell = row->cells[column];
    enum figure figure = figures_read(&table->figures, cell, value);
    if (figure == FIGURE_READ)
        return true;
    *value = NAN;
    if (figure == FIGURE_NOT_A_NUMBER)
        return says_missing(cell) || table_refuse(row, column, "a plain number", fault);
    return fault_at(fault, row->path, row->line,
                    "%s is '%.60s', but earlier numbers have '%c' as their decimal mark: save the "
                    "file with one mark, and without thousands separators",
                    table->titles[column], cell, table->figures.mark);
}
