/* fuse: vehicles send object lists to the fusion, and its broadcast is scored. */
#include "sim/commands/commands.h"

#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/lists/figures.h"
#include "sim/memory.h"

#include <stdlib.h>

static bool prepare_attaching(struct options *options, struct fault *fault)
{
    const struct settings *settings = &options->experiment.settings;
    if (!options->config_path || options->udp || options->experiment.hide_map)
        return fault_at(fault, NULL, 0,
                        "--attach needs the daemons' configuration, -c FILE, and goes with neither "
                        "--udp nor --hide-map");
    if (settings->frame.clock != FRAME_CLOCK_SYSTEM ||
        settings->radio.cam_listen.family == ADDRESS_NONE ||
        settings->fusion.listen.family == ADDRESS_NONE ||
        settings->fusion.send_to.family == ADDRESS_NONE)
        return fault_at(fault, options->config_path, 0,
                        "--attach needs radio.cam_listen, fusion.listen, fusion.send_to and "
                        "frame.clock: system");
    options->experiment.venue = VENUE_RUNNING_DAEMON;
    return true;
}

static bool prepare_fusion(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    if (experiment->grid.shares.count > 1)
        return fault_at(fault, NULL, 0, "fuse takes one share of CoVs");
    if (experiment->settings.params.role != CMASS_ROADSIDE)
        return fault_at(fault, NULL, 0, "fuse needs site.role: roadside");
    if (!options->udp && (experiment->daemon_path || experiment->fusion_path))
        return fault_at(fault, NULL, 0, "--cmassd and --cmass-fusion need --udp");
    if (options->attach && !prepare_attaching(options, fault))
        return false;
    if (options->hold_s == 0)
        options->hold_s = RECEIVER_HOLD_S;
    /* A sensor can't tell which cars are connected, and these say where they are as cars do. */
    experiment->model.detects_covs = true;
    if (experiment->model.cams == V2X_AUTO)
        experiment->model.cams = V2X_BTP;
    return prepare_policy(experiment, fault) && prepare_experiment(options, fault);
}

static bool is_telling(const struct options *options, const struct audit *audits, size_t seeds,
                       struct fault *fault)
{
    double weight = 0;
    double unreadable = 0;
    for (size_t seed = 0; seed < seeds; seed++) {
        weight += audits[seed].scores[HEARS_BROADCAST].weight;
        unreadable += audits[seed].unreadable;
    }
    if (unreadable > 0)
        console_note("warning: %.0f datagrams of the broadcast were no object list", unreadable);
    return weight > 0 ||
           fault_at(fault, options->experiment.trace_path, 0,
                    "no object is in the region in these frames, so there is no recall");
}

bool command_fuse(struct options *options, struct fault *fault)
{
    if (!prepare_fusion(options, fault))
        return false;
    size_t seeds = options->experiment.grid.seeds.count;
    struct audit *audits = NEW(struct audit, seeds);
    bool done = console_audit(options, audits, fault) && is_telling(options, audits, seeds, fault);
    if (done && options->json)
        json_print(figures_json(audits, seeds), stdout);
    else if (done)
        figures_print(audits, seeds, stdout);
    free(audits);
    return done;
}
