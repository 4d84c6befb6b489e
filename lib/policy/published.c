#include "lib/policy/published.h"

#include "lib/base/util.h"
#include "lib/policy/greedy.h"
#include "lib/policy/presumed.h"

/* With presumed gains there is no table to refresh, so a turn only looks for newcomers. */
#define PRESUMED_STALENESS 0.2
/* With more of the uploads lost by chance, the tables are too stale to beat presumed gains. */
#define MOST_LOSS_FOR_TABLES 0.35

struct published {
    struct greedy *greedy;
    double *weights;   /* By track: 0 for one that a list holds. Presumed gains use it up. */
    uint32_t *cost;    /* By station. */
    uint64_t *weighty; /* The tracks whose weight is above 0. */
    uint32_t *covs;
    uint32_t *bidders; /* The stations that are not granted yet and still fit. */
    size_t bidder_count;
    bool by_tables; /* Or else by presumed gains. */
};

struct published *published_new(struct pool *pool, const struct model *model)
{
    struct published *policy = pool_take(pool, 1, sizeof *policy);
    if (!policy)
        return NULL;
    size_t stations = model->params.max_stations;
    policy->greedy =
        greedy_new(pool, stations, model->params.max_tracks, model->topology.max_joints);
    POOL_ARRAY(pool, policy->weights, model->params.max_tracks);
    POOL_ARRAY(pool, policy->weighty, model->topology.stride);
    POOL_ARRAY(pool, policy->cost, stations);
    POOL_ARRAY(pool, policy->covs, stations);
    POOL_ARRAY(pool, policy->bidders, stations);
    return policy;
}

static void take(struct published *policy, const struct model *model, size_t slot)
{
    if (policy->by_tables)
        greedy_take(policy->greedy, slot);
    else
        presumed_take(model, policy->weights, slot);
}

/* A station without a finite cost takes no part: it could never complete a pair. */
static void pose_problem(struct published *policy, const struct model *model)
{
    FOR_EACH_SLOT (slot, &model->track_slots) {
        policy->weights[slot] =
            !model->unlisted && model->tracks[slot].listers ? 0 : model->weights[slot];
        bits_put(policy->weighty, slot, policy->weights[slot] > 0);
    }
    size_t count = 0;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        policy->cost[slot] = model->stations[slot].decision.cost;
        if (policy->cost[slot] != RADIO_UNAFFORDABLE)
            policy->covs[count++] = (uint32_t)slot;
    }
    greedy_begin(policy->greedy,
                 &(struct greedy_problem){
                     .covs = policy->covs,
                     .cov_count = count,
                     .cost = policy->cost,
                     .alone = model->topology.alone,
                     .stride = model->topology.stride,
                     .words = model->track_slots.words,
                     .weights = policy->weights,
                     .joints = model->topology.joints,
                     .joint_count = model->study.first_order ? 0 : model->topology.joint_count,
                 });

    policy->bidder_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (model_is_own(model, policy->covs[i]))
            take(policy, model, policy->covs[i]);
        else
            policy->bidders[policy->bidder_count++] = policy->covs[i];
    }
}

static void score_exploration(const struct published *policy, const struct model *model,
                              size_t slot)
{
    struct station *station = &model->stations[slot];
    double uncertain = 0;
    for (size_t word = 0; word < model->track_slots.words; word++)
        for (uint64_t rest =
                 topology_uncertain(&model->topology, slot)[word] & policy->weighty[word];
             rest;)
            uncertain += policy->weights[bits_pop(&rest, word)];
    station->decision.score.uncertainty = policy->by_tables ? model->params.alpha * uncertain : 0;
    station->decision.score.staleness =
        (policy->by_tables ? 1 : PRESUMED_STALENESS) * model->params.beta *
        sqrt((double)(model_frame(model)->number - station->scheduled_frame));
}

static void score_gain(const struct published *policy, const struct plan *plan, size_t slot)
{
    struct score *score = &plan->model->stations[slot].decision.score;
    if (!policy->by_tables) {
        score->actual = presumed_gain(plan->model, policy->weights, slot);
        return;
    }
    struct greedy_gain gain = greedy_gain(policy->greedy, slot);
    score->actual = (1 - plan->lambda) * gain.actual;
    score->pending = plan->lambda * gain.pending;
}

/* Keeps the bidders that still fit. `rival` is the last to be granted, or NULL. */
static void drop_bidders(struct published *policy, const struct plan *plan,
                         const struct station *rival)
{
    size_t kept = 0;
    for (size_t i = 0; i < policy->bidder_count; i++) {
        struct station *station = &plan->model->stations[policy->bidders[i]];
        if (station == rival)
            continue;
        if (plan_fits(plan, policy->bidders[i])) {
            policy->bidders[kept++] = policy->bidders[i];
        } else if (rival) {
            station->decision.has_rival = true;
            station->decision.rival_id = rival->id;
        }
    }
    policy->bidder_count = kept;
}

/* The paper knows no losses. So a score stands until the data is more likely missing than not. */
static double merit(const struct decision *decision)
{
    const struct score *score = &decision->score;
    return (score->actual + score->pending + score->uncertainty + score->staleness) /
           decision->cost * lesser(2 * decision->chance, 1);
}

/*
 * Newcomers go first, and of them the one that has waited longest, so that none starves. With
 * presumed gains, a first grant would teach nothing.
 */
static bool goes_before(const struct published *policy, const struct station *a,
                        const struct station *b)
{
    if (policy->by_tables && a->scheduled != b->scheduled)
        return b->scheduled;
    if (policy->by_tables && !a->scheduled && a->scheduled_frame != b->scheduled_frame)
        return a->scheduled_frame < b->scheduled_frame;
    double a_merit = merit(&a->decision);
    double b_merit = merit(&b->decision);
    return a_merit != b_merit ? a_merit > b_merit : a->id < b->id;
}

static size_t best_bidder(const struct published *policy, const struct model *model)
{
    size_t best = policy->bidders[0];
    for (size_t i = 1; i < policy->bidder_count; i++)
        if (goes_before(policy, &model->stations[policy->bidders[i]], &model->stations[best]))
            best = policy->bidders[i];
    return best;
}

static void score_gains(const struct published *policy, const struct plan *plan)
{
    for (size_t i = 0; i < policy->bidder_count; i++)
        score_gain(policy, plan, policy->bidders[i]);
}

void published_plan(struct published *policy, struct plan *plan)
{
    const struct model *model = plan->model;
    policy->by_tables = model->replays && air_chance_loss(&model->air) <= MOST_LOSS_FOR_TABLES;
    pose_problem(policy, model);
    plan->lambda = isnan(model->params.lambda) ? 1 / ((double)greedy_degree(policy->greedy) + 1)
                                               : model->params.lambda;
    for (size_t i = 0; i < policy->bidder_count; i++)
        score_exploration(policy, model, policy->bidders[i]);
    score_gains(policy, plan);

    drop_bidders(policy, plan, NULL);
    while (policy->bidder_count > 0) {
        size_t slot = best_bidder(policy, model);
        const struct station *station = &model->stations[slot];
        plan_grant_whole(plan, slot,
                         station->scheduled || !policy->by_tables ? VERDICT_PICKED
                                                                  : VERDICT_NEWCOMER);
        take(policy, model, slot);
        drop_bidders(policy, plan, station);
        score_gains(policy, plan);
    }
}
