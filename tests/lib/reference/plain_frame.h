/* A roadside unit's whole frame, written down plainly, for a crowd whose reports are not late. */
#ifndef TESTS_LIB_REFERENCE_PLAIN_FRAME_H
#define TESTS_LIB_REFERENCE_PLAIN_FRAME_H

#include "tests/lib/reference/crowd.h"
#include "tests/lib/reference/plain_greedy.h"
#include "tests/lib/reference/plain_sight.h"

struct plain {
    struct instance instance; /* Its pool holds all the rest. */
    const struct crowd *crowd;
    struct cmass_params params;
    struct plain_cov *covs;
    struct plain_track *tracks;
    bool *in_sight;
    bool *uncertain;
    struct plain_scene scene;
    size_t *picks;
    size_t pick_count;
};

/* Frames count from 1. */
void plain_init(struct plain *plain, const struct crowd *crowd, const struct cmass_params *params);
void plain_frame(struct plain *plain, uint64_t frame, uint32_t budget_hz);
void plain_report(struct plain *plain, const struct cmass_report *report);

/* Whether the last frame granted the same stations the same bandwidths, in the same order. */
bool plain_agrees(const struct plain *plain, const struct cmass_schedule *schedule);

#endif
