/*
 * One frame's forecast: targets, the stations' views of them, and what a choice of views is worth.
 *
 * Each target is played out in a few scenarios, each with a difficulty of its own and its own luck
 * for every view. In a scenario a view gives some evidence, and the target is detected once the
 * evidence of the chosen views adds up to ENOUGH. That covers pairs, larger sets, and views that
 * fail together, in a few byte-wide vector operations.
 */
#ifndef LIB_FORECAST_OUTLOOK_H
#define LIB_FORECAST_OUTLOOK_H

#include "lib/forecast/learn/ground.h"

#include <stdlib.h>

#define SCENARIOS 32
#define ENOUGH 255
#define OUTLOOK_MAX_VIEWS 131072
#define OUTLOOK_LUCKS 61

/* Tiles, both ends included. */
struct patch {
    uint8_t west;
    uint8_t south;
    uint8_t east;
    uint8_t north;
};

/* What the chosen views have of a target. */
struct progress {
    uint8_t evidence[SCENARIOS];
    /* Value that no scenario holds, for when the model is wrong. Each view earns a part of it. */
    float doubt;
};

struct target {
    struct progress progress;
    uint8_t weights[SCENARIOS];
    float unit_value; /* Of a weight of 1. */
    bool tracked;
    struct patch patch; /* What a station must send for its view to count. */
};

struct view {
    uint8_t evidence[SCENARIOS];
    uint32_t target;
    uint16_t station;
    bool chosen;
    float strength; /* Its mean evidence, from 0 to 1. */
};

/* A station's views are side by side. */
struct offer {
    size_t first_view;
    size_t end_view;
};

struct luck {
    float noise[SCENARIOS];
    float draw[SCENARIOS];
};

struct outlook {
    struct target *targets;
    size_t target_count;
    struct view *views;
    size_t view_count;
    struct offer *offers; /* By station slot. */
    struct luck *lucks;
};

void outlook_init(struct outlook *outlook, struct pool *pool, size_t max_stations,
                  size_t max_targets);

/* `values` is what each of GRADES equal runs of its scenarios is worth. Returns its number. */
uint32_t outlook_add_target(struct outlook *outlook, const float values[GRADES], bool tracked,
                            struct patch patch);

/* `ease` is one over the difficulty of each scenario; `key` picks the luck. NULL if useless. */
struct view *outlook_add_view(struct outlook *outlook, uint32_t target, size_t station,
                              const float ease[SCENARIOS], struct prospect prospect, uint32_t key);

#define DOUBT_EARNED 0.5F

static inline uint8_t evidence_sum(uint8_t a, uint8_t b)
{
    uint8_t room = (uint8_t)~a;
    return (uint8_t)(a + (b < room ? b : room));
}

static inline float progress_gain(const struct progress *progress, const struct target *target,
                                  const struct view *view)
{
    int weight = 0;
    for (int i = 0; i < SCENARIOS; i++) {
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
    for (int i = 0; i < SCENARIOS; i++)
        progress->evidence[i] = evidence_sum(progress->evidence[i], view->evidence[i]);
    progress->doubt *= 1 - DOUBT_EARNED * view->strength;
}

static inline float view_gain(const struct outlook *outlook, const struct view *view)
{
    const struct target *target = &outlook->targets[view->target];
    return progress_gain(&target->progress, target, view);
}

/* The value of a target that is still to be had. */
float target_open_value(const struct target *target);

/* Chooses the view, and adds its gain to the station's score. */
void outlook_choose(struct outlook *outlook, struct view *view, struct score *score);

/* The same, for all of a station's views that are not chosen yet. */
void outlook_choose_offer(struct outlook *outlook, size_t station, struct score *score);
float outlook_offer_gain(const struct outlook *outlook, size_t station);

/* What the station's views that are not chosen would add. */
struct score outlook_offer_score(const struct outlook *outlook, size_t station);

#endif
