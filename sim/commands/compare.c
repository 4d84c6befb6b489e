/* compare, run and merge: the commands that print a table of results. */
#include "sim/commands/commands.h"

#include "sim/cli/console.h"
#include "sim/cli/prepare.h"

#include <string.h>

static bool has_one_output(const struct options *options, struct fault *fault)
{
    if (options->sharded &&
        (options->csv || options->plot_path || options->page_path || options->packets_path))
        return fault_at(fault, NULL, 0, "a shard is only for merge, which takes --csv and --plot");
    return !(options->json && options->csv) || fault_at(fault, NULL, 0, "choose --json or --csv");
}

static bool play_and_report(const struct options *options, struct fault *fault)
{
    struct results *results = console_play(options, fault);
    bool done = results != NULL;
    if (done && options->sharded)
        shard_write(results, options->experiment.shard, prepare_fingerprint(&options->experiment),
                    stdout);
    else if (done)
        done = console_report(options, results, fault);
    results_free(results);
    return done;
}

bool command_compare(struct options *options, struct fault *fault)
{
    return has_one_output(options, fault) && prepare_experiment(options, fault) &&
           play_and_report(options, fault);
}

/* A flag can't change a daemon that already runs, so it must not seem to. */
static bool agrees_with_daemon(const struct options *options, struct fault *fault)
{
    const struct experiment *experiment = &options->experiment;
    const struct grid *grid = &experiment->grid;
    struct settings running;
    if (!config_load(&running, options->config_path, fault))
        return false;
    for (size_t policy = 0; policy < grid->policy_count; policy++) {
        struct settings wanted;
        const struct policy *row =
            experiment_policy(experiment, grid->labels[policy], &wanted, fault);
        if (!row || !policy_is_daemons(row))
            continue;
        /* The buildings are also the world's, and the daemon may do without. */
        memcpy(wanted.site.buildings, running.site.buildings, sizeof wanted.site.buildings);
        struct config_entry ours;
        struct config_entry theirs;
        for (size_t i = 0;
             config_entry_at(&wanted, i, &ours) && config_entry_at(&running, i, &theirs); i++)
            if (strcmp(ours.text, theirs.text) != 0)
                return fault_at(fault, options->config_path, 0,
                                "%s.%s is '%.60s' here, and no flag can change a running daemon",
                                theirs.section, theirs.key, theirs.text);
    }
    if (grid->unit != BUDGET_MHZ)
        return fault_at(
            fault, options->config_path, 0,
            "a running daemon's radio is as this file says; only --mhz can lower its budget");
    return experiment_band_hz(grid->budgets.values[0]) <= running.radio.bandwidth_hz ||
           fault_at(fault, options->config_path, 0, "--mhz is above radio.bandwidth_mhz");
}

static measure_set measures_of_a_run(void)
{
    measure_set measures = 0;
    for (size_t i = 0; measure_at(i); i++) {
        enum sum sum = measure_at(i)->above;
        if (sum == SUM_SEEN || sum == SUM_SPECTRUM_HZ || sum == SUM_BYTES || sum == SUM_GRANTS)
            measures |= 1U << i;
    }
    return measures;
}

bool command_run(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    if (options->attach && !options->config_path)
        return fault_at(fault, NULL, 0, "--attach needs the daemon's configuration: -c FILE");
    if (options->attach && (options->real_time || experiment->daemon_path || experiment->hide_map))
        return fault_at(fault, NULL, 0,
                        "with --attach, the daemon's configuration decides what "
                        "--real-time, --cmassd and --hide-map would");
    experiment->venue = options->attach ? VENUE_RUNNING_DAEMON : VENUE_OWN_DAEMON;
    if (experiment->grid.policy_count == 0 &&
        (!prepare_policy(experiment, fault) ||
         !experiment_add_policy(experiment, "closest", fault)))
        return false;
    if (!has_one_output(options, fault) || !prepare_experiment(options, fault) ||
        (options->attach && !agrees_with_daemon(options, fault)))
        return false;
    if (!options->measures && grid_columns(&experiment->grid) == 1)
        options->measures = measures_of_a_run();
    return play_and_report(options, fault);
}

bool command_merge(struct options *options, struct fault *fault)
{
    if (!has_one_output(options, fault))
        return false;
    struct results *results = shards_merge(options->operands, options->operand_count, fault);
    bool done = results && console_report(options, results, fault);
    results_free(results);
    return done;
}
