/* Results as tables, CSV, JSON and plots. */
#ifndef SIM_RESULTS_WRITE_H
#define SIM_RESULTS_WRITE_H

#include "config/text/fault.h"
#include "sim/results/results.h"

#include <jansson.h>
#include <stdio.h>

/* Bit n stands for measure_at(n). */
typedef uint32_t measure_set;

/* One table a measure, or one for all if there is a single column. */
void results_write_tables(const struct results *results, measure_set measures, FILE *out);

/* One row for each policy and column, with every measure. */
void results_write_csv(const struct results *results, FILE *out);

json_t *results_json(const struct results *results);

/* Rounded to so many decimals; null for NAN, and "unlimited" for infinity. */
json_t *json_figure(double value, int decimals);

/* Prints the value on one line, and releases it. */
void json_print(json_t *value, FILE *out);

/* A .png, .svg or .pdf through gnuplot; for .gp, the script that it would have run. */
bool results_plot(const struct results *results, const struct measure *measure, const char *path,
                  struct fault *fault);

/* Whether results_plot() knows the file's type. */
bool plot_knows_type(const char *path);

#endif
