/* Tries the CoVs in a random order, and grants each one that still fits. */
#include "sim/policy/policy.h"

#include "lib/base/random.h"

void random_pick(struct turn *turn)
{
    uint32_t untried[VIEW_MAX_OFFERS];
    uint32_t count = (uint32_t)turn->view->offer_count;
    for (uint32_t i = 0; i < count; i++)
        untried[i] = i;
    while (count > 0) {
        uint32_t drawn = random_below(&turn->luck, count);
        turn_take(turn, untried[drawn]);
        untried[drawn] = untried[--count];
    }
}
