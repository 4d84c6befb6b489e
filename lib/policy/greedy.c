/*
 * The paper's matrix P is sparse here: a bit set of the objects that a CoV would complete, and a
 * list of its ties to partners, from which its shares of other objects follow.
 */
#include "lib/policy/greedy.h"

#include "lib/base/util.h"

#include <string.h>

struct tie {
    uint16_t object;
    uint16_t partner;
    /* The CoV's largest share of the object is on the first of its ties to it; 0 on the others. */
    double share;
};

struct greedy {
    struct greedy_problem problem;
    size_t max_covs;
    size_t degree;
    uint64_t *present;
    uint64_t *completes; /* By CoV, `words` apart. */
    struct tie *ties;
    size_t *starts; /* CoV i has the ties from starts[i] up to starts[i + 1]. */
    double *levels; /* The paper's d. */
    uint64_t *detected;
    uint64_t *partners; /* Scratch. */
    uint32_t *first_tie;
};

struct greedy *greedy_new(struct pool *pool, size_t max_covs, size_t max_objects, size_t max_joints)
{
    struct greedy *greedy = pool_take(pool, 1, sizeof *greedy);
    if (!greedy)
        return NULL;
    greedy->max_covs = max_covs;
    POOL_ARRAY(pool, greedy->present, bits_words(max_covs));
    POOL_ARRAY(pool, greedy->completes, max_covs * bits_words(max_objects));
    POOL_ARRAY(pool, greedy->ties, 2 * max_joints);
    POOL_ARRAY(pool, greedy->starts, max_covs + 1);
    POOL_ARRAY(pool, greedy->levels, 64 * bits_words(max_objects));
    POOL_ARRAY(pool, greedy->detected, bits_words(max_objects));
    POOL_ARRAY(pool, greedy->partners, bits_words(max_covs));
    POOL_ARRAY(pool, greedy->first_tie, max_objects);
    return greedy;
}

static uint64_t *completes(const struct greedy *greedy, size_t cov)
{
    return greedy->completes + cov * greedy->problem.words;
}

static bool takes_part(const struct greedy *greedy, const struct joint *joint)
{
    return bits_has(greedy->present, joint->first) && bits_has(greedy->present, joint->second);
}

/* A counting sort of the joints, once under each of their two CoVs. */
static void tie_partners(struct greedy *greedy)
{
    const struct greedy_problem *problem = &greedy->problem;
    size_t *starts = greedy->starts;
    memset(starts, 0, (greedy->max_covs + 1) * sizeof *starts);
    for (size_t i = 0; i < problem->joint_count; i++) {
        const struct joint *joint = &problem->joints[i];
        if (takes_part(greedy, joint)) {
            starts[joint->first]++;
            starts[joint->second]++;
        }
    }
    for (size_t cov = 1; cov <= greedy->max_covs; cov++)
        starts[cov] += starts[cov - 1];
    for (size_t i = 0; i < problem->joint_count; i++) {
        const struct joint *joint = &problem->joints[i];
        if (takes_part(greedy, joint)) {
            greedy->ties[--starts[joint->first]] = (struct tie){joint->track, joint->second, 0};
            greedy->ties[--starts[joint->second]] = (struct tie){joint->track, joint->first, 0};
        }
    }
}

/* Returns how many partners the CoV has. */
static size_t share_out(struct greedy *greedy, size_t cov)
{
    const uint32_t *cost = greedy->problem.cost;
    size_t start = greedy->starts[cov];
    size_t partner_count = 0;
    memset(greedy->partners, 0, bits_words(greedy->max_covs) * sizeof *greedy->partners);
    for (size_t i = start; i < greedy->starts[cov + 1]; i++) {
        const struct tie *tie = &greedy->ties[i];
        partner_count += !bits_has(greedy->partners, tie->partner);
        bits_add(greedy->partners, tie->partner);

        /* What earlier CoVs and frames left in first_tie fails this check, so none clears it. */
        uint32_t *first = &greedy->first_tie[tie->object];
        if (*first < start || *first >= i || greedy->ties[*first].object != tie->object)
            *first = (uint32_t)i;
        double share = cost[cov] / greater((double)cost[cov] + cost[tie->partner], 1);
        greedy->ties[*first].share = greater(greedy->ties[*first].share, share);
    }
    return partner_count;
}

void greedy_begin(struct greedy *greedy, const struct greedy_problem *problem)
{
    size_t bytes = problem->words * sizeof(uint64_t);
    greedy->problem = *problem;
    memset(greedy->detected, 0, bytes);
    memset(greedy->levels, 0, 64 * problem->words * sizeof *greedy->levels);
    memset(greedy->present, 0, bits_words(greedy->max_covs) * sizeof *greedy->present);
    for (size_t i = 0; i < problem->cov_count; i++) {
        size_t cov = problem->covs[i];
        bits_add(greedy->present, cov);
        memcpy(completes(greedy, cov), problem->alone + cov * problem->stride, bytes);
    }

    tie_partners(greedy);
    greedy->degree = 0;
    for (size_t i = 0; i < problem->cov_count; i++) {
        size_t partner_count = share_out(greedy, problem->covs[i]);
        if (partner_count > greedy->degree)
            greedy->degree = partner_count;
    }
}

size_t greedy_degree(const struct greedy *greedy)
{
    return greedy->degree;
}

struct greedy_gain greedy_gain(const struct greedy *greedy, size_t cov)
{
    const double *weights = greedy->problem.weights;
    const uint64_t *complete = completes(greedy, cov);
    struct greedy_gain gain = {0, 0};
    for (size_t word = 0; word < greedy->problem.words; word++) {
        for (uint64_t fresh = complete[word] & ~greedy->detected[word]; fresh;) {
            size_t object = bits_pop(&fresh, word);
            gain.actual += weights[object];
            gain.pending += weights[object] * (1 - greedy->levels[object]);
        }
    }
    for (size_t i = greedy->starts[cov]; i < greedy->starts[cov + 1]; i++) {
        const struct tie *tie = &greedy->ties[i];
        double rise = tie->share - greedy->levels[tie->object];
        if (rise > 0 && !bits_has(complete, tie->object))
            gain.pending += weights[tie->object] * rise;
    }
    return gain;
}

void greedy_take(struct greedy *greedy, size_t cov)
{
    FOR_EACH_BIT (object, completes(greedy, cov), greedy->problem.words) {
        bits_add(greedy->detected, object);
        greedy->levels[object] = 1;
    }
    for (size_t i = greedy->starts[cov]; i < greedy->starts[cov + 1]; i++) {
        const struct tie *tie = &greedy->ties[i];
        greedy->levels[tie->object] = greater(greedy->levels[tie->object], tie->share);
        bits_add(completes(greedy, tie->partner), tie->object);
    }
}
