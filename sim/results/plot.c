#include "sim/results/write.h"

#include "lib/base/util.h"
#include "sim/output.h"
#include "sim/process.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <strings.h>

/* Beyond this ratio of bandwidths, the axis is logarithmic. */
#define WIDE_RANGE 12

static const struct plot_type {
    const char *suffix;
    const char *terminal; /* NULL: write the script. */
} TYPES[] = {
    {".png", "pngcairo size 900,560"},
    {".svg", "svg size 900,560 background 'white'"},
    {".pdf", "pdfcairo size 18cm,11cm"},
    {".gp", NULL},
};

static const struct plot_type *type_of(const char *path)
{
    const char *suffix = strrchr(path, '.');
    for (size_t i = 0; suffix && i < COUNT_OF(TYPES); i++)
        if (strcasecmp(suffix, TYPES[i].suffix) == 0)
            return &TYPES[i];
    return NULL;
}

bool plot_knows_type(const char *path)
{
    return type_of(path) != NULL;
}

/* Within single quotes, gnuplot expands nothing. */
static void write_title(const char *text, FILE *out)
{
    for (; *text; text++) {
        if (*text == '\'')
            fputc('\'', out);
        fputc(*text, out);
    }
}

static bool by_share(const struct grid *grid)
{
    return grid->shares.count > 1 && grid->budgets.count == 1;
}

/* A curve is a policy, or a policy at one share if both shares and bandwidths vary. */
static size_t curves_a_policy(const struct grid *grid)
{
    return by_share(grid) ? 1 : grid->shares.count;
}

static void write_axes(const struct grid *grid, const struct measure *measure, FILE *out)
{
    double low = INFINITY;
    double high = 0;
    for (size_t i = 0; i < grid->budgets.count; i++) {
        low = lesser(low, grid->budgets.values[i]);
        high = isfinite(grid->budgets.values[i]) ? greater(high, grid->budgets.values[i]) : high;
    }
    if (!by_share(grid) && low > 0 && high > WIDE_RANGE * low)
        fputs("set logscale x\n", out);
    fprintf(out, "set xlabel '%s'\nset ylabel '",
            by_share(grid) ? "Share of CoVs, %" : budget_names(grid->unit)->title);
    write_title(measure->title, out);
    fputs("'\nset grid\nset key outside right top Left reverse noenhanced\n"
          "set linetype 5 linecolor 'red'\nset linetype 7 linecolor 'brown'\n",
          out);
}

static void write_points(const struct results *results, const struct measure *measure, size_t curve,
                         FILE *out)
{
    const struct grid *grid = &results->grid;
    size_t points = grid_columns(grid) / curves_a_policy(grid);
    fprintf(out, "$curve%zu << END\n", curve);
    for (size_t i = 0; i < points; i++) {
        size_t column = curve % curves_a_policy(grid) * points + i;
        struct cell cell = grid_column(grid, curve / curves_a_policy(grid), column);
        struct estimate y = results_estimate(results, measure, cell);
        double x = by_share(grid) ? 100 * grid->shares.values[cell.share]
                                  : grid->budgets.values[cell.band];
        if (isfinite(x) && !isnan(y.mean))
            fprintf(out, "%g %g %g\n", x, y.mean, isnan(y.margin) ? 0 : y.margin);
    }
    fputs("END\n", out);
}

static void write_script(const struct results *results, const struct measure *measure, FILE *out)
{
    const struct grid *grid = &results->grid;
    size_t curves = grid->policy_count * curves_a_policy(grid);
    write_axes(grid, measure, out);
    for (size_t curve = 0; curve < curves; curve++)
        write_points(results, measure, curve, out);
    for (size_t curve = 0; curve < curves; curve++) {
        fprintf(out, "%s $curve%zu with %s linewidth 2 dashtype %zu title '",
                curve ? ", \\\n    " : "plot", curve,
                grid->seeds.count > 1 ? "yerrorlines" : "linespoints", curve / 8 + 1);
        write_title(grid->labels[curve / curves_a_policy(grid)], out);
        if (curves_a_policy(grid) > 1)
            fprintf(out, ", %g%% CoVs", 100 * grid->shares.values[curve % curves_a_policy(grid)]);
        fputc('\'', out);
    }
    fputc('\n', out);
}

/* The picture comes on gnuplot's standard output, so its name is no part of the script. */
static bool draw(const struct results *results, const struct measure *measure,
                 const struct plot_type *type, FILE *picture, struct fault *fault)
{
    FILE *script = tmpfile();
    if (!script)
        return fault_at(fault, NULL, 0, "can't make a temporary file: %s", strerror(errno));
    fprintf(script, "set terminal %s\n", type->terminal);
    write_script(results, measure, script);
    pid_t pid = -1;
    if (fflush(script) == 0 && fseek(script, 0, SEEK_SET) == 0)
        pid = process_start((char *[]){"gnuplot", NULL}, fileno(script), fileno(picture));
    int status = pid < 0 ? PROCESS_NOT_FOUND : process_wait(pid);
    fclose(script);
    if (status == PROCESS_NOT_FOUND)
        return fault_at(fault, NULL, 0, "can't run gnuplot; Debian has it as gnuplot-nox");
    return status == 0 || fault_at(fault, NULL, 0, "gnuplot failed with status %d", status);
}

bool results_plot(const struct results *results, const struct measure *measure, const char *path,
                  struct fault *fault)
{
    const struct plot_type *type = type_of(path);
    FILE *file = output_open(path, fault);
    if (!file)
        return false;
    if (type && type->terminal)
        return draw(results, measure, type, file, fault);
    write_script(results, measure, file);
    return true;
}
