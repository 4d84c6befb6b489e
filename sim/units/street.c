#include "sim/units/street.h"

#include "config/config.h"
#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/sweep/parallel.h"
#include "sim/sweep/traffic.h"
#include "sim/world/builder.h"

#include <stdlib.h>

/* All that plays under one seed. */
struct seed_street {
    const struct row_plan *plan;
    const struct zones *zones;
    const struct batch *batch;
    struct model model;
    struct lidar *lidar;
    struct truth truths[SETTINGS_MAX_PEERS];
    struct row *rows[ARRANGEMENTS];
    struct street_scores scores;
    bool failed;
    struct fault fault;
};

/* Each is the first unit, moved. */
static struct settings *settle_units(const struct settings *first, const struct street_wish *wish)
{
    struct settings *all = NEW(struct settings, wish->count);
    struct earth_plane plane;
    bool on_earth = config_plane(first, &plane);
    for (size_t i = 0; i < wish->count; i++) {
        struct cmass_params *params = &all[i].params;
        struct vec way = vec_sub(wish->places[i], vec_of_point(first->params.unit));
        all[i] = *first;
        all[i].site.id = (uint32_t)i + 1;
        params->unit = (struct cmass_point){wish->places[i].x, wish->places[i].y};
        params->centre.east_m += way.x;
        params->centre.north_m += way.y;
        if (on_earth) {
            struct cmass_position position = earth_from_local(&plane, wish->places[i]);
            params->latitude_deg = position.latitude_deg;
            params->longitude_deg = position.longitude_deg;
        }
    }
    return all;
}

static bool play_frame(struct seed_street *street, const struct trace_frame *traffic)
{
    const struct row_plan *plan = street->plan;
    for (size_t i = 0; i < plan->count; i++) {
        struct world world = {street->model, &plan->settings[i].params, plan->walls, street->zones};
        if (!truth_build(&street->truths[i], &world, traffic, 0, street->lidar))
            return fault_at(&street->fault, NULL, 0, "more than %d CoVs are in range at once",
                            TRUTH_MAX_STATIONS);
    }
    for (size_t way = 0; way < ARRANGEMENTS; way++)
        if (street->rows[way] && !row_play(street->rows[way], street->truths, &street->fault))
            return false;
    return true;
}

static void play_batch(void *streets, size_t worker, size_t seed)
{
    (void)worker;
    struct seed_street *street = (struct seed_street *)streets + seed;
    for (size_t i = 0; i < street->batch->count && !street->failed; i++)
        street->failed = !play_frame(street, &street->batch->frames[i]);
}

static bool open_street(struct seed_street *street, unsigned arrangements, struct fault *fault)
{
    street->lidar = lidar_new();
    for (enum arrangement way = 0; way < ARRANGEMENTS; way++)
        if ((!arrangements || arrangements >> way & 1) &&
            !(street->rows[way] =
                  row_open(street->plan, way, &street->model, street->scores.of[way], fault)))
            return false;
    return true;
}

static void close_street(struct seed_street *street, struct street_scores *scores)
{
    for (size_t way = 0; way < ARRANGEMENTS; way++) {
        row_close(street->rows[way]);
        for (size_t i = 0; i <= street->plan->count; i++)
            unit_score_add(&scores->of[way][i], &street->scores.of[way][i]);
    }
    for (size_t i = 0; i < street->plan->count; i++)
        truth_release(&street->truths[i]);
    lidar_free(street->lidar);
}

/* The trace is read as for one unit whose range holds all the others'. */
static struct experiment *widened(const struct experiment *experiment,
                                  const struct street_wish *wish)
{
    struct experiment *wide = NEW(struct experiment, 1);
    *wide = *experiment;
    struct cmass_params *params = &wide->settings.params;
    double spread_m = 0;
    for (size_t i = 0; i < wish->count; i++)
        spread_m = greater(spread_m, vec_distance(wish->places[i], vec_of_point(params->unit)));
    params->range_m += spread_m;
    params->radius_m += spread_m;
    return wide;
}

bool street_play(const struct experiment *experiment, const struct street_wish *wish,
                 struct street_scores *scores, bool (*on_batch)(void *context, double progress),
                 void *context, struct fault *fault)
{
    const struct grid *grid = &experiment->grid;
    struct settings first;
    const struct policy *policy = experiment_policy(experiment, grid->labels[0], &first, fault);
    if (!policy)
        return false;
    if (!policy_is_daemons(policy) || policy_is_study(policy))
        return fault_at(fault, NULL, 0, "units takes a policy that cmassd has, not %s",
                        policy->name);
    experiment_set_budget(experiment, grid->budgets.values[0], &first);

    struct settings *settings = settle_units(&first, wish);
    struct experiment *wide = widened(experiment, wish);
    struct walls *walls = NULL;
    struct zones zones = {0};
    struct traffic traffic = {0};
    struct batch *batch = NEW(struct batch, 1);
    bool sound =
        experiment_ground(experiment, &walls, &zones, fault) && traffic_open(&traffic, wide, fault);
    struct row_plan plan = {experiment, policy, settings, wish->count, walls, wish->faults};
    struct seed_street *streets = NEW(struct seed_street, grid->seeds.count);
    size_t opened = 0;
    for (; sound && opened < grid->seeds.count; opened++) {
        struct seed_street *street = &streets[opened];
        street->plan = &plan;
        street->zones = &zones;
        street->batch = batch;
        street->model = experiment->model;
        street->model.seed = (uint64_t)grid->seeds.values[opened];
        street->model.cov_share = grid->shares.values[0];
        sound = open_street(street, wish->arrangements, fault);
    }

    size_t threads = experiment->threads ? experiment->threads : parallel_cores();
    while (sound && (sound = traffic_read(&traffic, BATCH_MAX_FRAMES, batch, fault)) &&
           batch->count > 0 && on_batch(context, batch->progress)) {
        parallel_for(threads, opened, play_batch, streets);
        for (size_t i = 0; i < opened && sound; i++) {
            sound = !streets[i].failed;
            *fault = streets[i].fault;
        }
    }

    for (size_t i = 0; i < opened; i++)
        close_street(&streets[i], scores);
    traffic_close(&traffic);
    walls_free(walls);
    zones_free(&zones);
    free(batch->users);
    free(batch);
    free(streets);
    free(wide);
    free(settings);
    return sound;
}
