#include "sim/results/write.h"

#include "sim/memory.h"

#include <inttypes.h>
#include <math.h>

#define DECIMALS 4

json_t *json_figure(double value, int decimals)
{
    if (isnan(value))
        return json_null();
    if (isinf(value))
        return json_string("unlimited");
    double scale = pow(10, decimals);
    return json_real(round(value * scale) / scale);
}

void json_print(json_t *value, FILE *out)
{
    json_dumpf(memory_checked(value), out, JSON_REAL_PRECISION(15));
    fputc('\n', out);
    json_decref(value);
}

typedef json_t *entry_fn(const struct results *results, const struct measure *measure,
                         struct cell cell);

static json_t *mean_of(const struct results *results, const struct measure *measure,
                       struct cell cell)
{
    return json_figure(results_estimate(results, measure, cell).mean, DECIMALS);
}

static json_t *margin_of(const struct results *results, const struct measure *measure,
                         struct cell cell)
{
    return json_figure(results_estimate(results, measure, cell).margin, DECIMALS);
}

static json_t *each_seed_of(const struct results *results, const struct measure *measure,
                            struct cell cell)
{
    json_t *seeds = json_array();
    for (; cell.seed < results->grid.seeds.count; cell.seed++) {
        const struct tally *tally = &results->tallies[grid_index(&results->grid, cell)];
        json_array_append_new(seeds, json_figure(measure_of(measure, tally), DECIMALS));
    }
    return seeds;
}

static json_t *digest_of(const struct results *results, const struct measure *measure,
                         struct cell cell)
{
    (void)measure;
    uint64_t digest = 0;
    for (; cell.seed < results->grid.seeds.count; cell.seed++)
        digest = digest * 31 + results->tallies[grid_index(&results->grid, cell)].digest;
    return digest ? json_sprintf("%016" PRIx64, digest) : json_null();
}

/* {POLICY: [one entry a column]} */
static json_t *by_policy(const struct results *results, const struct measure *measure,
                         entry_fn *entry)
{
    const struct grid *grid = &results->grid;
    json_t *policies = json_object();
    for (size_t policy = 0; policy < grid->policy_count; policy++) {
        json_t *columns = json_array();
        for (size_t column = 0; column < grid_columns(grid); column++)
            json_array_append_new(columns,
                                  entry(results, measure, grid_column(grid, policy, column)));
        json_object_set_new(policies, grid->labels[policy], columns);
    }
    return policies;
}

static json_t *axes_of(const struct results *results)
{
    const struct grid *grid = &results->grid;
    json_t *mhz = json_array();
    json_t *shares = json_array();
    json_t *seeds = json_array();
    for (size_t column = 0; column < grid_columns(grid); column++) {
        struct cell cell = grid_column(grid, 0, column);
        json_array_append_new(mhz, json_figure(grid->budgets.values[cell.band], 6));
        json_array_append_new(shares, json_figure(grid->shares.values[cell.share], 6));
    }
    for (size_t i = 0; i < grid->seeds.count; i++)
        json_array_append_new(seeds, json_integer((json_int_t)grid->seeds.values[i]));
    return json_pack("{so so so sI}", budget_names(grid->unit)->name, mhz, "cov_share", shares,
                     "seeds", seeds, "frames", (json_int_t)results->tallies[0].sums[SUM_FRAMES]);
}

json_t *results_json(const struct results *results)
{
    json_t *root = axes_of(results);
    json_t *margins = json_object();
    for (size_t i = 0; measure_at(i); i++) {
        const struct measure *measure = measure_at(i);
        json_object_set_new(root, measure->name, by_policy(results, measure, mean_of));
        json_object_set_new(margins, measure->name, by_policy(results, measure, margin_of));
    }
    json_object_set_new(root, "margins", margins);
    json_object_set_new(root, "recall_by_seed", by_policy(results, measure_at(0), each_seed_of));
    json_object_set_new(root, "schedule_digests", by_policy(results, NULL, digest_of));
    return root;
}
