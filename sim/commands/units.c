/* units: several roadside units on one trace, and one channel. */
#include "sim/commands/commands.h"

#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/memory.h"

#include <stdlib.h>

static bool prepare_street(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    const struct grid *grid = &experiment->grid;
    if (options->street.count < 2)
        return fault_at(fault, NULL, 0, "place each of two or more units with an --at X,Y");
    if (experiment->settings.params.role != CMASS_ROADSIDE)
        return fault_at(fault, NULL, 0, "units needs site.role: roadside");
    if (grid->policy_count > 1 || grid->budgets.count > 1 || grid->shares.count > 1 ||
        experiment->budget_cycle.count > 0)
        return fault_at(fault, NULL, 0, "units takes one policy, budget and share of CoVs");
    if (options->udp && options->street.faults)
        return fault_at(fault, NULL, 0, "--faults can't reach the real daemons of --udp");
    return prepare_policy(experiment, fault) && prepare_experiment(options, fault);
}

static bool is_telling(const struct options *options, const struct street_scores *scores,
                       struct fault *fault)
{
    size_t way = 0;
    while (way + 1 < ARRANGEMENTS && scores->of[way][0].frames == 0)
        way++;
    for (size_t i = 0; i < options->street.count; i++)
        if (scores->of[way][i].weight == 0)
            console_note("warning: no object comes into the region of unit %zu", i + 1);
    return scores->of[way][options->street.count].weight > 0 ||
           fault_at(fault, options->experiment.trace_path, 0,
                    "no object is in any region in these frames, so there is no recall");
}

bool command_units(struct options *options, struct fault *fault)
{
    if (!prepare_street(options, fault))
        return false;
    struct street_scores *scores = NEW(struct street_scores, 1);
    bool done = console_street(options, scores, fault) && is_telling(options, scores, fault);
    if (done && options->json)
        json_print(street_json(&options->street, scores), stdout);
    else if (done)
        street_print(&options->street, scores, stdout);
    free(scores);
    return done;
}
