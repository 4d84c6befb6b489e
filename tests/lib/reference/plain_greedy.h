/* Algorithm 1 of the paper, line for line, on dense tables. Slow on purpose. */
#ifndef TESTS_LIB_REFERENCE_PLAIN_GREEDY_H
#define TESTS_LIB_REFERENCE_PLAIN_GREEDY_H

#include "lib/base/pool.h"

#include <stdint.h>

struct instance {
    struct pool pool;
    size_t covs;
    size_t objects;
    uint32_t *cost_hz; /* UINT32_MAX: takes no part. */
    double *weights;
    bool *alone;
    bool *jointly;
    double *bonus;  /* By CoV: its terms of exploration. */
    uint64_t *turn; /* By CoV: newcomers go first, from the lowest turn. 0 for the others. */
    double *levels;
    double *matrix;
    bool *taken;
};

#define ALONE(instance, i, n) ((instance)->alone[(i) * (instance)->objects + (n)])
#define JOINTLY(instance, i, j, n)                                                                 \
    ((instance)->jointly[((i) * (instance)->covs + (j)) * (instance)->objects + (n)])

/* Unit costs and weights, and an empty topology. Free it through its pool. */
void instance_init(struct instance *instance, size_t covs, size_t objects);
void instance_pair(struct instance *instance, size_t i, size_t j, size_t n);

/* The paper's C. */
size_t instance_degree(const struct instance *instance);

/* The weight that a set of CoVs detects. */
double instance_utility(const struct instance *instance, const size_t *set, size_t count);

/* Writes the picks in order, and returns how many. A lambda of NAN is 1/(C+1). */
size_t plain_greedy(struct instance *instance, double lambda, uint32_t budget_hz, size_t *picks);

#endif
