/* Recall against bandwidth, and the bandwidth at which it reaches a mark. */
#ifndef SIM_RESULTS_CURVE_H
#define SIM_RESULTS_CURVE_H

#include "sim/results/results.h"

/* Start from all zero. */
struct curve {
    size_t count;
    double budget[AXIS_MAX_VALUES]; /* Rising. */
    double recall[AXIS_MAX_VALUES];
};

/* In any order. Points past AXIS_MAX_VALUES are left out. */
void curve_add(struct curve *curve, double budget, double recall);

struct crossing {
    double budget; /* On a straight line in log(bandwidth). NAN if no point reaches the mark. */
    double below;  /* The point before it. 0 if the first point already reaches the mark. */
    double above;
};

/* The first one, where there are several. */
struct crossing curve_crossing(const struct curve *curve, double mark);

/* On the same straight lines, and level beyond their ends. The curve must have a point. */
double curve_at(const struct curve *curve, double budget);

#endif
