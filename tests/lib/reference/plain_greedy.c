#include "tests/lib/reference/plain_greedy.h"

#include <math.h>
#include <stdlib.h>

#define P(i, n) (in->matrix[(i)*in->objects + (n)])

void instance_init(struct instance *in, size_t covs, size_t objects)
{
    *in = (struct instance){.covs = covs, .objects = objects};
    POOL_ARRAY(&in->pool, in->cost_hz, covs);
    POOL_ARRAY(&in->pool, in->weights, objects);
    POOL_ARRAY(&in->pool, in->alone, covs * objects);
    POOL_ARRAY(&in->pool, in->jointly, covs * covs * objects);
    POOL_ARRAY(&in->pool, in->bonus, covs);
    POOL_ARRAY(&in->pool, in->turn, covs);
    POOL_ARRAY(&in->pool, in->levels, objects);
    POOL_ARRAY(&in->pool, in->matrix, covs * objects);
    POOL_ARRAY(&in->pool, in->taken, covs);
    if (in->pool.failed)
        abort();
    for (size_t i = 0; i < covs; i++)
        in->cost_hz[i] = 1;
    for (size_t n = 0; n < objects; n++)
        in->weights[n] = 1;
}

void instance_pair(struct instance *in, size_t i, size_t j, size_t n)
{
    JOINTLY(in, i, j, n) = JOINTLY(in, j, i, n) = true;
}

static bool both_take_part(const struct instance *in, size_t i, size_t j)
{
    return in->cost_hz[i] != UINT32_MAX && in->cost_hz[j] != UINT32_MAX;
}

size_t instance_degree(const struct instance *in)
{
    size_t degree = 0;
    for (size_t i = 0; i < in->covs; i++) {
        size_t partners = 0;
        for (size_t j = 0; j < in->covs; j++) {
            bool any = false;
            for (size_t n = 0; n < in->objects; n++)
                any |= JOINTLY(in, i, j, n);
            partners += any && both_take_part(in, i, j);
        }
        degree = partners > degree ? partners : degree;
    }
    return degree;
}

double instance_utility(const struct instance *in, const size_t *set, size_t count)
{
    double utility = 0;
    for (size_t n = 0; n < in->objects; n++) {
        bool detected = false;
        for (size_t a = 0; a < count; a++)
            for (size_t b = 0; b < count; b++)
                detected |= ALONE(in, set[a], n) || JOINTLY(in, set[a], set[b], n);
        utility += detected ? in->weights[n] : 0;
    }
    return utility;
}

/* Lines 1 to 3. */
static void start(struct instance *in)
{
    for (size_t n = 0; n < in->objects; n++)
        in->levels[n] = 0;
    for (size_t i = 0; i < in->covs; i++) {
        in->taken[i] = false;
        for (size_t n = 0; n < in->objects; n++)
            P(i, n) = ALONE(in, i, n);
        for (size_t j = 0; j < in->covs; j++)
            for (size_t n = 0; n < in->objects; n++)
                if (JOINTLY(in, i, j, n) && both_take_part(in, i, j))
                    P(i, n) =
                        fmax(P(i, n), in->cost_hz[i] / ((double)in->cost_hz[i] + in->cost_hz[j]));
    }
}

/* Line 6. */
static double hybrid_gain(const struct instance *in, size_t i, double lambda)
{
    double actual = 0;
    double pending = 0;
    for (size_t n = 0; n < in->objects; n++) {
        actual += in->weights[n] * fmax(floor(P(i, n)) - floor(in->levels[n]), 0);
        pending += in->weights[n] * fmax(P(i, n) - in->levels[n], 0);
    }
    return lambda * pending + (1 - lambda) * actual + in->bonus[i];
}

/* Line 8. Returns `covs` if none fits. */
static size_t best_cov(const struct instance *in, double lambda, uint32_t budget_hz)
{
    size_t best = in->covs;
    uint64_t best_turn = UINT64_MAX;
    double best_ratio = -1;
    for (size_t i = 0; i < in->covs; i++) {
        if (in->taken[i] || in->cost_hz[i] > budget_hz)
            continue;
        uint64_t turn = in->turn[i] ? in->turn[i] : UINT64_MAX;
        double ratio = hybrid_gain(in, i, lambda) / in->cost_hz[i];
        if (turn < best_turn || (turn == best_turn && ratio > best_ratio)) {
            best = i;
            best_turn = turn;
            best_ratio = ratio;
        }
    }
    return best;
}

size_t plain_greedy(struct instance *in, double lambda, uint32_t budget_hz, size_t *picks)
{
    if (isnan(lambda))
        lambda = 1 / ((double)instance_degree(in) + 1);
    start(in);
    size_t count = 0;
    for (size_t v; (v = best_cov(in, lambda, budget_hz)) < in->covs;) {
        picks[count++] = v;
        in->taken[v] = true;
        budget_hz -= in->cost_hz[v];
        for (size_t n = 0; n < in->objects; n++)
            in->levels[n] = fmax(in->levels[n], P(v, n));
        for (size_t i = 0; i < in->covs; i++)
            for (size_t n = 0; n < in->objects; n++)
                if (JOINTLY(in, v, i, n))
                    P(i, n) = 1;
    }
    return count;
}
