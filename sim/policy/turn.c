#include "sim/policy/policy.h"

#include "lib/radio.h"
#include "sim/memory.h"

static struct offer offer_of(const struct view *view, const struct station *station)
{
    const struct cmass_beacon *beacon = &station->beacon;
    struct offer offer = {
        .beacon = beacon,
        .position = {beacon->box.centre.east_m, beacon->box.centre.north_m},
        .cost_hz = RADIO_UNAFFORDABLE,
        .own = station->own,
    };
    if (!station->own && beacon->shares_sensor)
        offer.cost_hz = radio_cost_hz(view->params, beacon->channel_gain_db, view->payload_bytes);
    return offer;
}

void view_fill(struct view *view, const struct truth *truth, const struct cmass_params *params,
               const struct walls *map)
{
    view->params = params;
    view->map = map;
    view->frame = truth->frame;
    view->region = truth->region;
    view->antenna = truth->antenna;
    view->payload_bytes = radio_payload_bytes(params, region_area_m2(&truth->region));
    view->offer_count = truth->station_count;
    RESIZE(view->offers, view->offer_count);

    for (size_t i = 0; i < view->offer_count; i++) {
        view->offers[i] = offer_of(view, &truth->stations[i]);
        /* A vehicle knows its own place no better than the others know theirs. */
        if (view->offers[i].own && params->role == CMASS_VEHICLE)
            view->region.centre = view->antenna = view->offers[i].position;
    }
}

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
    turn->granted_hz[offer] = cost_hz > 0 ? cost_hz : 1;
    turn->left_hz -= cost_hz;
    turn->grants_left--;
    return true;
}
