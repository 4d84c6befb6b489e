#include "lib/coverage.h"

#include "lib/base/util.h"
#include "lib/scheduler.h"

#include <stdlib.h>
#include <string.h>

#define LEAST_CELL_M 4.0
#define NEAREST_EYES 8 /* No others are tried on a cell. */
#define SEEN_IN_TILE UINT8_MAX
#define MAX_BLOCKERS 256
#define HEIGHT_SLACK_M 0.05 /* A vehicle this much lower than a sensor still hides ground. */

static size_t mask_bytes(const struct cmass_region *region)
{
    return region->shape == CMASS_TILES ? (region->columns * region->rows + 7) / 8 : 0;
}

void coverage_note(struct past_grants *past, const struct model *model,
                   const struct cmass_schedule *schedule)
{
    for (size_t i = 0; i < schedule->grant_count; i++) {
        const struct cmass_region *region = schedule->grants[i]->local_region;
        size_t slot = slots_find(&model->station_slots, schedule->grants[i]->station_id);
        size_t bytes = mask_bytes(region);
        if (bytes > COVERAGE_MASK_BYTES)
            continue;
        struct past_grant *grant = &past->grants[past->count++ % COVERAGE_GRANTS];
        grant->serial = model->frames.serial;
        grant->station_id = schedule->grants[i]->station_id;
        grant->eye = model->stations[slot].now.centre;
        grant->region = *region;
        if (bytes)
            memcpy(grant->mask, region->mask, bytes);
    }
}

struct eye {
    struct vec place;
    double range_m;
    double height_m;
    const struct past_grant *grant; /* NULL: it looks all round. */
};

struct eyes {
    struct eye *all;
    size_t count;
};

struct viewing {
    const struct model *model;
    struct eyes watching;
    struct eyes tiled; /* The newest first. */
    struct eyes idle;
    struct vec corner; /* The middle of the south-western cell. */
    double cell_m;
    uint8_t tries[COVERAGE_SIDE][COVERAGE_SIDE]; /* Of tiles on each cell, or SEEN_IN_TILE. */
    const struct footprint *blockers[MAX_BLOCKERS];
    size_t blocker_count;
};

static void add_eye(struct eyes *eyes, const struct model *model, size_t slot,
                    const struct past_grant *grant)
{
    const struct footprint *now = &model->stations[slot].now;
    eyes->all[eyes->count++] = (struct eye){
        grant ? grant->eye : now->centre, model_sensor_range_m(model, slot), now->height_m, grant};
}

/* The age of the newest frame that has a report, or CMASS_REPORT_FRAMES. */
static uint32_t newest_report(const struct frames *frames)
{
    for (uint32_t age = 0; age < frames->count; age++)
        if (frames->recent[age].reported)
            return age;
    return CMASS_REPORT_FRAMES;
}

static bool is_recent(const struct model *model, uint32_t age)
{
    return age < model->frames.count &&
           model_frame(model)->time_us - model->frames.recent[age].time_us <=
               model->params.watch_us;
}

/* Only a vehicle's newest grant of a whole disc or box counts, or one would fill the nearest. */
static void gather_uploads(struct viewing *viewing, const struct past_grants *past, uint64_t *whole)
{
    const struct model *model = viewing->model;
    for (uint64_t back = 1; back <= past->count && back <= COVERAGE_GRANTS; back++) {
        const struct past_grant *grant = &past->grants[(past->count - back) % COVERAGE_GRANTS];
        uint32_t age = model->frames.serial - grant->serial;
        size_t slot = slots_find(&model->station_slots, grant->station_id);
        if (slot == NO_SLOT || !is_recent(model, age) || bits_has(whole, slot) ||
            !(model->stations[slot].delivered & history_at(age)))
            continue;
        bool tiled = grant->region.shape == CMASS_TILES;
        bits_put(whole, slot, !tiled);
        add_eye(tiled ? &viewing->tiled : &viewing->watching, model, slot, grant);
    }
}

/* `whole` gets the stations that watch all round. */
static void gather_stations(struct viewing *viewing, uint64_t *whole)
{
    const struct model *model = viewing->model;
    uint32_t age = newest_report(&model->frames);
    FOR_EACH_SLOT (slot, &model->station_slots) {
        const struct station *station = &model->stations[slot];
        bool own = model_is_own(model, slot) && is_recent(model, age) &&
                   (station->delivered & history_at(age));
        bool lists = station_lists(station) && is_recent(model, age) &&
                     (model_is_own(model, slot) || bits_has(model->blocking, slot) ||
                      bits_has(model->looking, slot));
        bits_put(whole, slot, own || lists);
        if (own || lists)
            add_eye(&viewing->watching, model, slot, NULL);
        else if (bits_has(model->looking, slot) && !model_is_own(model, slot))
            add_eye(&viewing->idle, model, slot, NULL);
    }
}

static void add_blocker(struct viewing *viewing, const struct footprint *vehicle)
{
    if (viewing->blocker_count < MAX_BLOCKERS &&
        region_holds(&viewing->model->region, vehicle->centre))
        viewing->blockers[viewing->blocker_count++] = vehicle;
}

static void gather_blockers(struct viewing *viewing)
{
    const struct model *model = viewing->model;
    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words)
        add_blocker(viewing, &model->stations[slot].now);
    FOR_EACH_SLOT (slot, &model->track_slots)
        if (track_blocks_sight(&model->tracks[slot]) && !model->tracks[slot].is_station)
            add_blocker(viewing, &model->tracks[slot].now);
}

static bool grant_holds(const struct past_grant *grant, struct vec place)
{
    const struct cmass_region *region = &grant->region;
    struct vec offset = {place.x - region->anchor.east_m, place.y - region->anchor.north_m};
    return region->shape == CMASS_BOX || vec_length(offset) <= region->radius_m;
}

static bool has_in_sight(const struct viewing *viewing, const struct eye *eye, struct vec place)
{
    if (walls_block(viewing->model->walls, eye->place, place))
        return false;
    for (size_t i = 0; i < viewing->blocker_count; i++) {
        const struct footprint *vehicle = viewing->blockers[i];
        if (vehicle->height_m + HEIGHT_SLACK_M >= eye->height_m &&
            footprint_blocks(vehicle, eye->place, place) && !footprint_contains(vehicle, place) &&
            !footprint_contains(vehicle, eye->place))
            return false;
    }
    return true;
}

static bool any_sees(const struct viewing *viewing, const struct eyes *eyes, struct vec place)
{
    const struct eye *nearest[NEAREST_EYES + 1];
    double squares_m2[NEAREST_EYES + 1];
    size_t count = 0;
    for (const struct eye *eye = eyes->all; eye < eyes->all + eyes->count; eye++) {
        struct vec offset = vec_sub(place, eye->place);
        double square_m2 = vec_dot(offset, offset);
        if (square_m2 > eye->range_m * eye->range_m ||
            (eye->grant && !grant_holds(eye->grant, place)))
            continue;
        size_t at = count;
        for (; at > 0 && squares_m2[at - 1] > square_m2; at--) {
            nearest[at] = nearest[at - 1];
            squares_m2[at] = squares_m2[at - 1];
        }
        nearest[at] = eye;
        squares_m2[at] = square_m2;
        count += count < NEAREST_EYES;
    }
    for (size_t i = 0; i < count; i++)
        if (has_in_sight(viewing, nearest[i], place))
            return true;
    return false;
}

static struct vec cell_place(const struct viewing *viewing, int column, int row)
{
    return vec_add(viewing->corner, vec_scale((struct vec){column, row}, viewing->cell_m));
}

/* The first column or row whose middle is at least so far from the first's. */
static int line_from(const struct viewing *viewing, double offset_m)
{
    return (int)clamp(ceil(offset_m / viewing->cell_m), 0, COVERAGE_SIDE);
}

static void watch_tile(struct viewing *viewing, const struct eye *eye, struct vec low,
                       double tile_m)
{
    int first_column = line_from(viewing, low.x);
    int end_column = line_from(viewing, low.x + tile_m);
    int end_row = line_from(viewing, low.y + tile_m);
    for (int row = line_from(viewing, low.y); row < end_row; row++) {
        for (int column = first_column; column < end_column; column++) {
            uint8_t *tries = &viewing->tries[row][column];
            struct vec place = cell_place(viewing, column, row);
            if (*tries < NEAREST_EYES && vec_distance(place, eye->place) <= eye->range_m)
                *tries = has_in_sight(viewing, eye, place) ? SEEN_IN_TILE : *tries + 1;
        }
    }
}

/* There are far more grants of tiles than other eyes, and each has few cells. */
static void watch_tiles(struct viewing *viewing, const struct eye *eye)
{
    const struct cmass_region *tiles = &eye->grant->region;
    struct vec anchor =
        vec_sub((struct vec){tiles->anchor.east_m, tiles->anchor.north_m}, viewing->corner);
    for (size_t byte = 0; byte < mask_bytes(tiles); byte++) {
        for (uint64_t rest = eye->grant->mask[byte]; rest;) {
            uint32_t tile = (uint32_t)(8 * byte + bits_pop(&rest, 0));
            uint32_t row = tile / tiles->columns;
            struct vec offset = {tile % tiles->columns, row};
            watch_tile(viewing, eye, vec_add(anchor, vec_scale(offset, tiles->tile_m)),
                       tiles->tile_m);
        }
    }
}

static void judge_cells(struct viewing *viewing, struct coverage *coverage)
{
    const struct model *model = viewing->model;
    const int reach = COVERAGE_SIDE / 2;
    viewing->cell_m = coverage->cell_m;
    struct vec middle = vec_scale(model->region.centre, 1 / viewing->cell_m);
    viewing->corner =
        vec_scale((struct vec){floor(middle.x) + 0.5 - reach, floor(middle.y) + 0.5 - reach},
                  viewing->cell_m);
    for (size_t i = 0; i < viewing->tiled.count; i++)
        watch_tiles(viewing, &viewing->tiled.all[i]);

    for (int row = 0; row < COVERAGE_SIDE; row++) {
        for (int column = 0; column < COVERAGE_SIDE; column++) {
            struct vec place = cell_place(viewing, column, row);
            if (!region_holds(&model->region, place) || zones_weight(&model->zones, place) == 0 ||
                walls_enclose(model->walls, place))
                continue;
            bool watched = viewing->tries[row][column] == SEEN_IN_TILE ||
                           any_sees(viewing, &viewing->watching, place);
            enum cell_state state = watched                                    ? CELL_WATCHED
                                    : any_sees(viewing, &viewing->idle, place) ? CELL_UNASKED
                                                                               : CELL_BLIND;
            coverage->cells[coverage->count++] = (struct coverage_cell){place, state};
            coverage->counts[state]++;
        }
    }
}

struct coverage *coverage_survey(const struct cmass *scheduler)
{
    const struct model *model = &scheduler->model;
    struct viewing viewing = {.model = model};
    struct pool pool = {0};
    uint64_t *whole;
    POOL_ARRAY(&pool, whole, bits_words(model->params.max_stations));
    POOL_ARRAY(&pool, viewing.watching.all, model->station_slots.count);
    POOL_ARRAY(&pool, viewing.tiled.all, COVERAGE_GRANTS);
    POOL_ARRAY(&pool, viewing.idle.all, model->station_slots.count);
    struct coverage *coverage = pool.failed ? NULL : calloc(1, sizeof *coverage);
    if (coverage)
        coverage->cell_m =
            greater(LEAST_CELL_M, 2 * region_reach_m(&model->params) / (COVERAGE_SIDE - 1));
    if (coverage && scheduler->has_schedule && model->has_region) {
        gather_stations(&viewing, whole);
        gather_uploads(&viewing, &scheduler->past_grants, whole);
        gather_blockers(&viewing);
        judge_cells(&viewing, coverage);
    }
    pool_free(&pool);
    return coverage;
}

static bool is_current(const struct model *model, size_t slot)
{
    uint32_t age = newest_report(&model->frames);
    return slots_has(&model->track_slots, slot) && model->weights[slot] > 0 &&
           is_recent(model, age) &&
           model->tracks[slot].detected_frame == model->frames.recent[age].number;
}

bool coverage_is_uploads_only(const struct cmass *scheduler, size_t slot)
{
    const struct model *model = &scheduler->model;
    return is_current(model, slot) && model->tracks[slot].uploaded && !model->tracks[slot].listers;
}

struct sources coverage_sources(const struct cmass *scheduler)
{
    const struct model *model = &scheduler->model;
    struct sources sources = {.replays = model->replays};
    FOR_EACH_SLOT (slot, &model->station_slots)
        sources.listing += station_lists(&model->stations[slot]) && !model_is_own(model, slot);
    FOR_EACH_SLOT (slot, &model->track_slots) {
        sources.listed += model->tracks[slot].listers && is_current(model, slot);
        sources.uploads_only += coverage_is_uploads_only(scheduler, slot);
    }
    return sources;
}
