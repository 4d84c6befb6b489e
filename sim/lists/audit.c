#include "sim/lists/audit.h"

#include "sim/lists/air.h"
#include "sim/lists/unit.h"
#include "sim/memory.h"
#include "sim/sweep/parallel.h"
#include "sim/sweep/traffic.h"
#include "sim/world/builder.h"

#include <stdlib.h>

#define START_US 1767225600000000U /* The year 2026. */

/* All that plays under one seed. */
struct seed_run {
    struct audit *audit;
    struct world world;
    struct earth_plane plane;
    struct lidar *lidar;
    struct truth truth;
    struct senders *senders;
    struct unit *unit;
    struct receiver of_broadcast;
    struct receiver of_lists;
    struct scorer scorers[AUDIENCES];
    uint64_t now_us;
    enum fusion_port port; /* Of the list that is being sent. */

    const struct batch *batch;
    bool failed;
    struct fault fault;
};

static void hear_broadcast(void *context, const uint8_t *bytes, size_t size)
{
    struct seed_run *run = context;
    struct object_list *list = air_hear(bytes, size, run->now_us, &run->plane);
    run->audit->broadcast_bytes += (double)size;
    run->audit->unreadable += !list;
    if (list)
        receiver_hear(&run->of_broadcast, list);
    free(list);
}

static void send_to_unit(void *context, const uint8_t *bytes, size_t size)
{
    struct seed_run *run = context;
    unit_send(run->unit, run->port, bytes, size);
}

static bool play_frame(struct seed_run *run, const struct trace_frame *traffic)
{
    if (!truth_build(&run->truth, &run->world, traffic, 0, run->lidar))
        return fault_at(&run->fault, NULL, 0, "more than %d CoVs are in range at once",
                        TRUTH_MAX_STATIONS);
    uint64_t elapsed_us = traffic->index * run->world.params->period_us;
    run->now_us = unit_next_frame_us(run->unit, START_US + elapsed_us);
    if (run->audit->frames == 0)
        run->audit->start_us = run->now_us - elapsed_us;
    senders_measure(run->senders, &run->truth, run->now_us, &run->of_broadcast);
    for (struct object_list *list; (list = senders_arrival(run->senders, run->now_us));) {
        run->port = list->roadside ? FUSION_SENSOR : FUSION_RADIO;
        air_send(list, &run->plane, send_to_unit, run);
        receiver_hear(&run->of_lists, list);
        scorer_note(&run->scorers[HEARS_BROADCAST], list);
        scorer_note(&run->scorers[HEARS_UNION], list);
        free(list);
    }
    if (!unit_run_frame(run->unit, &run->truth, run->now_us, &run->fault))
        return false;
    for (int audience = 0; audience < AUDIENCES; audience++)
        scorer_frame(&run->scorers[audience], &run->truth, run->now_us,
                     audience == HEARS_BROADCAST ? &run->of_broadcast : &run->of_lists,
                     audience == HEARS_SINGLE);
    run->audit->frames++;
    return true;
}

static void play_batch(void *runs, size_t worker, size_t seed)
{
    (void)worker;
    struct seed_run *run = (struct seed_run *)runs + seed;
    for (size_t i = 0; i < run->batch->count && !run->failed; i++)
        run->failed = !play_frame(run, &run->batch->frames[i]);
}

/* Its audit and its world are set. */
static bool open_run(struct seed_run *run, const struct experiment *experiment, double hold_s,
                     struct fault *fault)
{
    *run->audit =
        (struct audit){.period_s = run->world.params->period_us / 1e6, .start_us = START_US};
    config_plane(&experiment->settings, &run->plane);
    run->lidar = lidar_new();
    run->senders = senders_new(&run->world);
    run->of_broadcast = run->of_lists = receiver_holding(hold_s);
    for (int audience = 0; audience < AUDIENCES; audience++)
        scorer_init(&run->scorers[audience]);
    run->unit = unit_open(experiment, hear_broadcast, run, fault);
    return run->unit != NULL;
}

static void close_run(struct seed_run *run)
{
    run->audit->sent = *senders_tally(run->senders);
    run->audit->example = run->scorers[HEARS_BROADCAST].example;
    for (int audience = 0; audience < AUDIENCES; audience++) {
        run->audit->scores[audience] = run->scorers[audience].score;
        scorer_release(&run->scorers[audience]);
    }
    unit_close(run->unit);
    receiver_release(&run->of_broadcast);
    receiver_release(&run->of_lists);
    senders_free(run->senders);
    truth_release(&run->truth);
    lidar_free(run->lidar);
}

static bool is_sound(const struct seed_run *runs, size_t count, struct fault *fault)
{
    for (size_t i = 0; i < count; i++) {
        if (runs[i].failed) {
            *fault = runs[i].fault;
            return false;
        }
    }
    return true;
}

bool audit_play(const struct experiment *experiment, double hold_s, struct audit *audits,
                audit_progress_fn *on_batch, void *context, struct fault *fault)
{
    const struct axis *seeds = &experiment->grid.seeds;
    struct seed_run *runs = NEW(struct seed_run, seeds->count);
    struct walls *walls = NULL;
    struct zones zones = {0};
    struct traffic traffic = {0};
    struct batch batch = {0};
    bool sound = experiment_ground(experiment, &walls, &zones, fault) &&
                 traffic_open(&traffic, experiment, fault);

    size_t opened = 0;
    for (; sound && opened < seeds->count; opened++) {
        struct seed_run *run = &runs[opened];
        run->audit = &audits[opened];
        run->batch = &batch;
        run->world = (struct world){experiment->model, &experiment->settings.params, walls, &zones};
        run->world.model.seed = (uint64_t)seeds->values[opened];
        run->world.model.cov_share = experiment->grid.shares.values[0];
        sound = open_run(run, experiment, hold_s, fault);
    }
    size_t threads = experiment->threads ? (size_t)experiment->threads : parallel_cores();
    size_t frames = experiment->venue == VENUE_RUNNING_DAEMON ? 1 : BATCH_MAX_FRAMES;
    while (sound && (sound = traffic_read(&traffic, frames, &batch, fault)) && batch.count > 0 &&
           on_batch(context, batch.progress)) {
        parallel_for(threads, opened, play_batch, runs);
        sound = is_sound(runs, opened, fault);
    }

    for (size_t i = 0; i < opened; i++)
        close_run(&runs[i]);
    traffic_close(&traffic);
    walls_free(walls);
    zones_free(&zones);
    free(batch.users);
    free(runs);
    return sound;
}
