/*
 * One frame's objective: the expected weight of the road users that uploads detect and no list
 * holds.
 *
 * It is a mean over samples. Each sample of a target draws its difficulty, and for every view
 * whether it is visible, its error and whether its upload comes. A view of a station that lists is
 * drawn given that the list lacks the target, and the sample's weight is the chance of that. The
 * target is detected in a sample once the evidence of the chosen views adds up to ENOUGH. That
 * covers pairs, larger sets, and views that fail together, in a few byte-wide vector operations.
 */
#ifndef LIB_FORECAST_OBJECTIVE_H
#define LIB_FORECAST_OBJECTIVE_H

#include "lib/forecast/learn/undetected.h"

#include <stdlib.h>

#define SAMPLES 32
#define ENOUGH 255
#define MAX_VIEWERS 32 /* The stations whose views a frame weighs. */
#define OBJECTIVE_MAX_VIEWS 65536
#define OBJECTIVE_DRAWS 61

/* Ground, in parts of tiles, both ends included. */
struct area {
    uint16_t west;
    uint16_t south;
    uint16_t east;
    uint16_t north;
};

/* What the chosen views have of a target. */
struct progress {
    uint8_t evidence[SAMPLES];
    /* Value that no sample holds, for when the model is wrong. Each view earns a part of it. */
    float doubt;
};

struct target {
    struct progress progress;
    uint8_t weights[SAMPLES];
    float unit_value; /* Of a weight of 1. */
    bool tracked;
    struct area area; /* What a station must send for its view to count. */
};

struct view {
    uint8_t evidence[SAMPLES];
    uint32_t target;
    uint8_t viewer;
    bool chosen;
    float strength; /* Its mean evidence, from 0 to 1. */
};

/* A viewer's views are side by side. */
struct offer {
    size_t first_view;
    size_t end_view;
};

struct objective {
    struct target *targets;
    size_t target_count;
    struct view *views;
    size_t view_count;
    struct offer offers[MAX_VIEWERS];
    float draws[OBJECTIVE_DRAWS][SAMPLES]; /* Each row is a Latin sample of 0 to 1. */
};

/* What a view is sampled from. */
struct view_model {
    struct prediction prediction;
    float exponent;
    float delivery; /* The chances that its upload comes, and its list. */
    float listing;
    uint32_t key; /* It picks the draws. */
};

void objective_init(struct objective *objective, struct pool *pool, size_t max_targets);

/* It is worth nothing until target_set_values(). Returns its number. */
uint32_t objective_add_target(struct objective *objective, bool tracked, struct area area);

/* What each sample is worth, were it the only one, is `scale` times its value. */
void target_set_values(struct target *target, const float values[SAMPLES], float scale);

/* Multiplies `unlisted` by the chance that the list lacks it. A view of no use is left out. */
void objective_add_view(struct objective *objective, uint32_t target, size_t viewer,
                        const float difficulty[restrict SAMPLES], const struct view_model *model,
                        float unlisted[restrict SAMPLES]);

static inline float progress_gain(const struct progress *progress, const struct target *target,
                                  const struct view *view)
{
    int weight = 0;
    for (int i = 0; i < SAMPLES; i++) {
        uint8_t room = (uint8_t)~progress->evidence[i];
        uint8_t unchanged =
            (uint8_t)(target->weights[i] & -((uint8_t)(room - 1) >= view->evidence[i]));
        /* As a sum of absolute differences, which vector units have an instruction for. */
        weight += abs(target->weights[i] - unchanged);
    }
    return target->unit_value * (float)weight + progress->doubt * DOUBT_EARNED * view->strength;
}

static inline void progress_add(struct progress *restrict progress,
                                const struct view *restrict view)
{
    for (int i = 0; i < SAMPLES; i++) {
        uint8_t room = (uint8_t)~progress->evidence[i];
        progress->evidence[i] += view->evidence[i] < room ? view->evidence[i] : room;
    }
    progress->doubt *= 1 - DOUBT_EARNED * view->strength;
}

static inline float view_gain(const struct objective *objective, const struct view *view)
{
    const struct target *target = &objective->targets[view->target];
    return progress_gain(&target->progress, target, view);
}

/* The value of a target that is still to be had. */
static inline float target_open_value(const struct target *target)
{
    int weight = 0;
    for (int i = 0; i < SAMPLES; i++)
        weight += (uint8_t)(target->weights[i] & -(target->progress.evidence[i] < ENOUGH));
    return target->unit_value * (float)weight + target->progress.doubt;
}

/* Chooses the view, and adds its gain to the station's score. */
void objective_choose(struct objective *objective, struct view *view, struct score *score);

/* What the viewer's views that are not chosen would add. With `choose`, they then are. */
struct score objective_score_offer(struct objective *objective, size_t viewer, bool choose);

/* The same in one number, of a viewer that has none chosen. */
float objective_offer_gain(const struct objective *objective, size_t viewer);

#endif
