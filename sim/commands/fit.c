/* fit: the detector's p, rate and shift, from a table of points and detections. */
#include "sim/commands/commands.h"

#include "sim/cli/console.h"
#include "sim/fit/search.h"
#include "sim/memory.h"

#include <inttypes.h>
#include <stdlib.h>

#define GOOD_ROWS 5000

static bool fit_file(struct fit_grid *grid, const char *path, struct fitted *fitted,
                     struct fault *fault)
{
    if (!fit_grid_read(grid, path, fault))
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

static void print_fit(const struct fit_grid *grid, const struct fitted *fitted, bool as_json)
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
        console_note("p needs objects with points from two CoVs or more");
    else if (fitted->at_edge)
        console_note(
            "the fit lies at the edge of the search, so the model suits these data poorly");
    if (grid->rows < GOOD_ROWS)
        console_note("with fewer than %d rows the fit is only rough", GOOD_ROWS);
}

bool command_fit(struct options *options, struct fault *fault)
{
    if (options->operand_count != 1)
        return fault_at(fault, NULL, 0, "fit takes one CSV, with a header like '" FIT_HEADER "'");
    struct fit_grid *grid = NEW(struct fit_grid, 1);
    struct fitted fitted = {0};
    bool found = fit_file(grid, options->operands[0], &fitted, fault);
    if (found)
        print_fit(grid, &fitted, options->json);
    free(grid);
    return found;
}
