#include "sim/play/uploads.h"

#include "lib/base/util.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

#define ROUNDING 1e-6

void uploads_begin(struct uploads *uploads, const struct truth *truth,
                   const struct settings *settings, uint32_t budget_hz)
{
    uploads->truth = truth;
    uploads->params = uploads->referee.params = &settings->params;
    uploads->referee.band_hz = settings->radio.bandwidth_hz;
    uploads->referee.budget_hz = budget_hz;
    uploads->referee.request_bytes = 0;
    uploads->referee.request_us = 0;
    uploads->burst_count = 0;
    uploads->grants = 0;
    uploads->spectrum_hz = 0;
    RESIZE(uploads->by_station, truth->station_count);
    RESIZE(uploads->cut_evidence, truth->station_count * truth->object_count);
    for (size_t i = 0; i < truth->station_count; i++) {
        struct upload *upload = &uploads->by_station[i];
        upload->granted = upload->asked = upload->carried = false;
        upload->evidence = truth->stations[i].evidence;
    }
}

void uploads_release(struct uploads *uploads)
{
    free(uploads->by_station);
    free(uploads->cut_evidence);
    free(uploads->transmissions);
    free(uploads->bursts);
    referee_release(&uploads->referee);
}

static bool tile_is_set(const struct cmass_region *tiles, long column, long row)
{
    size_t tile = (size_t)row * tiles->columns + (size_t)column;
    return tiles->mask[tile / 8] >> tile % 8 & 1;
}

bool tiles_hold(const struct cmass_region *tiles, const struct footprint *box, double context_m)
{
    /* From here on, lengths are in tiles and places are from the grid's corner. */
    struct vec corner = {tiles->anchor.east_m, tiles->anchor.north_m};
    struct footprint grown = {
        .centre = vec_scale(vec_sub(box->centre, corner), 1 / tiles->tile_m),
        .ahead = box->ahead,
        .half_length_m = (box->half_length_m + context_m) / tiles->tile_m,
        .half_width_m = (box->half_width_m + context_m) / tiles->tile_m,
    };
    struct vec reach = {footprint_reach_m(&grown, (struct vec){1, 0}) - ROUNDING,
                        footprint_reach_m(&grown, (struct vec){0, 1}) - ROUNDING};
    struct vec low = vec_sub(grown.centre, reach);
    struct vec high = vec_add(grown.centre, reach);
    if (low.x < 0 || low.y < 0 || high.x >= tiles->columns || high.y >= tiles->rows)
        return false;

    double tile_reach = (fabs(box->ahead.x) + fabs(box->ahead.y)) / 2 - ROUNDING;
    for (long row = (long)low.y; row <= (long)high.y; row++) {
        for (long column = (long)low.x; column <= (long)high.x; column++) {
            struct vec middle = {(double)column + 0.5, (double)row + 0.5};
            struct vec offset = vec_sub(middle, grown.centre);
            if (!tile_is_set(tiles, column, row) &&
                fabs(vec_dot(offset, box->ahead)) < grown.half_length_m + tile_reach &&
                fabs(vec_cross(offset, box->ahead)) < grown.half_width_m + tile_reach)
                return false;
        }
    }
    return true;
}

static bool region_holds_box(const struct cmass_region *region, const struct footprint *box,
                             double context_m)
{
    if (region->shape == CMASS_TILES)
        return tiles_hold(region, box, context_m);
    struct vec centre = {region->anchor.east_m, region->anchor.north_m};
    return vec_distance(box->centre, centre) + hypot(box->half_length_m, box->half_width_m) +
               context_m <=
           region->radius_m;
}

/* Keeps the evidence that the region holds, and returns its area. */
static double cut_to_region(struct uploads *uploads, size_t station)
{
    const struct truth *truth = uploads->truth;
    struct upload *upload = &uploads->by_station[station];
    struct cmass_region *region = &upload->region;
    size_t mask_size = region->shape == CMASS_TILES ? (size_t)codec_mask_size(region) : 0;
    if (mask_size)
        region->mask = memcpy(upload->mask, region->mask, mask_size);

    const int32_t *whole = truth->stations[station].evidence;
    int32_t *evidence = &uploads->cut_evidence[station * truth->object_count];
    for (size_t i = 0; i < truth->object_count; i++) {
        bool held = whole[i] > 0 &&
                    region_holds_box(region, &truth->objects[i].body, uploads->params->context_m);
        evidence[i] = held ? whole[i] : 0;
    }
    upload->evidence = evidence;

    int set = 0;
    for (size_t byte = 0; byte < mask_size; byte++)
        set += __builtin_popcount(region->mask[byte]);
    return region->shape == CMASS_TILES ? set * region->tile_m * region->tile_m
                                        : M_PI * region->radius_m * region->radius_m;
}

static bool is_whole(const struct uploads *uploads, const struct cmass_region *region)
{
    const struct region *whole = &uploads->truth->region;
    return region->shape == CMASS_BOX ||
           (region->shape == CMASS_DISC && whole->role == CMASS_ROADSIDE &&
            region->radius_m >= (float)whole->radius_m);
}

static bool is_readable(const struct pull *grant)
{
    const struct cmass_region *region = &grant->region;
    return grant->has_region && (region->shape != CMASS_TILES ||
                                 (uint64_t)region->columns * region->rows <= 8UL * CODEC_MAX_PULL);
}

static void keep_grant(struct uploads *uploads, const struct pull *grant, int station)
{
    RESIZE(uploads->transmissions, uploads->grants + 1);
    uploads->transmissions[uploads->grants++] = (struct transmission){
        .grant = *grant, .station = station < 0 ? NULL : &uploads->truth->stations[station]};
    RESIZE(uploads->bursts, uploads->burst_count + grant->burst_count);
    for (size_t i = 0; i < grant->burst_count; i++)
        uploads->bursts[uploads->burst_count++] = grant->bursts[i];
}

void uploads_grant(struct uploads *uploads, const struct pull *grant)
{
    int station = truth_find_station(uploads->truth, grant->station_id);
    keep_grant(uploads, grant, station);
    if (station < 0 || !is_readable(grant))
        return;
    struct upload *upload = &uploads->by_station[station];
    upload->granted = true;
    upload->bytes = upload->payload_bytes = grant->payload_bytes;
    upload->region = grant->region;
    /* The vehicle reckons for itself how large a part of the region is, whatever the request
     * allows. */
    if (!is_whole(uploads, &grant->region))
        upload->bytes = radio_payload_bytes(
            uploads->params, cut_to_region(uploads, (size_t)station) * (1 - ROUNDING));
}

void uploads_ask(struct uploads *uploads, uint32_t station_id, size_t datagram_size)
{
    int station = truth_find_station(uploads->truth, station_id);
    if (station >= 0)
        uploads->by_station[station].asked = true;
    if (datagram_size > uploads->referee.request_bytes)
        uploads->referee.request_bytes = datagram_size;
}

void uploads_carry(struct uploads *uploads)
{
    const struct station *stations = uploads->truth->stations;
    struct transmission *end = uploads->transmissions + uploads->grants;
    const struct cmass_burst *bursts = uploads->bursts;
    for (struct transmission *one = uploads->transmissions; one < end; one++) {
        one->grant.bursts = bursts;
        bursts += one->grant.burst_count;
        if (one->station && uploads_sent(uploads, (size_t)(one->station - stations)))
            one->bytes = uploads->by_station[one->station - stations].bytes;
    }
    referee_judge(&uploads->referee, uploads->transmissions, uploads->grants);
    for (struct transmission *one = uploads->transmissions; one < end; one++) {
        double spectrum_hz = round(one->channel_use * uploads->referee.band_hz);
        uploads->spectrum_hz += spectrum_hz;
        if (!one->station)
            continue;
        uploads->by_station[one->station - stations].spectrum_hz =
            (uint32_t)lesser(spectrum_hz, UINT32_MAX);
        if (one->station->unlucky)
            one->receipt = (struct cmass_receipt){.station_id = one->grant.station_id};
    }
    uploads_settle(uploads);
}

void uploads_settle(struct uploads *uploads)
{
    for (const struct transmission *one = uploads->transmissions;
         one < uploads->transmissions + uploads->grants; one++)
        if (one->station)
            uploads->by_station[one->station - uploads->truth->stations].carried = one->carried;
}

bool uploads_sent(const struct uploads *uploads, size_t station)
{
    const struct upload *upload = &uploads->by_station[station];
    return upload->granted && upload->asked && !uploads->truth->stations[station].mute;
}

bool uploads_delivered(const struct uploads *uploads, size_t station)
{
    const struct station *truth = &uploads->truth->stations[station];
    return truth->own || (uploads_sent(uploads, station) && uploads->by_station[station].carried &&
                          !truth->unlucky);
}
