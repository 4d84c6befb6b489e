#include "sim/cli/flags.h"

#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/sweep/parallel.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define TAKES(name)                                                                                \
    static bool name(const struct flag *flag __attribute__((unused)), const char *text,            \
                     struct options *options, struct fault *fault)

TAKES(take_config)
{
    struct settings *settings = &options->experiment.settings;
    options->config_path = text;
    if (!config_load(settings, text, fault))
        return false;
    /* A site's configuration must not make a simulation write over that site's recording. */
    if (!options->attach) {
        settings->recorder.path[0] = '\0';
        settings->http.listen = (struct address){0};
    }
    return true;
}

TAKES(take_world)
{
    struct cmass_params *params = &options->experiment.settings.params;
    if (strcasecmp(text, "rough") != 0)
        return strcasecmp(text, "paper") == 0 ||
               fault_at(fault, NULL, 0, "--world is paper or rough, not '%.60s'", text);
    model_roughen(&options->experiment.model);
    if (options->attach)
        return true;
    if (params->max_bits_per_hz == 0)
        params->max_bits_per_hz = MODEL_ROUGH_BITS_PER_HZ;
    if (params->overhead_bytes == 0)
        params->overhead_bytes = MODEL_ROUGH_OVERHEAD_BYTES;
    return true;
}

/* A file's name is no YAML, so it does not go through the configuration's reader. */
TAKES(take_buildings)
{
    char *path = options->experiment.settings.site.buildings;
    char folder[PATH_MAX] = "";
    if (text[0] != '/' && !getcwd(folder, sizeof folder))
        return fault_at(fault, text, 0, "the working directory is gone");
    int length = snprintf(path, SETTINGS_PATH_SIZE, "%s%s%s", folder, folder[0] ? "/" : "", text);
    return length < SETTINGS_PATH_SIZE || fault_at(fault, NULL, 0, "--buildings: too long a path");
}

TAKES(take_at)
{
    double place[2];
    if (!flag_tuple(flag, text, 2, place, fault))
        return false;
    options->placed = true;
    options->experiment.user.has_place = true;
    options->experiment.user.place = (struct vec){place[0], place[1]};
    return true;
}

TAKES(take_set)
{
    options->placed |=
        strncasecmp(text, "site.east_m=", 12) == 0 || strncasecmp(text, "site.north_m=", 13) == 0;
    options->adaptation_is_set |= strncasecmp(text, "radio.link_adaptation=", 22) == 0;
    return settings_assign(&options->experiment.settings, text, fault);
}

TAKES(take_policies)
{
    char *list = memory_checked(strdup(text));
    bool taken = true;
    for (char *rest = list; taken && rest;)
        taken = experiment_add_policy(&options->experiment, strsep(&rest, ","), fault);
    free(list);
    return taken;
}

TAKES(take_mhz)
{
    struct axis *mhz = &options->experiment.grid.mhz;
    if (!flag_numbers(flag, text, mhz, fault))
        return false;
    for (size_t i = 0; i < mhz->count; i++)
        if (isfinite(mhz->values[i]) && mhz->values[i] > UNLIMITED_MHZ)
            return fault_at(fault, NULL, 0,
                            "--mhz: %g is above %d; it takes megahertz, or unlimited",
                            mhz->values[i], UNLIMITED_MHZ);
    return true;
}

/* One number is a count, so that a lone seed is written as a range: 7-7. */
TAKES(take_seeds)
{
    struct axis *seeds = &options->experiment.grid.seeds;
    const char *dash = strchr(text, '-');
    const char *last_text = dash ? dash + 1 : text;
    double first = 1;
    double last = 0;
    if ((dash && !flag_number(flag, text, (size_t)(dash - text), &first, fault)) ||
        !flag_number(flag, last_text, strlen(last_text), &last, fault))
        return false;
    if (first != floor(first) || last != floor(last) ||
        !within(last - first + 1, 1, AXIS_MAX_VALUES))
        return fault_at(fault, NULL, 0, "--seeds takes a count or FIRST-LAST, of 1 to %d seeds",
                        AXIS_MAX_VALUES);
    seeds->count = (size_t)(last - first + 1);
    for (size_t i = 0; i < seeds->count; i++)
        seeds->values[i] = first + (double)i;
    return true;
}

TAKES(take_detector)
{
    struct detector *detector = &options->experiment.model.detector;
    double values[3];
    if (strcasecmp(text, "v2v4real") == 0)
        *detector = DETECTOR_V2V4REAL;
    else if (strcasecmp(text, "opv2v") == 0)
        *detector = DETECTOR_OPV2V;
    else if (flag_tuple(flag, text, 3, values, fault) && values[0] > 0 && values[1] > 0)
        *detector = (struct detector){values[0], values[1], values[2]};
    else
        return fault_at(fault, NULL, 0,
                        "--detector is v2v4real, opv2v, or P,RATE,SHIFT up to %g with P and RATE "
                        "above 0; not '%.60s'",
                        flag->high, text);
    return true;
}

TAKES(take_heights)
{
    double heights_m[2];
    if (!flag_tuple(flag, text, 2, heights_m, fault))
        return false;
    options->experiment.model.lowest_m = lesser(heights_m[0], heights_m[1]);
    options->experiment.model.tallest_m = greater(heights_m[0], heights_m[1]);
    return true;
}

TAKES(take_cams)
{
    static const char *const NAMES[] = {[CAM_BARE] = "bare",
                                        [CAM_BTP] = "btp",
                                        [CAM_GEONETWORKING] = "geonetworking",
                                        [CAM_ETHERNET] = "ethernet",
                                        [CAM_JSON] = "json"};
    for (size_t framing = CAM_BARE; framing < COUNT_OF(NAMES); framing++) {
        if (strcasecmp(text, NAMES[framing]) == 0) {
            options->experiment.model.cams = (enum cam_framing)framing;
            return true;
        }
    }
    return fault_at(fault, NULL, 0,
                    "--cams is bare, btp, geonetworking, ethernet or json, not '%.60s'", text);
}

TAKES(take_shard)
{
    size_t slash = strcspn(text, "/");
    double index = 0;
    double count = 0;
    if (!text[slash] || !flag_number(flag, text, slash, &index, fault) ||
        !flag_number(flag, text + slash + 1, strlen(text + slash + 1), &count, fault) ||
        index != floor(index) || count != floor(count) || index > count)
        return fault_at(fault, NULL, 0, "--shard takes K/N, with K from 1 to N; not '%.60s'", text);
    options->experiment.shard = (struct shard){(size_t)index, (size_t)count};
    options->sharded = true;
    return true;
}

TAKES(take_measures)
{
    for (;; text++) {
        size_t length = strcspn(text, ",");
        measure_set named = 0;
        for (size_t i = 0; measure_at(i); i++)
            if (flag_is_word(text, length, "all") ||
                flag_is_word(text, length, measure_at(i)->name))
                named |= 1U << i;
        if (!named)
            return fault_at(fault, NULL, 0, "no measure '%.60s'; cmass-sim measures lists them",
                            text);
        options->measures |= named;
        text += length;
        if (!*text)
            return true;
    }
}

TAKES(take_plot)
{
    options->plot_path = text;
    return plot_knows_type(text) ||
           fault_at(fault, text, 0, "a plot's name ends in .png, .svg, .pdf or .gp");
}

/* A file is written over only if its name has the flag's ending, so a slip destroys no input. */
TAKES(take_output)
{
    const char *ending = strrchr(flag->argument, '.');
    const char *given = strrchr(text, '.');
    if (!given || strcasecmp(given, ending) != 0)
        return fault_at(fault, text, 0, "--%s writes a file whose name ends in %s", flag->name,
                        ending);
    return flag_text(flag, text, options, fault);
}

#define SWEEPS (FOR_COMPARE | FOR_RUN | FOR_SIZE | FOR_TUNE)
#define TABLES (FOR_COMPARE | FOR_RUN | FOR_MERGE)
#define AT(member) offsetof(struct options, member)
#define MODEL(member) AT(experiment.model.member)
#define RANGE(from, to) .low = (from), .high = (to)

/* clang-format off */
static const struct flag FLAGS[] = {
    {"help", NULL, ~0U, "Print this", flag_switch, .offset = AT(help)},
    {"trace", "FILE", SWEEPS, "SUMO's FCD output or a CSV of tracks, plain or gzipped",
        flag_text, .offset = AT(experiment.trace_path)},
    {"types", "FILE", SWEEPS, "A SUMO file whose vTypes give the vehicles' sizes",
        flag_text, .offset = AT(experiment.types_path)},
    {"skip", "FRAMES", SWEEPS, "Leave out the trace's first frames",
        flag_whole, AT(experiment.skip_frames), RANGE(0, 1e12)},
    {"frames", "FRAMES", SWEEPS, "Play no more than these",
        flag_whole, AT(experiment.max_frames), RANGE(1, 1e12)},

    {"attach", NULL, FOR_RUN, "Play into the cmassd that runs with that configuration",
        flag_switch, .offset = AT(attach)},
    {"config", "FILE", SWEEPS | FOR_PLAY, "A daemon's configuration", .take = take_config},
    {"real-time", NULL, FOR_RUN, "Run the daemon on the system clock, and not by Tick",
        flag_switch, .offset = AT(real_time)},
    {"udp", NULL, FOR_COMPARE | FOR_SIZE, "Start a real cmassd for each run of its policies",
        flag_switch, .offset = AT(udp)},
    {"cmassd", "FILE", FOR_COMPARE | FOR_RUN | FOR_SIZE, "The daemon to start",
        flag_text, .offset = AT(experiment.daemon_path)},
    {"buildings", "FILE", SWEEPS, "A SUMO .poly.xml or GeoJSON", .take = take_buildings},
    {"hide-map", NULL, SWEEPS, "The buildings stand, but no policy knows of them",
        flag_switch, .offset = AT(experiment.hide_map)},
    {"role", "ROLE", SWEEPS, "roadside or vehicle", flag_setting, .key = "site.role"},
    {"at", "X,Y", SWEEPS, "The unit's place in metres; else the traffic's middle",
        take_at, RANGE(-1e7, 1e7)},
    {"user", "NAME", SWEEPS, "The vehicle that is the user; else the seed picks one",
        flag_text, .offset = AT(experiment.user.name)},

    {"policies", "LIST", SWEEPS & ~FOR_TUNE, "See cmass-sim policies", .take = take_policies},
    {"mhz", "LIST", SWEEPS, "Bandwidths, or unlimited", take_mhz, RANGE(0.001, INFINITY)},
    {"cov-share", "LIST", SWEEPS, "Shares of the vehicles that are CoVs (0.5)",
        flag_list, AT(experiment.grid.shares), RANGE(0, 1)},
    {"seeds", "N|FIRST-LAST", SWEEPS, "Repeat with so many seeds, or with these (1)",
        take_seeds, RANGE(0, 1e9)},
    {"budget-cycle", "LIST", SWEEPS, "Shares of the bandwidth that the budget takes in turn",
        flag_list, AT(experiment.budget_cycle), RANGE(0, 1)},
    {"budget-hold", "SECONDS", SWEEPS, "How long each of them holds (5)",
        flag_real, AT(experiment.budget_hold_s), RANGE(0.001, 1e6)},

    {"world", "WORLD", SWEEPS, "paper, or rough: the second figure below", .take = take_world},
    {"detector", "FIT", SWEEPS, "v2v4real, opv2v or P,RATE,SHIFT", take_detector, RANGE(0, 1000)},
    {"heights", "LOW,HIGH", SWEEPS, "Of vehicles, in metres (1.7,1.7; 1.4,2.8)",
        take_heights, RANGE(0.5, 10)},
    {"sensor-spread", "FACTOR", SWEEPS, "The best sensor's points over the worst's (1; 8)",
        flag_real, MODEL(sensor_spread), RANGE(1, 1e6)},
    {"points-noise", "DEVIATION", SWEEPS, "Noise on ln(points) (0; 1.1)",
        flag_real, MODEL(points_noise), RANGE(0, 100)},
    {"points-noise-time", "SECONDS", SWEEPS, "How long that noise lasts (3)",
        flag_real, MODEL(points_noise_s), RANGE(0.001, 3600)},
    {"gnss-drift", "METRES", SWEEPS, "Error of the beacons' positions (0; 0.7)",
        flag_real, MODEL(gnss_drift_m), RANGE(0, 100)},
    {"detection-noise", "METRES", SWEEPS, "Error of the detections' positions (0; 0.15)",
        flag_real, MODEL(detection_noise_m), RANGE(0, 100)},
    {"upload-loss", "SHARE", SWEEPS, "Uploads that are lost by chance (0; 0.05)",
        flag_real, MODEL(upload_loss), RANGE(0, 1)},
    {"report-delay", "FRAMES", SWEEPS, "How late reports come (0; 2)",
        flag_whole, MODEL(report_delay), RANGE(0, MODEL_MAX_REPORT_DELAY)},
    {"track-memory", "SECONDS", SWEEPS, "Time unseen before a new track id (0: never; 1)",
        flag_real, MODEL(track_memory_s), RANGE(0, 1e6)},
    {"max-bits-per-hz", "BITS", SWEEPS, "The radio's ceiling (off; 5.5)",
        flag_setting, .key = "radio.max_bits_per_hz"},
    {"overhead-bytes", "BYTES", SWEEPS, "Added to each upload (0; 200)",
        flag_setting, .key = "payload.overhead_bytes"},
    {"stale-channel", NULL, SWEEPS, "The channel changes between beacon and upload",
        flag_switch, .offset = MODEL(stale_channel)},
    {"steady-channel", NULL, SWEEPS, "The channel is the path loss alone",
        flag_switch, .offset = MODEL(steady_channel)},
    {"no-gain", NULL, SWEEPS, "The beacons carry no measured gain",
        flag_switch, .offset = MODEL(no_gain)},
    {"cams", "FRAMING", SWEEPS, "Send CAMs: bare, btp, geonetworking, ethernet or json",
        .take = take_cams},
    {"mute", "SHARE", SWEEPS, "CoVs that offer a sensor and never upload (0)",
        flag_real, MODEL(mute_share), RANGE(0, 1)},
    {"mute-honestly", NULL, SWEEPS, "Those same vehicles offer no sensor",
        flag_switch, .offset = MODEL(mute_honestly)},
    {"id-change", "SECONDS", SWEEPS, "How long a station keeps its id (0: for ever)",
        flag_real, MODEL(id_change_s), RANGE(0, 1e6)},
    {"detect-covs", NULL, SWEEPS, "The detector reports CoVs too",
        flag_switch, .offset = MODEL(detects_covs)},
    {"set", "KEY=VALUE", SWEEPS, "Any key of cmass.yaml(5); may be repeated", .take = take_set},

    {"within", "POINTS", FOR_SIZE, "The distance from the recall on an unlimited band (1)",
        flag_real, AT(within_points), RANGE(0.001, 100)},
    {"alphas", "LIST", FOR_TUNE, "The values to try (0.003,0.03,0.1,0.3,1)",
        flag_list, AT(alphas), RANGE(0, 1000)},
    {"betas", "LIST", FOR_TUNE, "The values to try (0.001,0.01,0.03,0.1,0.3)",
        flag_list, AT(betas), RANGE(0, 1000)},
    {"lambdas", "LIST", FOR_TUNE, "The values to try besides auto (0,0.5,1)",
        flag_list, AT(lambdas), RANGE(0, 1)},
    {"show", "REPORT", FOR_REPLAY, "status, vehicles, objects, topology or schedule",
        flag_text, .offset = AT(report_name)},
    {"explain", "STATION", FOR_REPLAY, "Show why it was or was not granted",
        flag_optional, .offset = AT(explained_id), .high = UINT32_MAX},
    {"frame", "NUMBER", FOR_REPLAY, "Stop after this frame, and show no other",
        flag_optional, .offset = AT(stop_frame), .high = 9e15},
    {"tracks", "FILE.csv", FOR_REPLAY, "Write the traffic as a CSV that --trace reads",
        take_output, .offset = AT(tracks_path)},
    {"filter", "EXPRESSION", FOR_PLAY, "Only these packets, in tcpdump's language",
        flag_text, .offset = AT(filter)},
    {"speed", "FACTOR", FOR_PLAY, "Faster than captured, under the system clock (1)",
        flag_real, AT(speed), RANGE(0.001, 1e6)},
    {"measures", "LIST", TABLES, "What to print, or all; see cmass-sim measures",
        .take = take_measures},
    {"json", NULL, SWEEPS | FOR_MERGE | FOR_REPLAY, "Print JSON", flag_switch, .offset = AT(json)},
    {"csv", NULL, TABLES, "Print CSV", flag_switch, .offset = AT(csv)},
    {"plot", "FILE", FOR_COMPARE | FOR_SIZE | FOR_MERGE, "Draw a .png, .svg or .pdf with gnuplot",
        .take = take_plot},
    {"replay", "FILE.html", FOR_COMPARE | FOR_RUN, "Write a page that plays one run from above",
        take_output, .offset = AT(page_path)},
    {"shard", "K/N", FOR_COMPARE, "Play a part of the runs, and print it for merge",
        take_shard, RANGE(1, SHARD_MAX_RUNS)},
    {"threads", "COUNT", SWEEPS, "One a core, unless given",
        flag_whole, AT(experiment.threads), RANGE(1, PARALLEL_MAX_THREADS)},
    {"quiet", NULL, SWEEPS, "Show no progress and no notes", flag_switch, .offset = AT(quiet)},
};
/* clang-format on */

const struct flag *flag_at(size_t index)
{
    return index < COUNT_OF(FLAGS) ? &FLAGS[index] : NULL;
}
