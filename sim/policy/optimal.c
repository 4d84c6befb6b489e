/*
 * Offline Optimal, by branch and bound. It has hindsight: it knows each CoV's evidence, its link at
 * the upload, and whether the upload would be lost. So no choice of whole regions does better.
 *
 * A CoV's promise is the weight of each undetected object, times the share of the missing evidence
 * that the CoV holds. No set gains more than the sum of its promises, so a fractional knapsack of
 * them bounds a branch. So does the weight that all remaining CoVs could detect together.
 */
#include "sim/policy/policy.h"

#include "lib/base/util.h"
#include "lib/radio/radio.h"
#include "sim/memory.h"
#include "sim/world/truth.h"

#include <stdlib.h>
#include <string.h>

#define NO_GAIN 1e-9

struct clue {
    uint32_t object;
    int32_t evidence;
};

struct candidate {
    uint32_t offer;
    uint32_t cost;
    const struct clue *clues;
    size_t clue_count;
    double merit;
};

struct search {
    const struct object *objects;
    size_t object_count;
    size_t max_picks;
    struct candidate *picks; /* The branch that is being explored. */
    struct candidate *best;
    size_t best_count;
    double best_weight;
};

/* The set so far, and who may still join it. */
struct branch {
    size_t depth;
    double weight;
    uint32_t left;
    int32_t *missing; /* By object: the evidence that it lacks; at most 0 once detected. */
    int32_t *supply;  /* By object: what the candidates hold together. */
    double *worth;    /* By object: weight per unit of evidence; 0 if detected or out of reach. */
    double in_reach;
    struct candidate *candidates;
    size_t count;
};

static struct branch branch_new(const struct search *search, size_t candidates)
{
    size_t objects = search->object_count;
    struct branch branch = {.candidates = NULL};
    size_t size = candidates * sizeof *branch.candidates +
                  objects * (sizeof *branch.worth + sizeof *branch.missing + sizeof *branch.supply);
    branch.candidates = memory_checked(malloc(size + 1));
    branch.worth = (double *)(branch.candidates + candidates);
    branch.missing = (int32_t *)(branch.worth + objects);
    branch.supply = branch.missing + objects;
    return branch;
}

static void price_objects(const struct search *search, struct branch *branch)
{
    memset(branch->supply, 0, search->object_count * sizeof *branch->supply);
    for (size_t i = 0; i < branch->count; i++) {
        const struct candidate *candidate = &branch->candidates[i];
        for (size_t k = 0; k < candidate->clue_count; k++)
            branch->supply[candidate->clues[k].object] += candidate->clues[k].evidence;
    }
    branch->in_reach = 0;
    for (size_t i = 0; i < search->object_count; i++) {
        bool open = branch->missing[i] > 0 && branch->supply[i] >= branch->missing[i];
        branch->worth[i] = open ? search->objects[i].weight / branch->missing[i] : 0;
        branch->in_reach += open ? search->objects[i].weight : 0;
    }
}

static double promise_of(const struct branch *branch, const struct candidate *candidate)
{
    double promise = 0;
    for (size_t k = 0; k < candidate->clue_count; k++) {
        struct clue clue = candidate->clues[k];
        int32_t missing = branch->missing[clue.object];
        promise += branch->worth[clue.object] * (clue.evidence < missing ? clue.evidence : missing);
    }
    return promise;
}

/* By falling promise for its cost, without those that promise nothing. */
static void rank_candidates(struct branch *branch)
{
    size_t kept = 0;
    for (size_t i = 0; i < branch->count; i++) {
        struct candidate candidate = branch->candidates[i];
        candidate.merit = promise_of(branch, &candidate) / candidate.cost;
        if (candidate.merit <= 0)
            continue;
        size_t place = kept++;
        for (; place > 0 && branch->candidates[place - 1].merit < candidate.merit; place--)
            branch->candidates[place] = branch->candidates[place - 1];
        branch->candidates[place] = candidate;
    }
    branch->count = kept;
}

/* The most that the candidates from `first` on can add. */
static double bound_from(const struct branch *branch, size_t first)
{
    double gain = 0;
    double left = branch->left;
    for (size_t i = first; i < branch->count && left > 0; i++) {
        double spent = lesser(branch->candidates[i].cost, left);
        gain += branch->candidates[i].merit * spent;
        left -= spent;
    }
    return lesser(gain, branch->in_reach);
}

/* `child` becomes the branch that takes this candidate and none before it. */
static void take(const struct search *search, const struct branch *branch, size_t index,
                 struct branch *child)
{
    const struct candidate *taken = &branch->candidates[index];
    child->depth = branch->depth + 1;
    child->weight = branch->weight;
    child->left = branch->left - taken->cost;
    memcpy(child->missing, branch->missing, search->object_count * sizeof *child->missing);
    for (size_t k = 0; k < taken->clue_count; k++) {
        struct clue clue = taken->clues[k];
        int32_t missing = child->missing[clue.object];
        if (missing > 0 && missing <= clue.evidence)
            child->weight += search->objects[clue.object].weight;
        child->missing[clue.object] -= clue.evidence;
    }
    child->count = 0;
    for (size_t i = index + 1; i < branch->count && child->depth < search->max_picks; i++)
        if (branch->candidates[i].cost <= child->left)
            child->candidates[child->count++] = branch->candidates[i];
}

static void pass_over(const struct search *search, struct branch *branch, size_t index)
{
    const struct candidate *candidate = &branch->candidates[index];
    for (size_t k = 0; k < candidate->clue_count; k++) {
        uint32_t object = candidate->clues[k].object;
        branch->supply[object] -= candidate->clues[k].evidence;
        if (branch->worth[object] > 0 && branch->supply[object] < branch->missing[object]) {
            branch->worth[object] = 0;
            branch->in_reach -= search->objects[object].weight;
        }
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): one level a grant. */
static void explore(struct search *search, struct branch *branch)
{
    if (branch->weight > search->best_weight + NO_GAIN) {
        search->best_weight = branch->weight;
        search->best_count = branch->depth;
        memcpy(search->best, search->picks, branch->depth * sizeof *search->best);
    }
    if (branch->count == 0)
        return;
    price_objects(search, branch);
    if (branch->weight + branch->in_reach <= search->best_weight + NO_GAIN)
        return;
    rank_candidates(branch);

    struct branch child = branch_new(search, branch->count);
    for (size_t i = 0; i < branch->count; i++) {
        if (branch->weight + bound_from(branch, i) <= search->best_weight + NO_GAIN)
            break;
        search->picks[branch->depth] = branch->candidates[i];
        take(search, branch, i, &child);
        explore(search, &child);
        pass_over(search, branch, i);
    }
    free(child.candidates);
}

static uint32_t true_cost(const struct turn *turn, size_t offer)
{
    const struct station *station = &turn->truth->stations[offer];
    return station->own || station->mute || station->unlucky ? RADIO_UNAFFORDABLE
                                                             : turn->view->offers[offer].cost;
}

static bool would_send(const struct turn *turn, size_t offer, const struct footprint *body)
{
    double reach_m = hypot(body->half_length_m, body->half_width_m) + turn->view->params->context_m;
    return portion_holds(&turn->view->offers[offer].portion, body->centre, reach_m);
}

/* What the own sensor leaves to be found, and who can be afforded. */
static void plant_root(const struct turn *turn, struct branch *root, struct clue *clues)
{
    const struct truth *truth = turn->truth;
    root->left = turn->left;
    for (size_t k = 0; k < truth->object_count; k++) {
        const struct object *object = &truth->objects[k];
        bool wanted = object->weight > 0 && !(turn->listed && turn->listed[k]);
        root->missing[k] = object->detectable && wanted ? EVIDENCE_ENOUGH : 0;
    }
    for (size_t i = 0; i < truth->station_count; i++)
        for (size_t k = 0; truth->stations[i].own && k < truth->object_count; k++)
            root->missing[k] -= truth->stations[i].evidence[k];

    for (size_t i = 0; i < truth->station_count; i++) {
        struct candidate candidate = {(uint32_t)i, true_cost(turn, i), clues, 0, 0};
        if (candidate.cost == RADIO_UNAFFORDABLE || candidate.cost > turn->left)
            continue;
        for (uint32_t k = 0; k < truth->object_count; k++)
            if (truth->stations[i].evidence[k] > 0 && root->missing[k] > 0 &&
                would_send(turn, i, &truth->objects[k].body))
                clues[candidate.clue_count++] = (struct clue){k, truth->stations[i].evidence[k]};
        clues += candidate.clue_count;
        root->candidates[root->count++] = candidate;
    }
}

void optimal_pick(struct turn *turn)
{
    const struct truth *truth = turn->truth;
    struct search search = {
        .objects = truth->objects,
        .object_count = truth->object_count,
        .max_picks = turn->grants_left,
        .picks = NEW(struct candidate, truth->station_count),
        .best = NEW(struct candidate, truth->station_count),
    };
    struct clue *clues = NEW(struct clue, truth->station_count * truth->object_count);
    struct branch root = branch_new(&search, truth->station_count);
    plant_root(turn, &root, clues);
    explore(&search, &root);

    for (size_t i = 0; i < search.best_count; i++) {
        turn->granted[search.best[i].offer] = search.best[i].cost;
        turn->left -= search.best[i].cost;
    }
    free(root.candidates);
    free(clues);
    free(search.picks);
    free(search.best);
}
