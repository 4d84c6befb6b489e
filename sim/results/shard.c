#include "sim/results/shard.h"

#include "config/text/source.h"
#include "sim/memory.h"
#include "sim/results/write.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FORMAT "cmass-sim shard"
#define FORMAT_VERSION 1
#define MAX_BYTES (1024UL * SHARD_MAX_RUNS)

size_t shard_first(const struct grid *grid, struct shard shard)
{
    return (size_t)((uint64_t)grid_size(grid) * (shard.index - 1) / shard.count);
}

size_t shard_end(const struct grid *grid, struct shard shard)
{
    return shard_first(grid, (struct shard){shard.index + 1, shard.count});
}

/* Infinity is null. */
static json_t *numbers_json(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, isfinite(values[i]) ? json_real(values[i]) : json_null());
    return array;
}

static json_t *hex_json(uint64_t value)
{
    return json_sprintf("%016" PRIx64, value);
}

void shard_write(const struct results *results, struct shard shard, uint64_t setup, FILE *out)
{
    const struct grid *grid = &results->grid;
    json_t *labels = json_array();
    for (size_t i = 0; i < grid->policy_count; i++)
        json_array_append_new(labels, json_string(grid->labels[i]));
    json_t *sweep = json_pack("{so sI so so so so}", "setup", hex_json(setup), "shards",
                              (json_int_t)shard.count, "policies", labels, "cov_share",
                              numbers_json(grid->shares.values, grid->shares.count), "seeds",
                              numbers_json(grid->seeds.values, grid->seeds.count), "mhz",
                              numbers_json(grid->budgets.values, grid->budgets.count));
    if (grid->unit != BUDGET_MHZ)
        json_object_set_new(sweep, "unit", json_integer(grid->unit));
    json_t *runs = json_array();
    for (size_t i = shard_first(grid, shard); i < shard_end(grid, shard); i++) {
        const struct tally *tally = &results->tallies[i];
        json_array_append_new(runs,
                              json_pack("{so so}", "sums", numbers_json(tally->sums, SUM_COUNT),
                                        "digest", hex_json(tally->digest)));
    }
    json_print(json_pack("{ss si so sI so}", "format", FORMAT, "version", FORMAT_VERSION, "sweep",
                         sweep, "shard", (json_int_t)shard.index, "runs", runs),
               out);
}

static bool read_numbers(const json_t *array, double *values, size_t most, size_t *count)
{
    *count = json_array_size(array);
    for (size_t i = 0; i < *count && i < most; i++) {
        const json_t *item = json_array_get(array, i);
        if (!json_is_null(item) && !(json_is_number(item) && json_number_value(item) >= 0 &&
                                     json_number_value(item) < 1e18))
            return false;
        values[i] = json_is_null(item) ? INFINITY : json_number_value(item);
    }
    return *count > 0 && *count <= most;
}

static bool all_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

static bool read_axis(const json_t *sweep, const char *name, struct axis *axis)
{
    return read_numbers(json_object_get(sweep, name), axis->values, AXIS_MAX_VALUES, &axis->count);
}

static bool read_grid(const json_t *sweep, struct grid *grid)
{
    const json_t *labels = json_object_get(sweep, "policies");
    grid->policy_count = json_array_size(labels);
    if (grid->policy_count == 0 || grid->policy_count > AXIS_MAX_VALUES)
        return false;
    for (size_t i = 0; i < grid->policy_count; i++) {
        const char *label = json_string_value(json_array_get(labels, i));
        if (!label || !label_is_plain(label))
            return false;
        memcpy(grid->labels[i], label, strlen(label) + 1);
    }
    json_int_t unit = json_integer_value(json_object_get(sweep, "unit"));
    grid->unit = (enum budget_unit)unit;
    return unit >= 0 && unit < BUDGET_UNITS && read_axis(sweep, "cov_share", &grid->shares) &&
           read_axis(sweep, "mhz", &grid->budgets) && read_axis(sweep, "seeds", &grid->seeds) &&
           all_finite(grid->shares.values, grid->shares.count) &&
           all_finite(grid->seeds.values, grid->seeds.count) &&
           (double)grid->seeds.count * (double)grid->policy_count * (double)grid_columns(grid) <=
               SHARD_MAX_RUNS;
}

static bool read_runs(const json_t *runs, struct shard shard, struct results *results)
{
    size_t first = shard_first(&results->grid, shard);
    if (!json_is_array(runs) || json_array_size(runs) != shard_end(&results->grid, shard) - first)
        return false;
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const char *digest = json_string_value(json_object_get(run, "digest"));
        struct tally *tally = &results->tallies[first + i];
        size_t count = 0;
        if (!digest ||
            !read_numbers(json_object_get(run, "sums"), tally->sums, SUM_COUNT, &count) ||
            count < SUM_SECONDS || !all_finite(tally->sums, SUM_COUNT))
            return false;
        tally->digest = strtoull(digest, NULL, 16);
    }
    return true;
}

struct merge {
    json_t *sweep; /* As the first file describes it. */
    struct results *results;
    size_t shard_count;
    const char **paths; /* By shard, from 0. */
};

static bool start_merge(struct merge *merge, json_t *sweep)
{
    json_int_t count = json_integer_value(json_object_get(sweep, "shards"));
    struct grid *grid = NEW(struct grid, 1);
    if (count >= 1 && count <= SHARD_MAX_RUNS && read_grid(sweep, grid)) {
        merge->sweep = json_incref(sweep);
        merge->results = results_new(grid);
        merge->shard_count = (size_t)count;
        merge->paths = NEW(const char *, merge->shard_count);
    }
    free(grid);
    return merge->results != NULL;
}

static bool add_shard(struct merge *merge, json_t *root, const char *path, struct fault *fault)
{
    const char *format = json_string_value(json_object_get(root, "format"));
    if (!format || strcmp(format, FORMAT) != 0)
        return fault_at(fault, path, 0, "not a shard; write one with compare --shard K/N");
    if (json_integer_value(json_object_get(root, "version")) != FORMAT_VERSION)
        return fault_at(fault, path, 0, "a shard of another version of cmass-sim");

    json_t *sweep = json_object_get(root, "sweep");
    if (!merge->results && !start_merge(merge, sweep))
        return fault_at(fault, path, 0, "a damaged shard");
    if (!json_equal(sweep, merge->sweep))
        return fault_at(fault, path, 0, "of another sweep: its trace or flags are not the first's");
    json_int_t index = json_integer_value(json_object_get(root, "shard"));
    struct shard shard = {(size_t)index, merge->shard_count};
    if (index < 1 || index > (json_int_t)shard.count ||
        !read_runs(json_object_get(root, "runs"), shard, merge->results))
        return fault_at(fault, path, 0, "a damaged shard");
    if (merge->paths[index - 1])
        return fault_at(fault, path, 0, "shard %zu/%zu again, after %.200s", shard.index,
                        shard.count, merge->paths[index - 1]);
    merge->paths[index - 1] = path;
    return true;
}

static bool add_file(struct merge *merge, const char *path, struct fault *fault)
{
    struct source *source = source_open(path, fault);
    if (!source)
        return false;
    size_t size = 0;
    char *text = source_read_all(source, MAX_BYTES, &size, fault);
    source_close(source);
    if (!text)
        return false;
    json_error_t error;
    json_t *root = json_loadb(text, size, JSON_REJECT_DUPLICATES, &error);
    free(text);
    if (!root)
        return fault_at(fault, path, error.line > 0 ? (unsigned long)error.line : 0,
                        "not a whole shard: %s", error.text);
    bool added = add_shard(merge, root, path, fault);
    json_decref(root);
    return added;
}

struct results *shards_merge(char *const *paths, size_t count, struct fault *fault)
{
    struct merge merge = {0};
    bool whole = count > 0 || fault_at(fault, NULL, 0, "name the shards' files");
    for (size_t i = 0; whole && i < count; i++)
        whole = add_file(&merge, paths[i], fault);
    for (size_t i = 0; whole && i < merge.shard_count; i++)
        if (!merge.paths[i])
            whole = fault_at(fault, NULL, 0, "shard %zu/%zu is missing", i + 1, merge.shard_count);
    json_decref(merge.sweep);
    free(merge.paths);
    if (whole)
        return merge.results;
    results_free(merge.results);
    return NULL;
}
