#include "sim/play/baseline.h"

#include "lib/base/util.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

double baseline_throughput_db(const void *context, uint32_t station_id)
{
    const struct uploads *uploads = context;
    int station = truth_find_station(uploads->truth, station_id);
    double mbit = station < 0 ? 0 : uploads->truth->stations[station].throughput_mbit;
    double start_us =
        greater(referee_request_us(&uploads->referee), radio_lead_us(uploads->params));
    return 10 *
           log10(clamp(mbit * (radio_upload_us(uploads->params) - start_us) / 8 - 1, 1e-3, 1e12));
}

/* Baselines learn nothing, so under the ip profile they are told each throughput. */
static double quality_db(const struct policy *policy, const struct view *view, size_t offer,
                         const struct uploads *uploads)
{
    const struct station *station = &uploads->truth->stations[offer];
    if (radio_learns_throughput(uploads->params))
        return baseline_throughput_db(uploads, station->beacon.station_id);
    return policy->oracle ? station->upload_gain_db : view_gain_db(view, &view->offers[offer]);
}

static uint32_t region_bytes(void)
{
    return radio_region_bytes(CMASS_LOCAL, 0, false);
}

/* Returns how many of the dearest requests have room. */
static size_t price(const struct policy *policy, struct view *view, const struct radio *radio,
                    const struct gates *gates, const struct uploads *uploads)
{
    uint32_t longest = 1;
    for (size_t i = 0; i < view->offer_count; i++) {
        struct offer *offer = &view->offers[i];
        offer->cost = RADIO_UNAFFORDABLE;
        if (offer->own || !offer->beacon->shares_sensor)
            continue;
        offer->link = (struct radio_link){
            quality_db(policy, view, i, uploads),
            (uint32_t)gates_opening_us(gates, uploads->truth->stations[i].road_user_id), 0};
        offer->portion =
            portion_of(radio, offer->link, &view->region, offer->position, view->payload_bytes);
        offer->cost = radio_cost(radio, offer->link, offer->portion.bytes);
        uint32_t bytes =
            radio_request_bytes(radio, offer->link, offer->portion.bytes, region_bytes());
        longest = bytes > longest ? bytes : longest;
    }
    return radio_request_room(radio) / longest;
}

static void grant(const struct view *view, const uint32_t *granted, struct radio *radio,
                  struct gates *gates, struct uploads *uploads)
{
    struct radio_upload *placed = NEW(struct radio_upload, view->offer_count);
    size_t count = 0;
    for (size_t i = 0; i < view->offer_count; i++) {
        const struct offer *offer = &view->offers[i];
        if (granted[i])
            placed[count++] =
                (struct radio_upload){offer->link, offer->cost, region_bytes(),
                                      .grant = {.station_id = offer->beacon->station_id,
                                                .payload_bytes = offer->portion.bytes}};
    }
    radio_place(radio, placed, count, false);
    for (struct radio_upload *upload = placed; upload < placed + count; upload++) {
        if (!upload->placed)
            continue;
        int offer = truth_find_station(uploads->truth, upload->grant.station_id);
        struct cmass_region region = portion_region(&view->offers[offer].portion, &view->region);
        upload->grant.local_region = &region;
        struct pull pull = pull_of_grant(&upload->grant);
        uploads_grant(uploads, &pull);
        uploads_ask(uploads, pull.station_id, 0);
        if (upload->link.gate_us)
            gates_close(gates, uploads->truth->stations[offer].road_user_id, upload->link.gate_us);
    }
    free(placed);
}

void baseline_play(const struct policy *policy, struct turn turn, const struct view *view,
                   const struct settings *settings, struct gates *gates, struct uploads *uploads)
{
    struct cmass_params params = settings_params(settings);
    params.link_margin_db = policy->oracle ? 0 : params.link_margin_db;
    struct radio radio;
    radio_open(&radio, &params, uploads->referee.budget_hz);

    struct view priced = *view;
    priced.offers = NEW(struct offer, view->offer_count);
    for (size_t i = 0; i < view->offer_count; i++)
        priced.offers[i] = view->offers[i];
    size_t room = price(policy, &priced, &radio, gates, uploads);
    turn.view = &priced;
    turn.left = radio.budget;
    turn.grants_left =
        (size_t)lesser((double)room, params.max_grants ? params.max_grants : VIEW_MAX_OFFERS);
    turn.granted = NEW(uint32_t, view->offer_count);
    policy->pick(&turn);
    grant(&priced, turn.granted, &radio, gates, uploads);
    gates_advance(gates, params.period_us);
    free(turn.granted);
    free(priced.offers);
}
