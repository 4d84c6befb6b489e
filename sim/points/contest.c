#include "sim/points/contest.h"

#include "sim/memory.h"
#include "sim/points/picture.h"
#include "sim/points/samples.h"
#include "sim/sweep/parallel.h"
#include "sim/sweep/traffic.h"
#include "sim/world/builder.h"

#include <stdlib.h>

#define START_US 1767225600000000U /* The year 2026. */
/* For the run in which nobody answers: it is quick, and its requests suit any radio. */
#define IDLE_POLICY "cmass:payload.bytes_per_m2=0.05"

struct runner {
    struct chain *chain;
    bool failed;
    struct fault fault;
};

/* All that plays under one seed. */
struct heat {
    struct contest *contest;
    struct world world;
    struct lidar *lidar;
    struct truth truth;
    struct fleet *fleet;
    struct samples *samples;
    const struct fleet_frame *frame;
    struct runner *runners;
    size_t rows;
    struct batch batch;
    bool stopped;
};

static bool open_chains(struct heat *heat, struct fault *fault)
{
    const struct experiment *experiment = heat->contest->experiment;
    const struct grid *grid = &experiment->grid;
    for (size_t row = 0; row < heat->rows; row++) {
        const char *label = row ? grid->labels[(row - 1) / grid->budgets.count] : IDLE_POLICY;
        double budget = row ? grid->budgets.values[(row - 1) % grid->budgets.count] : 0;
        heat->runners[row].chain =
            chain_open(experiment, label, budget, heat->contest->hold_s, fault);
        if (!heat->runners[row].chain)
            return false;
    }
    return true;
}

static void play_chain(void *context, size_t worker, size_t row)
{
    (void)worker;
    struct heat *heat = context;
    struct runner *runner = &heat->runners[row];
    runner->failed = !chain_play(runner->chain, heat->frame, &runner->fault);
}

static bool play_frame(struct heat *heat, const struct trace_frame *traffic, struct fault *fault)
{
    if (!truth_build(&heat->truth, &heat->world, traffic, 0, heat->lidar))
        return fault_at(fault, NULL, 0, "more than %d CoVs are in range at once",
                        TRUTH_MAX_STATIONS);
    heat->frame = fleet_sweep(heat->fleet, &heat->truth,
                              START_US + traffic->index * heat->world.params->period_us);
    if (heat->samples)
        samples_add(heat->samples, heat->frame);
    uint64_t threads = heat->contest->experiment->threads;
    parallel_for(threads ? (size_t)threads : parallel_cores(), heat->rows, play_chain, heat);
    for (size_t row = 0; row < heat->rows; row++) {
        if (heat->runners[row].failed) {
            *fault = heat->runners[row].fault;
            return false;
        }
    }
    return true;
}

static bool play_seed(struct heat *heat, size_t seed, audit_progress_fn *on_frame, void *context,
                      struct fault *fault)
{
    struct contest *contest = heat->contest;
    const struct experiment *experiment = contest->experiment;
    const struct axis *seeds = &experiment->grid.seeds;
    heat->world.model.seed = (uint64_t)seeds->values[seed];
    heat->frame = NULL;
    struct traffic traffic = {0};
    heat->fleet = fleet_open(experiment, &heat->world, contest->fleet, fault);
    bool sound =
        heat->fleet && open_chains(heat, fault) && traffic_open(&traffic, experiment, fault);
    while (sound && !heat->stopped && (sound = traffic_read(&traffic, 1, &heat->batch, fault)) &&
           heat->batch.count > 0) {
        sound = play_frame(heat, heat->batch.frames, fault);
        heat->stopped =
            !on_frame(context, ((double)seed + heat->batch.progress) / (double)seeds->count);
    }
    if (sound && seed == 0 && contest->picture && heat->frame)
        picture_draw(heat->frame, heat->runners[1].chain, &experiment->buildings,
                     experiment->grid.labels[0], contest->picture);
    for (size_t row = 0; row < heat->rows; row++) {
        if (sound)
            contest->tallies[seed * heat->rows + row] = chain_tally(heat->runners[row].chain);
        chain_close(heat->runners[row].chain);
        heat->runners[row].chain = NULL;
    }
    traffic_close(&traffic);
    fleet_close(heat->fleet);
    return sound;
}

bool contest_play(struct contest *contest, audit_progress_fn *on_frame, void *context,
                  struct fault *fault)
{
    const struct experiment *experiment = contest->experiment;
    const struct grid *grid = &experiment->grid;
    struct walls *walls = NULL;
    struct zones zones = {0};
    bool sound = experiment_ground(experiment, &walls, &zones, fault);
    struct heat heat = {.contest = contest,
                        .world = {experiment->model, &experiment->settings.params, walls, &zones},
                        .lidar = lidar_new(),
                        .samples = contest->samples ? samples_new(contest->samples) : NULL,
                        .runners = NEW(struct runner, contest_rows(grid)),
                        .rows = contest_rows(grid)};
    heat.world.model.cov_share = grid->shares.values[0];
    contest->tallies = NEW(struct chain_tally, grid->seeds.count * heat.rows);
    for (size_t seed = 0; sound && !heat.stopped && seed < grid->seeds.count; seed++)
        sound = play_seed(&heat, seed, on_frame, context, fault);
    samples_free(heat.samples);
    lidar_free(heat.lidar);
    truth_release(&heat.truth);
    walls_free(walls);
    zones_free(&zones);
    free(heat.batch.users);
    free(heat.runners);
    return sound;
}
