/* The numbers of one CSV file, whose decimal mark is learned as they go by. */
#ifndef SIM_TRACE_CSV_FIGURES_H
#define SIM_TRACE_CSV_FIGURES_H

#include <stdbool.h>

/* Start from zero. */
struct figures {
    char mark; /* 0 until a number has had one. */
    bool sure; /* Some number had it where it can't have grouped thousands. */
};

enum figure {
    FIGURE_READ,
    FIGURE_NOT_A_NUMBER,
    FIGURE_OTHER_MARK, /* It has another decimal mark than the numbers before it. */
};

/* Thousands may be grouped, once the decimal mark is sure. Until then "1,000" is one. */
enum figure figures_read(struct figures *figures, const char *text, double *value);

#endif
