#include "sim/sweep/sweep.h"

#include "sim/memory.h"
#include "sim/sweep/parallel.h"
#include "sim/sweep/stage.h"

#include <stdlib.h>

/* A run, and its place in the sweep. */
struct entry {
    struct run run;
    struct stage *stage;
    double budget;
    bool failed;
    struct fault fault;
};

struct sweep {
    const struct experiment *experiment;
    const struct watcher *watcher;
    struct results *results;
    struct walls *walls;
    struct zones zones;
    size_t threads;
    struct stage_tools *tools; /* By thread. */

    size_t first_run;
    struct entry *entries;
    size_t entry_count;
    struct stage *stages;
    size_t stage_count;

    struct traffic traffic;
    struct batch batches[2]; /* One is played while the other is read. */
    struct batch *playing;
    struct batch *reading;
    bool read_failed;
    struct fault read_fault;
};

static struct link *open_link(const struct experiment *experiment, const struct policy *policy,
                              struct settings *settings, struct fault *fault)
{
    if (experiment->hide_map)
        settings->site.buildings[0] = '\0';
    if (experiment->venue == VENUE_IN_PROCESS)
        return link_in_process(
            settings, experiment->hide_map ? &(struct buildings){0} : &experiment->buildings,
            &experiment->zones, fault);
    if (policy_is_study(policy)) {
        fault_at(fault, NULL, 0, "%s exists only in the simulator, so no cmassd can run it",
                 policy->name);
        return NULL;
    }
    return experiment->venue == VENUE_OWN_DAEMON
               ? link_to_own_daemon(settings, experiment->daemon_path, fault)
               : link_to_running_daemon(settings, true, fault);
}

static struct stage *stage_of(struct sweep *sweep, size_t index)
{
    const struct experiment *experiment = sweep->experiment;
    const struct grid *grid = &experiment->grid;
    size_t runs_a_world = grid->policy_count * grid->budgets.count;
    size_t number = index / runs_a_world - sweep->first_run / runs_a_world;
    struct stage *stage = &sweep->stages[number];
    if (number == sweep->stage_count) {
        struct cell cell = grid_cell(grid, index);
        stage->world = (struct world){experiment->model, &experiment->settings.params, sweep->walls,
                                      &sweep->zones};
        stage->world.model.seed = (uint64_t)grid->seeds.values[cell.seed];
        stage->world.model.cov_share = grid->shares.values[cell.share];
        stage->map = experiment->hide_map ? NULL : sweep->walls;
        sweep->stage_count++;
    }
    return stage;
}

static bool enter_run(struct sweep *sweep, size_t index, struct fault *fault)
{
    const struct experiment *experiment = sweep->experiment;
    struct cell cell = grid_cell(&experiment->grid, index);
    struct entry *entry = &sweep->entries[sweep->entry_count++];
    struct run *run = &entry->run;
    entry->stage = stage_of(sweep, index);
    entry->budget = experiment->grid.budgets.values[cell.band];
    run->model = &entry->stage->world.model;
    run->tally = &sweep->results->tallies[index];
    run->policy =
        experiment_policy(experiment, experiment->grid.labels[cell.policy], &run->settings, fault);
    if (!run->policy)
        return false;
    stage_admit(entry->stage, run->policy);
    if (experiment->venue != VENUE_RUNNING_DAEMON)
        experiment_set_budget(experiment, entry->budget, &run->settings);
    if (!policy_is_daemons(run->policy))
        return true;
    run->link = open_link(experiment, run->policy, &run->settings, fault);
    return run->link != NULL;
}

static bool set_up(struct sweep *sweep, struct fault *fault)
{
    const struct experiment *experiment = sweep->experiment;
    const struct grid *grid = &experiment->grid;
    if (!experiment_ground(experiment, &sweep->walls, &sweep->zones, fault))
        return false;

    sweep->threads = experiment->threads ? (size_t)experiment->threads : parallel_cores();
    sweep->tools = NEW(struct stage_tools, sweep->threads);
    for (size_t i = 0; i < sweep->threads; i++) {
        sweep->tools[i].lidar = lidar_new();
        panorama_init(&sweep->tools[i].survey.panorama);
    }

    size_t end = shard_end(grid, experiment->shard);
    sweep->first_run = shard_first(grid, experiment->shard);
    sweep->entries = NEW(struct entry, end - sweep->first_run);
    sweep->stages = NEW(struct stage, grid->shares.count * grid->seeds.count);
    if (!traffic_open(&sweep->traffic, experiment, fault))
        return false;
    for (size_t index = sweep->first_run; index < end; index++)
        if (!enter_run(sweep, index, fault))
            return false;
    return true;
}

static void tear_down(struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->entry_count; i++)
        run_release(&sweep->entries[i].run);
    for (size_t i = 0; i < sweep->stage_count; i++)
        stage_release(&sweep->stages[i]);
    for (size_t i = 0; i < sweep->threads; i++)
        lidar_free(sweep->tools[i].lidar);
    traffic_close(&sweep->traffic);
    walls_free(sweep->walls);
    zones_free(&sweep->zones);
    free(sweep->batches[0].users);
    free(sweep->batches[1].users);
    free(sweep->entries);
    free(sweep->stages);
    free(sweep->tools);
    free(sweep);
}

static void build_frame(void *context, size_t worker, size_t task)
{
    struct sweep *sweep = context;
    size_t frames = sweep->playing->count;
    stage_build(&sweep->stages[task / frames], sweep->playing, task % frames,
                &sweep->tools[worker]);
}

static bool play_frame(const struct sweep *sweep, struct entry *entry, size_t index)
{
    const struct stage_frame *frame = &entry->stage->frames[index];
    if (frame->overfull)
        return fault_at(&entry->fault, sweep->experiment->trace_path, 0,
                        "more than %d CoVs are in range at once", TRUTH_MAX_STATIONS);
    struct run *run = &entry->run;
    uint64_t played = (uint64_t)run->tally->sums[SUM_FRAMES];
    return run_frame(run, &frame->truth, &frame->view,
                     stage_survey(entry->stage, index, run->policy),
                     experiment_budget_hz(sweep->experiment, entry->budget, played), &entry->fault);
}

/* The later runs have the wider bands and take longer, so they start first. */
static void play_run(void *context, size_t worker, size_t task)
{
    (void)worker;
    struct sweep *sweep = context;
    const struct watcher *watcher = sweep->watcher;
    size_t number = sweep->entry_count - 1 - task;
    struct entry *entry = &sweep->entries[number];
    for (size_t i = 0; i < sweep->playing->count && !entry->failed; i++) {
        entry->failed = !play_frame(sweep, entry, i);
        if (!entry->failed && watcher->on_frame &&
            sweep->first_run + number == watcher->watched_run)
            watcher->on_frame(watcher->context, &entry->run, &sweep->playing->frames[i]);
    }
}

static void read_batch(struct sweep *sweep)
{
    bool real_time = sweep->experiment->settings.frame.clock == FRAME_CLOCK_SYSTEM;
    sweep->read_failed = !traffic_read(&sweep->traffic, real_time ? 1 : BATCH_MAX_FRAMES,
                                       sweep->reading, &sweep->read_fault);
}

static void play_batch(struct sweep *sweep)
{
    for (size_t i = 0; i < sweep->stage_count; i++)
        stage_follow_user(&sweep->stages[i], &sweep->experiment->user, sweep->playing);
    parallel_for(sweep->threads, sweep->stage_count * sweep->playing->count, build_frame, sweep);
    parallel_for(sweep->threads, sweep->entry_count, play_run, sweep);
}

static void play_or_read(void *sweep, size_t worker, size_t task)
{
    (void)worker;
    (task == 0 ? play_batch : read_batch)(sweep);
}

static bool is_sound(const struct sweep *sweep, struct fault *fault)
{
    for (size_t i = 0; i < sweep->entry_count; i++) {
        if (sweep->entries[i].failed) {
            *fault = sweep->entries[i].fault;
            return false;
        }
    }
    if (sweep->read_failed)
        *fault = sweep->read_fault;
    return !sweep->read_failed;
}

static bool play_all(struct sweep *sweep, struct fault *fault)
{
    const struct watcher *watcher = sweep->watcher;
    sweep->playing = &sweep->batches[0];
    sweep->reading = &sweep->batches[1];
    read_batch(sweep);
    while (is_sound(sweep, fault)) {
        struct batch *ready = sweep->reading;
        if (ready->count == 0)
            return true;
        sweep->reading = sweep->playing;
        sweep->playing = ready;
        parallel_for(sweep->threads, 2, play_or_read, sweep);
        if (watcher->on_batch &&
            !watcher->on_batch(watcher->context, sweep->results, ready->progress))
            return is_sound(sweep, fault);
    }
    return false;
}

/* A recall of zero, or of nothing, would hide the mistake. */
static bool found_user(const struct sweep *sweep, struct fault *fault)
{
    const struct experiment *experiment = sweep->experiment;
    if (sweep->stage_count == 0 || experiment->settings.params.role != CMASS_VEHICLE ||
        sweep->stages[0].had_user)
        return true;
    if (experiment->user.name)
        return fault_at(fault, experiment->trace_path, 0, "has no vehicle '%.60s' in these frames",
                        experiment->user.name);
    return fault_at(fault, experiment->trace_path, 0, "has no vehicle to be the user");
}

struct results *sweep_play(const struct experiment *experiment, const struct watcher *watcher,
                           struct fault *fault)
{
    struct sweep *sweep = NEW(struct sweep, 1);
    struct results *results = results_new(&experiment->grid);
    sweep->experiment = experiment;
    sweep->watcher = watcher;
    sweep->results = results;
    bool played = set_up(sweep, fault) && play_all(sweep, fault) && found_user(sweep, fault);
    tear_down(sweep);
    if (played)
        return results;
    results_free(results);
    return NULL;
}
