/*
 * Several views on one thing. Merging and replay are the same step: the columns that some views
 * have in the thing's box are judged together, in the surroundings of the view that found it.
 */
#include "perception/detect/core.h"

#define BOX_MARGIN_M 0.25f
#define ALIGNED_GATE_M 0.6f /* How far apart two views may put the edges of one thing. */
#define ADRIFT_GATE_M 1.8f  /* The same if one is not aligned. */

static size_t gather(struct scene *scene, const struct thing *thing, int view, size_t count)
{
    const struct correction *correction = &scene->views[view].correction;
    struct correction back = correction_inverse(correction);
    struct flat_box box = corrected_box(&back, thing->find.box);
    struct voxel_column *found = scene->gathered[0];
    size_t end = count + columns_within(scene_columns(scene, view), &box, BOX_MARGIN_M,
                                        found + count, CLUSTER_MAX_COLUMNS - count);
    for (size_t i = count; i < end; i++) {
        struct spot at = corrected(correction, found[i].at);
        if (found[i].layers & LAYERS_LOW)
            found[count++] = (struct voxel_column){at, found[i].layers, column_square(at)};
    }
    return count;
}

/* The find that those views make together. Its score is 0 unless two of them have columns there. */
static struct find judge_together(struct scene *scene, const struct thing *thing, uint64_t views)
{
    struct find find = thing->find;
    size_t count = 0, most = 0;
    for (; views; views &= views - 1) {
        int index = __builtin_ctzll(views);
        const struct placed_view *view = &scene->views[index];
        size_t own = view->is_merged ? gather(scene, thing, index, count) - count : 0;
        count += own;
        if (own > most) {
            most = own;
            find.shape.sensor = corrected(&view->correction, view->columns.sensor);
        }
    }
    find.score = 0;
    if (count > most && shape_measure(&find.shape, scene->gathered[0],
                                      columns_join(scene->gathered[0], count, scene->gathered[1])))
        find_judge(&find, scene->finder.classifier, 1);
    return find;
}

/* The nearest that the find may be. A view that lists two things has seen that they are two. */
static struct thing *thing_of(struct scene *scene, const struct find *find)
{
    struct shelf *shelf = &scene->finder.shelf;
    struct thing *best = NULL;
    float best_m2 = INFINITY;
    size_t near = shelf_near(shelf, find->box.centre);
    for (size_t i = 0; i < near; i++) {
        struct thing *thing = &scene->things[shelf->near[i]];
        struct spot apart = spot_sub(thing->find.box.centre, find->box.centre);
        if (thing->views >> find->view & 1 || spot_dot(apart, apart) >= best_m2)
            continue;
        bool aligned =
            scene->views[find->view].is_merged && scene->views[thing->find.view].is_merged;
        float gate_m = aligned ? ALIGNED_GATE_M : ADRIFT_GATE_M;
        /* A walker beside a car is not part of it. */
        if ((thing->find.kind == CMASS_KIND_VEHICLE) != (find->kind == CMASS_KIND_VEHICLE))
            gate_m = 0;
        if (lesser_f(box_outside_m(&thing->find.box, find->shape.seen.centre),
                     box_outside_m(&thing->find.box, find->box.centre)) < gate_m) {
            best = thing;
            best_m2 = spot_dot(apart, apart);
        }
    }
    return best;
}

void scene_merge(struct scene *scene)
{
    struct rank *ranks = scene->finder.ranks;
    for (size_t i = 0; i < scene->find_count; i++) {
        struct find *find = &scene->finds[i];
        const struct placed_view *view = &scene->views[find->view];
        find->box = corrected_box(&view->correction, find->box);
        find->shape.seen = corrected_box(&view->correction, find->shape.seen);
        /* The box comes from a view that is in place, and that saw much of it. */
        float worth =
            find->score + 0.05f * find->shape.cues[CUE_VOXELS] + (view->is_merged ? 2.0f : 0);
        ranks[i] = (struct rank){worth + (find->score >= SCORE_LISTED ? 10.0f : 0), (int)i};
    }
    ranks_sort(ranks, scene->find_count);
    shelf_clear(&scene->finder.shelf);
    scene->thing_count = 0;
    for (size_t i = 0; i < scene->find_count; i++) {
        const struct find *find = &scene->finds[ranks[i].index];
        struct thing *thing = thing_of(scene, find);
        if (!thing) {
            shelf_put(&scene->finder.shelf, find->box.centre, scene->thing_count);
            thing = &scene->things[scene->thing_count++];
            *thing = (struct thing){.find = *find};
        }
        thing->find.score = greater_f(thing->find.score, find->score);
        thing->voxels += find->shape.voxels;
        thing->votes += find->shape.voxels * find->score;
        thing->views |= (uint64_t)1 << find->view;
        thing->alone |= (uint64_t)(find->score >= SCORE_LISTED) << find->view;
    }
    for (size_t i = 0; i < scene->thing_count && scene->view_count > 1; i++) {
        struct thing *thing = &scene->things[i];
        /* The best of many scores would make any bush a walker. Yet what is listed stays so. */
        if (thing->alone)
            thing->find.score = greater_f(thing->votes / thing->voxels, SCORE_LISTED);
        if (thing->alone || !scene->views[thing->find.view].is_merged)
            continue;
        struct find find = judge_together(scene, thing, UINT64_MAX >> (64 - scene->view_count));
        if (find.score < SCORE_LISTED)
            continue;
        /* Two faint parts of one thing must not both grow into it. */
        size_t near = shelf_near(&scene->finder.shelf, find.box.centre), k = 0;
        for (; k < near; k++) {
            const struct find *other = &scene->things[scene->finder.shelf.near[k]].find;
            if (other->score >= SCORE_LISTED && finds_collide(other, &find))
                break;
        }
        if (k == near)
            thing->find = find;
    }
}

/* Or -1. */
static int view_of(const struct scene *scene, uint32_t station_id)
{
    for (int view = 0; view < scene->view_count; view++) {
        if (scene->views[view].given.station_id == station_id)
            return view;
    }
    return -1;
}

bool scene_covers(void *context, size_t detection, uint32_t station_id)
{
    struct scene *scene = context;
    int view = view_of(scene, station_id);
    if (view < 0 || detection >= scene->result.object_count)
        return false;
    const struct thing *thing = scene->listed[detection];
    return thing->views >> view & 1 || gather(scene, thing, view, 0) > 0;
}

bool scene_replay(void *context, struct cmass_trial *trials, size_t count)
{
    struct scene *scene = context;
    for (struct cmass_trial *trial = trials; trial < trials + count; trial++) {
        if (trial->detection >= scene->result.object_count)
            continue;
        const struct thing *thing = scene->listed[trial->detection];
        uint64_t views = 0;
        for (uint32_t i = 0; i < trial->station_count; i++) {
            int view = view_of(scene, trial->stations[i]);
            views |= view < 0 ? 0 : (uint64_t)1 << view;
        }
        trial->detected =
            thing->alone & views ||
            (views & (views - 1) && judge_together(scene, thing, views).score >= SCORE_LISTED);
    }
    return true;
}
