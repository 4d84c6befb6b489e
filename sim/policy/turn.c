#include "sim/policy/policy.h"

#include "lib/radio.h"

bool turn_fits(const struct turn *turn, size_t offer)
{
    uint32_t cost_hz = turn->view->offers[offer].cost_hz;
    return turn->grants_left > 0 && turn->granted_hz[offer] == 0 && cost_hz != RADIO_UNAFFORDABLE &&
           cost_hz <= turn->left_hz;
}

bool turn_take(struct turn *turn, size_t offer)
{
    if (!turn_fits(turn, offer))
        return false;
    uint32_t cost_hz = turn->view->offers[offer].cost_hz;
    turn->granted_hz[offer] = cost_hz;
    turn->left_hz -= cost_hz;
    turn->grants_left--;
    return true;
}
