#include "sim/play/uploads.h"

#include "lib/radio.h"
#include "sim/memory.h"

#include <stdlib.h>
#include <string.h>

/* A cost is rounded to the hertz, and a slot to the microsecond. */
#define ROUNDING 1e-6

void uploads_begin(struct uploads *uploads, const struct truth *truth,
                   const struct cmass_params *params)
{
    uploads->truth = truth;
    uploads->params = params;
    uploads->grants = 0;
    uploads->spectrum_hz = 0;
    RESIZE(uploads->by_station, truth->station_count);
    RESIZE(uploads->tiled_evidence, truth->station_count * truth->object_count);
    for (size_t i = 0; i < truth->station_count; i++) {
        struct upload *upload = &uploads->by_station[i];
        upload->granted = upload->asked = upload->carried = false;
        upload->evidence = truth->stations[i].evidence;
    }
}

void uploads_release(struct uploads *uploads)
{
    free(uploads->by_station);
    free(uploads->tiled_evidence);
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

/* Keeps the evidence that the tiles hold, and returns their area. */
static double cut_to_tiles(struct uploads *uploads, size_t station)
{
    const struct truth *truth = uploads->truth;
    struct upload *upload = &uploads->by_station[station];
    struct cmass_region *tiles = &upload->region;
    size_t tile_count = (size_t)tiles->columns * tiles->rows;
    tiles->mask = memcpy(upload->mask, tiles->mask, (tile_count + 7) / 8);

    const int32_t *whole = truth->stations[station].evidence;
    int32_t *evidence = &uploads->tiled_evidence[station * truth->object_count];
    for (size_t i = 0; i < truth->object_count; i++) {
        bool held =
            whole[i] > 0 && tiles_hold(tiles, &truth->objects[i].body, uploads->params->context_m);
        evidence[i] = held ? whole[i] : 0;
    }
    upload->evidence = evidence;

    int set = 0;
    for (size_t byte = 0; byte < (tile_count + 7) / 8; byte++)
        set += __builtin_popcount(tiles->mask[byte]);
    return set * tiles->tile_m * tiles->tile_m;
}

static bool is_readable(const struct pull *grant)
{
    const struct cmass_region *region = &grant->region;
    return grant->has_region && (region->shape != CMASS_TILES ||
                                 (uint64_t)region->columns * region->rows <= 8UL * CODEC_MAX_PULL);
}

void uploads_grant(struct uploads *uploads, const struct pull *grant)
{
    struct cmass_params air = *uploads->params;
    air.link_margin_db = 0;
    double time_share = grant->duration_us ? (double)grant->duration_us / radio_upload_us(&air) : 1;
    uploads->grants++;
    uploads->spectrum_hz += grant->bandwidth_hz * time_share;

    int station = truth_find_station(uploads->truth, grant->station_id);
    if (station < 0 || !is_readable(grant))
        return;
    struct upload *upload = &uploads->by_station[station];
    upload->granted = true;
    upload->spectrum_hz = (uint32_t)(grant->bandwidth_hz * time_share);
    upload->payload_bytes = grant->payload_bytes;
    upload->region = grant->region;

    /* The vehicle reckons for itself how large its tiles are, whatever the request allows. */
    double bytes = grant->payload_bytes;
    if (grant->region.shape == CMASS_TILES)
        bytes = radio_payload_bytes(&air, cut_to_tiles(uploads, (size_t)station) * (1 - ROUNDING));
    double gain_db = uploads->truth->stations[station].upload_gain_db;
    double capacity = radio_capacity_bytes(&air, gain_db, grant->bandwidth_hz) * time_share;
    upload->carried = bytes <= grant->payload_bytes && bytes <= capacity * (1 + ROUNDING);
}

void uploads_ask(struct uploads *uploads, uint32_t station_id)
{
    int station = truth_find_station(uploads->truth, station_id);
    if (station >= 0)
        uploads->by_station[station].asked = true;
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
