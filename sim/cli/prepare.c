#include "sim/cli/prepare.h"

#include "sim/cli/console.h"
#include "sim/cli/place.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define MAX_DAEMONS 256

static void default_to(struct axis *axis, double value)
{
    if (axis->count == 0)
        *axis = (struct axis){1, {value}};
}

/* A site's configuration must not make a simulation touch that site's files, ports or radio. */
static void confine(struct settings *settings)
{
    struct settings defaults;
    config_defaults(&defaults);
    settings->radio.allow = defaults.radio.allow;
    settings->radio.pull_to = defaults.radio.pull_to;
    settings->radio.cam_listen = defaults.radio.cam_listen;
    settings->radio.cam_interface[0] = '\0';
    settings->perception.allow = defaults.perception.allow;
    settings->neighbours.listen = settings->neighbours.known_as = (struct address){0};
    settings->neighbours.peers.count = 0;
    settings->state.path[0] = '\0';
    if (settings->log.level == LOG_LEVEL_INFO)
        settings->log.level = LOG_LEVEL_WARNING;
}

static bool takes_cams(const struct settings *settings)
{
    return settings->radio.cam_listen.family != ADDRESS_NONE &&
           !isnan(settings->params.latitude_deg);
}

/* CAMs are in WGS84, so a site that is nowhere on the earth gets a place. */
static void open_for_cams(struct settings *settings)
{
    settings->radio.cam_listen = settings->perception.listen;
    settings->radio.cam_listen.port = 0;
    if (isnan(settings->params.latitude_deg) && isnan(settings->params.longitude_deg)) {
        settings->params.latitude_deg = 49;
        settings->params.longitude_deg = 8.4;
        settings->site.sumo_frame = true;
    }
}

static bool settle_settings(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct settings *settings = &experiment->settings;
    if (experiment->user.name && settings->params.role != CMASS_VEHICLE)
        return fault_at(fault, NULL, 0, "--user needs --role vehicle");
    bool sends_cams = experiment->model.cams != V2X_AUTO;
    if (experiment->venue == VENUE_RUNNING_DAEMON)
        return !sends_cams || takes_cams(settings) ||
               fault_at(fault, options->config_path, 0,
                        "--cams needs radio.cam_listen, site.latitude and site.longitude");

    confine(settings);
    if (sends_cams)
        open_for_cams(settings);
    settings->frame.clock = options->real_time ? FRAME_CLOCK_SYSTEM : FRAME_CLOCK_EXTERNAL;
    /* Where the measured gain is exact, there is nothing to adapt to. */
    if (!options->adaptation_is_set && model_links_are_known(&experiment->model))
        settings->params.link_adaptation = false;
    if (settings->params.role == CMASS_VEHICLE && !settings->params.has_own_station &&
        !config_override(settings, "site.own_station_id", OWN_STATION_ID, fault))
        return false;
    return config_check(settings, fault);
}

bool path_is_pipe(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode));
}

static void warn(void *context, const char *text)
{
    (void)context;
    console_note("warning: %s", text);
}

/* Its XML, or a CSV with its column of time. A pipe can't be looked into. */
static bool may_be_sumos(const char *trace_path)
{
    if (path_is_pipe(trace_path))
        return true;
    char head[1024] = "";
    struct fault fault;
    struct source *source = source_open(trace_path, &fault);
    if (source)
        source_read(source, head, sizeof head - 1, &fault);
    source_close(source);
    return head[strspn(head, " \t\n")] == '<' || strstr(head, "timestep_time");
}

/* SUMO's traffic and its buildings share one grid, whatever the site's latitude. */
static bool load_buildings(struct experiment *experiment, struct fault *fault)
{
    struct settings settings = experiment->settings;
    if (!isnan(settings.params.latitude_deg) && may_be_sumos(experiment->trace_path))
        settings.site.sumo_frame = true;
    if (experiment->venue != VENUE_RUNNING_DAEMON)
        experiment->settings = settings;
    return buildings_load_site(&experiment->buildings, &settings, warn, NULL, fault);
}

static bool check_grid(const struct experiment *experiment, struct fault *fault)
{
    const struct grid *grid = &experiment->grid;
    size_t daemons = 0;
    for (size_t i = 0; i < grid->policy_count; i++) {
        struct settings settings;
        const struct policy *policy =
            experiment_policy(experiment, grid->labels[i], &settings, fault);
        if (!policy)
            return false;
        daemons += policy_is_daemons(policy) ? grid->seeds.count * grid_columns(grid) : 0;
    }
    if ((double)grid->policy_count * (double)grid->seeds.count * (double)grid_columns(grid) >
        SHARD_MAX_RUNS)
        return fault_at(fault, NULL, 0, "policies, bandwidths, shares and seeds make over %d runs",
                        SHARD_MAX_RUNS);
    if (experiment->venue == VENUE_OWN_DAEMON && daemons / experiment->shard.count > MAX_DAEMONS)
        return fault_at(fault, NULL, 0, "that would start more than %d daemons", MAX_DAEMONS);
    bool single = experiment->venue == VENUE_RUNNING_DAEMON ||
                  experiment->settings.frame.clock == FRAME_CLOCK_SYSTEM;
    return !single || daemons == 1 ||
           fault_at(fault, NULL, 0,
                    "--attach and --real-time play one of the daemon's policies, at one bandwidth "
                    "and share of CoVs, with one seed");
}

bool prepare_policy(struct experiment *experiment, struct fault *fault)
{
    return experiment->grid.policy_count > 0 ||
           experiment_add_policy(experiment, policy_of_params(&experiment->settings.params)->name,
                                 fault);
}

bool prepare_experiment(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    struct grid *grid = &experiment->grid;
    if (options->operand_count > 0)
        return fault_at(fault, NULL, 0, "'%.60s' belongs to no flag", options->operands[0]);
    if (!experiment->trace_path)
        return fault_at(fault, NULL, 0, "name the traffic with --trace FILE");
    if (options->udp)
        experiment->venue = VENUE_OWN_DAEMON;

    experiment->trace.forgets_roles = grid->shares.count > 0;
    experiment->trace.on_note = options->quiet ? NULL : console_note_once;
    experiment->trace.on_caveat = console_note_once;
    default_to(&grid->seeds, (double)experiment->model.seed);
    default_to(&grid->shares, experiment->model.cov_share);
    enum budget_unit unit = grid->unit == BUDGET_KB ? BUDGET_MBIT : grid->unit;
    if (unit != BUDGET_MHZ && unit != experiment_own_unit(experiment))
        return fault_at(fault, NULL, 0,
                        grid->unit == BUDGET_KB ? "--kb needs --profile ip"
                        : grid->unit == BUDGET_MBIT
                            ? "--rate-mbit needs --profile ip"
                            : "--channel-share needs --profile its-g5 or sidelink");
    default_to(&grid->budgets, experiment->settings.radio.bandwidth_hz / 1e6);
    if (grid->policy_count == 0 && !experiment_add_policy(experiment, "main", fault))
        return false;
    struct trace_survey survey = {.cov_share = NAN};
    if (!settle_settings(options, fault) || !check_grid(experiment, fault) ||
        !place_unit(options, &survey, fault))
        return false;
    if (!experiment->trace.forgets_roles && !isnan(survey.cov_share))
        grid->shares.values[0] = round(100 * survey.cov_share) / 100;
    return load_buildings(experiment, fault) &&
           zone_map_load_site(&experiment->zones, &experiment->settings, warn, NULL, fault);
}

static void describe_file(const char *path, FILE *out)
{
    struct stat status;
    fprintf(out, "%lld\n", path && stat(path, &status) == 0 ? (long long)status.st_size : -1);
}

/* Files count by their size, since each machine may have them in another place. */
uint64_t prepare_fingerprint(const struct experiment *experiment)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = memory_checked(open_memstream(&text, &size));
    struct settings settings = experiment->settings;
    settings.site.buildings[0] = '\0';
    settings.weights.zones[0] = '\0';
    config_print(&settings, out);
    model_print(&experiment->model, out);
    describe_file(experiment->trace_path, out);
    for (size_t i = 0; i < experiment->trace.types_count; i++)
        describe_file(experiment->trace.types_paths[i], out);
    fprintf(out, "%a %d\n", experiment->trace.frame_rate_hz, experiment->trace.forgets_roles);
    describe_file(experiment->settings.site.buildings, out);
    describe_file(experiment->settings.weights.zones, out);
    fprintf(out, "%llu %llu %d %s %a %a %a", (unsigned long long)experiment->skip_frames,
            (unsigned long long)experiment->max_frames, experiment->hide_map,
            experiment->user.name ? experiment->user.name : "", experiment->user.place.x,
            experiment->user.place.y, experiment->budget_hold_s);
    for (size_t i = 0; i < experiment->budget_cycle.count; i++)
        fprintf(out, " %a", experiment->budget_cycle.values[i]);
    fclose(out);

    uint64_t digest = digest_add(0, memory_checked(text), size);
    free(text);
    return digest;
}
