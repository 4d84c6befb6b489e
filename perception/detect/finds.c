#include "perception/detect/finds.h"

#include "lib/base/sort.h"

#include <string.h>

/* A third of all clusters have fewer, and hardly one of them is even faint. */
#define LEAST_VOXELS 5

static const float SURE_VOXELS[] = {
    [CMASS_KIND_VEHICLE] = 16, [CMASS_KIND_PEDESTRIAN] = 8, [CMASS_KIND_CYCLIST] = 13};

static int shelf_line(float metres)
{
    return column_line(metres) / (COLUMN_SIDE / SHELF_SIDE);
}

void shelf_clear(struct shelf *shelf)
{
    memset(shelf->first, -1, sizeof shelf->first);
}

void shelf_put(struct shelf *shelf, struct spot at, size_t index)
{
    int16_t *first = &shelf->first[shelf_line(at.y) * SHELF_SIDE + shelf_line(at.x)];
    shelf->next[index] = *first;
    *first = (int16_t)index;
}

size_t shelf_near(struct shelf *shelf, struct spot at)
{
    size_t count = 0;
    for (int row = shelf_line(at.y - 12); row <= shelf_line(at.y + 12); row++) {
        for (int place = shelf_line(at.x - 12); place <= shelf_line(at.x + 12); place++) {
            for (int16_t i = shelf->first[row * SHELF_SIDE + place]; i >= 0; i = shelf->next[i])
                shelf->near[count++] = i;
        }
    }
    return count;
}

static int by_worth(const void *a, const void *b)
{
    const struct rank *one = a, *other = b;
    return one->worth != other->worth ? ORDER_OF(other->worth, one->worth)
                                      : ORDER_OF(one->index, other->index);
}

void ranks_sort(struct rank *ranks, size_t count)
{
    sort_in_place(ranks, count, sizeof *ranks, by_worth);
}

void find_judge(struct find *find, const struct classifier *classifier, float odds)
{
    float chance = classify(classifier, find->shape.cues, &find->kind);
    /* A handful of voxels has no shape to speak of, and clutter has many such handfuls. */
    float share = lesser_f(find->shape.voxels / SURE_VOXELS[find->kind], 1);
    odds *= share * share;
    find->score = odds * chance / (odds * chance + 1 - chance);
    if (find->score >= SCORE_FAINT)
        find->box = shape_complete(&find->shape, find->kind);
}

static bool is_speck(const struct cluster *cluster)
{
    int voxels = 0;
    for (size_t i = 0; i < cluster->count && voxels < LEAST_VOXELS; i++)
        voxels += layer_count(cluster->columns[i].layers);
    return voxels < LEAST_VOXELS;
}

static void consider(void *context, const struct cluster *cluster)
{
    struct finder *finder = context;
    if (finder->count == FINDS_MAX || (finder->odds <= 1 && is_speck(cluster)))
        return;
    struct find *find = &finder->candidates[finder->count];
    if (!shape_of_cluster(&find->shape, cluster, &finder->around))
        return;
    find_judge(find, finder->classifier, finder->odds);
    if (!(find->score >= SCORE_FAINT))
        return;
    /* A whole goes before its parts, unless they are far surer. What is listed goes before all. */
    float worth = find->score + 0.1f * find->shape.cues[CUE_VOXELS] * find->score;
    finder->ranks[finder->count] =
        (struct rank){worth + (find->score >= SCORE_LISTED ? 10.0f : 0), (int)finder->count};
    finder->count++;
}

bool finds_collide(const struct find *better, const struct find *worse)
{
    float margin_m = worse->kind == CMASS_KIND_VEHICLE ? 0.3f : 0.05f;
    return box_outside_m(&better->box, worse->shape.seen.centre) < margin_m ||
           box_outside_m(&better->box, worse->box.centre) < margin_m ||
           box_outside_m(&worse->shape.seen, better->shape.seen.centre) < 0.1f ||
           (better->kind == worse->kind && box_outside_m(&worse->box, better->box.centre) < 0);
}

size_t finds_in_view(struct finder *finder, const struct column_grid *columns, struct find *finds,
                     size_t room)
{
    surroundings_survey(&finder->around);
    finder->count = 0;
    clusters_find(finder->clusters, columns, consider, finder);
    ranks_sort(finder->ranks, finder->count);
    shelf_clear(&finder->shelf);
    size_t kept = 0;
    for (size_t i = 0; i < finder->count && kept < room; i++) {
        const struct find *find = &finder->candidates[finder->ranks[i].index];
        size_t near = shelf_near(&finder->shelf, find->box.centre), k = 0;
        while (k < near && !finds_collide(&finds[finder->shelf.near[k]], find))
            k++;
        if (k == near) {
            shelf_put(&finder->shelf, find->box.centre, kept);
            finds[kept++] = *find;
        }
    }
    return kept;
}
