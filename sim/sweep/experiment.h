/* All that a sweep depends on: the traffic, the world, and who competes at which bandwidths. */
#ifndef SIM_SWEEP_EXPERIMENT_H
#define SIM_SWEEP_EXPERIMENT_H

#include "config/buildings.h"
#include "config/zones.h"
#include "lib/model/zones.h"
#include "sim/policy/policy.h"
#include "sim/results/shard.h"
#include "sim/trace/trace.h"
#include "sim/world/model.h"
#include "sim/world/user.h"

/* An unlimited band: the widest that the daemon takes. */
#define UNLIMITED_MHZ 4000

/* For the sensor of a user whose settings give it no id: above every id of a trace. */
#define OWN_STATION_ID "4294967295"

/* Where the daemon's policies run. */
enum venue {
    VENUE_IN_PROCESS,
    VENUE_OWN_DAEMON,
    VENUE_RUNNING_DAEMON,
};

struct experiment {
    const char *trace_path;
    struct trace_options trace; /* But for the period and the focus, which the settings give. */
    uint64_t skip_frames;
    uint64_t max_frames; /* 0: to the end. */

    struct settings settings; /* Of the site. Each policy changes its own copy. */
    struct buildings buildings;
    struct zone_map zones;
    bool hide_map;      /* The policies don't get the buildings. */
    struct model model; /* The grid gives its seed and its share of CoVs. */
    struct user_wish user;
    struct axis budget_cycle; /* Shares of the bandwidth, taken in turn. Empty: all of it. */
    double budget_hold_s;

    /* A label is a policy's name, and then any number of ":KEY=VALUE". */
    struct grid grid;
    struct shard shard;

    enum venue venue;
    const char *daemon_path;
    const char *fusion_path;
    uint64_t threads; /* 0: one a core. */
};

/* Adds the policy with this label, or the policies of the group with this name. */
bool experiment_add_policy(struct experiment *experiment, const char *label, struct fault *fault);

/* The policy of a label, and the settings that it runs with. NULL after a fault. */
const struct policy *experiment_policy(const struct experiment *experiment, const char *label,
                                       struct settings *settings, struct fault *fault);

/* The buildings and the zones, for a world. Free both after a fault too. */
bool experiment_ground(const struct experiment *experiment, struct walls **walls,
                       struct zones *zones, struct fault *fault);

uint32_t experiment_band_hz(double mhz);

/* With one of the grid's budgets. An unlimited one is the ideal profile on the widest band. */
void experiment_set_budget(const struct experiment *experiment, double budget,
                           struct settings *settings);

/* The unit in which the profile's budget is set. */
enum budget_unit experiment_own_unit(const struct experiment *experiment);

/* In the frame that is `played` frames from the first. */
uint32_t experiment_budget_hz(const struct experiment *experiment, double budget, uint64_t played);

/* Takes "KEY=VALUE", with any key of cmass.yaml(5). */
bool settings_assign(struct settings *settings, const char *assignment, struct fault *fault);

#endif
