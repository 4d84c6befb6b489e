/* The paper's hybrid greedy algorithm, on one frame's CoVs, objects and topology. */
#ifndef LIB_POLICY_GREEDY_H
#define LIB_POLICY_GREEDY_H

#include "lib/model/topology.h"

/* CoVs and objects go by number. */
struct greedy_problem {
    const uint32_t *covs; /* Those that take part. */
    size_t cov_count;
    const uint32_t *cost;  /* By CoV. */
    const uint64_t *alone; /* What CoV i detects is the bit set at alone + i * stride. */
    size_t stride;
    size_t words; /* In use of each set. */
    const double *weights;
    const struct joint *joints; /* Those that name an absent CoV are passed over. */
    size_t joint_count;
};

/* What one more CoV would add, in weight of objects. */
struct greedy_gain {
    double actual;  /* Detected. */
    double pending; /* With a share of each object that still needs a partner. */
};

struct greedy;

/* NULL, with the pool marked, without memory. */
struct greedy *greedy_new(struct pool *pool, size_t max_covs, size_t max_objects,
                          size_t max_joints);

/* Starts with nobody taken. The problem's arrays must hold until the next start. */
void greedy_begin(struct greedy *greedy, const struct greedy_problem *problem);

/* The most partners that any CoV has. */
size_t greedy_degree(const struct greedy *greedy);

struct greedy_gain greedy_gain(const struct greedy *greedy, size_t cov);

void greedy_take(struct greedy *greedy, size_t cov);

#endif
