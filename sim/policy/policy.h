/*
 * The policies that the simulator compares. To add one, write its `pick` function in a file of this
 * folder, and give it a row in table.c.
 */
#ifndef SIM_POLICY_POLICY_H
#define SIM_POLICY_POLICY_H

#include "lib/study.h"
#include "sim/lidar/panorama.h"
#include "sim/policy/ground.h"
#include "sim/policy/view.h"

/* One policy's decision on one frame. */
struct turn {
    const struct view *view;
    const void *survey;        /* What the policy's `survey` made of the view. */
    const struct truth *truth; /* NULL, but for an oracle. */
    const bool *listed;        /* Likewise. By object: whether an object list holds it. */
    void *memory;              /* Lasts from frame to frame. */
    uint64_t luck;             /* A state for lib/base/random.h. */
    uint32_t left;
    size_t grants_left;
    uint32_t *granted; /* By offer; 0 for none. */
};

/* Whether the offer is still to be had with what is left. */
bool turn_fits(const struct turn *turn, size_t offer);

/* Grants the offer at its cost, if it fits. */
bool turn_take(struct turn *turn, size_t offer);

typedef void policy_pick_fn(struct turn *turn);

/* One thread's working memory for surveys. */
struct survey_tools {
    struct panorama panorama;
    struct ground ground;
};

/* Returns a block for free(). */
typedef void *policy_survey_fn(const struct view *view, struct survey_tools *tools);

enum policy_group {
    POLICY_MAIN = 1, /* Compared unless others are named. */
    POLICY_BASELINE = 2,
    POLICY_ABLATION = 4,
};

#define POLICY_MAX_SETTINGS 4

struct policy {
    const char *name;
    const char *summary;
    unsigned groups;
    policy_survey_fn *survey; /* Optional: work that is done once a frame for all budgets. */

    /* A policy that decides here. */
    policy_pick_fn *pick;
    size_t memory_size; /* Zeroed at the start of a run. */
    /* Optional: hears each part of each replay report, as late as the daemon would. */
    void (*learn)(void *memory, const struct cmass_report *report);
    bool oracle; /* It sees the truth, and its offers are priced by their true links. */

    /* Every CoV broadcasts what it detects alone, at no cost. Nothing is picked. */
    bool object_level;

    /* Any other policy is the daemon's, with these settings. Its survey gives a `struct study`. */
    const char *settings[POLICY_MAX_SETTINGS]; /* KEY=VALUE */
    struct study study;
};

static inline bool policy_is_daemons(const struct policy *policy)
{
    return !policy->pick && !policy->object_level;
}

/* One of the daemon's, with switches that only the simulator can reach. */
static inline bool policy_is_study(const struct policy *policy)
{
    const struct study *study = &policy->study;
    return policy_is_daemons(policy) && (policy->survey || study->first_order ||
                                         study->no_refinement || study->printed_uncertainty);
}

/* The rows of the table. NULL past the last, and for an unknown name. */
const struct policy *policy_at(size_t index);
const struct policy *policy_named(const char *name);

/* The row that a daemon with these parameters runs. */
const struct policy *policy_of_params(const struct cmass_params *params);

policy_pick_fn closest_pick, random_pick, area_pick, optimal_pick;
policy_survey_fn area_survey, cropped_survey;

#endif
