#include "perception/detect/core.h"

#include <stdlib.h>

#define MAX_VIEW_COLUMNS ((size_t)1 << 16)
#define SETTLED_ODDS 3.0f /* For what a settled background leaves. */

struct scene *scene_new(const struct scene_params *params)
{
    struct scene *scene = calloc(1, sizeof *scene);
    if (!scene)
        return NULL;
    scene->params = *params;
    scene->fixed = -1;
    scene->pool = calloc(params->max_columns + 1, sizeof *scene->pool);
    scene->scratch = calloc(MAX_VIEW_COLUMNS, sizeof *scene->scratch);
    scene->foreground.all = scene->scratch;
    scene->reference = reference_new();
    scene->background = params->learns_background ? background_new() : NULL;
    scene->finder.clusters = clusters_new(MAX_VIEW_COLUMNS);
    scene->finder.classifier = &CLASSIFIER;
    if (scene->pool && scene->scratch && scene->reference && scene->finder.clusters &&
        (scene->background || !params->learns_background))
        return scene;
    scene_free(scene);
    return NULL;
}

void scene_free(struct scene *scene)
{
    if (!scene)
        return;
    free(scene->pool);
    free(scene->scratch);
    reference_free(scene->reference);
    background_free(scene->background);
    clusters_free(scene->finder.clusters);
    free(scene);
}

void scene_begin(struct scene *scene, struct vec centre, uint64_t time_us)
{
    scene->centre = centre;
    scene->time_us = time_us;
    scene->view_count = 0;
    scene->fixed = -1;
    scene->pool_used = 0;
    scene->result = (struct scene_result){0};
}

bool scene_add(struct scene *scene, const struct scene_view *given)
{
    if (scene->view_count == SCENE_MAX_VIEWS)
        return false;
    struct placed_view *view = &scene->views[scene->view_count];
    size_t room = scene->params.max_columns - scene->pool_used;
    view->columns.all = scene->pool + scene->pool_used;
    if (!columns_build(&view->columns, given->cloud, scene->centre, scene->scratch,
                       room < MAX_VIEW_COLUMNS ? room : MAX_VIEW_COLUMNS))
        return false;
    scene->pool_used += view->columns.count;
    view->given = *given;
    view->time_us = given->cloud->time_us;
    view->correction = CORRECTION_NONE;
    view->is_merged = false;
    if (given->is_fixed && scene->fixed < 0)
        scene->fixed = scene->view_count;
    scene->view_count++;
    return true;
}

/* With no pole, no view's pose is better than another's, so their errors are averaged. */
static void share_error(struct scene *scene)
{
    struct spot from = {0}, to = {0};
    float turn_rad = 0, count = 0;
    for (struct placed_view *view = scene->views; view < scene->views + scene->view_count; view++) {
        if (!view->is_merged)
            continue;
        from = spot_step(from, corrected(&view->correction, view->columns.sensor), 1, 0);
        to = spot_step(to, view->columns.sensor, 1, 0);
        turn_rad -= view->correction.turn.y;
        count++;
    }
    struct correction back =
        correction_about((struct spot){from.x / count, from.y / count}, turn_rad / count,
                         (struct spot){(to.x - from.x) / count, (to.y - from.y) / count});
    for (struct placed_view *view = scene->views; view < scene->views + scene->view_count; view++) {
        struct flat_box both =
            corrected_box(&back, (struct flat_box){.centre = view->correction.shift,
                                                   .axis = view->correction.turn});
        if (view->is_merged)
            view->correction = (struct correction){both.axis, both.centre};
    }
}

/* The largest go first, since each that fits gives the rest more to hold on to. */
static void align_views(struct scene *scene)
{
    struct rank order[SCENE_MAX_VIEWS];
    for (int i = 0; i < scene->view_count; i++)
        order[i] =
            (struct rank){i == scene->fixed ? INFINITY : (float)scene->views[i].columns.count, i};
    ranks_sort(order, (size_t)scene->view_count);
    scene->views[order[0].index].is_merged = true;
    if (scene->view_count == 1)
        return;
    reference_clear(scene->reference);
    for (int i = 0; i < scene->view_count; i++) {
        struct placed_view *view = &scene->views[order[i].index];
        view->is_merged =
            i == 0 || reference_fit(scene->reference, &view->columns, &view->correction);
        if (view->is_merged && i + 1 < scene->view_count)
            reference_add(scene->reference, &view->columns, &view->correction);
    }
    if (scene->fixed < 0)
        share_error(scene);
}

static void find_in(struct scene *scene, int index)
{
    struct placed_view *view = &scene->views[index];
    struct finder *finder = &scene->finder;
    struct background *background = index == scene->fixed ? scene->background : NULL;
    if (background)
        background_subtract(background, &view->columns, &scene->foreground);
    finder->around.columns = &view->columns;
    finder->around.is_known = view->given.is_known;
    finder->around.context = view->given.context;
    finder->around.centre = scene->centre;
    finder->odds = background && background_is_settled(background) ? SETTLED_ODDS : 1;
    struct find *finds = scene->finds + scene->find_count;
    /* No view may take the room of those after it. */
    size_t room = (FINDS_MAX - scene->find_count) / (size_t)(scene->view_count - index);
    size_t count = finds_in_view(finder, scene_columns(scene, index), finds, room);
    for (size_t i = 0; i < count; i++)
        finds[i].view = index;
    scene->find_count += count;
    if (background)
        background_learn(background, &view->columns, finds, count, scene->time_us);
}

static struct scene_object object_of(const struct scene *scene, const struct thing *thing)
{
    const struct find *find = &thing->find;
    const struct placed_view *view = &scene->views[find->view];
    float made_up_m = find->box.half_length_m - find->shape.seen.half_length_m;
    /* A vehicle's box also shifts with the faces that are seen. */
    double sigma_m = 0.15 + 0.25 * made_up_m + (view->is_merged ? 0 : 0.5);
    return (struct scene_object){
        .kind = find->kind,
        .position = vec_add(scene->centre, (struct vec){find->box.centre.x, find->box.centre.y}),
        .position_sigma_m = find->kind == CMASS_KIND_VEHICLE ? 2 * sigma_m : sigma_m,
        .heading_deg = fmod(vec_heading_deg((struct vec){find->box.axis.x, find->box.axis.y}), 180),
        .length_m = 2 * find->box.half_length_m,
        .width_m = 2 * find->box.half_width_m,
        .height_m = greater_f(find->shape.top_m, 1.4f),
        .score = find->score,
        .time_us = view->time_us,
        .alone = thing->alone,
    };
}

static void list_things(struct scene *scene)
{
    struct scene_result *result = &scene->result;
    struct rank *ranks = scene->finder.ranks;
    for (size_t i = 0; i < scene->thing_count; i++)
        ranks[i] = (struct rank){scene->things[i].find.score, (int)i};
    ranks_sort(ranks, scene->thing_count);
    for (size_t i = 0; i < scene->thing_count; i++) {
        const struct thing *thing = &scene->things[ranks[i].index];
        if (thing->find.score >= SCORE_LISTED && result->object_count < SCENE_MAX_OBJECTS) {
            scene->listed[result->object_count] = thing;
            scene->objects[result->object_count++] = object_of(scene, thing);
        } else if (result->faint_count < SCENE_MAX_OBJECTS) {
            scene->faint[result->faint_count++] = object_of(scene, thing);
        }
    }
}

const struct scene_result *scene_detect(struct scene *scene)
{
    scene->result = (struct scene_result){.objects = scene->objects,
                                          .faint = scene->faint,
                                          .fits = scene->fits,
                                          .view_count = (size_t)scene->view_count};
    scene->find_count = 0;
    if (scene->view_count > 0)
        align_views(scene);
    for (int i = 0; i < scene->view_count; i++) {
        const struct placed_view *view = &scene->views[i];
        struct spot shift =
            spot_sub(corrected(&view->correction, view->columns.sensor), view->columns.sensor);
        scene->fits[i] = (struct scene_fit){view->given.station_id,
                                            view->is_merged,
                                            {shift.x, shift.y},
                                            -asinf(view->correction.turn.y) * (180 / M_PI)};
        find_in(scene, i);
    }
    scene_merge(scene);
    list_things(scene);
    scene->result.background_resets = scene->background ? background_resets(scene->background) : 0;
    return &scene->result;
}
