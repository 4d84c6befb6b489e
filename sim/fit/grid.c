#include "sim/fit/grid.h"

#include "lib/base/random.h"
#include "lib/base/util.h"
#include "sim/trace/csv/table.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define MAX_POINTS 1e6

struct reading {
    struct fit_grid *grid;
    size_t detected_column;
    size_t points_columns[FIT_MAX_COVS];
    size_t covs;
};

static bool names_points(const char *name)
{
    if (strstr(name, "points"))
        return true;
    size_t letters = strncmp(name, "cov", 3) == 0 ? 3 : name[0] == 'n';
    return letters && name[letters] && !name[letters + strspn(name + letters, "0123456789")];
}

static size_t known_names(const struct table_row *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += names_points(row->cells[i]) || strcmp(row->cells[i], "detected") == 0;
    return count;
}

static bool on_header(void *context, const struct table_row *row, struct fault *fault)
{
    struct reading *reading = context;
    size_t found = 0;
    for (size_t i = 0; i < row->count; i++) {
        if (strcmp(row->cells[i], "detected") == 0) {
            reading->detected_column = i;
            found++;
        } else if (names_points(row->cells[i])) {
            if (reading->covs == FIT_MAX_COVS)
                return fault_at(fault, row->path, row->line, "more than %d columns of points",
                                FIT_MAX_COVS);
            reading->points_columns[reading->covs++] = i;
        }
    }
    if (reading->covs == 0)
        return fault_at(fault, row->path, row->line, "no column of points, such as points_1");
    return found == 1 || fault_at(fault, row->path, row->line, "expected one column 'detected'");
}

static bool read_detected(const struct table_row *row, size_t column, bool *detected,
                          struct fault *fault)
{
    static const char *const WORDS[] = {"0", "1", "false", "true", "no", "yes", "n", "y"};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        *detected = i % 2;
        if (strcasecmp(row->cells[column], WORDS[i]) == 0)
            return true;
    }
    double value;
    if (!table_number(row, column, &value, fault) || (value != 0 && value != 1))
        return table_refuse(row, column, "1 or 0, true or false, yes or no", fault);
    *detected = value == 1;
    return true;
}

/* Largest first. An empty cell is a CoV that was not there. */
static bool read_views(const struct reading *reading, const struct table_row *row, float *views,
                       struct fault *fault)
{
    for (size_t i = 0; i < reading->covs; i++) {
        size_t column = reading->points_columns[i];
        double points;
        if (!table_number(row, column, &points, fault))
            return false;
        if (!isnan(points) && (!within(points, 0, MAX_POINTS) || points != floor(points)))
            return table_refuse(row, column, "a count up to a million, without separators", fault);
        float view = points > 1 ? (float)log(points) : 0;
        size_t place = i;
        for (; place > 0 && views[place - 1] < view; place--)
            views[place] = views[place - 1];
        views[place] = view;
    }
    return true;
}

static bool on_row(void *context, const struct table_row *row, struct fault *fault)
{
    struct reading *reading = context;
    float views[FIT_MAX_COVS] = {0};
    bool detected;
    if (!read_views(reading, row, views, fault) ||
        !read_detected(row, reading->detected_column, &detected, fault))
        return false;

    struct fit_grid *grid = reading->grid;
    struct fit_cell *cell = &grid->cells[(size_t)(views[0] / FIT_CELL_STEP) * FIT_SIDE +
                                         (size_t)(views[1] / FIT_CELL_STEP)];
    /* Reservoir sampling. */
    uint64_t slot =
        cell->rows < FIT_EXAMPLES ? cell->rows : random_fork(0, grid->rows) % (cell->rows + 1);
    if (slot < FIT_EXAMPLES)
        memcpy(cell->examples[slot], views, sizeof views);
    cell->rows++;
    cell->misses += !detected;
    grid->rows++;
    grid->misses += !detected;
    grid->joint_rows += views[1] > 0;
    return true;
}

bool fit_grid_read(struct fit_grid *grid, const char *path, struct fault *fault)
{
    struct reading reading = {.grid = grid};
    struct table_reader reader = {known_names, on_header, on_row, FIT_HEADER, &reading};
    struct source *source = source_open(path, fault);
    if (!source)
        return false;
    bool read = table_read(source, &reader, fault);
    source_close(source);
    return read;
}
