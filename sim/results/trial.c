#include "sim/results/trial.h"

#include <math.h>

/* Few, so that each outlasts a traffic light's phase where the trace allows it. */
#define STRETCHES 8

static struct span pooled(const struct results *results, size_t policy, size_t first, size_t end)
{
    struct span sum = {0, 0};
    for (size_t run = 0; run < grid_size(&results->grid); run++) {
        if (grid_cell(&results->grid, run).policy != policy)
            continue;
        for (size_t i = first; i < end; i++) {
            sum.weight += results->tallies[run].spans[i].weight;
            sum.seen += results->tallies[run].spans[i].seen;
        }
    }
    return sum;
}

static double recall_of(const struct results *results, size_t policy, size_t first, size_t end)
{
    struct span sum = pooled(results, policy, first, end);
    return sum.weight > 0 ? 100 * sum.seen / sum.weight : NAN;
}

/* Of a ratio of sums: each stretch counts by how far it departs from the whole's ratio. */
static double margin_of(const struct results *results, size_t winner, size_t first, size_t end,
                        double gain)
{
    double departures[STRETCHES];
    double weight = 0;
    size_t count = 0;
    for (size_t i = 0; i < STRETCHES; i++) {
        size_t from = first + (end - first) * i / STRETCHES;
        size_t to = first + (end - first) * (i + 1) / STRETCHES;
        struct span old = pooled(results, 0, from, to);
        if (old.weight > 0)
            departures[count++] =
                100 * (pooled(results, winner, from, to).seen - old.seen) - gain * old.weight;
        weight += old.weight;
    }
    return count > 1 ? estimate_of(departures, count).margin * (double)count / weight : NAN;
}

struct trial trial_of(const struct results *results)
{
    const struct tally *any = &results->tallies[0];
    size_t end = tally_span_count(any);
    size_t half = end / 2;
    struct trial trial = {.tuned_frames = (uint64_t)half << any->span_shift};
    trial.checked_frames = (uint64_t)any->sums[SUM_FRAMES] - trial.tuned_frames;

    trial.tuned_recall[0] = trial.tuned_recall[1] = recall_of(results, 0, 0, half);
    for (size_t policy = 1; policy < results->grid.policy_count; policy++) {
        double recall = recall_of(results, policy, 0, half);
        if (recall > trial.tuned_recall[1]) {
            trial.tuned_recall[1] = recall;
            trial.winner = policy;
        }
    }
    trial.checked_recall[0] = recall_of(results, 0, half, end);
    trial.checked_recall[1] = recall_of(results, trial.winner, half, end);
    trial.gain.mean = trial.checked_recall[1] - trial.checked_recall[0];
    trial.gain.margin = margin_of(results, trial.winner, half, end, trial.gain.mean);
    return trial;
}
