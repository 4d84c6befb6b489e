#include "lib/forecast/buy/tiles.h"

#include "lib/base/util.h"
#include "lib/forecast/buy/watch.h"

#define FALL 0.6F /* Of the threshold, from pass to pass. */
/* In weight of objects a tile: what counts as next to nothing, and what the watch is worth. */
#define LEAST_TILE_VALUE 1e-5F
#define WATCH_TILE_VALUE 3e-3F
/* So much of the budget may go to the watch before all else. */
#define WATCH_FIRST_SHARE 0.33
/* Views get cheaper as their neighbours are bought, so a target is tried again this much early. */
#define HOPE 3.0F
#define USUAL_MASK_SHARE 0.3 /* Of the square, that the bounds of a station's tiles take. */
#define MAX_STEPS 400000     /* Views weighed in a frame. */

#define NO_GAIN (-INFINITY)
#define SHORTLIST 12
#define UNSEEN_SHORTLIST 5

/* The views of a target with the most strength for the price of a tile, best first. */
struct shortlist {
    uint32_t count;
    uint32_t views[SHORTLIST];
    uint16_t stations[SHORTLIST];
    float merits[SHORTLIST];
    float gains[SHORTLIST];
    uint32_t edition; /* Of the market, for which the gains hold; else 0. */
};

struct tile_market {
    struct basket *baskets; /* By station slot. */
    uint64_t *whole;        /* The stations that can't send tiles, and are not granted yet. */
    size_t whole_words;
    struct shortlist *shortlists; /* By target. */
    float *hopes;                 /* By target: no view of it is worth more per share. */
    struct due *due;
    size_t due_count;
    size_t next_due;

    struct survey *survey;
    struct plan *plan;
    size_t steps;
    uint32_t edition; /* Counts from 1, and rises with each whole region that is bought. */
    bool refused;     /* Something worth its price did not fit. */
};

struct tile_market *tile_market_new(struct pool *pool, const struct cmass_params *params)
{
    struct tile_market *market = pool_take(pool, 1, sizeof *market);
    if (!market)
        return NULL;
    market->whole_words = bits_words(params->max_stations);
    POOL_ARRAY(pool, market->baskets, params->max_stations);
    POOL_ARRAY(pool, market->whole, market->whole_words);
    POOL_ARRAY(pool, market->shortlists, survey_max_targets(params));
    POOL_ARRAY(pool, market->hopes, survey_max_targets(params));
    POOL_ARRAY(pool, market->due, GROUND_MAX_WATCHED);
    return market;
}

void tile_market_price(struct tile_market *market, const struct survey *survey, struct plan *plan,
                       size_t station)
{
    const struct station *vehicle = &plan->model->stations[station];
    /* A grid that is turned to true north is not north-aligned in local positions. */
    bool aligned = vehicle->wgs84 || survey->knowledge->ground.grid.north.x == 0;
    market->baskets[station].open = false;
    if (vehicle->accepts_tiles && aligned)
        basket_begin(&market->baskets[station], &survey->tiling, plan, station);
}

size_t tile_market_places(const struct survey *survey, const struct plan *plan, size_t station)
{
    size_t side = survey->tiling.side;
    return plan_left_masks(plan, station, plan_most_bytes(plan, station),
                           (size_t)(USUAL_MASK_SHARE * (double)(side * side) / 8));
}

void tile_market_exclude(struct tile_market *market, size_t station)
{
    market->baskets[station].open = false;
}

static struct score *score_of(const struct tile_market *market, size_t station)
{
    return &market->plan->model->stations[station].decision.score;
}

static void nominate(struct shortlist *list, uint32_t limit, uint32_t view, uint16_t station,
                     float merit)
{
    if (list->count == limit && merit <= list->merits[limit - 1])
        return;
    list->count += list->count < limit;
    uint32_t place = list->count - 1;
    for (; place > 0 && list->merits[place - 1] < merit; place--) {
        list->views[place] = list->views[place - 1];
        list->stations[place] = list->stations[place - 1];
        list->merits[place] = list->merits[place - 1];
    }
    list->views[place] = view;
    list->stations[place] = station;
    list->merits[place] = merit;
}

static void shortlist_views(struct tile_market *market, const struct bid *bids, size_t count)
{
    const struct outlook *outlook = &market->survey->outlook;
    for (size_t target = 0; target < outlook->target_count; target++)
        market->shortlists[target].count = market->shortlists[target].edition = 0;
    for (size_t k = 0; k < count; k++) {
        const struct offer *offer = &outlook->offers[bids[k].station];
        const struct basket *basket = &market->baskets[bids[k].station];
        for (size_t i = offer->first_view; basket->open && i < offer->end_view; i++) {
            const struct view *view = &outlook->views[i];
            nominate(&market->shortlists[view->target],
                     outlook->targets[view->target].tracked ? SHORTLIST : UNSEEN_SHORTLIST,
                     (uint32_t)i, view->station, view->strength / basket->tile_price);
        }
    }
}

static bool buy_patch(struct tile_market *market, size_t station, struct patch patch)
{
    bool bought = basket_add(&market->baskets[station], &market->survey->tiling, market->plan,
                             station, patch);
    market->refused |= !bought;
    return bought;
}

struct deal {
    uint32_t place; /* On the shortlist. */
    float merit;    /* 0 if there is no deal. */
};

static void reckon_gains(const struct outlook *outlook, size_t index,
                         const struct progress *progress, const struct shortlist *list,
                         float gains[SHORTLIST])
{
    for (uint32_t i = 0; i < list->count; i++) {
        const struct view *view = &outlook->views[list->views[i]];
        gains[i] = view->chosen ? NO_GAIN : progress_gain(progress, &outlook->targets[index], view);
    }
}

/* The best view to add to another, with what that one gained and cost. */
static struct deal best_view(uint32_t count, const float *gains, const float *prices, float gained,
                             float spent)
{
    struct deal best = {0, 0};
    for (uint32_t i = 0; i < count; i++) {
        float price = spent + prices[i] + 1e-3F;
        float gain = gained + gains[i];
        if (gain > best.merit * price)
            best = (struct deal){i, gain / price};
    }
    return best;
}

/* A view that gains little alone may be the first of a pair. */
static struct deal best_deal(struct tile_market *market, size_t index, float threshold)
{
    const struct outlook *outlook = &market->survey->outlook;
    const struct target *target = &outlook->targets[index];
    struct shortlist *list = &market->shortlists[index];
    float prices[SHORTLIST] = {0};
    for (uint32_t i = 0; i < list->count; i++)
        prices[i] = basket_price(&market->baskets[list->stations[i]], target->patch);
    if (list->edition != market->edition)
        reckon_gains(outlook, index, &target->progress, list, list->gains);
    list->edition = market->edition;
    market->steps += list->count;
    struct deal single = best_view(list->count, list->gains, prices, 0, 0);
    if (single.merit == 0 || single.merit >= threshold || !target->tracked)
        return single;

    struct progress after = target->progress;
    float gains[SHORTLIST];
    progress_add(&after, &outlook->views[list->views[single.place]]);
    reckon_gains(outlook, index, &after, list, gains);
    gains[single.place] = NO_GAIN;
    market->steps += list->count;
    struct deal pair =
        best_view(list->count, gains, prices, list->gains[single.place], prices[single.place]);
    single.merit = greater_f(single.merit, pair.merit);
    return single;
}

VECTORISED static void serve_target(struct tile_market *market, size_t index, float threshold)
{
    struct outlook *outlook = &market->survey->outlook;
    struct shortlist *list = &market->shortlists[index];
    struct deal deal;
    while ((deal = best_deal(market, index, threshold)).merit >= threshold) {
        struct view *view = &outlook->views[list->views[deal.place]];
        if (buy_patch(market, view->station, outlook->targets[index].patch))
            outlook_choose(outlook, view, score_of(market, view->station));
        else
            view->chosen = true; /* It is out of the running: it won't fit later either. */
        list->edition = 0;
    }
    market->hopes[index] = HOPE * deal.merit;
}

static uint32_t whole_cost(const struct tile_market *market, size_t station)
{
    return market->plan->model->stations[station].decision.cost;
}

/* If it fits. Either way, the station is out of the running. */
static void buy_whole(struct tile_market *market, size_t station)
{
    bits_remove(market->whole, station);
    if (!plan_fits(market->plan, station))
        return;
    outlook_choose_offer(&market->survey->outlook, station, score_of(market, station));
    market->edition++;
    plan_grant_whole(market->plan, station, VERDICT_PICKED);
    survey_commit(market->survey, station, NULL);
}

static void serve_whole_regions(struct tile_market *market, float threshold)
{
    const struct outlook *outlook = &market->survey->outlook;
    FOR_EACH_BIT (station, market->whole, market->whole_words) {
        market->steps += outlook->offers[station].end_view - outlook->offers[station].first_view;
        if (outlook_offer_gain(outlook, station) >= threshold * (float)whole_cost(market, station))
            buy_whole(market, station);
    }
}

/* Asks for the cells that are due, until only `keep` is left. A whole region waits for 0. */
static void keep_watch(struct tile_market *market, uint32_t keep)
{
    for (; market->next_due < market->due_count && market->plan->left > keep; market->next_due++) {
        const struct surveyed_cell *cell =
            &market->survey->cells[market->due[market->next_due].cell];
        bool needs_whole = bits_has(market->whole, cell->watcher);
        if (needs_whole && keep > 0)
            return;
        if (needs_whole)
            buy_whole(market, cell->watcher);
        else if (market->baskets[cell->watcher].open)
            buy_patch(market, cell->watcher, cell->whole);
    }
}

/* Returns the price of the cheapest tile, or of a tile's share of the cheapest region. */
static float open_market(struct tile_market *market, const struct bid *bids, size_t count)
{
    const struct tiling *tiling = &market->survey->tiling;
    float tile_share =
        (float)(tiling->tile_m * tiling->tile_m / region_area_m2(&market->plan->model->region));
    float cheapest = INFINITY;
    memset(market->whole, 0, market->whole_words * sizeof *market->whole);
    for (size_t k = 0; k < count; k++) {
        const struct basket *basket = &market->baskets[bids[k].station];
        bits_put(market->whole, bids[k].station, !basket->open);
        cheapest = lesser_f(cheapest,
                            basket->open ? basket->tile_price : tile_share * (float)bids[k].cost);
    }
    market->steps = 0;
    market->edition = 1;
    market->refused = false;
    shortlist_views(market, bids, count);
    market->due_count = watch_list_due(market->survey, market->due);
    market->next_due = 0;
    return cheapest;
}

static void close_market(struct tile_market *market, const struct bid *bids, size_t count)
{
    struct survey *survey = market->survey;
    for (size_t k = 0; k < count; k++) {
        size_t station = bids[k].station;
        struct basket *basket = &market->baskets[station];
        struct decision *decision = &market->plan->model->stations[station].decision;
        if (basket->open && basket->tile_count > 0) {
            basket_grant(basket, &survey->tiling, &survey->knowledge->ground.grid, market->plan,
                         station);
            survey_commit(survey, station, basket);
        } else if (!market->refused && decision->verdict == VERDICT_OUTBID &&
                   bids[k].cost <= market->plan->left) {
            decision->verdict = VERDICT_NOT_WORTH;
        }
    }
}

/* The budget, or less where the stations' own limits leave some of it idle. */
static double spendable(const struct plan *plan, const struct bid *bids, size_t count)
{
    if (!portion_may_shrink(&plan->model->params))
        return plan->left;
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += plan_cost(plan, bids[k].station, plan_most_bytes(plan, bids[k].station));
    return lesser(sum, plan->left);
}

void tile_market_run(struct tile_market *market, struct survey *survey, struct plan *plan,
                     const struct bid *bids, size_t count)
{
    const struct outlook *outlook = &survey->outlook;
    market->survey = survey;
    market->plan = plan;
    float tile_price = open_market(market, bids, count);
    float threshold = 0;
    for (size_t target = 0; target < outlook->target_count; target++) {
        market->hopes[target] = target_open_value(&outlook->targets[target]) / tile_price;
        threshold = greater_f(threshold, market->hopes[target]);
    }

    keep_watch(market,
               plan->left - (uint32_t)ceil(WATCH_FIRST_SHARE * spendable(plan, bids, count)));
    float area = (float)(survey->tiling.tile_m * survey->tiling.tile_m / 16);
    while (threshold * tile_price > LEAST_TILE_VALUE * area && market->steps < MAX_STEPS &&
           !(market->refused && (float)market->plan->left < tile_price &&
             (float)radio_step(&plan->radio) < tile_price)) {
        threshold *= FALL;
        if (threshold * tile_price < WATCH_TILE_VALUE)
            keep_watch(market, 0);
        serve_whole_regions(market, threshold);
        for (size_t target = 0; target < outlook->target_count; target++)
            if (market->hopes[target] >= threshold)
                serve_target(market, target, threshold);
    }
    keep_watch(market, 0);
    close_market(market, bids, count);
}
