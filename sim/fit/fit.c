#include "sim/fit/fit.h"

#include "sim/fit/search.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BAD_INPUT 2
#define GOOD_ROWS 5000

static const char USAGE[] = "usage: cmass-sim fit [--json] FILE\n"
                            "Fits the detector model's p, rate and shift to a detector's results. "
                            "FILE is a CSV with a row\n"
                            "for each object and frame, a column for each CoV's points on it, and "
                            "whether it was detected:\n"
                            "  points_1,points_2,detected\n"
                            "  412,37,1\n";

static bool fit_file(struct grid *grid, const char *path, struct fitted *fitted,
                     struct fault *fault)
{
    if (!grid_read(grid, path, fault))
        return false;
    if (grid->rows > 0 && (grid->misses == 0 || grid->misses == grid->rows))
        return fault_at(fault, path, 0, "every object is %s: a fit needs rows of both kinds",
                        grid->misses ? "missed" : "detected");
    return search_fit(grid, fitted) ||
           fault_at(fault, path, 0,
                    "%" PRIu64 " rows are too few, or too alike: a fit needs %d rows in each of %d "
                    "ranges of points, and is good from some thousands on",
                    grid->rows, SEARCH_MIN_CELL_ROWS, SEARCH_MIN_CELLS);
}

static void print_fit(const struct grid *grid, const struct fitted *fitted, bool as_json)
{
    /* With one view of each object, every norm is the same. */
    bool knows_p = grid->joint_rows >= SEARCH_MIN_CELL_ROWS;
    char p[16];
    snprintf(p, sizeof p, "%.2f", fitted->p);
    if (as_json)
        printf("{\"p\": %s, \"rate\": %.2f, \"shift\": %.2f, \"loss\": %.4f, \"rows\": %" PRIu64
               ", \"cells\": %zu}\n",
               knows_p ? p : "null", fitted->rate, fitted->shift, fitted->loss, grid->rows,
               fitted->cells);
    else
        printf("p      %s\nrate   %.2f\nshift  %.2f\n"
               "The chance of a miss is off by %.3f in its logarithm, on average over %zu cells of "
               "%" PRIu64 " rows in all.\n",
               knows_p ? p : "unknown", fitted->rate, fitted->shift, fitted->loss, fitted->cells,
               grid->rows);
    if (!knows_p)
        fputs("cmass-sim: p needs objects with points from two CoVs or more\n", stderr);
    else if (fitted->at_edge)
        fputs("cmass-sim: the fit lies at the edge of the search, so the model suits these data "
              "poorly\n",
              stderr);
    if (grid->rows < GOOD_ROWS)
        fprintf(stderr, "cmass-sim: with fewer than %d rows the fit is only rough\n", GOOD_ROWS);
}

static int run(const char *path, bool as_json)
{
    struct grid *grid = calloc(1, sizeof *grid);
    struct fitted fitted = {0};
    struct fault fault = {"out of memory"};
    bool found = grid && fit_file(grid, path, &fitted, &fault);
    if (found)
        print_fit(grid, &fitted, as_json);
    else
        fprintf(stderr, "%s\n", fault.text);
    free(grid);
    return found ? EXIT_SUCCESS : BAD_INPUT;
}

int fit_main(int argc, char **argv)
{
    const char *path = NULL;
    bool as_json = false;
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            fputs(USAGE, stdout);
            return EXIT_SUCCESS;
        }
        if (strcmp(argv[i], "--json") == 0) {
            as_json = true;
        } else if (!path && argv[i][0] != '-') {
            path = argv[i];
        } else {
            fprintf(stderr, "cmass-sim fit: unexpected '%.60s'\n%s", argv[i], USAGE);
            return BAD_INPUT;
        }
    }
    if (!path) {
        fputs(USAGE, stderr);
        return BAD_INPUT;
    }
    return run(path, as_json);
}
