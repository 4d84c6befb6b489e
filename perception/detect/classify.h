/* From a cluster's cues to its kind: a perceptron with one hidden layer. */
#ifndef PERCEPTION_DETECT_CLASSIFY_H
#define PERCEPTION_DETECT_CLASSIFY_H

#include "perception/detect/cues.h"

#define CLASSIFIER_UNITS 64
#define CLASSIFIER_KINDS                                                                           \
    3 /* From CMASS_KIND_VEHICLE on. Each output is log odds against clutter. */

/* The last row of each is the bias. */
struct classifier {
    float hidden[CUE_COUNT + 1][CLASSIFIER_UNITS];
    float output[CLASSIFIER_UNITS + 1][CLASSIFIER_KINDS];
};

extern const struct classifier CLASSIFIER;

/* Sets the hidden units, and the chance of each kind. */
void classifier_run(const struct classifier *classifier, const float cues[CUE_COUNT],
                    float units[CLASSIFIER_UNITS], float chances[CLASSIFIER_KINDS]);

/* The chance that it is a road user, and the likeliest kind. */
float classify(const struct classifier *classifier, const float cues[CUE_COUNT],
               enum cmass_kind *kind);

#endif
