/* A contest's figures, as a table or as JSON. */
#include "sim/points/contest.h"

#include "sim/results/write.h"

#include <string.h>

enum column {
    RECALL,
    PRECISION,
    ERROR,
    SENT,
    USED,
    GRANTS,
    LISTS,
    COLUMNS
};

static const struct {
    const char *name;
    const char *heading;
    int decimals;
} HEADS[COLUMNS] = {
    [RECALL] = {"recall", "Recall %", 1},  [PRECISION] = {"precision", "Precision %", 1},
    [ERROR] = {"error_m", "Error m", 2},   [SENT] = {"sent_kb", "Sent kB", 2},
    [USED] = {"used", "Of granted %", 0},  [GRANTS] = {"grants", "Grants", 1},
    [LISTS] = {"lists_kb", "Lists kB", 2},
};

static struct estimate figure_of(const struct contest *contest, size_t row, enum column column)
{
    const struct grid *grid = &contest->experiment->grid;
    double by_seed[AXIS_MAX_VALUES] = {0};
    for (size_t seed = 0; seed < grid->seeds.count; seed++) {
        const struct chain_tally *tally = &contest->tallies[seed * contest_rows(grid) + row];
        const struct list_score *score = &tally->score;
        double right = score->objects_held + score->covs_held;
        const double values[COLUMNS] = {
            [RECALL] = 100 * score->held_weight / score->weight,
            [PRECISION] =
                100 * right / (right + score->duplicates + score->adrift + score->phantoms),
            [ERROR] = score->error_m / score->objects_held,
            [SENT] = tally->sent_bytes / 1e3 / tally->frames,
            [USED] = 100 * tally->sent_bytes / tally->granted_bytes,
            [GRANTS] = tally->grants / tally->frames,
            [LISTS] = tally->list_bytes / 1e3 / tally->frames,
        };
        by_seed[seed] = values[column];
    }
    return estimate_of(by_seed, grid->seeds.count);
}

static double budget_of(const struct grid *grid, size_t row)
{
    return row ? grid->budgets.values[(row - 1) % grid->budgets.count] : 0;
}

static const char *label_of(const struct grid *grid, size_t row)
{
    return row ? grid->labels[(row - 1) / grid->budgets.count] : "no uploads";
}

/* The best of the runs without a limit, or NAN. */
static double unlimited_recall(const struct contest *contest)
{
    const struct grid *grid = &contest->experiment->grid;
    double best = NAN;
    for (size_t row = 1; row < contest_rows(grid); row++)
        if (isinf(budget_of(grid, row)))
            best = fmax(best, figure_of(contest, row, RECALL).mean);
    return best;
}

/* On the line from the policy's leanest run that reaches the recall to the one before. Or NAN. */
static double needed_kb(const struct contest *contest, size_t policy, double recall)
{
    size_t budgets = contest->experiment->grid.budgets.count;
    struct vec below = {0, figure_of(contest, 0, RECALL).mean};
    struct vec above = {INFINITY, NAN};
    if (below.y >= recall)
        return 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t row = 1 + policy * budgets; row <= (policy + 1) * budgets; row++) {
            struct vec run = {figure_of(contest, row, SENT).mean,
                              figure_of(contest, row, RECALL).mean};
            if (run.y >= recall && run.x < above.x)
                above = run;
            else if (pass == 1 && run.x < above.x && run.x > below.x)
                below = run;
        }
    }
    return below.x + (above.x - below.x) * (recall - below.y) / (above.y - below.y);
}

void contest_print(const struct contest *contest, double within, FILE *out)
{
    const struct grid *grid = &contest->experiment->grid;
    int width = (int)greater(grid_label_width(grid), (double)strlen(label_of(grid, 0)));
    fprintf(out, "%-*s %10s", width, "Policy", budget_names(grid->unit)->unit);
    for (enum column column = 0; column < COLUMNS; column++)
        fprintf(out, "  %s", HEADS[column].heading);
    for (size_t row = 0; row < contest_rows(grid); row++) {
        fprintf(out, "\n%-*s ", width, label_of(grid, row));
        if (isinf(budget_of(grid, row)))
            fprintf(out, "%10s", "unlimited");
        else
            fprintf(out, "%10g", budget_of(grid, row));
        for (enum column column = 0; column < COLUMNS; column++) {
            double mean = figure_of(contest, row, column).mean;
            int room = (int)strlen(HEADS[column].heading) + 2;
            if (isnan(mean))
                fprintf(out, "%*s", room, "-");
            else
                fprintf(out, "%*.*f", room, HEADS[column].decimals, mean);
        }
    }
    fputs("\nThe scores are the broadcast's. Bytes and grants are those of a frame.\n", out);
    double wanted = unlimited_recall(contest) - within;
    for (size_t policy = 0; !isnan(wanted) && policy < grid->policy_count; policy++) {
        double kb = needed_kb(contest, policy, wanted);
        if (isnan(kb))
            fprintf(out, "%s does not reach a recall of %.1f%%.\n", grid->labels[policy], wanted);
        else
            fprintf(out, "%s sends %.1f kB for a recall of %.1f%%.\n", grid->labels[policy], kb,
                    wanted);
    }
}

json_t *contest_json(const struct contest *contest, double within)
{
    const struct grid *grid = &contest->experiment->grid;
    json_t *runs = json_array();
    for (size_t row = 0; row < contest_rows(grid); row++) {
        json_t *margins = json_object();
        json_t *run =
            json_pack("{ss so}", "policy", label_of(grid, row), budget_names(grid->unit)->name,
                      json_figure(budget_of(grid, row), 4));
        for (enum column column = 0; column < COLUMNS; column++) {
            struct estimate estimate = figure_of(contest, row, column);
            json_object_set_new(run, HEADS[column].name, json_figure(estimate.mean, 4));
            json_object_set_new(margins, HEADS[column].name, json_figure(estimate.margin, 4));
        }
        json_object_set_new(run, "margins", margins);
        json_array_append_new(runs, run);
    }
    json_t *needed = json_object();
    for (size_t policy = 0; policy < grid->policy_count; policy++)
        json_object_set_new(
            needed, grid->labels[policy],
            json_figure(needed_kb(contest, policy, unlimited_recall(contest) - within), 4));
    return json_pack("{so so}", "runs", runs, "needed_kb", needed);
}
