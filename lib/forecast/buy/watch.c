#include "lib/forecast/buy/watch.h"

#include "lib/base/sort.h"

#define WATCH_PACE 1.5  /* Over the mean, when many cells fall due together. */
#define WATCH_EARLY 0.9 /* The share of watch_us that is aimed at. */

static int longest_first(const void *a, const void *b)
{
    const struct due *first = a;
    const struct due *second = b;
    int order = ORDER_OF(second->frames, first->frames);
    return order ? order : ORDER_OF(first->cell, second->cell);
}

size_t watch_list_due(const struct survey *survey, struct due *list)
{
    const struct model *model = survey->model;
    const struct ground *ground = &survey->knowledge->ground;
    double limit_frames =
        floor(WATCH_EARLY * (double)model->params.watch_us / model->params.period_us);
    size_t visible = 0;
    size_t count = 0;
    for (uint32_t i = 0; i < ground->watched_count; i++) {
        uint32_t frames = model->frames.serial - ground->watched[i].cell->asked_serial;
        if (survey->cells[i].best_view <= 0)
            continue;
        visible++;
        if (frames >= limit_frames * (1 - 1 / WATCH_PACE))
            list[count++] = (struct due){i, frames};
    }
    sort_in_place(list, count, sizeof *list, longest_first);

    double cells_a_frame = WATCH_PACE * (double)visible / greater(limit_frames, 1);
    double due = 0;
    for (size_t k = 0; k < count; k++)
        due =
            greater(due, (double)k + 1 - cells_a_frame * greater(limit_frames - list[k].frames, 0));
    return (size_t)ceil(due);
}
