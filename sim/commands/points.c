/* points: cast sweeps go through the real agent, scheduler and fusion, whose broadcast is scored.
 */
#include "sim/commands/commands.h"

#include "perception/pack/pack.h"
#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/output.h"
#include "sim/points/contest.h"

#include <stdlib.h>

#define MAX_RUNS 64 /* Each takes some 50 MB. */

static bool check_policies(const struct experiment *experiment, struct fault *fault)
{
    const struct grid *grid = &experiment->grid;
    for (size_t i = 0; i < grid->policy_count; i++) {
        struct settings settings;
        const struct policy *policy =
            experiment_policy(experiment, grid->labels[i], &settings, fault);
        if (!policy)
            return false;
        if (!policy_is_daemons(policy) || policy->survey)
            return fault_at(fault, NULL, 0, "points plays the policies of cmassd, and %s is none",
                            policy->name);
    }
    return contest_rows(grid) <= MAX_RUNS + 1 ||
           fault_at(fault, NULL, 0, "policies and budgets make over %d runs", MAX_RUNS);
}

static bool prepare_points(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct cmass_params *params = &experiment->settings.params;
    if (experiment->grid.shares.count > 1)
        return fault_at(fault, NULL, 0, "points takes one share of CoVs");
    if (params->role != CMASS_ROADSIDE)
        return fault_at(fault, NULL, 0, "points needs site.role: roadside");
    if (!options->udp && (experiment->daemon_path || experiment->fusion_path))
        return fault_at(fault, NULL, 0, "--cmassd and --cmass-fusion need --udp");
    if (options->udp && params->has_own_station)
        return fault_at(fault, NULL, 0, "the pole's sweeps can't be sent with --udp");
    if (experiment->trace_path && path_is_pipe(experiment->trace_path))
        return fault_at(fault, experiment->trace_path, 0,
                        "points reads it twice, so it can't be a pipe");
    if (options->hold_s == 0)
        options->hold_s = RECEIVER_HOLD_S;
    params->feature_format = PACK_FORMAT;
    experiment->model.detects_covs = true;
    /* That puts the site on the earth, which the lists need. The vehicles then send Beacons. */
    experiment->model.cams = V2X_BTP;
    bool ready =
        (experiment->grid.policy_count > 0 || experiment_add_policy(experiment, "tiles", fault)) &&
        prepare_experiment(options, fault);
    experiment->model.cams = V2X_AUTO;
    return ready && check_policies(experiment, fault);
}

static bool open_if_named(const char *path, FILE **out, struct fault *fault)
{
    *out = path ? output_open(path, fault) : NULL;
    return !path || *out;
}

bool command_points(struct options *options, struct fault *fault)
{
    struct contest contest = {.experiment = &options->experiment,
                              .fleet = {options->no_hints, options->no_walls}};
    if (!prepare_points(options, fault) ||
        !open_if_named(options->picture_path, &contest.picture, fault) ||
        !open_if_named(options->samples_path, &contest.samples, fault))
        return false;
    contest.hold_s = options->hold_s;
    bool done = console_contest(options, &contest, fault) &&
                (contest.tallies->score.weight > 0 ||
                 fault_at(fault, options->experiment.trace_path, 0,
                          "no object is in the region in these frames, so there is no recall"));
    if (done && options->json)
        json_print(contest_json(&contest, options->within_points), stdout);
    else if (done)
        contest_print(&contest, options->within_points, stdout);
    free(contest.tallies);
    return done;
}
