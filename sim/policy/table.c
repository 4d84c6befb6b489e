#include "sim/policy/policy.h"

#include "lib/util.h"

#include <strings.h>

#define NO_UNCERTAINTY "scheduler.alpha=0"
#define NO_STALENESS "scheduler.beta=0"

static const struct policy POLICIES[] = {
    {"cpm", "Every CoV broadcasts what it detects alone, at no cost", POLICY_MAIN | POLICY_BASELINE,
     .object_level = true},
    {"random", "CoVs in a random order, while they fit", POLICY_BASELINE, .pick = random_pick},
    {"closest", "Closest First", POLICY_MAIN | POLICY_BASELINE, .pick = closest_pick},
    {"area", "Greedy Area Coverage: the most new visible ground per hertz",
     POLICY_MAIN | POLICY_BASELINE, .survey = area_survey, .pick = area_pick},
    {"first-order", "C-MASS without what only pairs detect", POLICY_MAIN | POLICY_BASELINE,
     .study = {.first_order = true}},
    {"cmass", "C-MASS, as cmassd runs it", POLICY_MAIN | POLICY_BASELINE | POLICY_ABLATION,
     .settings = {NULL}},
    {"cropped", "C-MASS that asks only for the ground outside buildings", POLICY_BASELINE,
     .survey = cropped_survey},
    {"optimal", "Offline Optimal: the best affordable set under the true detector",
     POLICY_MAIN | POLICY_BASELINE, .pick = optimal_pick, .oracle = true},

    {"no-exploration", "Table IV: neither exploration term, and no refinement", POLICY_ABLATION,
     .settings = {NO_UNCERTAINTY, NO_STALENESS}, .study = {.no_refinement = true}},
    {"ucb-only", "Table IV: the staleness term alone", POLICY_ABLATION,
     .settings = {NO_UNCERTAINTY}, .study = {.no_refinement = true}},
    {"uncertainty-only", "Table IV: the uncertainty term alone", POLICY_ABLATION,
     .settings = {NO_STALENESS}, .study = {.no_refinement = true}},
    {"no-refinement", "Table IV: both terms, and no refinement", POLICY_ABLATION,
     .study = {.no_refinement = true}},
    {"printed-eq15", "C-MASS with equation 15 as the paper prints it", POLICY_ABLATION,
     .study = {.printed_uncertainty = true}},
};

const struct policy *policy_at(size_t index)
{
    return index < COUNT_OF(POLICIES) ? &POLICIES[index] : NULL;
}

const struct policy *policy_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(POLICIES); i++)
        if (strcasecmp(POLICIES[i].name, name) == 0)
            return &POLICIES[i];
    return NULL;
}

const struct policy *policy_of_params(const struct cmass_params *params)
{
    (void)params;
    return policy_named("cmass");
}
