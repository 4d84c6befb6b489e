#include "lib/forecast/forecast.h"

#include "lib/base/random.h"
#include "lib/base/sort.h"

/* A station that can be asked, or that lists. */
struct candidate {
    uint32_t station;
    bool askable;
    bool takes_tiles;
    double rank;
};

void forecast_init(struct forecast *forecast, struct pool *pool, struct model *model)
{
    beliefs_init(&forecast->beliefs, pool, &model->params);
    survey_init(&forecast->survey, pool, model, &forecast->beliefs);
    forecast->regions = region_search_new(pool);
    forecast->tiles = tile_market_new(pool);
    POOL_ARRAY(pool, forecast->candidates, model->params.max_stations);
}

static int by_rank(const void *a, const void *b)
{
    const struct candidate *first = a;
    const struct candidate *second = b;
    int order = ORDER_OF(first->rank, second->rank);
    return order ? order : ORDER_OF(first->station, second->station);
}

/* The near go first, and those that were just asked; but chance gives the others their turns. */
static double rank_in_crowd(const struct model *model, size_t slot)
{
    const struct station *station = &model->stations[slot];
    uint64_t random = random_fork(model->frames.serial, slot);
    bool just_asked =
        station->scheduled && station->scheduled_frame == model->frames.recent[1].number;
    return (vec_distance(station->now.centre, model->region.centre) +
            region_reach_m(&model->params)) *
           random_between(&random, LUCKIEST_RANK, 1) * (just_asked ? ASKED_RANK : 1);
}

static size_t list_candidates(struct forecast *forecast, struct plan *plan)
{
    const struct model *model = plan->model;
    size_t count = 0;
    FOR_EACH_SLOT (slot, &model->station_slots) {
        const struct station *station = &model->stations[slot];
        if (model_is_own(model, slot))
            continue;
        /* A grid that is turned to true north is not north-aligned in local positions. */
        bool aligned = station->wgs84 || forecast->beliefs.ground.grid.north.x == 0;
        bool looking = bits_has(model->looking, slot);
        bool takes_tiles = looking && model->params.grants == CMASS_GRANT_TILES &&
                           station->accepts_tiles && aligned;
        if (takes_tiles)
            tiling_quote(&forecast->survey.tiling, plan, slot);
        bool askable = looking && plan_fits(plan, slot);
        if (askable || (station_lists(station) && bits_has(model->blocking, slot)))
            forecast->candidates[count++] = (struct candidate){
                (uint32_t)slot, askable, askable && takes_tiles, rank_in_crowd(model, slot)};
    }
    return count;
}

/* Makes viewers of as many candidates as there is room for, the cheapest first. */
static void add_viewers(struct forecast *forecast, struct plan *plan, size_t count, size_t room)
{
    struct survey *survey = &forecast->survey;
    struct candidate *candidates = forecast->candidates;
    if (plan->model->params.has_own_station) {
        survey_add_viewer(survey, OWN_SLOT, false);
        room--;
    }
    if (count > room) {
        sort_in_place(candidates, count, sizeof *candidates, by_rank);
        count = room;
    }
    for (size_t i = 0; i < count; i++)
        candidates[i].rank = plan->model->stations[candidates[i].station].decision.cost;
    sort_in_place(candidates, count, sizeof *candidates, by_rank);
    for (size_t i = 0; i < count; i++) {
        size_t slot = candidates[i].station;
        struct viewer *viewer = survey_add_viewer(survey, slot, candidates[i].askable);
        if (candidates[i].takes_tiles)
            basket_begin(&viewer->basket, &survey->tiling, plan, slot,
                         &forecast->beliefs.stations[slot].cost);
    }
}

/* Writes a bid for each askable viewer, the best set first, and returns how many. */
static size_t find_best_set(struct forecast *forecast, struct bid *bids, bool by_cost,
                            uint32_t budget, size_t places)
{
    struct survey *survey = &forecast->survey;
    size_t count = 0;
    float synergy = by_cost && survey->listers & survey->askable ? LISTED_SYNERGY : SYNERGY;
    for (uint64_t rest = survey->askable; rest; count++) {
        size_t number = bits_pop(&rest, 0);
        const struct viewer *viewer = &survey->viewers[number];
        uint32_t cost = survey->model->stations[viewer->station].decision.cost;
        bids[count] = (struct bid){(uint32_t)number, by_cost ? cost : 1, 0};
    }
    region_search_run(forecast->regions, &survey->objective, bids, count, budget, places, synergy);
    return count;
}

/* The best set first, and then whoever still fits. */
static void grant_regions(struct forecast *forecast, struct plan *plan, size_t candidate_count)
{
    struct survey *survey = &forecast->survey;
    struct bid bids[MAX_VIEWERS];
    size_t count = find_best_set(forecast, bids, true, plan->left, plan_left_grants(plan));
    for (size_t i = 0; i < count; i++)
        if (plan_fits(plan, survey->viewers[bids[i].viewer].station))
            survey_grant_whole(survey, plan, bids[i].viewer);
    for (size_t i = 0; i < candidate_count; i++) {
        size_t slot = forecast->candidates[i].station;
        if (plan->model->stations[slot].decision.verdict == VERDICT_OUTBID && plan_fits(plan, slot))
            plan_grant_whole(plan, slot, VERDICT_PICKED);
    }
}

/* Where not all can be asked for tiles, those that see the most together are. */
static void limit_askable(struct forecast *forecast, struct plan *plan)
{
    struct survey *survey = &forecast->survey;
    if (!survey->askable)
        return;
    size_t cheapest = survey->viewers[__builtin_ctzll(survey->askable)].station;
    double mask_bytes = USUAL_MASK_SHARE * (double)(survey->tiling.side * survey->tiling.side) / 8;
    size_t places =
        plan_left_masks(plan, cheapest, plan_most_bytes(plan, cheapest), (size_t)mask_bytes);
    if ((size_t)__builtin_popcountll(survey->askable) <= places)
        return;
    struct bid bids[MAX_VIEWERS];
    size_t count = find_best_set(forecast, bids, false, (uint32_t)places, places);
    for (size_t i = places; i < count; i++) {
        survey->askable &= ~(UINT64_C(1) << bids[i].viewer);
        if (places == plan_left_grants(plan))
            plan->model->stations[survey->viewers[bids[i].viewer].station].decision.verdict =
                VERDICT_MAX_GRANTS;
    }
}

void forecast_plan(struct forecast *forecast, struct plan *plan)
{
    struct model *model = plan->model;
    struct survey *survey = &forecast->survey;
    if (!model->has_region)
        return;
    beliefs_predict(&forecast->beliefs, model);
    size_t room = survey_begin(survey);
    size_t count = list_candidates(forecast, plan);
    add_viewers(forecast, plan, count, room);
    survey_run(survey);

    if (model->params.grants == CMASS_GRANT_TILES) {
        limit_askable(forecast, plan);
        tile_market_run(forecast->tiles, survey, plan);
    } else {
        search_list_due(survey->search, &(const struct due *){NULL}); /* To note what is watched. */
        grant_regions(forecast, plan, count);
    }
    survey_commit(survey);
    for (size_t i = 0; i < survey->viewer_count; i++)
        if (!(survey->granted >> i & 1))
            model->stations[survey->viewers[i].station].decision.score =
                objective_score_offer(&survey->objective, i, false);
}
