/* The greedy rule for a budget, with a threshold that falls from pass to pass. */
#include "lib/forecast/buy/tiles.h"

#define MAX_STEPS 200000 /* Views weighed in a frame. */
#define SHORTLIST 10

/* The views of a target with the most strength for the price of a tile, best first. */
struct shortlist {
    uint32_t count;
    uint32_t views[SHORTLIST];
    float merits[SHORTLIST];
};

struct tile_market {
    struct shortlist shortlists[MAX_TARGETS];
    float bounds[MAX_TARGETS]; /* No bundle for the target is likely to gain more per share. */
    uint64_t whole;            /* The viewers that can't send tiles, and are not granted yet. */
    const struct due *due;
    const struct due *end_due;

    struct survey *survey;
    struct plan *plan;
    size_t steps;
    bool refused; /* Something worth its price did not fit. */
};

struct tile_market *tile_market_new(struct pool *pool)
{
    return pool_take(pool, 1, sizeof(struct tile_market));
}

static struct basket *basket_of(const struct tile_market *market, size_t viewer)
{
    return &market->survey->viewers[viewer].basket;
}

static struct decision *decision_of(const struct tile_market *market, size_t viewer)
{
    return &market->plan->model->stations[market->survey->viewers[viewer].station].decision;
}

static void nominate(struct shortlist *list, uint32_t view, float merit)
{
    if (list->count == SHORTLIST && merit <= list->merits[SHORTLIST - 1])
        return;
    list->count += list->count < SHORTLIST;
    uint32_t place = list->count - 1;
    for (; place > 0 && list->merits[place - 1] < merit; place--) {
        list->views[place] = list->views[place - 1];
        list->merits[place] = list->merits[place - 1];
    }
    list->views[place] = view;
    list->merits[place] = merit;
}

/* Adds a weight, over the tiles that a span takes, to the score of each shift. */
static void score_shifts(float scores[restrict TILE_SHIFTS], int low, int high, float weight)
{
    for (int i = 0; i < TILE_SHIFTS; i++) {
        int shift = i * (TILE_PARTS / TILE_SHIFTS);
        int tiles = (high + shift) / TILE_PARTS - (low + shift) / TILE_PARTS + 1;
        scores[i] += weight / (float)tiles;
    }
}

static unsigned best_shift(const float scores[TILE_SHIFTS])
{
    unsigned best = 0;
    for (unsigned i = 1; i < TILE_SHIFTS; i++)
        best = scores[i] > scores[best] ? i : best;
    return best * (TILE_PARTS / TILE_SHIFTS);
}

/* Puts the viewer's views on the shortlists, and shifts its grid to suit the best of them. */
static void admit(struct tile_market *market, size_t viewer)
{
    const struct objective *objective = &market->survey->objective;
    struct basket *basket = basket_of(market, viewer);
    float scores[2][TILE_SHIFTS] = {{0}};
    for (size_t i = objective->offers[viewer].first_view; i < objective->offers[viewer].end_view;
         i++) {
        const struct view *view = &objective->views[i];
        struct area area = objective->targets[view->target].area;
        float weight = market->bounds[view->target] * view->strength * view->strength;
        nominate(&market->shortlists[view->target], (uint32_t)i,
                 view->strength / basket->tile_price);
        score_shifts(scores[0], area.west, area.east, weight);
        score_shifts(scores[1], area.south, area.north, weight);
    }
    basket->shift_x = best_shift(scores[0]);
    basket->shift_y = best_shift(scores[1]);
}

static bool buy_area(struct tile_market *market, size_t viewer, struct area area, bool tracked)
{
    bool bought =
        basket_add(basket_of(market, viewer), &market->survey->tiling, market->plan, area, tracked);
    market->refused |= !bought;
    return bought;
}

/* The first `count` of a target's open views, which are in the order of choice as far as weighed.
 */
struct bundle {
    struct view *views[SHORTLIST];
    float prices[SHORTLIST];
    size_t open_count;
    size_t count;
    float merit; /* Gain per share. */
};

/* Moves to `place` the view that makes the most of what was gained and spent. Returns its gain. */
static float extend(struct bundle *bundle, size_t place, const struct target *target,
                    const struct progress *progress, float gained, float spent)
{
    size_t best = place;
    float best_gain = -INFINITY;
    for (size_t i = place; i < bundle->open_count; i++) {
        float gain = progress_gain(progress, target, bundle->views[i]);
        if ((gained + gain) * (spent + bundle->prices[best]) >
            (gained + best_gain) * (spent + bundle->prices[i])) {
            best = i;
            best_gain = gain;
        }
    }
    struct view *view = bundle->views[best];
    float price = bundle->prices[best];
    bundle->views[best] = bundle->views[place];
    bundle->prices[best] = bundle->prices[place];
    bundle->views[place] = view;
    bundle->prices[place] = price;
    return best_gain;
}

/* A view may gain nothing until others join it, so this weighs series of them. */
static void find_bundle(struct tile_market *market, size_t index, float threshold,
                        struct bundle *bundle)
{
    const struct objective *objective = &market->survey->objective;
    const struct target *target = &objective->targets[index];
    const struct shortlist *list = &market->shortlists[index];
    float cheapest = INFINITY;
    bundle->open_count = bundle->count = 0;
    bundle->merit = 0;
    for (size_t i = 0; i < list->count; i++) {
        struct view *view = &objective->views[list->views[i]];
        if (view->chosen)
            continue;
        float price = basket_price(basket_of(market, view->viewer), target->area, target->tracked);
        cheapest = lesser_f(cheapest, price);
        bundle->views[bundle->open_count] = view;
        bundle->prices[bundle->open_count++] = price;
    }
    struct progress progress = target->progress;
    float open = target_open_value(target);
    float gained = 0;
    float spent = 0;
    for (size_t size = 0; size < bundle->open_count && size < BUNDLE && bundle->merit < threshold &&
                          open > bundle->merit * (spent + cheapest);
         size++) {
        market->steps += bundle->open_count;
        gained += extend(bundle, size, target, &progress, gained, spent);
        spent += bundle->prices[size];
        progress_add(&progress, bundle->views[size]);
        if (gained > bundle->merit * spent) {
            bundle->merit = gained / spent;
            bundle->count = size + 1;
        }
    }
}

static void serve_target(struct tile_market *market, size_t index, float threshold)
{
    struct objective *objective = &market->survey->objective;
    const struct target *target = &objective->targets[index];
    struct bundle bundle;
    for (find_bundle(market, index, threshold, &bundle); bundle.merit >= threshold;
         find_bundle(market, index, threshold, &bundle)) {
        for (size_t i = 0; i < bundle.count; i++) {
            struct view *view = bundle.views[i];
            if (!buy_area(market, view->viewer, target->area, target->tracked)) {
                plan_note_unmet(market->plan, bundle.merit);
                view->chosen = true; /* It is out of the running: it won't fit later either. */
                break;
            }
            objective_choose(objective, view, &decision_of(market, view->viewer)->score);
        }
    }
    market->bounds[index] = EARLY_RETRY * bundle.merit;
}

/* If it fits. Either way, the viewer is out of the running. */
static void buy_whole(struct tile_market *market, size_t viewer)
{
    market->whole &= ~(UINT64_C(1) << viewer);
    if (plan_fits(market->plan, market->survey->viewers[viewer].station))
        survey_grant_whole(market->survey, market->plan, viewer);
}

static void serve_whole_regions(struct tile_market *market, float threshold)
{
    const struct objective *objective = &market->survey->objective;
    for (uint64_t rest = market->whole; rest;) {
        size_t viewer = bits_pop(&rest, 0);
        market->steps += objective->offers[viewer].end_view - objective->offers[viewer].first_view;
        if (objective_offer_gain(objective, viewer) >=
            threshold * (float)decision_of(market, viewer)->cost)
            buy_whole(market, viewer);
    }
}

/* The watch's first claim: on a share of the budget, and of what each station can send. */
static void claim_watch(struct tile_market *market)
{
    uint32_t keep =
        market->plan->left - (uint32_t)ceil(WATCH_FIRST_SHARE * (double)market->plan->left);
    for (const struct due *due = market->due; due < market->end_due && market->plan->left > keep;
         due++) {
        const struct basket *basket = basket_of(market, due->viewer);
        if (basket->open && basket_load(basket) < WATCH_FIRST_SHARE * basket->most_load)
            buy_area(market, due->viewer, due->area, false);
    }
}

/* Asks for all the cells that are due, as far as they fit. */
static void keep_watch(struct tile_market *market)
{
    for (; market->due < market->end_due && market->plan->left > 0; market->due++) {
        if (market->whole >> market->due->viewer & 1)
            buy_whole(market, market->due->viewer);
        else if (basket_of(market, market->due->viewer)->open)
            buy_area(market, market->due->viewer, market->due->area, false);
    }
}

/* Returns the price of the cheapest tile, or of a tile's share of the cheapest region. */
static float open_market(struct tile_market *market)
{
    const struct survey *survey = market->survey;
    double tile_share =
        survey->tiling.tile_m * survey->tiling.tile_m / region_area_m2(&survey->model->region);
    float cheapest = INFINITY;
    market->whole = market->steps = 0;
    market->refused = false;
    for (size_t target = 0; target < survey->objective.target_count; target++) {
        market->shortlists[target].count = 0;
        market->bounds[target] = target_open_value(&survey->objective.targets[target]);
    }
    for (uint64_t rest = survey->askable; rest;) {
        size_t viewer = bits_pop(&rest, 0);
        const struct basket *basket = basket_of(market, viewer);
        market->whole |= (uint64_t)!basket->open << viewer;
        if (basket->open)
            admit(market, viewer);
        cheapest = lesser_f(cheapest,
                            basket->open
                                ? basket->tile_price * lesser_f(basket->costs[0], basket->costs[1])
                                : (float)(tile_share * decision_of(market, viewer)->cost));
    }
    size_t due_count = search_list_due(survey->search, &market->due);
    market->end_due = market->due + due_count;
    return cheapest;
}

static void close_market(struct tile_market *market)
{
    struct survey *survey = market->survey;
    for (uint64_t rest = survey->askable; rest;) {
        size_t viewer = bits_pop(&rest, 0);
        struct basket *basket = basket_of(market, viewer);
        struct decision *decision = decision_of(market, viewer);
        if (basket->open && basket_tiles(basket) > 0) {
            basket_grant(basket, &survey->tiling, &survey->beliefs->ground.grid, market->plan,
                         &survey->beliefs->stations[basket->station].cost);
            survey->granted |= UINT64_C(1) << viewer;
        } else if (!market->refused && decision->verdict == VERDICT_OUTBID &&
                   decision->cost <= market->plan->left) {
            decision->verdict = VERDICT_NOT_WORTH;
        }
    }
}

VECTORISED void tile_market_run(struct tile_market *market, struct survey *survey,
                                struct plan *plan)
{
    size_t target_count = survey->objective.target_count;
    market->survey = survey;
    market->plan = plan;
    float tile_price = open_market(market);
    float threshold = 0;
    for (size_t target = 0; target < target_count; target++) {
        market->bounds[target] /= tile_price;
        threshold = greater_f(threshold, market->bounds[target]);
    }

    claim_watch(market);
    float area = (float)(survey->tiling.tile_m * survey->tiling.tile_m / 16);
    while (threshold * tile_price > LEAST_TILE_VALUE * area && market->steps < MAX_STEPS &&
           !(market->refused && (float)plan->left < tile_price &&
             (float)radio_step(&plan->radio) < tile_price)) {
        threshold *= THRESHOLD_FALL;
        if (threshold * tile_price < WATCH_TILE_VALUE)
            keep_watch(market);
        serve_whole_regions(market, threshold);
        for (size_t target = 0; target < target_count && market->steps < MAX_STEPS; target++)
            if (market->bounds[target] >= threshold)
                serve_target(market, target, threshold);
    }
    keep_watch(market);
    close_market(market);
}
