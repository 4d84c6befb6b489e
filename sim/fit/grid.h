/* How often objects were missed, on a grid of ln(points) from their best and second-best views. */
#ifndef SIM_FIT_GRID_H
#define SIM_FIT_GRID_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

#define GRID_MAX_COVS 16
#define GRID_STEP 0.5
#define GRID_SIDE 28 /* Up to a million points. */
#define GRID_EXAMPLES 48

struct grid_cell {
    uint64_t rows;
    uint64_t misses;
    /* A random sample of the rows' ln(points), largest first, on which the model is averaged. */
    float examples[GRID_EXAMPLES][GRID_MAX_COVS];
};

struct grid {
    uint64_t rows;
    uint64_t misses;
    uint64_t joint_rows; /* With points from two CoVs or more. */
    struct grid_cell cells[GRID_SIDE * GRID_SIDE];
};

/* Adds the rows of a CSV such as "points_1,points_2,detected" to a grid that starts from zero. */
bool grid_read(struct grid *grid, const char *path, struct fault *fault);

#endif
