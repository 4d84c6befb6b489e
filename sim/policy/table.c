#include "sim/policy/policy.h"

#include "lib/base/util.h"

#include <strings.h>

#define PUBLISHED "scheduler.policy=cmass", "scheduler.grants=region"
#define NO_UNCERTAINTY "scheduler.alpha=0"
#define NO_STALENESS "scheduler.beta=0"

/* clang-format off */
static const struct policy POLICIES[] = {
    {"cpm", "Every CoV broadcasts what it detects alone, at no cost",
        POLICY_MAIN | POLICY_BASELINE, .object_level = true},
    {"random", "CoVs in a random order, while they fit", POLICY_BASELINE, .pick = random_pick},
    {"closest", "Closest First", POLICY_MAIN | POLICY_BASELINE, .pick = closest_pick},
    {"area", "Greedy Area Coverage: the most new visible ground for its cost",
        POLICY_MAIN | POLICY_BASELINE, .survey = area_survey, .pick = area_pick},
    {"first-order", "C-MASS without what only pairs detect",
        POLICY_MAIN | POLICY_BASELINE, .settings = {PUBLISHED}, .study = {.first_order = true}},
    {"cmass", "C-MASS, the published method and the daemon's default",
        POLICY_MAIN | POLICY_BASELINE | POLICY_ABLATION, .settings = {PUBLISHED}},
    {"cropped", "C-MASS that asks only for the ground outside buildings",
        POLICY_BASELINE, .settings = {PUBLISHED}, .survey = cropped_survey},
    {"optimal", "Offline Optimal: the best affordable set of whole regions, in hindsight",
        POLICY_MAIN | POLICY_BASELINE, .pick = optimal_pick, .oracle = true},

    {"forecast", "The daemon's forecast policy, with whole regions",
        POLICY_MAIN, .settings = {"scheduler.policy=forecast", "scheduler.grants=region"}},
    {"tiles", "The daemon's forecast policy, with grants of tiles",
        POLICY_MAIN, .settings = {"scheduler.policy=forecast", "scheduler.grants=tiles"}},

    {"no-exploration", "Table IV: neither exploration term, and no refinement", POLICY_ABLATION,
        .settings = {PUBLISHED, NO_UNCERTAINTY, NO_STALENESS}, .study = {.no_refinement = true}},
    {"ucb-only", "Table IV: the staleness term alone", POLICY_ABLATION,
        .settings = {PUBLISHED, NO_UNCERTAINTY}, .study = {.no_refinement = true}},
    {"uncertainty-only", "Table IV: the uncertainty term alone", POLICY_ABLATION,
        .settings = {PUBLISHED, NO_STALENESS}, .study = {.no_refinement = true}},
    {"no-refinement", "Table IV: both terms, and no refinement", POLICY_ABLATION,
        .settings = {PUBLISHED}, .study = {.no_refinement = true}},
    {"printed-eq15", "C-MASS with equation 15 as the paper prints it", POLICY_ABLATION,
        .settings = {PUBLISHED}, .study = {.printed_uncertainty = true}},
};
/* clang-format on */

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
    if (params->policy == CMASS_POLICY_CMASS)
        return policy_named("cmass");
    return policy_named(params->grants == CMASS_GRANT_TILES ? "tiles" : "forecast");
}
