#include "sim/results/write.h"

#include <csv.h>
#include <math.h>
#include <string.h>

#define TEXT_SIZE 64

static const char *estimate_text(struct estimate estimate, int decimals, char text[TEXT_SIZE])
{
    if (isnan(estimate.mean))
        return "-";
    int length = snprintf(text, TEXT_SIZE / 2, "%.*f", decimals, estimate.mean);
    if (!isnan(estimate.margin) && length < TEXT_SIZE / 2)
        snprintf(text + length, TEXT_SIZE / 2, " +-%.*f", decimals, estimate.margin);
    return text;
}

/* Names what differs from column to column. */
static const char *column_text(const struct grid *grid, size_t column, char text[TEXT_SIZE])
{
    struct cell cell = grid_column(grid, 0, column);
    double mhz = grid->budgets.values[cell.band];
    char band[TEXT_SIZE / 2] = "unlimited";
    if (isfinite(mhz))
        snprintf(band, sizeof band, "%g %s", mhz, budget_names(grid->unit)->unit);
    double percent = 100 * grid->shares.values[cell.share];
    if (grid->shares.count == 1)
        snprintf(text, TEXT_SIZE, "%s", band);
    else
        snprintf(text, TEXT_SIZE, "%g%% %s", percent, grid->budgets.count > 1 ? band : "CoVs");
    return text;
}

static int longer(int width, const char *text)
{
    return (int)strlen(text) > width ? (int)strlen(text) : width;
}

/* A column past the last stands for the mean of all. */
static const char *figure_text(const struct results *results, const struct measure *measure,
                               size_t policy, size_t column, char text[TEXT_SIZE])
{
    const struct grid *grid = &results->grid;
    struct estimate estimate =
        column < grid_columns(grid)
            ? results_estimate(results, measure, grid_column(grid, policy, column))
            : results_overall(results, measure, policy);
    return estimate_text(estimate, measure->decimals, text);
}

/* Prints the heading, or with a policy its figure, as wide as the widest of them. */
static void write_field(const struct results *results, const struct measure *measure,
                        const char *heading, const size_t *policy, size_t column, FILE *out)
{
    char text[TEXT_SIZE];
    int width = longer(0, heading);
    for (size_t other = 0; other < results->grid.policy_count; other++)
        width = longer(width, figure_text(results, measure, other, column, text));
    fprintf(out, "  %*s", width,
            policy ? figure_text(results, measure, *policy, column, text) : heading);
}

static void write_row(const struct results *results, const struct measure *measure,
                      measure_set measures, const size_t *policy, FILE *out)
{
    const struct grid *grid = &results->grid;
    char text[TEXT_SIZE];
    fprintf(out, "%-*s", longer(grid_label_width(grid), "policy"),
            policy ? grid->labels[*policy] : "policy");
    for (size_t column = 0; measure && column <= grid_columns(grid); column++) {
        const char *heading =
            column < grid_columns(grid) ? column_text(grid, column, text) : "mean";
        write_field(results, measure, heading, policy, column, out);
    }
    for (size_t i = 0; !measure && measure_at(i); i++)
        if (measures >> i & 1)
            write_field(results, measure_at(i), measure_at(i)->heading, policy, 0, out);
    fputc('\n', out);
}

/* Without a measure, the columns are the measures. */
static void write_table(const struct results *results, const struct measure *measure,
                        measure_set measures, FILE *out)
{
    const struct grid *grid = &results->grid;
    char text[TEXT_SIZE];
    fprintf(out, "%s (%.0f frames", measure ? measure->title : column_text(grid, 0, text),
            results->tallies[0].sums[SUM_FRAMES]);
    if (grid->seeds.count > 1)
        fprintf(out, "; mean and 95%% interval of %zu seeds", grid->seeds.count);
    fputs(")\n", out);
    write_row(results, measure, measures, NULL, out);
    for (size_t policy = 0; policy < grid->policy_count; policy++)
        write_row(results, measure, measures, &policy, out);
}

void results_write_tables(const struct results *results, measure_set measures, FILE *out)
{
    if (grid_columns(&results->grid) == 1) {
        write_table(results, NULL, measures, out);
        return;
    }
    const char *gap = "";
    for (size_t i = 0; measure_at(i); i++) {
        if (measures >> i & 1) {
            fputs(gap, out);
            write_table(results, measure_at(i), measures, out);
            gap = "\n";
        }
    }
}

static void write_csv_number(double value, FILE *out)
{
    if (isnan(value))
        fputc(',', out);
    else
        fprintf(out, ",%.6g", value);
}

void results_write_csv(const struct results *results, FILE *out)
{
    const struct grid *grid = &results->grid;
    fprintf(out, "policy,%s,cov_share,seeds,frames", budget_names(grid->unit)->name);
    for (size_t i = 0; measure_at(i); i++)
        fprintf(out, ",%s,%s_margin", measure_at(i)->name, measure_at(i)->name);
    fputc('\n', out);

    for (size_t policy = 0; policy < grid->policy_count; policy++) {
        for (size_t column = 0; column < grid_columns(grid); column++) {
            struct cell cell = grid_column(grid, policy, column);
            csv_fwrite(out, grid->labels[policy], strlen(grid->labels[policy]));
            write_csv_number(grid->budgets.values[cell.band], out);
            write_csv_number(grid->shares.values[cell.share], out);
            fprintf(out, ",%zu,%.0f", grid->seeds.count, results->tallies[0].sums[SUM_FRAMES]);
            for (size_t i = 0; measure_at(i); i++) {
                struct estimate estimate = results_estimate(results, measure_at(i), cell);
                write_csv_number(estimate.mean, out);
                write_csv_number(estimate.margin, out);
            }
            fputc('\n', out);
        }
    }
}
