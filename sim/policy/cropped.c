/* Cropped C-MASS: the same choices, but a CoV sends only the ground outside buildings. */
#include "sim/policy/policy.h"

#include "sim/memory.h"

void *cropped_survey(const struct view *view, struct survey_tools *tools)
{
    ground_lay(&tools->ground, &view->region, view->map);
    size_t open = tools->ground.open_count;
    struct study *study = NEW(struct study, 1);
    study->cropped_share = 1 - (double)(open > 0 ? open : 1) / GROUND_SPOTS;
    return study;
}
