/* The fusion's life, its settings and its counters. */
#include "lib/radio/radio.h"
#include "perception/fusion/core.h"
#include "perception/fusion/points/network.h"
#include "perception/fusion/points/points.h"

#include <stdlib.h>

/* For the last part of an upload to pass the radio stack, unless the period is very short. */
#define GRACE_US 3000

enum cmass_result fusion_new(const struct settings *settings, fusion_send_fn *send, void *context,
                             struct fusion **made)
{
    *made = NULL;
    const struct cmass_params *params = &settings->params;
    if (params->role != CMASS_ROADSIDE)
        return CMASS_INVALID;
    struct fusion *fusion = calloc(1, sizeof *fusion);
    if (!fusion)
        return CMASS_NO_MEMORY;
    fusion->settings = *settings;
    fusion->send = send;
    fusion->context = context;
    fusion->has_origin = !isnan(params->latitude_deg);
    if (fusion->has_origin)
        earth_plane_init(&fusion->earth, params->latitude_deg, params->longitude_deg,
                         fusion_place(fusion));

    struct tracker_params limits = TRACKER_PARAMS_INIT;
    limits.max_tracks = settings->fusion.max_tracks;
    limits.max_senders = settings->fusion.max_senders;
    limits.centre = fusion_place(fusion);
    limits.radius_m = settings->fusion.reach_m;
    fusion->tracker = tracker_new(&limits);
    fusion->codec = codec_new();
    fusion->detections = calloc(limits.max_tracks, sizeof *fusion->detections);
    bool external = settings->frame.clock == FRAME_CLOCK_EXTERNAL;
    fusion->queue = external ? malloc(FUSION_QUEUE_BYTES) : NULL;
    if (!inclusion_init(&fusion->inclusion, limits.max_tracks) || !fusion->tracker ||
        !fusion->codec || !fusion->detections || (external && !fusion->queue) ||
        fusion_configure(fusion, settings) != CMASS_OK) {
        fusion_free(fusion);
        return CMASS_NO_MEMORY;
    }
    *made = fusion;
    return CMASS_OK;
}

void fusion_free(struct fusion *fusion)
{
    if (!fusion)
        return;
    tracker_free(fusion->tracker);
    walls_free(fusion->walls);
    codec_free(fusion->codec);
    inclusion_free(&fusion->inclusion);
    uploads_free(fusion->uploads);
    points_free(fusion->points);
    network_free(fusion->network);
    free(fusion->detections);
    free(fusion->queue);
    free(fusion);
}

static bool prepare_for_points(struct fusion *fusion)
{
    if (!fusion->points)
        fusion->points = points_new(fusion->settings.fusion.max_tracks);
    return fusion->points != NULL;
}

enum cmass_result fusion_configure(struct fusion *fusion, const struct settings *settings)
{
    if (fusion_takes_uploads(settings) && !fusion->uploads &&
        !(prepare_for_points(fusion) && (fusion->uploads = uploads_new())))
        return CMASS_NO_MEMORY;
    fusion->settings = *settings;
    return CMASS_OK;
}

enum cmass_result fusion_set_detector(struct fusion *fusion, fusion_ask_fn *ask, void *context)
{
    fusion->network = network_new(ask, context);
    return fusion->network ? CMASS_OK : CMASS_NO_MEMORY;
}

void fusion_add_sweep(struct fusion *fusion, const struct cloud *sweep)
{
    if (prepare_for_points(fusion))
        points_add_sweep(fusion->points, sweep, &fusion->settings);
    else
        fusion_count_drops(fusion, DROP_QUEUE_FULL, 1);
}

uint32_t fusion_delay_us(const struct settings *settings)
{
    const struct cmass_params *params = &settings->params;
    return fusion_takes_uploads(settings)
               ? radio_upload_us(params) + (uint32_t)lesser(GRACE_US, params->period_us / 20.0)
               : 0;
}

const struct settings *fusion_settings(const struct fusion *fusion)
{
    return &fusion->settings;
}

enum cmass_result fusion_set_buildings(struct fusion *fusion, const struct cmass_outline *outlines,
                                       size_t count)
{
    struct walls *walls = NULL;
    enum cmass_result result = count ? walls_new(outlines, count, &walls) : CMASS_OK;
    if (result != CMASS_OK)
        return result;
    tracker_set_walls(fusion->tracker, walls);
    walls_free(fusion->walls);
    fusion->walls = walls;
    return CMASS_OK;
}

bool fusion_send(struct fusion *fusion, enum fusion_port port, const struct address *to,
                 const uint8_t *bytes, size_t size)
{
    if (fusion->send(fusion->context, port, to, bytes, size))
        return true;
    fusion->counters.sends_failed++;
    /* A broker that is down has a warning of its own. */
    if (port != FUSION_BROKER)
        fusion_note(fusion, EVENT_SEND_FAILED);
    return false;
}

void fusion_drop(struct fusion *fusion, enum fusion_port port, enum drop drop)
{
    if (drop == DROP_NONE)
        return;
    drop_tally_drop(&fusion->tallies[port], drop);
    fusion_count_drops(fusion, drop, 1);
}

void fusion_count_drops(struct fusion *fusion, enum drop drop, uint64_t count)
{
    fusion->counters.drops[drop] += count;
    if (count && (drop == DROP_OVERFLOW || drop == DROP_QUEUE_FULL || drop == DROP_STATIONS_FULL))
        fusion_note(fusion, EVENT_OVERLOAD);
}

void fusion_count_missed_frames(struct fusion *fusion, uint64_t count)
{
    fusion->counters.frames_missed += count;
    if (count)
        fusion_note(fusion, EVENT_FRAME_MISSED);
}

void fusion_count_frame_time(struct fusion *fusion, uint64_t duration_us)
{
    frame_times_add(&fusion->frame_times, duration_us);
}

const struct fusion_counters *fusion_counters(const struct fusion *fusion)
{
    return &fusion->counters;
}
