#include "lib/forecast/forecast.h"

#include "lib/base/sort.h"

#define WATCHERS 32

void forecast_init(struct forecast *forecast, struct pool *pool, const struct model *model)
{
    knowledge_init(&forecast->knowledge, pool, &model->params);
    survey_init(&forecast->survey, pool, model, &forecast->knowledge);
    forecast->regions = region_search_new(pool, model->params.max_stations);
    forecast->tiles = tile_market_new(pool, &model->params);
    POOL_ARRAY(pool, forecast->bids, model->params.max_stations);
}

static int cheapest_first(const void *a, const void *b)
{
    const struct bid *first = a;
    const struct bid *second = b;
    int order = ORDER_OF(first->cost, second->cost);
    return order ? order : ORDER_OF(first->station, second->station);
}

/* Lists the stations that could be granted anything. */
static size_t invite(struct forecast *forecast, struct plan *plan)
{
    const struct model *model = plan->model;
    size_t count = 0;
    FOR_EACH_BIT (slot, model->looking, model->station_slots.words) {
        if (model_is_own(model, slot))
            continue;
        if (model->params.grants == CMASS_GRANT_TILES)
            tile_market_price(forecast->tiles, &forecast->survey, plan, slot);
        if (plan_fits(plan, slot))
            forecast->bids[count++] =
                (struct bid){(uint32_t)slot, model->stations[slot].decision.cost, 0};
    }
    sort_in_place(forecast->bids, count, sizeof *forecast->bids, cheapest_first);
    return count;
}

static void take_whole(struct forecast *forecast, struct model *model, size_t slot)
{
    outlook_choose_offer(&forecast->survey.outlook, slot, &model->stations[slot].decision.score);
    survey_commit(&forecast->survey, slot, NULL);
}

/* The best set first, and then whoever still fits. */
static void grant_regions(struct forecast *forecast, struct plan *plan, size_t count)
{
    struct bid *bids = forecast->bids;
    region_search_run(forecast->regions, &forecast->survey.outlook, bids, count, plan->left,
                      plan_left_grants(plan));
    for (size_t i = 0; i < count; i++) {
        if (plan_fits(plan, bids[i].station)) {
            plan_grant_whole(plan, bids[i].station, VERDICT_PICKED);
            take_whole(forecast, plan->model, bids[i].station);
        }
    }
}

/* Where not all can be asked for tiles, those that see the most together are. */
static size_t shortlist(struct forecast *forecast, struct plan *plan, size_t count)
{
    struct bid *bids = forecast->bids;
    size_t places = count ? tile_market_places(&forecast->survey, plan, bids[0].station) : 0;
    if (count <= places)
        return count;
    for (size_t i = 0; i < count; i++)
        bids[i].cost = 1;
    region_search_run(forecast->regions, &forecast->survey.outlook, bids, count, (uint32_t)places,
                      places);
    for (size_t i = 0; i < count; i++) {
        struct decision *decision = &plan->model->stations[bids[i].station].decision;
        bids[i].cost = decision->cost;
        if (i >= places) {
            decision->verdict =
                places < plan_left_grants(plan) ? VERDICT_OUTBID : VERDICT_MAX_GRANTS;
            tile_market_exclude(forecast->tiles, bids[i].station);
        }
    }
    survey_limit_watchers(&forecast->survey, bids, places);
    return places;
}

/* In a crowd, those that send tiles take turns at the ground; all of them look at the tracks. */
static bool is_on_watch(const struct model *model, size_t slot, size_t count)
{
    size_t shifts = (count + WATCHERS - 1) / WATCHERS;
    return model->params.grants != CMASS_GRANT_TILES || !model->stations[slot].accepts_tiles ||
           (slot + model->frames.serial) % shifts == 0;
}

void forecast_plan(struct forecast *forecast, struct plan *plan)
{
    struct model *model = plan->model;
    struct survey *survey = &forecast->survey;
    if (!model->has_region)
        return;
    knowledge_advance(&forecast->knowledge, model);
    survey_begin(survey);
    size_t count = invite(forecast, plan);
    if (model->params.has_own_station) {
        survey_station(survey, OWN_SLOT, count + 1, true);
        take_whole(forecast, model, OWN_SLOT);
    }
    for (size_t i = 0; i < count; i++) {
        size_t slot = forecast->bids[i].station;
        survey_station(survey, slot, count + 1, is_on_watch(model, slot, count));
    }

    if (model->params.grants == CMASS_GRANT_TILES)
        tile_market_run(forecast->tiles, survey, plan, forecast->bids,
                        shortlist(forecast, plan, count));
    else
        grant_regions(forecast, plan, count);

    for (size_t i = 0; i < count; i++) {
        struct decision *decision = &model->stations[forecast->bids[i].station].decision;
        if (decision->verdict != VERDICT_PICKED)
            decision->score = outlook_offer_score(&survey->outlook, forecast->bids[i].station);
    }
}
