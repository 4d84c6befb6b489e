/*
 * size: the least budget, in the profile's own terms, whose recall comes within a distance of that
 * with unlimited uploads. One pass over a ladder of budgets brackets it, and a finer one for each
 * policy narrows the bracket.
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

static const struct axis LADDERS[] = {
    [BUDGET_MHZ] = {10, {0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300}},
    [BUDGET_MBIT] = {9, {0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000}},
    [BUDGET_SHARE] = {7, {0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.7}},
};

/* The curve of each seed, and after them that of their mean. */
struct sizing {
    size_t seeds;
    double unlimited[AXIS_MAX_VALUES + 1];
    struct curve curves[AXIS_MAX_VALUES + 1];
    struct curve kb; /* What is sent in a frame, in place of the recall. */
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
    sizing->kb.count = 0;
    for (size_t seed = 0; seed <= sizing->seeds; seed++) {
        struct cell cell = {.seed = seed, .band = grid->budgets.count - 1};
        sizing->unlimited[seed] = 0;
        for (; cell.policy < grid->policy_count; cell.policy++)
            sizing->unlimited[seed] = fmax(sizing->unlimited[seed], recall_of(results, cell));
        sizing->curves[seed].count = 0;
    }
}

static void add_points(struct sizing *sizing, const struct results *results, size_t policy)
{
    const struct axis *budgets = &results->grid.budgets;
    for (size_t band = 0; band < budgets->count; band++) {
        struct cell cell = {.policy = policy, .band = band};
        if (!isfinite(budgets->values[band]))
            continue;
        curve_add(&sizing->kb, budgets->values[band],
                  results_estimate(results, measure_named("kb_per_frame"), cell).mean);
        for (; cell.seed <= sizing->seeds; cell.seed++)
            curve_add(&sizing->curves[cell.seed], budgets->values[band], recall_of(results, cell));
    }
}

static struct crossing crossing_of(const struct sizing *sizing, size_t seed, double within_points)
{
    return curve_crossing(&sizing->curves[seed], sizing->unlimited[seed] - within_points);
}

static bool refine(struct sizing *sizing, const struct options *options, size_t policy,
                   struct fault *fault)
{
    struct crossing rough = crossing_of(sizing, sizing->seeds, options->within_points);
    if (rough.below == 0 || isnan(rough.budget))
        return true;
    struct options *fine = NEW(struct options, 1);
    *fine = *options;
    struct grid *grid = &fine->experiment.grid;
    memmove(grid->labels[0], grid->labels[policy], LABEL_SIZE);
    grid->policy_count = 1;
    grid->budgets.count = FINE_STEPS - 1;
    for (size_t i = 0; i < grid->budgets.count; i++)
        grid->budgets.values[i] =
            rough.below * pow(rough.above / rough.below, (double)(i + 1) / FINE_STEPS);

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
    double margin;
    /* At that budget, or else at the largest that was tried. */
    double recall;
    double kb;
};

static struct size size_of(const struct sizing *sizing, double within_points)
{
    double by_seed[AXIS_MAX_VALUES] = {0};
    for (size_t seed = 0; seed < sizing->seeds; seed++)
        by_seed[seed] = crossing_of(sizing, seed, within_points).budget;
    struct crossing crossing = crossing_of(sizing, sizing->seeds, within_points);
    double budget = isnan(crossing.budget) ? crossing.below : crossing.budget;
    return (struct size){crossing, estimate_of(by_seed, sizing->seeds).margin,
                         curve_at(&sizing->curves[sizing->seeds], budget),
                         curve_at(&sizing->kb, budget)};
}

static double mbit_of(const struct options *options, const struct size *size)
{
    return 8e3 * size->kb / options->experiment.settings.params.period_us;
}

/* What a site could buy, in the order of the price. Each includes those before. */
static const struct step {
    const char *name;
    const char *title;
    enum sum seen;
    enum sum pedestrians_seen;
} STEPS[] = {
    {"own_sensor", "The own sensor alone", SUM_OWN_SEEN, SUM_OWN_PEDESTRIANS},
    {"lists", "With object lists", SUM_LISTS_SEEN, SUM_LISTS_PEDESTRIANS},
    {"uploads", "With unlimited uploads", SUM_SEEN, SUM_PEDESTRIAN_SEEN},
};

static bool takes_step(const struct options *options, const struct step *step)
{
    bool own = options->experiment.settings.params.has_own_station;
    bool lists = options->experiment.model.lists.beside_uploads;
    return step == &STEPS[0] ? own : step == &STEPS[1] ? lists : own || lists;
}

/* Without a limit, and by the policy that then sees most. */
static double step_recall(const struct results *ladder, enum sum seen, enum sum weight)
{
    const struct measure measure = {.above = seen, .below = weight, .scale = 100};
    struct cell cell = {.band = ladder->grid.budgets.count - 1};
    double best = NAN;
    for (; cell.policy < ladder->grid.policy_count; cell.policy++)
        best = fmax(best, results_estimate(ladder, &measure, cell).mean);
    return best;
}

static void print_steps(const struct options *options, const struct results *ladder)
{
    double before = 0;
    const char *heading = "What each step buys:\n";
    for (const struct step *step = STEPS; step < STEPS + COUNT_OF(STEPS); step++) {
        if (!takes_step(options, step))
            continue;
        double recall = step_recall(ladder, step->seen, SUM_WEIGHT);
        double pedestrians = step_recall(ladder, step->pedestrians_seen, SUM_PEDESTRIAN_WEIGHT);
        printf("%s  %-22s  %6.2f%% (%+.2f)", heading, step->title, recall, recall - before);
        if (!isnan(pedestrians))
            printf(", and %.2f%% of pedestrians", pedestrians);
        putchar('\n');
        before = recall;
        heading = "";
    }
}

static json_t *steps_json(const struct options *options, const struct results *ladder)
{
    json_t *steps = json_object();
    for (const struct step *step = STEPS; step < STEPS + COUNT_OF(STEPS); step++) {
        double recall = step_recall(ladder, step->seen, SUM_WEIGHT);
        double pedestrians = step_recall(ladder, step->pedestrians_seen, SUM_PEDESTRIAN_WEIGHT);
        if (takes_step(options, step))
            json_object_set_new(steps, step->name,
                                json_pack("{so so}", "recall", json_figure(recall, 4),
                                          "recall_pedestrians", json_figure(pedestrians, 4)));
    }
    return steps;
}

static void print_text(const struct options *options, const struct results *ladder,
                       const struct size *sizes, size_t count, double unlimited)
{
    const struct grid *grid = &options->experiment.grid;
    const char *unit = budget_names(grid->unit)->unit;
    printf("Recall on an unlimited band: %.2f%%\nThe least %s for %.2f%%:\n", unlimited,
           grid->unit == BUDGET_MHZ ? "bandwidth" : "budget", unlimited - options->within_points);
    for (const struct size *size = sizes; size < sizes + count; size++) {
        struct crossing crossing = size->crossing;
        printf("  %-*s  ", grid_label_width(grid), grid->labels[size - sizes]);
        if (isnan(crossing.budget))
            printf("not reached at %g %s: %.2f%%", crossing.below, unit, size->recall);
        else if (crossing.below == 0)
            printf("%g %s or less", crossing.budget, unit);
        else if (isnan(size->margin))
            printf("%.3g %s", crossing.budget, unit);
        else
            printf("%.3g +-%.2g %s", crossing.budget, size->margin, unit);
        printf(", sending %.1f kB a frame (%.2f Mbit/s)\n", size->kb, mbit_of(options, size));
    }
    print_steps(options, ladder);
}

static void print_json(const struct options *options, const struct results *ladder,
                       const struct size *sizes, size_t count, double unlimited)
{
    const struct grid *grid = &options->experiment.grid;
    const char *names[] = {budget_names(grid->unit)->name, "margins", "recall", "kb_per_frame",
                           "mbit_per_s"};
    json_t *root = json_object();
    for (size_t column = 0; column < COUNT_OF(names); column++) {
        json_t *by_policy = json_object();
        for (const struct size *size = sizes; size < sizes + count; size++) {
            double values[] = {size->crossing.budget, size->margin, size->recall, size->kb,
                               mbit_of(options, size)};
            json_object_set_new(by_policy, grid->labels[size - sizes],
                                json_figure(values[column], 4));
        }
        json_object_set_new(root, names[column], by_policy);
    }
    json_object_set_new(root, "unlimited_recall", json_figure(unlimited, 4));
    json_object_set_new(root, "within", json_real(options->within_points));
    json_object_set_new(root, "steps", steps_json(options, ladder));
    json_print(root, stdout);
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
        (options->json ? print_json : print_text)(options, ladder, sizes, count,
                                                  sizing->unlimited[sizing->seeds]);
    free(sizing);
    return done;
}

static bool add_unlimited(struct axis *budgets, struct fault *fault)
{
    size_t kept = 0;
    for (size_t i = 0; i < budgets->count; i++)
        if (isfinite(budgets->values[i]))
            budgets->values[kept++] = budgets->values[i];
    if (kept < 2 || kept == AXIS_MAX_VALUES)
        return fault_at(fault, NULL, 0, "size takes 2 to %d bandwidths to try, or finds its own",
                        AXIS_MAX_VALUES - 1);
    budgets->values[kept] = INFINITY;
    budgets->count = kept + 1;
    return true;
}

bool command_size(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct grid *grid = &experiment->grid;
    if (grid->shares.count > 1)
        return fault_at(fault, NULL, 0, "size takes one share of CoVs");
    bool refines = grid->budgets.count == 0;
    if (refines && experiment->trace_path && path_is_pipe(experiment->trace_path))
        return fault_at(fault, experiment->trace_path, 0,
                        "a pipe allows one pass, so name the budgets to try with --mhz, "
                        "--rate-mbit or --channel-share");
    if (refines) {
        grid->unit = experiment_own_unit(experiment);
        grid->budgets = LADDERS[grid->unit];
    }
    if (!add_unlimited(&grid->budgets, fault) || !prepare_policy(experiment, fault))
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
