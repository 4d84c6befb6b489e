/* The tallies of a sweep: one for each share of CoVs, seed, policy and bandwidth. */
#ifndef SIM_RESULTS_RESULTS_H
#define SIM_RESULTS_RESULTS_H

#include "sim/play/tally.h"

#include <stdbool.h>

#define AXIS_MAX_VALUES 256
#define LABEL_SIZE 200

struct axis {
    size_t count;
    double values[AXIS_MAX_VALUES];
};

/* The key of the radio that a sweep's budgets set. Shard files store these: append only. */
enum budget_unit {
    BUDGET_MHZ,
    BUDGET_MBIT,
    BUDGET_SHARE,
    BUDGET_KB, /* A frame; it sets the rate. */
    BUDGET_UNITS,
};

struct budget_names {
    const char *name; /* In JSON and CSV. */
    const char *unit; /* After a number. */
    const char *title;
};

const struct budget_names *budget_names(enum budget_unit unit);

struct grid {
    struct axis shares; /* From 0 to 1. */
    struct axis seeds;
    size_t policy_count;
    char labels[AXIS_MAX_VALUES][LABEL_SIZE];
    struct axis budgets; /* INFINITY: unlimited. */
    enum budget_unit unit;
};

/* Printable ASCII that fits and starts with a letter, so that it is safe in any output. */
bool label_is_plain(const char *label);

/* One run, by its index on each axis. */
struct cell {
    size_t share;
    size_t seed;
    size_t policy;
    size_t band;
};

/* Runs are numbered so that those of one world, a share and a seed, lie together. */
size_t grid_size(const struct grid *grid);
size_t grid_index(const struct grid *grid, struct cell cell);
struct cell grid_cell(const struct grid *grid, size_t index);

/* A report has one column for each share and bandwidth, the bandwidths within the shares. */
size_t grid_columns(const struct grid *grid);
struct cell grid_column(const struct grid *grid, size_t policy, size_t column);

/* That of the longest. */
int grid_label_width(const struct grid *grid);

struct results {
    struct grid grid;
    struct tally *tallies; /* By run. One that has not been played is all zero. */
};

struct results *results_new(const struct grid *grid);
void results_free(struct results *results);

/* Every figure that is reported is a ratio of two sums. */
struct measure {
    const char *name; /* In JSON, CSV and --measures. */
    const char *title;
    const char *heading; /* Short, for a column. */
    enum sum above;
    enum sum below;
    double scale;
    int decimals;
};

/* Recall is the first. NULL past the last. */
const struct measure *measure_at(size_t index);

/* Of one that exists. */
const struct measure *measure_named(const char *name);

/* NAN where there is nothing to measure, such as cyclists in a town without any. */
double measure_of(const struct measure *measure, const struct tally *tally);

struct estimate {
    double mean;
    double margin; /* Half the 95% interval. NAN for fewer than two values. */
};

/* By Student's t, skipping any NAN. */
struct estimate estimate_of(const double *values, size_t count);

/* Over the seeds; the cell's own is ignored. */
struct estimate results_estimate(const struct results *results, const struct measure *measure,
                                 struct cell cell);

/* The same for each seed's mean over all columns. */
struct estimate results_overall(const struct results *results, const struct measure *measure,
                                size_t policy);

#endif
