#include "sim/policy/view.h"

#include "lib/radio/radio.h"
#include "sim/memory.h"
#include "sim/world/truth.h"

_Static_assert(VIEW_MAX_OFFERS >= TRUTH_MAX_STATIONS, "each station makes an offer");

double view_gain_db(const struct view *view, const struct offer *offer)
{
    if (!isnan(offer->beacon->channel_gain_db))
        return offer->beacon->channel_gain_db;
    return -radio_path_loss_db(vec_distance(offer->position, view->antenna),
                               walls_block(view->map, view->antenna, offer->position));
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
        const struct cmass_beacon *beacon = &truth->stations[i].beacon;
        view->offers[i] =
            (struct offer){.beacon = beacon,
                           .position = {beacon->box.centre.east_m, beacon->box.centre.north_m},
                           .own = truth->stations[i].own};
        /* A vehicle knows its own place no better than the others know theirs. */
        if (view->offers[i].own && params->role == CMASS_VEHICLE)
            view->region.centre = view->antenna = view->offers[i].position;
    }
}
