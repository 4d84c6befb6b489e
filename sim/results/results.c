#include "sim/results/results.h"

#include "lib/base/util.h"
#include "sim/memory.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool label_is_plain(const char *label)
{
    size_t length = 0;
    while (label[length] >= ' ' && label[length] <= '~')
        length++;
    return label[length] == '\0' && length < LABEL_SIZE && isalpha((unsigned char)label[0]);
}

const struct budget_names *budget_names(enum budget_unit unit)
{
    static const struct budget_names NAMES[] = {
        [BUDGET_MHZ] = {"mhz", "MHz", "Bandwidth, MHz"},
        [BUDGET_MBIT] = {"rate_mbit", "Mbit/s", "Rate of the link, Mbit/s"},
        [BUDGET_SHARE] = {"channel_share", "of the channel", "Share of the channel"},
        [BUDGET_KB] = {"budget_kb", "kB", "Uploads, kB a frame"},
    };
    return &NAMES[unit];
}

size_t grid_size(const struct grid *grid)
{
    return grid->shares.count * grid->seeds.count * grid->policy_count * grid->budgets.count;
}

size_t grid_index(const struct grid *grid, struct cell cell)
{
    size_t world = cell.share * grid->seeds.count + cell.seed;
    return (world * grid->policy_count + cell.policy) * grid->budgets.count + cell.band;
}

struct cell grid_cell(const struct grid *grid, size_t index)
{
    size_t line = index / grid->budgets.count;
    size_t world = line / grid->policy_count;
    return (struct cell){world / grid->seeds.count, world % grid->seeds.count,
                         line % grid->policy_count, index % grid->budgets.count};
}

size_t grid_columns(const struct grid *grid)
{
    return grid->shares.count * grid->budgets.count;
}

struct cell grid_column(const struct grid *grid, size_t policy, size_t column)
{
    return (struct cell){column / grid->budgets.count, 0, policy, column % grid->budgets.count};
}

int grid_label_width(const struct grid *grid)
{
    size_t width = 0;
    for (size_t i = 0; i < grid->policy_count; i++)
        width = strlen(grid->labels[i]) > width ? strlen(grid->labels[i]) : width;
    return (int)width;
}

struct results *results_new(const struct grid *grid)
{
    struct results *results = NEW(struct results, 1);
    results->grid = *grid;
    results->tallies = NEW(struct tally, grid_size(grid));
    return results;
}

void results_free(struct results *results)
{
    if (results)
        free(results->tallies);
    free(results);
}

static const struct measure MEASURES[] = {
    {"recall", "Weighted recall, %", "recall %", SUM_SEEN, SUM_WEIGHT, 100, 2},
    {"recall_vehicles", "Recall of vehicles, %", "vehicles", SUM_VEHICLE_SEEN, SUM_VEHICLE_WEIGHT,
     100, 2},
    {"recall_pedestrians", "Recall of pedestrians, %", "pedestrians", SUM_PEDESTRIAN_SEEN,
     SUM_PEDESTRIAN_WEIGHT, 100, 2},
    {"recall_cyclists", "Recall of cyclists, %", "cyclists", SUM_CYCLIST_SEEN, SUM_CYCLIST_WEIGHT,
     100, 2},
    {"spectrum_mhz", "Spectrum granted, MHz", "MHz used", SUM_SPECTRUM_HZ, SUM_FRAMES, 1e-6, 3},
    {"kb_per_frame", "Data sent, kB a frame", "kB/frame", SUM_BYTES, SUM_FRAMES, 1e-3, 1},
    {"grants", "Grants a frame", "grants", SUM_GRANTS, SUM_FRAMES, 1, 2},
    {"undelivered", "Grants that brought no data, %", "lost %", SUM_UNDELIVERED, SUM_GRANTS, 100,
     2},
    {"unseen_s", "Time from an object's arrival to its first detection, s", "unseen s",
     SUM_UNSEEN_S, SUM_ARRIVALS, 1, 2},
    {"late_s", "Time from when an object could be detected to when it is, s", "late s", SUM_LATE_S,
     SUM_FINDABLE, 1, 2},
    {"never_seen", "Objects that are never detected, %", "never %", SUM_MISSED, SUM_ARRIVALS, 100,
     2},
    {"covs", "CoVs in range", "CoVs", SUM_COVS, SUM_FRAMES, 1, 1},
    {"objects", "Objects in the region", "objects", SUM_OBJECTS, SUM_FRAMES, 1, 1},
    {"mbit_per_s", "Data sent, Mbit/s", "Mbit/s", SUM_BYTES, SUM_SECONDS, 8e-6, 2},
    {"channel_use", "Share of the channel granted, %", "channel %", SUM_CHANNEL_USE, SUM_FRAMES,
     100, 1},
    {"illegal", "Grants that break a rule of the radio, a frame", "illegal", SUM_ILLEGAL,
     SUM_FRAMES, 1, 4},
    {"recall_own", "Recall of the user's own sensor alone, %", "own %", SUM_OWN_SEEN, SUM_WEIGHT,
     100, 2},
    {"recall_lists", "Recall without uploads: the lists and the own sensor, %", "lists %",
     SUM_LISTS_SEEN, SUM_WEIGHT, 100, 2},
    {"kept", "Share kept of what unlimited uploads add to the lists, %", "kept %", SUM_ADDED,
     SUM_ADDABLE, 100, 1},
};

const struct measure *measure_at(size_t index)
{
    return index < COUNT_OF(MEASURES) ? &MEASURES[index] : NULL;
}

const struct measure *measure_named(const char *name)
{
    const struct measure *measure = MEASURES;
    while (strcmp(measure->name, name) != 0)
        measure++;
    return measure;
}

double measure_of(const struct measure *measure, const struct tally *tally)
{
    double below = tally->sums[measure->below];
    return below > 0 ? measure->scale * tally->sums[measure->above] / below : NAN;
}

/* The 97.5th percentile. Past the table, the series is right to three digits. */
static double student_t(size_t freedom)
{
    static const double FIRST[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262};
    double inverse = 1 / (double)freedom;
    return freedom <= COUNT_OF(FIRST)
               ? FIRST[freedom - 1]
               : 1.96 + inverse * (2.372 + inverse * (2.823 + inverse * 2.556));
}

struct estimate estimate_of(const double *values, size_t count)
{
    size_t known = 0;
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i]))
            continue;
        double step = values[i] - mean;
        mean += step / (double)++known;
        squares += step * (values[i] - mean);
    }
    if (known < 2)
        return (struct estimate){known ? mean : NAN, NAN};
    double variance = squares / (double)(known - 1);
    return (struct estimate){mean, student_t(known - 1) * sqrt(variance / (double)known)};
}

struct estimate results_estimate(const struct results *results, const struct measure *measure,
                                 struct cell cell)
{
    const struct grid *grid = &results->grid;
    double values[AXIS_MAX_VALUES] = {0};
    for (cell.seed = 0; cell.seed < grid->seeds.count; cell.seed++)
        values[cell.seed] = measure_of(measure, &results->tallies[grid_index(grid, cell)]);
    return estimate_of(values, grid->seeds.count);
}

struct estimate results_overall(const struct results *results, const struct measure *measure,
                                size_t policy)
{
    const struct grid *grid = &results->grid;
    double values[AXIS_MAX_VALUES] = {0};
    for (size_t column = 0; column < grid_columns(grid); column++) {
        struct cell cell = grid_column(grid, policy, column);
        for (; cell.seed < grid->seeds.count; cell.seed++)
            values[cell.seed] += measure_of(measure, &results->tallies[grid_index(grid, cell)]) /
                                 (double)grid_columns(grid);
    }
    return estimate_of(values, grid->seeds.count);
}
