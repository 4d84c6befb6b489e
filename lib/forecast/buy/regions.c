#include "lib/forecast/buy/regions.h"

#include "lib/base/sort.h"

#define MAX_DEPTH 32
#define MAX_STEPS 100000 /* Views weighed, after the first descent. */

/* The choice of one more viewer, among those ranked after the ones chosen so far. */
struct level {
    struct bid bids[MAX_VIEWERS]; /* By falling gain per share. */
    size_t count;
    size_t next;
    float value;
    uint32_t left;
};

struct region_search {
    struct objective *objective;
    struct level levels[MAX_DEPTH + 1];
    struct progress *before; /* By view: its target's progress before the search tried it. */
    float synergy;
    size_t steps;
    uint32_t best[MAX_DEPTH];
    size_t best_count;
    float best_value;
};

struct region_search *region_search_new(struct pool *pool)
{
    struct region_search *search = pool_take(pool, 1, sizeof *search);
    if (!search)
        return NULL;
    POOL_ARRAY(pool, search->before, OBJECTIVE_MAX_VIEWS);
    return search;
}

static int by_gain_per(const void *a, const void *b)
{
    const struct bid *first = a;
    const struct bid *second = b;
    int order = ORDER_OF(second->gain / (float)second->cost, first->gain / (float)first->cost);
    return order ? order : ORDER_OF(first->viewer, second->viewer);
}

static void rank(struct region_search *search, struct level *level, const struct bid *bids,
                 size_t count)
{
    level->count = 0;
    level->next = 0;
    for (size_t i = 0; i < count; i++) {
        if (bids[i].cost > level->left)
            continue;
        const struct offer *offer = &search->objective->offers[bids[i].viewer];
        search->steps += offer->end_view - offer->first_view + 8;
        level->bids[level->count] = bids[i];
        level->bids[level->count++].gain = objective_offer_gain(search->objective, bids[i].viewer);
    }
    sort_in_place(level->bids, level->count, sizeof *level->bids, by_gain_per);
}

/* What the bids from the next on could add, if the last could be cut to fit. */
static float bound(const struct level *level, size_t places)
{
    float left = (float)level->left;
    float gain = 0;
    float largest = 0;
    uint32_t cheapest = UINT32_MAX;
    for (size_t i = level->next; i < level->count; i++) {
        const struct bid *bid = &level->bids[i];
        gain += bid->gain * clamp_f(left / (float)bid->cost, 0, 1);
        left -= (float)bid->cost;
        largest = greater_f(largest, bid->gain);
        cheapest = bid->cost < cheapest ? bid->cost : cheapest;
    }
    size_t fitting = level->left / cheapest;
    return lesser_f(gain, largest * (float)(fitting < places ? fitting : places));
}

static void try_viewer(struct region_search *search, size_t viewer)
{
    struct objective *objective = search->objective;
    const struct offer *offer = &objective->offers[viewer];
    for (size_t i = offer->first_view; i < offer->end_view; i++) {
        struct progress *progress = &objective->targets[objective->views[i].target].progress;
        search->before[i] = *progress;
        progress_add(progress, &objective->views[i]);
    }
    search->steps += offer->end_view - offer->first_view;
}

static void undo_viewer(struct region_search *search, size_t viewer)
{
    struct objective *objective = search->objective;
    const struct offer *offer = &objective->offers[viewer];
    for (size_t i = offer->first_view; i < offer->end_view; i++)
        objective->targets[objective->views[i].target].progress = search->before[i];
}

static uint32_t last_tried(const struct level *level)
{
    return level->bids[level->next - 1].viewer;
}

static bool any_fits(const struct level *level, uint32_t left)
{
    for (size_t i = level->next; i < level->count; i++)
        if (level->bids[i].cost <= left)
            return true;
    return false;
}

/* Takes the level's next bid. Returns whether it opened a level below. */
static bool step_down(struct region_search *search, size_t depth, size_t max_depth)
{
    struct level *level = &search->levels[depth];
    struct level *below = level + 1;
    const struct bid *bid = &level->bids[level->next++];
    below->value = level->value + bid->gain;
    below->left = level->left - bid->cost;
    if (below->value > search->best_value) {
        search->best_value = below->value;
        search->best_count = depth + 1;
        for (size_t i = 0; i <= depth; i++)
            search->best[i] = last_tried(&search->levels[i]);
    }
    if (depth + 1 == max_depth || !any_fits(level, below->left))
        return false;
    try_viewer(search, bid->viewer);
    rank(search, below, level->bids + level->next, level->count - level->next);
    return true;
}

static void explore(struct region_search *search, size_t max_depth)
{
    bool first_descent = true;
    for (size_t depth = 0;;) {
        struct level *level = &search->levels[depth];
        bool hopeful =
            level->next < level->count && (first_descent || search->steps < MAX_STEPS) &&
            level->value + search->synergy * bound(level, max_depth - depth) > search->best_value;
        if (hopeful && step_down(search, depth, max_depth)) {
            depth++;
            continue;
        }
        if (first_descent)
            search->steps = 0;
        first_descent = false;
        if (hopeful)
            continue;
        if (depth == 0)
            return;
        depth--;
        undo_viewer(search, last_tried(&search->levels[depth]));
    }
}

VECTORISED size_t region_search_run(struct region_search *search, struct objective *objective,
                                    struct bid *bids, size_t count, uint32_t budget,
                                    size_t max_winners, float synergy)
{
    if (max_winners == 0)
        return 0;
    search->objective = objective;
    search->synergy = synergy;
    search->best_count = 0;
    search->best_value = 0;
    search->levels[0].left = budget;
    rank(search, &search->levels[0], bids, count);
    explore(search, max_winners < MAX_DEPTH ? max_winners : MAX_DEPTH);

    for (size_t won = 0; won < search->best_count; won++) {
        size_t i = won;
        while (bids[i].viewer != search->best[won])
            i++;
        struct bid winner = bids[i];
        bids[i] = bids[won];
        bids[won] = winner;
    }
    return search->best_count;
}
