#include "perception/detect/classify.h"

#include <string.h>

/* Spelled out, since GCC would vectorise across the cues, which takes five times as long. */
typedef float eight __attribute__((vector_size(8 * sizeof(float))));

VECTORISED static void run_hidden(const struct classifier *classifier, const float *cues,
                                  float *units)
{
    eight sums[CLASSIFIER_UNITS / 8], weights;
    memcpy(sums, classifier->hidden[CUE_COUNT], sizeof sums);
    for (int cue = 0; cue < CUE_COUNT; cue++) {
#pragma GCC unroll 8
        for (size_t i = 0; i < COUNT_OF(sums); i++) {
            memcpy(&weights, &classifier->hidden[cue][8 * i], sizeof weights);
            sums[i] += cues[cue] * weights;
        }
    }
    memcpy(units, sums, sizeof sums);
    for (int unit = 0; unit < CLASSIFIER_UNITS; unit++)
        units[unit] = greater_f(units[unit], 0);
}

void classifier_run(const struct classifier *classifier, const float cues[CUE_COUNT],
                    float units[CLASSIFIER_UNITS], float chances[CLASSIFIER_KINDS])
{
    run_hidden(classifier, cues, units);
    float sums[CLASSIFIER_KINDS], total = 1;
    memcpy(sums, classifier->output[CLASSIFIER_UNITS], sizeof sums);
    for (int unit = 0; unit < CLASSIFIER_UNITS; unit++) {
        for (int kind = 0; kind < CLASSIFIER_KINDS; kind++)
            sums[kind] += units[unit] * classifier->output[unit][kind];
    }
    for (int kind = 0; kind < CLASSIFIER_KINDS; kind++) {
        sums[kind] = expf(clamp_f(sums[kind], -30, 30));
        total += sums[kind];
    }
    for (int kind = 0; kind < CLASSIFIER_KINDS; kind++)
        chances[kind] = sums[kind] / total;
}

float classify(const struct classifier *classifier, const float cues[CUE_COUNT],
               enum cmass_kind *kind)
{
    float units[CLASSIFIER_UNITS], chances[CLASSIFIER_KINDS], sum = 0;
    classifier_run(classifier, cues, units, chances);
    int best = 0;
    for (int i = 0; i < CLASSIFIER_KINDS; i++) {
        sum += chances[i];
        best = chances[i] > chances[best] ? i : best;
    }
    *kind = (enum cmass_kind)(CMASS_KIND_VEHICLE + best);
    return sum;
}
