#include "sim/sweep/experiment.h"

#include "config/text/nearest.h"
#include "lib/base/util.h"
#include "lib/radio/radio.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    unsigned groups;
} GROUPS[] = {
    {"main", POLICY_MAIN},
    {"baselines", POLICY_BASELINE},
    {"ablations", POLICY_ABLATION},
    {"all", POLICY_MAIN | POLICY_BASELINE | POLICY_ABLATION},
};

bool settings_assign(struct settings *settings, const char *assignment, struct fault *fault)
{
    char key[LABEL_SIZE];
    size_t length = strcspn(assignment, "=");
    if (assignment[length] != '=' || length >= sizeof key)
        return fault_at(fault, NULL, 0, "'%.60s' is not KEY=VALUE, as in scheduler.alpha=0.05",
                        assignment);
    snprintf(key, sizeof key, "%.*s", (int)length, assignment);
    return config_override(settings, key, assignment + length + 1, fault);
}

static bool add_label(struct grid *grid, const char *label, struct fault *fault)
{
    for (size_t i = 0; i < grid->policy_count; i++)
        if (strcasecmp(grid->labels[i], label) == 0)
            return true;
    if (grid->policy_count == AXIS_MAX_VALUES)
        return fault_at(fault, NULL, 0, "more than %d policies", AXIS_MAX_VALUES);
    if (!label_is_plain(label))
        return fault_at(fault, NULL, 0,
                        "'%.60s' is no policy: that is plain ASCII, under %d bytes long", label,
                        LABEL_SIZE);
    snprintf(grid->labels[grid->policy_count++], LABEL_SIZE, "%s", label);
    return true;
}

bool experiment_add_policy(struct experiment *experiment, const char *label, struct fault *fault)
{
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++) {
        if (strcasecmp(label, GROUPS[group].name) != 0)
            continue;
        for (size_t i = 0; policy_at(i); i++)
            if (policy_at(i)->groups & GROUPS[group].groups &&
                !add_label(&experiment->grid, policy_at(i)->name, fault))
                return false;
        return true;
    }
    return add_label(&experiment->grid, label, fault);
}

static const struct policy *find_policy(const char *name, struct fault *fault)
{
    const struct policy *policy = policy_named(name);
    struct nearest nearest = {.typed = name};
    for (size_t i = 0; !policy && policy_at(i); i++)
        nearest_offer(&nearest, policy_at(i)->name);
    if (!policy)
        fault_at(fault, NULL, 0,
                 "no policy '%.60s'; did you mean %s? cmass-sim policies lists them", name,
                 nearest.best);
    return policy;
}

/* All policies share one truth, so none can have a site, a frame or a radio range of its own. */
static bool assign_own(const struct policy *policy, struct settings *settings,
                       const char *assignment, struct fault *fault)
{
    static const char *const SHARED[] = {"site.",        "frame.period",    "frame.clock",
                                         "radio.range",  "radio.bandwidth", "radio.cam_listen",
                                         "weights.zones"};
    if (!policy_is_daemons(policy))
        return fault_at(fault, NULL, 0, "%s has no settings of its own; use --set", policy->name);
    for (size_t i = 0; i < COUNT_OF(SHARED); i++)
        if (strncasecmp(assignment, SHARED[i], strlen(SHARED[i])) == 0)
            return fault_at(fault, NULL, 0, "'%.60s' must hold for all policies; use --set",
                            assignment);
    return settings_assign(settings, assignment, fault);
}

const struct policy *experiment_policy(const struct experiment *experiment, const char *label,
                                       struct settings *settings, struct fault *fault)
{
    char text[LABEL_SIZE];
    snprintf(text, sizeof text, "%s", label);
    char *rest = text;
    const struct policy *policy = find_policy(strsep(&rest, ":"), fault);
    if (!policy)
        return NULL;

    *settings = experiment->settings;
    for (size_t i = 0; i < POLICY_MAX_SETTINGS && policy->settings[i]; i++)
        if (!settings_assign(settings, policy->settings[i], fault))
            return NULL;
    while (rest)
        if (!assign_own(policy, settings, strsep(&rest, ":"), fault))
            return NULL;
    return config_check(settings, fault) ? policy : NULL;
}

bool experiment_ground(const struct experiment *experiment, struct walls **walls,
                       struct zones *zones, struct fault *fault)
{
    const struct buildings *buildings = &experiment->buildings;
    enum cmass_result result = walls_new(buildings->outlines, buildings->count, walls);
    if (result == CMASS_OK)
        result = zones_set(zones, experiment->zones.zones, experiment->zones.count);
    return result == CMASS_OK ||
           fault_at(fault, NULL, 0, "the buildings or zones: %s", cmass_strerror(result));
}

uint32_t experiment_band_hz(double mhz)
{
    return (uint32_t)llround(lesser(mhz, UNLIMITED_MHZ) * 1e6);
}

void experiment_set_budget(const struct experiment *experiment, double budget,
                           struct settings *settings)
{
    enum budget_unit unit = experiment->grid.unit;
    if (isinf(budget))
        settings->params.profile = CMASS_PROFILE_IDEAL;
    if (isinf(budget) || unit == BUDGET_MHZ)
        settings->radio.bandwidth_hz = experiment_band_hz(budget);
    else if (unit == BUDGET_KB)
        settings->params.rate_mbit =
            8e3 * budget / (radio_upload_us(&settings->params) - radio_lead_us(&settings->params));
    else
        *(unit == BUDGET_MBIT ? &settings->params.rate_mbit : &settings->params.channel_share) =
            budget;
}

uint32_t experiment_budget_hz(const struct experiment *experiment, double budget, uint64_t played)
{
    const struct axis *cycle = &experiment->budget_cycle;
    bool is_band = isinf(budget) || experiment->grid.unit == BUDGET_MHZ;
    double mhz = is_band ? budget : experiment->settings.radio.bandwidth_hz / 1e6;
    if (cycle->count == 0 || isinf(mhz))
        return experiment_band_hz(mhz);
    uint64_t hold_us = (uint64_t)llround(experiment->budget_hold_s * 1e6);
    uint64_t step = played * experiment->settings.params.period_us / hold_us;
    return experiment_band_hz(mhz * cycle->values[step % cycle->count]);
}

enum budget_unit experiment_own_unit(const struct experiment *experiment)
{
    enum cmass_profile profile = experiment->settings.params.profile;
    return profile == CMASS_PROFILE_IDEAL ? BUDGET_MHZ
           : profile == CMASS_PROFILE_IP  ? BUDGET_MBIT
                                          : BUDGET_SHARE;
}
