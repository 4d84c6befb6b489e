#include "lib/forecast/search.h"

#include "lib/base/sort.h"

#define MAX_BLOCKS (GROUND_MAX_WATCHED / BLOCK)
#define RANKS 5        /* The views of a cell that are offered, and... */
#define LISTED_RANKS 3 /* ...the lists that thin it. */
#define SCORE_BINS 128 /* Each is a quarter of a factor of e. */

/* A key is a view's merit as the bits of a float, but for the lowest, which name its viewer. */
#define VIEWER_BITS 63

/* The best views of each cell of a block, as keys. */
struct ranking {
    int32_t keys[RANKS][BLOCK];
};

/* One class of size in one cell. */
struct cell_target {
    uint16_t cell;
    uint8_t size;
    uint8_t score;
    uint32_t target;
    uint64_t viewers;
};

struct search {
    struct survey *survey;
    struct ground *ground;
    size_t blocks;
    float grades[SIZES][GRADES]; /* Quantiles of difficulty. */
    float samples[SIZES][SAMPLES];
    uint64_t whole; /* The viewers that send all or nothing. */

    struct spot_block spots[MAX_BLOCKS];
    struct spot_views views[MAX_VIEWERS * MAX_BLOCKS]; /* By viewer, then by block. */
    struct ranking offers[MAX_BLOCKS];
    struct ranking lists[MAX_BLOCKS];
    struct ranking watchers[MAX_BLOCKS];
    struct cell_target targets[SIZES * GROUND_MAX_WATCHED];
    size_t target_count;
    struct due due[GROUND_MAX_WATCHED];
};

struct search *search_new(struct pool *pool, struct survey *survey)
{
    struct search *search = pool_take(pool, 1, sizeof *search);
    if (search) {
        search->survey = survey;
        search->ground = &survey->beliefs->ground;
    }
    return search;
}

void search_begin(struct search *search)
{
    const struct survey *survey = search->survey;
    for (enum size_class size = 0; size < SIZES; size++) {
        difficulty_quantiles(survey->beliefs->site.difficulty[size], search->grades[size], GRADES);
        difficulty_quantiles(survey->beliefs->site.difficulty[size], search->samples[size],
                             SAMPLES);
    }
    search->blocks = blocks_of(search->ground->watched_count);
    for (size_t i = 0; i < search->ground->watched_count; i++) {
        struct vec spot = vec_sub(search->ground->watched[i].spot, survey->model->antenna);
        LANE(search->spots, i, x) = (float)spot.x;
        LANE(search->spots, i, y) = (float)spot.y;
    }
}

static struct spot_views *views_of(struct search *search, size_t viewer)
{
    return search->views + viewer * search->blocks;
}

void search_look(struct search *search, size_t viewer)
{
    const struct survey *survey = search->survey;
    size_t station = survey->viewers[viewer].station;
    const struct portion *portion = &survey->model->stations[station].decision.portion;
    horizon_view_spots(projection_horizon(survey->projection), &survey->beliefs->site,
                       survey->beliefs->stations[station].sensor.gain, search->spots,
                       views_of(search, viewer), search->blocks);
    if (portion->radius_m > 0 && survey->viewers[viewer].listing == 0)
        for (size_t i = 0; i < search->ground->watched_count; i++)
            if (!portion_holds(portion, search->ground->watched[i].spot, 0))
                LANE(views_of(search, viewer), i, visible) = 0;
}

/* How good a view of a person is. */
static inline float merit_of(float log_points, float visible)
{
    log_points = greater_f(log_points, LEVEL_STEP / 2);
    return visible * log_points * log_points;
}

static void insert(struct ranking *restrict ranking, size_t depth,
                   const struct spot_views *restrict views, float scale, int32_t viewer)
{
    float merits[BLOCK];
    int32_t keys[BLOCK];
    for (size_t i = 0; i < BLOCK; i++)
        merits[i] = scale * merit_of(views->log_points[i], views->visible[i]);
    memcpy(keys, merits, sizeof keys);
    for (size_t i = 0; i < BLOCK; i++)
        keys[i] = (keys[i] & ~VIEWER_BITS) | viewer;
    for (size_t rank = 0; rank < depth; rank++) {
        for (size_t i = 0; i < BLOCK; i++) {
            int32_t held = ranking->keys[rank][i];
            ranking->keys[rank][i] = held > keys[i] ? held : keys[i];
            keys[i] = held > keys[i] ? keys[i] : held;
        }
    }
}

static void rank_views(struct search *search, struct ranking *rankings, size_t depth,
                       uint64_t viewers, bool by_price)
{
    memset(rankings, 0, search->blocks * sizeof *rankings);
    while (viewers) {
        size_t number = bits_pop(&viewers, 0);
        const struct viewer *viewer = &search->survey->viewers[number];
        float scale = by_price ? viewer->delivery / viewer->basket.tile_price
                               : greater_f(viewer->delivery, viewer->listing);
        for (size_t block = 0; block < search->blocks; block++)
            insert(&rankings[block], depth, &views_of(search, number)[block], scale,
                   (int32_t)number);
    }
}

/* The viewers in a cell's first so many ranks. */
static uint64_t ranked(const struct ranking *rankings, size_t cell, size_t depth)
{
    uint64_t viewers = 0;
    for (size_t rank = 0; rank < depth; rank++) {
        int32_t key = LANE(rankings, cell, keys[rank]);
        viewers |= (uint64_t)(key > VIEWER_BITS) << (key & VIEWER_BITS);
    }
    return viewers;
}

static float best_merit(const struct ranking *rankings, size_t cell)
{
    int32_t key = LANE(rankings, cell, keys[0]) & ~VIEWER_BITS;
    float merit;
    memcpy(&merit, &key, sizeof merit);
    return merit;
}

static struct prediction view_of(struct search *search, size_t viewer, size_t cell,
                                 enum size_class size)
{
    const struct spot_views *views = views_of(search, viewer);
    return (struct prediction){.log_points = LANE(views, cell, log_points) +
                                             (size == SIZE_VEHICLE ? VEHICLE_GAIN : 0),
                               .deviation = search->survey->beliefs->site.deviation + CELL_SD,
                               .visible = LANE(views, cell, visible)};
}

/* By what these viewers detect alone, and are likely to tell. */
static void thin(struct search *search, size_t cell, enum size_class size, uint64_t viewers,
                 float novelty)
{
    float chances[GRADES] = {0};
    while (viewers) {
        size_t number = bits_pop(&viewers, 0);
        const struct viewer *viewer = &search->survey->viewers[number];
        struct prediction view = view_of(search, number, cell, size);
        float told = view.visible * (viewer->listing > 0 ? viewer->listing : viewer->delivery);
        for (size_t grade = 0; grade < GRADES; grade++)
            chances[grade] += (1 - chances[grade]) * told *
                              normal_at(prediction_margin(view, search->grades[size][grade])).below;
    }
    ground_thin(search->ground, &search->ground->watched[cell], size, chances, novelty);
}

static bool asks_for_tiles(const struct search *search)
{
    return search->survey->model->params.grants == CMASS_GRANT_TILES;
}

/* Finding someone is worth the frames until they would be found anyway, and more the longer nobody
 * has looked. */
static void find_values(const struct search *search, size_t cell, enum size_class size,
                        float values[restrict GRADES])
{
    const struct watched *watched = &search->ground->watched[cell];
    float aging =
        (asks_for_tiles(search) ? TILE_AGING : REGION_AGING) * search->ground->refill_frames[size];
    float scale = watched->weight[size] * watched->rate[size];
    for (size_t grade = 0; grade < GRADES; grade++) {
        float undetected = watched->cell->intensity[size].undetected[grade];
        values[grade] = scale * undetected * (FIND_FRAMES + aging * undetected);
    }
}

static struct area area_of(const struct search *search, size_t cell, enum size_class size)
{
    const struct watched *watched = &search->ground->watched[cell];
    struct extent reach = ground_reach(search->ground, watched, size);
    float span_m = greater_f(reach.east - reach.west, reach.north - reach.south);
    return tiling_area(&search->survey->tiling, cell_middle(&search->ground->grid, watched->cell),
                       reach, span_m > 2 * TILES_OVERHANG_M + search->ground->grid.cell_m);
}

/* For a person anywhere in the cell. */
static struct area whole_area_of(const struct search *search, size_t cell)
{
    const struct grid *grid = &search->ground->grid;
    float half_m = (float)grid->cell_m / 2 + PERSON_REACH_M;
    return tiling_area(&search->survey->tiling,
                       cell_middle(grid, search->ground->watched[cell].cell),
                       (struct extent){-half_m, -half_m, half_m, half_m}, false);
}

/* Lists the cell, scored by what its best views might gain, if that is anything. */
static void consider(struct search *search, size_t cell, enum size_class size, uint32_t *bins)
{
    float values[GRADES];
    find_values(search, cell, size, values);
    float value = sum_of(values, GRADES) / GRADES;
    uint64_t viewers = ranked(search->offers, cell, RANKS) | search->whole;
    if (!viewers || value < (asks_for_tiles(search) ? LEAST_VALUE : LEAST_REGION_VALUE))
        return;
    float evidence = 0;
    for (uint64_t rest = ranked(search->offers, cell, 3); rest;) {
        struct prediction view = view_of(search, bits_pop(&rest, 0), cell, size);
        evidence +=
            view.visible * rough_power(view.log_points / search->grades[size][GRADES / 2], 2);
    }
    value *= search->whole ? 1 : rough_power(evidence / AMPLE_EVIDENCE, 3);
    uint8_t score = (uint8_t)clamp_f(4 * rough_log(value / LEAST_VALUE + 1), 0, SCORE_BINS - 1);
    bins[score]++;
    search->targets[search->target_count++] = (struct cell_target){
        (uint16_t)cell, (uint8_t)size, score, 0, viewers | search->survey->own};
}

/* Keeps so many of the best, as targets. */
static void select_targets(struct search *search, const uint32_t *bins, size_t room)
{
    struct objective *objective = &search->survey->objective;
    size_t least = SCORE_BINS - 1;
    while (least > 0 && bins[least] < room)
        room -= bins[least--];
    size_t kept = 0;
    for (size_t i = 0; i < search->target_count; i++) {
        struct cell_target entry = search->targets[i];
        if (entry.score < least || (entry.score == least && room == 0))
            continue;
        room -= entry.score == least;
        float values[GRADES];
        float samples[SAMPLES];
        find_values(search, entry.cell, entry.size, values);
        for (size_t k = 0; k < SAMPLES; k++)
            samples[k] = values[k * GRADES / SAMPLES];
        entry.target =
            objective_add_target(objective, false, area_of(search, entry.cell, entry.size));
        target_set_values(&objective->targets[entry.target], samples, 1);
        search->targets[kept++] = entry;
    }
    search->target_count = kept;
}

VECTORISED void search_add_targets(struct search *search)
{
    const struct survey *survey = search->survey;
    uint64_t tiled = 0;
    for (size_t i = 0; i < survey->viewer_count; i++)
        tiled |= (uint64_t)survey->viewers[i].basket.open << i;
    search->whole = survey->askable & ~tiled;
    rank_views(search, search->offers, RANKS, tiled, true);
    rank_views(search, search->lists, LISTED_RANKS, survey->listers & ~survey->own, false);

    uint32_t bins[SCORE_BINS] = {0};
    search->target_count = 0;
    for (size_t cell = 0; cell < search->ground->watched_count; cell++) {
        uint64_t lists = ranked(search->lists, cell, LISTED_RANKS) | survey->own;
        for (enum size_class size = 0; size < SIZES; size++) {
            if (lists)
                thin(search, cell, size, lists, LIST_THINNING);
            consider(search, cell, size, bins);
        }
    }
    select_targets(search, bins, search->whole ? SIZES * GROUND_MAX_WATCHED : CELL_TARGETS);
}

void search_add_views(struct search *search, size_t viewer, size_t view_limit)
{
    struct objective *objective = &search->survey->objective;
    float unused[SAMPLES] = {0}; /* The lists have thinned the cell already. */
    for (size_t i = 0; i < search->target_count && objective->view_count < view_limit; i++) {
        const struct cell_target *entry = &search->targets[i];
        if (!(entry->viewers >> viewer & 1) ||
            LANE(views_of(search, viewer), entry->cell, visible) == 0)
            continue;
        struct view_model model = survey_view_model(search->survey, viewer, entry->target,
                                                    search->ground->watched[entry->cell].spot, 0);
        model.prediction = view_of(search, viewer, entry->cell, entry->size);
        objective_add_view(objective, entry->target, viewer, search->samples[entry->size], &model,
                           unused);
    }
}

static int longest_first(const void *a, const void *b)
{
    const struct due *first = a;
    const struct due *second = b;
    int order = ORDER_OF(second->frames, first->frames);
    return order ? order : ORDER_OF(first->cell, second->cell);
}

VECTORISED size_t search_list_due(struct search *search, const struct due **list)
{
    const struct model *model = search->survey->model;
    double limit_frames =
        floor(WATCH_EARLY * (double)model->params.watch_us / model->params.period_us + 0.01);
    size_t visible = 0;
    size_t count = 0;
    rank_views(search, search->watchers, 1, search->survey->askable, false);
    for (size_t i = 0; i < search->ground->watched_count; i++) {
        struct watched *watched = &search->ground->watched[i];
        float best = best_merit(search->watchers, i);
        float listed = best_merit(search->lists, i);
        if (listed > WATCH_MERIT * best)
            watched->cell->asked_serial = model->frames.serial;
        uint32_t frames = model->frames.serial - watched->cell->asked_serial;
        visible += best > 0 && frames > 0;
        if (best > 0 && frames > 0 && frames >= limit_frames * (1 - 1 / WATCH_PACE))
            search->due[count++] = (struct due){
                frames, (uint16_t)i, LANE(search->watchers, i, keys[0]) & VIEWER_BITS, {0}};
    }
    sort_in_place(search->due, count, sizeof *search->due, longest_first);

    double cells_a_frame = WATCH_PACE * (double)visible / greater(limit_frames, 1);
    double due = 0;
    for (size_t k = 0; k < count; k++)
        due = greater(due, (double)k + 1 -
                               cells_a_frame * greater(limit_frames - search->due[k].frames, 0));
    for (size_t k = 0; k < (size_t)ceil(due); k++)
        search->due[k].area = whole_area_of(search, search->due[k].cell);
    *list = search->due;
    return (size_t)ceil(due);
}

/* The cell is watched if it was asked of a viewer that sees it about as well as any. */
static void note_watch(struct search *search, size_t cell, uint64_t viewers)
{
    const struct survey *survey = search->survey;
    const struct watched *watched = &search->ground->watched[cell];
    while (viewers) {
        size_t viewer = bits_pop(&viewers, 0);
        struct prediction view = view_of(search, viewer, cell, SIZE_VRU);
        if (survey->viewers[viewer].delivery * merit_of(view.log_points, view.visible) >
                WATCH_MERIT * best_merit(search->watchers, cell) &&
            survey_asked(survey, viewer, whole_area_of(search, cell), watched->spot, 0)) {
            watched->cell->asked_serial = survey->model->frames.serial;
            thin(search, cell, SIZE_VRU, UINT64_C(1) << viewer, UPLOAD_THINNING);
            return;
        }
    }
}

VECTORISED void search_commit(struct search *search)
{
    const struct survey *survey = search->survey;
    for (size_t i = 0; i < search->target_count; i++) {
        struct cell_target entry = search->targets[i];
        const struct progress *progress = &survey->objective.targets[entry.target].progress;
        float chances[GRADES] = {0};
        for (size_t k = 0; k < SAMPLES; k++)
            chances[k * GRADES / SAMPLES] +=
                (float)(progress->evidence[k] == ENOUGH) * SURE_SHARE * GRADES / SAMPLES;
        ground_thin(search->ground, &search->ground->watched[entry.cell], entry.size, chances,
                    UPLOAD_THINNING);
    }
    for (size_t cell = 0; cell < search->ground->watched_count; cell++)
        note_watch(search, cell,
                   survey->granted & ~survey->listers &
                       (ranked(search->offers, cell, 2) | ranked(search->watchers, cell, 1) |
                        search->whole));
}
