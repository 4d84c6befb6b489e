#include "lib/forecast/survey.h"

#include "lib/base/util.h"

#define MAX_TRACK_SIGHTS 262144
#define MAX_CELL_SIGHTS 524288
/* Farther off, a track is for the watch on the ground to find. */
#define MAX_STRAY_M 3.0
#define BULK 1.6F /* A car's points over a person's. */
#define LEAST_VALUE 5e-6F
#define LEAST_REGION_VALUE 2e-4F

#define SLIGHT_SIDESTEP 0.6 /* Of its stray, across its heading. */
#define BULKY_SIDESTEP 0.3
#define CORE_DEVIATIONS 1.2 /* What a track's patch allows for, and then its fringe. */
#define FRINGE_DEVIATIONS 2.5
#define FRINGE_SLACK_M 0.5
#define BLOCKING_STRAY_M 2.0 /* A vaguer track hides nothing. */
#define FIND_FRAMES 2.0F     /* What a find is worth, in frames of detection... */
#define TILE_AGING 0.2F      /* ...and more for each frame unwatched. */
#define REGION_AGING 0.05F
#define OPTIMISM 0.15F          /* In deviations, about a view that was not tried of late. */
#define GLIMPSE_DEVIATION 0.15F /* Added, as nobody knows where in the cell. */
#define USEFUL_SHARE 0.6F       /* Of the easiest difficulty. */
#define WATCH_MERIT 0.7F        /* Of the best view, for a look to count as the watch. */
#define CLEARED_SHARE 0.9F
#define LEAST_KEPT 0.3F /* Or a site would buy too little to find out that uploads work again. */

void survey_init(struct survey *survey, struct pool *pool, const struct model *model,
                 struct knowledge *knowledge)
{
    const struct cmass_params *params = &model->params;
    *survey = (struct survey){.model = model, .knowledge = knowledge};
    outlook_init(&survey->outlook, pool, params->max_stations, survey_max_targets(params));
    survey->vista = vista_new(pool, params->max_stations + params->max_tracks);
    POOL_ARRAY(pool, survey->tracks, params->max_tracks);
    POOL_ARRAY(pool, survey->cells, GROUND_MAX_WATCHED);
    POOL_ARRAY(pool, survey->spots, blocks_of(GROUND_MAX_WATCHED));
    POOL_ARRAY(pool, survey->sights, params->max_stations);
    POOL_ARRAY(pool, survey->track_sights, MAX_TRACK_SIGHTS);
    POOL_ARRAY(pool, survey->cell_sights, MAX_CELL_SIGHTS);
}

static bool asks_for_tiles(const struct survey *survey)
{
    return survey->model->params.grants == CMASS_GRANT_TILES;
}

static void ease_of(const float difficulty[LEVELS], float ease[SCENARIOS])
{
    difficulty_quantiles(difficulty, ease, SCENARIOS);
    for (size_t i = 0; i < SCENARIOS; i++)
        ease[i] = 1 / ease[i];
}

/* The tiles under a track that is off by so many deviations, and by slack_m more. */
static struct patch patch_of(const struct survey *survey, const struct track *track,
                             double deviations, double slack_m)
{
    const struct grid *grid = &survey->knowledge->ground.grid;
    double stray_m = deviations * lesser(track->stray_m, MAX_STRAY_M);
    struct footprint grown = track->now;
    bool slight = build_of(track) == BUILD_SLIGHT;
    if (slight && vec_length(track->velocity_mps) > 0.3) {
        grown.half_length_m = grown.half_width_m = greater(grown.half_length_m, grown.half_width_m);
    }
    grown.half_length_m += stray_m + slack_m;
    grown.half_width_m += stray_m * (slight ? SLIGHT_SIDESTEP : BULKY_SIDESTEP) + slack_m;
    float east_m = (float)footprint_reach_m(&grown, vec_left(grid->north));
    float north_m = (float)footprint_reach_m(&grown, grid->north);
    return tiling_patch(&survey->tiling, grid_from_plane(grid, grown.centre),
                        (struct extent){-east_m, -north_m, east_m, north_m},
                        greater(track->now.half_length_m, track->now.half_width_m) >
                            TILES_OVERHANG_M);
}

static uint32_t add_track_target(struct survey *survey, float value, struct patch patch)
{
    float values[GRADES];
    for (size_t grade = 0; grade < GRADES; grade++)
        values[grade] = value / GRADES;
    return outlook_add_target(&survey->outlook, values, true, patch);
}

static void add_track(struct survey *survey, size_t slot, float value)
{
    const struct track *track = &survey->model->tracks[slot];
    struct surveyed_track *surveyed = &survey->tracks[slot];
    float difficulty[LEVELS];
    track_difficulty(&survey->knowledge->site, &survey->knowledge->tracks[slot], build_of(track),
                     difficulty);
    ease_of(difficulty, surveyed->ease);

    surveyed->patch = patch_of(survey, track, CORE_DEVIATIONS, 0);
    struct patch wide = patch_of(survey, track, FRINGE_DEVIATIONS, FRINGE_SLACK_M);
    float strayed = 0;
    surveyed->fringe = NO_TARGET;
    if (asks_for_tiles(survey) && memcmp(&wide, &surveyed->patch, sizeof wide) != 0) {
        strayed = 0.01F + 0.2F * lesser_f((float)track->stray_m, 1);
        surveyed->fringe = add_track_target(survey, value * strayed, wide);
    }
    surveyed->target = add_track_target(survey, value * (1 - strayed), surveyed->patch);
}

static void add_tracks(struct survey *survey)
{
    const struct model *model = survey->model;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (track->is_station)
            continue;
        float presence = survey->knowledge->tracks[slot].presence *
                         (float)lesser(MAX_STRAY_M / track->stray_m, 1);
        float value = presence * (float)model->weights[slot];
        bool wanted = value > LEAST_VALUE;
        if (wanted)
            add_track(survey, slot, value);
        bool blocks = presence > 0.5F && track->stray_m < BLOCKING_STRAY_M;
        if (wanted || blocks)
            vista_add_body(survey->vista,
                           (struct body){&track->now, wanted ? (uint32_t)slot : NOT_A_TARGET,
                                         blocks, (float)track->stray_m});
    }
}

/* Finding someone now is worth the frames until they would be found anyway, and more the longer
 * nobody has looked. */
static uint32_t add_unseen(struct survey *survey, const struct watched *watched, enum build build,
                           struct patch patch)
{
    float refill_frames = ground_refill_frames(survey->model, build);
    float values[GRADES];
    float total = 0;

    float aging = asks_for_tiles(survey) ? TILE_AGING : REGION_AGING;
    for (size_t grade = 0; grade < GRADES; grade++) {
        float unwatched = watched->cell->traffic[build].unwatched[grade];
        values[grade] = watched->weight[build] * watched->rate[build] * unwatched / GRADES *
                        (FIND_FRAMES + aging * unwatched * refill_frames);
        total += values[grade];
    }
    if (total < (asks_for_tiles(survey) ? LEAST_VALUE : LEAST_REGION_VALUE))
        return NO_TARGET;
    return outlook_add_target(&survey->outlook, values, false, patch);
}

static void add_cells(struct survey *survey)
{
    const struct ground *ground = &survey->knowledge->ground;
    for (enum build build = 0; build < BUILDS; build++) {
        difficulty_quantiles(survey->knowledge->site.difficulty[build], survey->grades[build],
                             GRADES);
        ease_of(survey->knowledge->site.difficulty[build], survey->ease[build]);
    }
    float half_m = (float)ground->grid.cell_m / 2 + 0.4F;
    for (size_t i = 0; i < ground->watched_count; i++) {
        const struct watched *watched = &ground->watched[i];
        struct surveyed_cell *cell = &survey->cells[i];
        struct vec middle = cell_middle(&ground->grid, watched->cell);
        cell->whole = tiling_patch(&survey->tiling, middle,
                                   (struct extent){-half_m, -half_m, half_m, half_m}, false);
        cell->best_view = 0;
        LANE(survey->spots, i, x) = (float)(watched->spot.x - survey->model->antenna.x);
        LANE(survey->spots, i, y) = (float)(watched->spot.y - survey->model->antenna.y);
        for (enum build build = 0; build < BUILDS; build++) {
            struct extent reach = ground_reach(ground, watched->cell, build);
            float span_m = greater_f(reach.east - reach.west, reach.north - reach.south);
            cell->patches[build] = tiling_patch(&survey->tiling, middle, reach,
                                                span_m > 2 * (TILES_OVERHANG_M + half_m));
            cell->targets[build] = add_unseen(survey, watched, build, cell->patches[build]);
        }
    }
}

void survey_begin(struct survey *survey)
{
    const struct model *model = survey->model;
    survey->kept = greater_f(1 - (float)air_chance_loss(&model->air), LEAST_KEPT);
    survey->outlook.target_count = 0;
    survey->outlook.view_count = 0;
    survey->track_sight_count = 0;
    survey->cell_sight_count = 0;
    survey->tiling = tiling_over(&survey->knowledge->ground.grid, model);

    vista_begin(survey->vista, model->antenna, &survey->knowledge->clearing);
    double reach_m =
        greater(vec_distance(model->antenna, model->region.centre) + region_reach_m(&model->params),
                model->params.range_m);
    walls_near(model->walls, model->antenna, reach_m, vista_add_wall, survey->vista);
    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words)
        vista_add_body(survey->vista,
                       (struct body){&model->stations[slot].now, NOT_A_TARGET, true, 0});
    add_tracks(survey);
    add_cells(survey);
}

/* The chance that the station's upload would come, and be fused. */
static float delivery_of(const struct survey *survey, size_t station)
{
    const struct model *model = survey->model;
    return model_is_own(model, station)
               ? 1
               : (float)model->stations[station].decision.chance * survey->kept;
}

static bool may_send(const struct survey *survey, size_t station, struct vec place, double reach_m)
{
    return portion_holds(&survey->model->stations[station].decision.portion, place, reach_m);
}

static uint32_t luck_key(const struct survey *survey, size_t station, uint32_t target)
{
    return survey->model->frames.serial * 7919 + (uint32_t)station * 104729 + target;
}

static void view_track(struct survey *survey, size_t station, struct sighting sighting,
                       float delivery)
{
    const struct knowledge *knowledge = survey->knowledge;
    const struct surveyed_track *track = &survey->tracks[sighting.target];
    struct acquaintance acquaintance = acquaintance_of(
        &knowledge->site, &knowledge->tracks[sighting.target], survey->model->stations[station].id,
        survey->model->frames.serial, sighting.guess);
    struct prospect prospect =
        prospect_of(&knowledge->site, &knowledge->stations[station], &acquaintance);
    prospect.open *= delivery;
    prospect.points += OPTIMISM * acquaintance.freshness * prospect.deviation;
    struct outlook *outlook = &survey->outlook;
    const struct view *view = outlook_add_view(outlook, track->target, station, track->ease,
                                               prospect, luck_key(survey, station, track->target));
    if (view && track->fringe != NO_TARGET) {
        outlook->views[outlook->view_count] = *view;
        outlook->views[outlook->view_count++].target = track->fringe;
    }
}

static struct prospect glimpse_prospect(const struct survey *survey, size_t station,
                                        struct glimpse glimpse)
{
    const struct knowledge *knowledge = survey->knowledge;
    const struct site_belief *site = &knowledge->site;
    return (struct prospect){
        .points = glimpse.points + knowledge->stations[station].quality,
        .deviation = site->deviation + GLIMPSE_DEVIATION,
        .open = glimpse.open * site->shades[glimpse.shade].open * delivery_of(survey, station),
    };
}

/* How good a view of a person is, for the watch; above 0. */
static float watch_merit(struct prospect person)
{
    return person.open * greater_f(person.points, 0.1F) * greater_f(person.points, 0.1F);
}

static void propose_watcher(struct surveyed_cell *cell, size_t station, struct prospect person)
{
    if (watch_merit(person) > cell->best_view) {
        cell->best_view = watch_merit(person);
        cell->watcher = (uint32_t)station;
    }
}

void survey_limit_watchers(struct survey *survey, const struct bid *bids, size_t count)
{
    for (size_t i = 0; i < survey->knowledge->ground.watched_count; i++)
        survey->cells[i].best_view = 0;
    for (const struct bid *bid = bids; bid < bids + count; bid++) {
        const struct station_sights *sights = &survey->sights[bid->station];
        for (size_t i = sights->first_cell; i < sights->end_cell; i++) {
            struct cell_sight sight = survey->cell_sights[i];
            propose_watcher(&survey->cells[sight.cell], bid->station,
                            glimpse_prospect(survey, bid->station, sight.glimpse));
        }
    }
}

static void view_cell(struct survey *survey, size_t station, struct cell_sight sight,
                      size_t view_limit)
{
    struct surveyed_cell *cell = &survey->cells[sight.cell];
    struct prospect prospect = glimpse_prospect(survey, station, sight.glimpse);
    if (!model_is_own(survey->model, station))
        propose_watcher(cell, station, prospect);
    for (enum build build = 0; build < BUILDS; build++) {
        prospect.points += build == BUILD_BULKY ? BULK : 0;
        uint32_t target = cell->targets[build];
        if (target != NO_TARGET && survey->outlook.view_count < view_limit &&
            prospect.points + prospect.deviation > USEFUL_SHARE * survey->grades[build][0])
            outlook_add_view(&survey->outlook, target, station, survey->ease[build], prospect,
                             luck_key(survey, station, target));
    }
}

static void view_ground(struct survey *survey, size_t station, size_t view_limit,
                        size_t sight_limit)
{
    const struct ground *ground = &survey->knowledge->ground;
    for (size_t first = 0; first < ground->watched_count; first += BLOCK) {
        struct glimpse glimpses[BLOCK];
        uint64_t seen = glimpse_spots(vista_horizon(survey->vista), &survey->spots[first / BLOCK],
                                      (float)ground->grid.cell_m / 3, glimpses);
        while (seen) {
            size_t lane = bits_pop(&seen, 0);
            if (first + lane >= ground->watched_count || survey->cell_sight_count == sight_limit)
                return;
            if (!may_send(survey, station, ground->watched[first + lane].spot, 0))
                continue;
            struct cell_sight sight = {(uint32_t)(first + lane), glimpses[lane]};
            survey->cell_sights[survey->cell_sight_count++] = sight;
            view_cell(survey, station, sight, view_limit);
        }
    }
}

VECTORISED void survey_station(struct survey *survey, size_t station, size_t of, bool with_ground)
{
    const struct model *model = survey->model;
    struct outlook *outlook = &survey->outlook;
    struct station_sights *sights = &survey->sights[station];
    size_t view_limit = outlook->view_count + OUTLOOK_MAX_VIEWS / of;
    outlook->offers[station].first_view = outlook->view_count;

    const struct sighting *sightings;
    size_t count = vista_look(survey->vista, &model->stations[station].now,
                              model_sensor_range_m(model, station), &sightings);
    float delivery = delivery_of(survey, station);
    sights->first_track = survey->track_sight_count;
    for (size_t i = 0; i < count && i < MAX_TRACK_SIGHTS / of; i++) {
        const struct footprint *box = &model->tracks[sightings[i].target].now;
        if (!may_send(survey, station, box->centre, box->half_length_m + model->params.context_m))
            continue;
        survey->track_sights[survey->track_sight_count++] =
            (struct track_sight){sightings[i].target, sightings[i].guess};
        if (outlook->view_count + 2 <= view_limit)
            view_track(survey, station, sightings[i], delivery);
    }
    sights->end_track = survey->track_sight_count;

    sights->first_cell = survey->cell_sight_count;
    if (with_ground)
        view_ground(survey, station, view_limit, survey->cell_sight_count + MAX_CELL_SIGHTS / of);
    sights->end_cell = survey->cell_sight_count;
    outlook->offers[station].end_view = outlook->view_count;
}

static bool holds(const struct basket *basket, struct patch patch)
{
    return !basket || basket_lacks(basket, patch) == 0;
}

static void commit_cell(struct survey *survey, size_t station, const struct basket *basket,
                        struct cell_sight sight)
{
    struct ground *ground = &survey->knowledge->ground;
    const struct surveyed_cell *cell = &survey->cells[sight.cell];
    struct prospect prospect = glimpse_prospect(survey, station, sight.glimpse);
    if (!model_is_own(survey->model, station) &&
        watch_merit(prospect) >= WATCH_MERIT * cell->best_view && holds(basket, cell->whole))
        ground->watched[sight.cell].cell->asked_serial = survey->model->frames.serial;
    for (enum build build = 0; build < BUILDS; build++) {
        prospect.points += build == BUILD_BULKY ? BULK : 0;
        if (!holds(basket, cell->patches[build]))
            continue;
        /* The same view a frame later is hardly a second chance, so only its surer part clears. */
        float chances[GRADES];
        for (size_t grade = 0; grade < GRADES; grade++) {
            float chance =
                prospect.open *
                bell_at((prospect.points - survey->grades[build][grade]) / prospect.deviation)
                    .below;
            chances[grade] = CLEARED_SHARE * chance * (1 - 0.5F * (1 - chance));
        }
        ground_clear(ground, &ground->watched[sight.cell], build, chances);
    }
}

VECTORISED void survey_commit(struct survey *survey, size_t station, const struct basket *basket)
{
    const struct model *model = survey->model;
    const struct station_sights *sights = &survey->sights[station];
    for (size_t i = sights->first_track; i < sights->end_track; i++) {
        struct track_sight sight = survey->track_sights[i];
        if (holds(basket, survey->tracks[sight.track].patch))
            knowledge_add_look(survey->knowledge,
                               (struct look){model->frames.serial, model->stations[station].id,
                                             model->tracks[sight.track].id, sight.guess});
    }
    for (size_t i = sights->first_cell; i < sights->end_cell; i++)
        commit_cell(survey, station, basket, survey->cell_sights[i]);
}
