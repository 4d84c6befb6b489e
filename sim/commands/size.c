/*
 * size: the least bandwidth whose recall comes within a distance of that on an unlimited band. One
 * pass over a ladder of bandwidths brackets it, and a finer one for each policy narrows the
 * bracket.
 */
#include "sim/commands/commands.h"

#include "lib/base/util.h"
#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/memory.h"
#include "sim/results/curve.h"

#include <stdlib.h>
#include <string.h>

#define FINE_STEPS 8

static const struct axis LADDER = {10, {0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300}};

/* The curve of each seed, and after them that of their mean. */
struct sizing {
    size_t seeds;
    double unlimited[AXIS_MAX_VALUES + 1];
    struct curve curves[AXIS_MAX_VALUES + 1];
};

static double recall_of(const struct results *results, struct cell cell)
{
    const struct grid *grid = &results->grid;
    return cell.seed < grid->seeds.count
               ? measure_of(measure_at(0), &results->tallies[grid_index(grid, cell)])
               : results_estimate(results, measure_at(0), cell).mean;
}

/* All policies are held to one mark: the best that any of them reaches without a limit. */
static void find_marks(struct sizing *sizing, const struct results *results)
{
    const struct grid *grid = &results->grid;
    sizing->seeds = grid->seeds.count;
    for (size_t seed = 0; seed <= sizing->seeds; seed++) {
        struct cell cell = {.seed = seed, .band = grid->mhz.count - 1};
        sizing->unlimited[seed] = 0;
        for (; cell.policy < grid->policy_count; cell.policy++)
            sizing->unlimited[seed] = fmax(sizing->unlimited[seed], recall_of(results, cell));
        sizing->curves[seed].count = 0;
    }
}

static void add_points(struct sizing *sizing, const struct results *results, size_t policy)
{
    const struct axis *mhz = &results->grid.mhz;
    for (size_t seed = 0; seed <= sizing->seeds; seed++)
        for (size_t band = 0; band < mhz->count; band++)
            if (isfinite(mhz->values[band]))
                curve_add(&sizing->curves[seed], mhz->values[band],
                          recall_of(results, (struct cell){0, seed, policy, band}));
}

static struct crossing crossing_of(const struct sizing *sizing, size_t seed, double within_points)
{
    return curve_crossing(&sizing->curves[seed], sizing->unlimited[seed] - within_points);
}

static bool refine(struct sizing *sizing, const struct options *options, size_t policy,
                   struct fault *fault)
{
    struct crossing rough = crossing_of(sizing, sizing->seeds, options->within_points);
    if (rough.below_mhz == 0 || isnan(rough.mhz))
        return true;
    struct options *fine = NEW(struct options, 1);
    *fine = *options;
    struct grid *grid = &fine->experiment.grid;
    memmove(grid->labels[0], grid->labels[policy], LABEL_SIZE);
    grid->policy_count = 1;
    grid->mhz.count = FINE_STEPS - 1;
    for (size_t i = 0; i < grid->mhz.count; i++)
        grid->mhz.values[i] =
            rough.below_mhz * pow(rough.above_mhz / rough.below_mhz, (double)(i + 1) / FINE_STEPS);

    struct results *results = console_play(fine, fault);
    bool played = results != NULL;
    if (played)
        add_points(sizing, results, 0);
    results_free(results);
    free(fine);
    return played;
}

struct size {
    struct crossing crossing;
    double margin_mhz;
};

static struct size size_of(const struct sizing *sizing, double within_points)
{
    double by_seed[AXIS_MAX_VALUES] = {0};
    for (size_t seed = 0; seed < sizing->seeds; seed++)
        by_seed[seed] = crossing_of(sizing, seed, within_points).mhz;
    return (struct size){crossing_of(sizing, sizing->seeds, within_points),
                         estimate_of(by_seed, sizing->seeds).margin};
}

static void print_text(const struct options *options, const struct size *sizes, size_t count,
                       double unlimited)
{
    const struct grid *grid = &options->experiment.grid;
    printf("Recall on an unlimited band: %.2f%%\nThe least bandwidth for %.2f%%:\n", unlimited,
           unlimited - options->within_points);
    for (size_t i = 0; i < count; i++) {
        struct crossing crossing = sizes[i].crossing;
        printf("  %-*s  ", grid_label_width(grid), grid->labels[i]);
        if (isnan(crossing.mhz))
            printf("not reached at %g MHz\n", crossing.below_mhz);
        else if (crossing.below_mhz == 0)
            printf("%g MHz or less\n", crossing.mhz);
        else if (isnan(sizes[i].margin_mhz))
            printf("%.3g MHz\n", crossing.mhz);
        else
            printf("%.3g +-%.2g MHz\n", crossing.mhz, sizes[i].margin_mhz);
    }
}

static void print_json(const struct options *options, const struct size *sizes, size_t count,
                       double unlimited)
{
    json_t *mhz = json_object();
    json_t *margins = json_object();
    for (size_t i = 0; i < count; i++) {
        const char *label = options->experiment.grid.labels[i];
        json_object_set_new(mhz, label, json_figure(sizes[i].crossing.mhz, 4));
        json_object_set_new(margins, label, json_figure(sizes[i].margin_mhz, 4));
    }
    json_print(json_pack("{so so so sf}", "mhz", mhz, "margins", margins, "unlimited_recall",
                         json_figure(unlimited, 4), "within", options->within_points),
               stdout);
}

static bool size_policies(const struct options *options, const struct results *ladder, size_t count,
                          bool refines, struct fault *fault)
{
    struct sizing *sizing = NEW(struct sizing, 1);
    struct size sizes[AXIS_MAX_VALUES];
    bool done = true;
    for (size_t policy = 0; done && policy < count; policy++) {
        find_marks(sizing, ladder);
        add_points(sizing, ladder, policy);
        done = !refines || refine(sizing, options, policy, fault);
        sizes[policy] = size_of(sizing, options->within_points);
    }
    if (done)
        (options->json ? print_json : print_text)(options, sizes, count,
                                                  sizing->unlimited[sizing->seeds]);
    free(sizing);
    return done;
}

static bool add_unlimited(struct axis *mhz, struct fault *fault)
{
    size_t kept = 0;
    for (size_t i = 0; i < mhz->count; i++)
        if (isfinite(mhz->values[i]))
            mhz->values[kept++] = mhz->values[i];
    if (kept < 2 || kept == AXIS_MAX_VALUES)
        return fault_at(fault, NULL, 0, "size takes 2 to %d bandwidths to try, or finds its own",
                        AXIS_MAX_VALUES - 1);
    mhz->values[kept] = INFINITY;
    mhz->count = kept + 1;
    return true;
}

bool command_size(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct grid *grid = &experiment->grid;
    if (grid->shares.count > 1)
        return fault_at(fault, NULL, 0, "size takes one share of CoVs");
    bool refines = grid->mhz.count == 0;
    if (refines && experiment->trace_path && path_is_pipe(experiment->trace_path))
        return fault_at(fault, experiment->trace_path, 0,
                        "a pipe allows one pass, so name the bandwidths to try with --mhz");
    if (refines)
        grid->mhz = LADDER;
    if (!add_unlimited(&grid->mhz, fault) || !prepare_policy(experiment, fault))
        return false;

    /* Without a limit, Closest First takes every CoV, and so sets the mark. */
    size_t count = grid->policy_count;
    if (!experiment_add_policy(experiment, "closest", fault) || !prepare_experiment(options, fault))
        return false;
    struct results *ladder = console_play(options, fault);
    bool done =
        ladder && size_policies(options, ladder, count, refines, fault) &&
        (!options->plot_path || results_plot(ladder, measure_at(0), options->plot_path, fault));
    results_free(ladder);
    return done;
}
