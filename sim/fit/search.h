/* The paper's fit: the least L1 loss on the logarithm of the chance of a miss, by brute force. */
#ifndef SIM_FIT_SEARCH_H
#define SIM_FIT_SEARCH_H

#include "sim/fit/grid.h"

#define SEARCH_MIN_CELL_ROWS 10
#define SEARCH_MIN_CELLS 4

struct fitted {
    double p;
    double rate;
    double shift;
    double loss;  /* The weighted mean over the cells. */
    size_t cells; /* Those with enough rows. */
    bool at_edge; /* Of the range that was searched, so the true value may lie beyond. */
};

/* To the nearest 0.05. False if fewer than SEARCH_MIN_CELLS cells have enough rows. */
bool search_fit(const struct fit_grid *grid, struct fitted *fitted);

#endif
