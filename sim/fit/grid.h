/* How often objects were missed, on a grid of ln(points) from their best and second-best views. */
#ifndef SIM_FIT_GRID_H
#define SIM_FIT_GRID_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

#define FIT_HEADER "points_1,points_2,detected"
#define FIT_MAX_COVS 16
#define FIT_CELL_STEP 0.5
#define FIT_SIDE 28 /* Up to a million points. */
#define FIT_EXAMPLES 48

struct fit_cell {
    uint64_t rows;
    uint64_t misses;
    /* A random sample of the rows' ln(points), largest first, on which the model is averaged. */
    float examples[FIT_EXAMPLES][FIT_MAX_COVS];
};

struct fit_grid {
    uint64_t rows;
    uint64_t misses;
    uint64_t joint_rows; /* With points from two CoVs or more. */
    struct fit_cell cells[FIT_SIDE * FIT_SIDE];
};

/* Adds the rows of a CSV with a header like FIT_HEADER to a grid that starts from zero. */
bool fit_grid_read(struct fit_grid *grid, const char *path, struct fault *fault);

#endif
