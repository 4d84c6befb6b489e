/* Cropped C-MASS: the same choices, but a CoV sends only the ground outside buildings. */
#include "sim/policy/policy.h"

#include "sim/memory.h"
#include "sim/policy/ground.h"

void *cropped_survey(const struct view *view, struct panorama *panorama)
{
    (void)panorama;
    struct vec spots[GROUND_SPOTS];
    size_t open = ground_open_spots(&view->region, view->map, spots);
    struct study *study = NEW(struct study, 1);
    study->cropped_share = 1 - (double)(open > 0 ? open : 1) / GROUND_SPOTS;
    return study;
}
