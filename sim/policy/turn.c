#include "sim/policy/policy.h"

#include "lib/radio/radio.h"

bool turn_fits(const struct turn *turn, size_t offer)
{
    uint32_t cost = turn->view->offers[offer].cost;
    return turn->grants_left > 0 && turn->granted[offer] == 0 && cost != RADIO_UNAFFORDABLE &&
           cost <= turn->left;
}

bool turn_take(struct turn *turn, size_t offer)
{
    if (!turn_fits(turn, offer))
        return false;
    uint32_t cost = turn->view->offers[offer].cost;
    turn->granted[offer] = cost;
    turn->left -= cost;
    turn->grants_left--;
    return true;
}
