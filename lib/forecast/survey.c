#include "lib/forecast/survey.h"

#include "lib/forecast/search.h"

/* Walls and bodies, summed over the viewers. A frame has time for so many, and for some viewers. */
#define MAX_OBSTACLES 98304
#define LEAST_VIEWERS 4
#define MAX_SIGHTINGS 16384

/* Its number is that of its target. */
struct surveyed_track {
    size_t slot;
    float value;
    uint32_t foreseen; /* The viewers whose lists hold it. */
    float difficulty[SAMPLES];
    float unlisted[SAMPLES];
};

void survey_init(struct survey *survey, struct pool *pool, struct model *model,
                 struct beliefs *beliefs)
{
    *survey = (struct survey){.model = model, .beliefs = beliefs};
    objective_init(&survey->objective, pool, MAX_TARGETS);
    survey->projection = projection_new(pool, model->params.max_stations + MAX_SURVEYED_TRACKS);
    survey->search = search_new(pool, survey);
    POOL_ARRAY(pool, survey->viewers, MAX_VIEWERS);
    POOL_ARRAY(pool, survey->tracks, MAX_SURVEYED_TRACKS);
    POOL_ARRAY(pool, survey->sightings, MAX_SIGHTINGS);
}

/* The ground under a track, and under where it may have strayed to. */
static struct area area_of(const struct survey *survey, const struct track *track)
{
    const struct grid *grid = &survey->beliefs->ground.grid;
    double stray_m = STRAY_DEVIATIONS * lesser(track->stray_m, MOST_STRAY_M);
    struct footprint grown = track->now;
    bool vru = size_of(track) == SIZE_VRU;
    grown.half_length_m += stray_m;
    grown.half_width_m += stray_m * (vru ? VRU_SIDESTEP : VEHICLE_SIDESTEP);
    float east_m = (float)footprint_reach_m(&grown, vec_left(grid->north));
    float north_m = (float)footprint_reach_m(&grown, grid->north);
    bool is_long = greater(track->now.half_length_m, track->now.half_width_m) > TILES_OVERHANG_M;
    return tiling_area(&survey->tiling, grid_from_plane(grid, grown.centre),
                       (struct extent){-east_m, -north_m, east_m, north_m}, is_long);
}

static uint32_t add_track(struct survey *survey, size_t slot, float value)
{
    const struct track *track = &survey->model->tracks[slot];
    struct surveyed_track *surveyed = &survey->tracks[survey->track_count];
    *surveyed = (struct surveyed_track){slot, value, .foreseen = 0};
    float difficulty[LEVELS];
    track_difficulty(&survey->beliefs->site, &survey->beliefs->tracks[slot], size_of(track),
                     difficulty);
    difficulty_quantiles(difficulty, surveyed->difficulty, SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++)
        surveyed->unlisted[i] = 1;
    survey->track_count++;
    return objective_add_target(&survey->objective, true, area_of(survey, track));
}

/* Where there are too many, they take turns. */
static void add_tracks(struct survey *survey)
{
    const struct model *model = survey->model;
    size_t turns = (model->track_slots.count + MAX_SURVEYED_TRACKS - 1) / MAX_SURVEYED_TRACKS;
    size_t turn = model->frames.serial;
    FOR_EACH_SLOT (slot, &model->track_slots) {
        const struct track *track = &model->tracks[slot];
        if (track->is_station || turn++ % turns != 0)
            continue;
        float existence = survey->beliefs->tracks[slot].existence *
                          (float)lesser(MOST_STRAY_M / track->stray_m, 1);
        float value = existence * (float)model->weights[slot];
        uint32_t number = value > LEAST_VALUE ? add_track(survey, slot, value) : NOT_A_TARGET;
        bool blocks = existence > 0.5F && track->stray_m < BLOCKING_M;
        if (number != NOT_A_TARGET || blocks)
            projection_add_body(survey->projection, (struct body){&track->now, number, blocks});
    }
}

VECTORISED size_t survey_begin(struct survey *survey)
{
    const struct model *model = survey->model;
    survey->objective.target_count = survey->objective.view_count = 0;
    survey->viewer_count = survey->track_count = 0;
    survey->own = survey->listers = survey->askable = survey->granted = 0;
    survey->tiling = tiling_over(&survey->beliefs->ground.grid, model);

    projection_begin(survey->projection, model->antenna, &survey->beliefs->free_space);
    double reach_m =
        greater(vec_distance(model->antenna, model->region.centre) + region_reach_m(&model->params),
                model->params.range_m);
    walls_near(model->walls, model->antenna, reach_m, projection_add_wall, survey->projection);
    FOR_EACH_BIT (slot, model->blocking, model->station_slots.words)
        projection_add_body(survey->projection,
                            (struct body){&model->stations[slot].now, NOT_A_TARGET, true});
    add_tracks(survey);
    return (size_t)clamp(MAX_OBSTACLES / ((double)projection_size(survey->projection) + 1),
                         LEAST_VIEWERS, MAX_VIEWERS);
}

struct viewer *survey_add_viewer(struct survey *survey, size_t station, bool askable)
{
    const struct model *model = survey->model;
    bool own = model_is_own(model, station);
    float kept = greater_f(1 - (float)air_chance_loss(&model->air), LEAST_DELIVERY);
    survey->own |= (uint64_t)own << survey->viewer_count;
    survey->listers |= (uint64_t)(own || station_lists(&model->stations[station]))
                       << survey->viewer_count;
    survey->askable |= (uint64_t)askable << survey->viewer_count;
    struct viewer *viewer = &survey->viewers[survey->viewer_count++];
    viewer->station = station;
    viewer->delivery =
        askable ? (float)model->stations[station].decision.chance * kept : (float)own;
    viewer->listing = own ? 1 : LIST_ARRIVAL * (float)station_lists(&model->stations[station]);
    viewer->basket.open = false;
    return viewer;
}

struct view_model survey_view_model(const struct survey *survey, size_t viewer, uint32_t target,
                                    struct vec place, double reach_m)
{
    const struct viewer *of = &survey->viewers[viewer];
    const struct portion *portion = &survey->model->stations[of->station].decision.portion;
    return (struct view_model){
        .exponent = (float)survey->model->params.detector_exponent,
        .delivery = portion_holds(portion, place, reach_m) ? of->delivery : 0,
        .listing = of->listing,
        .key = (survey->model->frames.serial * 7919 + target) * 0x9e3779b1U >> 8,
    };
}

static double reach_of(const struct survey *survey, const struct track *track)
{
    return track->now.half_length_m + survey->model->params.context_m;
}

static void view_track(struct survey *survey, size_t viewer, struct sighting sighting)
{
    const struct model *model = survey->model;
    const struct beliefs *beliefs = survey->beliefs;
    struct surveyed_track *surveyed = &survey->tracks[sighting.target];
    const struct track *track = &model->tracks[surveyed->slot];
    size_t station = survey->viewers[viewer].station;
    struct view_belief belief = view_belief_at(&beliefs->tracks[surveyed->slot],
                                               model->stations[station].id, model->frames.serial);
    struct view_model view = survey_view_model(survey, viewer, sighting.target, track->now.centre,
                                               reach_of(survey, track));
    view.prediction = prediction_of(&beliefs->site, &beliefs->stations[station].sensor, &belief,
                                    sighting.geometry);
    surveyed->foreseen += bits_has(topology_listed(&model->topology, station), surveyed->slot);
    objective_add_view(&survey->objective, sighting.target, viewer, surveyed->difficulty, &view,
                       surveyed->unlisted);
}

static void value_track(struct survey *survey, size_t number)
{
    const struct surveyed_track *surveyed = &survey->tracks[number];
    uint32_t listers = survey->model->tracks[surveyed->slot].listers;
    float value = surveyed->value;
    for (uint32_t i = surveyed->foreseen; i < listers && value > LEAST_VALUE; i++)
        value *= STRANGER_DROPS;
    target_set_values(&survey->objective.targets[number], surveyed->unlisted, value);
}

/* The viewers share the room for sightings evenly, and each keeps its nearest. */
static void look_around(struct survey *survey)
{
    const struct model *model = survey->model;
    size_t used = 0;
    for (size_t i = 0; i < survey->viewer_count; i++) {
        struct viewer *viewer = &survey->viewers[i];
        const struct sighting *sightings;
        size_t count = projection_look(survey->projection, &model->stations[viewer->station].now,
                                       model_sensor_range_m(model, viewer->station), &sightings);
        size_t room = MAX_SIGHTINGS / survey->viewer_count;
        count = count < room ? count : room;
        memcpy(survey->sightings + used, sightings, count * sizeof *sightings);
        viewer->first_sighting = used;
        viewer->end_sighting = used += count;
        search_look(survey->search, i);
    }
}

void survey_run(struct survey *survey)
{
    struct objective *objective = &survey->objective;
    search_begin(survey->search);
    look_around(survey);
    search_add_targets(survey->search);
    for (size_t i = 0; i < survey->viewer_count; i++) {
        const struct viewer *viewer = &survey->viewers[i];
        objective->offers[i].first_view = objective->view_count;
        for (size_t k = viewer->first_sighting; k < viewer->end_sighting; k++)
            view_track(survey, i, survey->sightings[k]);
        search_add_views(survey->search, i,
                         objective->offers[i].first_view +
                             OBJECTIVE_MAX_VIEWS / survey->viewer_count);
        objective->offers[i].end_view = objective->view_count;
    }
    for (size_t i = 0; i < survey->track_count; i++)
        value_track(survey, i);
    survey->granted = survey->own;
    for (uint64_t rest = survey->own; rest;)
        survey->model->stations[OWN_SLOT].decision.score =
            objective_score_offer(objective, bits_pop(&rest, 0), true);
}

void survey_grant_whole(struct survey *survey, struct plan *plan, size_t viewer)
{
    size_t station = survey->viewers[viewer].station;
    plan_grant_whole(plan, station, VERDICT_PICKED);
    survey->model->stations[station].decision.score =
        objective_score_offer(&survey->objective, viewer, true);
    survey->granted |= UINT64_C(1) << viewer;
}

static void note_looks(struct survey *survey, uint64_t viewers)
{
    const struct model *model = survey->model;
    while (viewers) {
        size_t number = bits_pop(&viewers, 0);
        const struct viewer *viewer = &survey->viewers[number];
        for (size_t k = viewer->first_sighting; k < viewer->end_sighting; k++) {
            struct sighting sighting = survey->sightings[k];
            const struct track *track = &model->tracks[survey->tracks[sighting.target].slot];
            bool asked =
                survey_asked(survey, number, survey->objective.targets[sighting.target].area,
                             track->now.centre, reach_of(survey, track));
            if (asked || viewer->listing > 0)
                beliefs_add_look(survey->beliefs,
                                 (struct look){model->frames.serial,
                                               model->stations[viewer->station].id, track->id,
                                               sighting.geometry, asked});
        }
    }
}

VECTORISED void survey_commit(struct survey *survey)
{
    /* The granted come first, as a track takes only so many outcomes. */
    note_looks(survey, survey->granted);
    note_looks(survey, survey->listers & ~survey->granted);
    search_commit(survey->search);
}
