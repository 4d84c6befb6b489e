#include "sim/cli/take.h"

#include "lib/base/util.h"
#include "sim/memory.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define TAKES(name)                                                                                \
    bool name(const struct flag *flag __attribute__((unused)), const char *text,                   \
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

TAKES(take_types)
{
    struct trace_options *trace = &options->experiment.trace;
    if (!*text || trace->types_count == TRACE_MAX_TYPES_FILES)
        return fault_at(fault, NULL, 0, "--types needs a FILE, and may come %d times",
                        TRACE_MAX_TYPES_FILES);
    trace->types_paths[trace->types_count++] = text;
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
    struct street_wish *street = &options->street;
    if (street->count == COUNT_OF(street->places))
        return fault_at(fault, NULL, 0, "--at is given more than %zu times", street->count);
    street->places[street->count++] = (struct vec){place[0], place[1]};
    options->placed = true;
    options->experiment.user.has_place = true;
    options->experiment.user.place = (struct vec){place[0], place[1]};
    return true;
}

TAKES(take_arrangements)
{
    for (size_t length;; text += length + 1) {
        length = strcspn(text, ",");
        enum arrangement way = 0;
        while (arrangement_name(way) && !flag_is_word(text, length, arrangement_name(way)))
            way++;
        if (!arrangement_name(way))
            return fault_at(
                fault, NULL, 0,
                "--arrangements: '%.*s' is none of own, shared, even, narrow, fallback and blind",
                (int)lesser((double)length, 60), text);
        options->street.arrangements |= 1U << way;
        if (!text[length])
            return true;
    }
}

TAKES(take_set)
{
    options->placed |=
        strncasecmp(text, "site.east_m=", 12) == 0 || strncasecmp(text, "site.north_m=", 13) == 0;
    options->centre_is_set |= strncasecmp(text, "site.centre_", 12) == 0;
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

TAKES(take_budgets)
{
    struct grid *grid = &options->experiment.grid;
    enum budget_unit unit = (enum budget_unit)flag->offset;
    const double most[] = {[BUDGET_MHZ] = UNLIMITED_MHZ,
                           [BUDGET_MBIT] = 100000,
                           [BUDGET_SHARE] = 1,
                           [BUDGET_KB] = 10000};
    if (grid->budgets.count > 0 && grid->unit != unit)
        return fault_at(fault, NULL, 0,
                        "choose one of --mhz, --rate-mbit, --kb and --channel-share");
    grid->unit = unit;
    struct cmass_params *params = &options->experiment.settings.params;
    if (unit == BUDGET_KB && params->profile == CMASS_PROFILE_IDEAL)
        params->profile = CMASS_PROFILE_IP;
    if (!flag_numbers(flag, text, &grid->budgets, fault))
        return false;
    for (size_t i = 0; i < grid->budgets.count; i++)
        if (isfinite(grid->budgets.values[i]) && grid->budgets.values[i] > most[unit])
            return fault_at(fault, NULL, 0, "--%s: %g is above %g; it takes %s, or unlimited",
                            flag->name, grid->budgets.values[i], most[unit],
                            unit == BUDGET_MHZ    ? "megahertz"
                            : unit == BUDGET_MBIT ? "Mbit/s"
                            : unit == BUDGET_KB   ? "kilobytes"
                                                  : "a share");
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
    static const char *const NAMES[] = {[V2X_BARE] = "bare",
                                        [V2X_BTP] = "btp",
                                        [V2X_GEONETWORKING] = "geonetworking",
                                        [V2X_ETHERNET] = "ethernet",
                                        [V2X_JSON] = "json"};
    for (size_t framing = V2X_BARE; framing < COUNT_OF(NAMES); framing++) {
        if (strcasecmp(text, NAMES[framing]) == 0) {
            options->experiment.model.cams = (enum v2x_framing)framing;
            return true;
        }
    }
    return fault_at(fault, NULL, 0,
                    "--cams is bare, btp, geonetworking, ethernet or json, not '%.60s'", text);
}

TAKES(take_pole)
{
    struct settings *settings = &options->experiment.settings;
    if (settings->params.role != CMASS_ROADSIDE)
        return fault_at(fault, NULL, 0, "--pole needs --role roadside");
    options->experiment.model.pole_beams = (struct beams){128, -30, 0};
    return flag_real(flag, text, options, fault) &&
           (settings->params.has_own_station ||
            config_override(settings, "site.own_station_id", OWN_STATION_ID, fault));
}

TAKES(take_pole_beams)
{
    double values[3];
    if (!flag_tuple(flag, text, 3, values, fault) || values[0] < 1 ||
        values[0] != floor(values[0]) || !within(values[2], values[1], LIDAR_STEEPEST_DEG))
        return fault_at(fault, NULL, 0,
                        "--pole-beams takes 1 to %d beams, and the lowest and the highest "
                        "elevation within %d degrees, as in 128,-30,0; not '%.60s'",
                        LIDAR_MAX_BEAMS, LIDAR_STEEPEST_DEG, text);
    options->experiment.model.pole_beams =
        (struct beams){(unsigned)values[0], values[1], values[2]};
    return options->experiment.settings.params.has_own_station ||
           fault_at(fault, NULL, 0, "--pole-beams needs --pole");
}

/* Any flag on lists asks for them. */
TAKES(take_list_law)
{
    options->experiment.model.lists.beside_uploads = !options->fuses;
    return (flag->argument ? flag_real : flag_switch)(flag, text, options, fault);
}

TAKES(take_list_formats)
{
    static const struct {
        const char *name;
        enum list_formats formats;
    } NAMES[] = {{"cpm", LISTS_AS_CPM},
                 {"vanetza", LISTS_AS_VANETZA},
                 {"ros", LISTS_AS_ROS},
                 {"oscar", LISTS_AS_OSCAR},
                 {"sdsm", LISTS_AS_SDSM}};
    unsigned formats = 0;
    do {
        size_t length = strcspn(text, ",");
        size_t row = 0;
        while (row < COUNT_OF(NAMES) && !flag_is_word(text, length, NAMES[row].name))
            row++;
        if (row == COUNT_OF(NAMES))
            return fault_at(fault, NULL, 0,
                            "--list-formats takes cpm, vanetza, ros, oscar and sdsm, not '%.60s'",
                            text);
        formats |= NAMES[row].formats;
        text += length;
    } while (*text++);
    options->experiment.model.lists.formats = formats;
    return true;
}

TAKES(take_list_rates)
{
    double rates_hz[2];
    if (!flag_tuple(flag, text, 2, rates_hz, fault))
        return false;
    options->experiment.model.lists.slowest_hz = lesser(rates_hz[0], rates_hz[1]);
    options->experiment.model.lists.fastest_hz = greater(rates_hz[0], rates_hz[1]);
    return true;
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
