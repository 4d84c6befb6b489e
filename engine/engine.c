#include "engine/core.h"
#include "lib/radio/radio.h"

#include <stdlib.h>
#include <string.h>

static bool make_tables(struct engine *engine)
{
    uint32_t max_stations = engine->settings.params.max_stations;
    engine->codec = codec_new();
    engine->envelope = malloc(CODEC_MAX_MESSAGE);
    return engine->codec && engine->envelope && roster_init(&engine->roster, max_stations) &&
           outbox_init(&engine->outbox, max_stations) &&
           beacon_queue_init(&engine->beacons, max_stations) &&
           report_queue_init(&engine->reports) && sharing_init(engine);
}

enum cmass_result engine_new(const struct settings *settings, engine_send_fn *send, void *context,
                             struct engine **engine)
{
    struct engine *made = calloc(1, sizeof *made);
    if (!made)
        return CMASS_NO_MEMORY;
    made->settings = *settings;
    made->send = send;
    made->context = context;
    const struct cmass_params *params = &settings->params;
    struct cmass_params whole = settings_params(settings);
    enum cmass_result result = cmass_new(&whole, &made->scheduler);
    if (result == CMASS_OK && !make_tables(made))
        result = CMASS_NO_MEMORY;
    if (result != CMASS_OK) {
        engine_free(made);
        return result;
    }
    made->has_origin = !isnan(params->latitude_deg);
    if (made->has_origin)
        earth_plane_init(&made->earth, params->latitude_deg, params->longitude_deg,
                         (struct vec){params->unit.east_m, params->unit.north_m});
    *engine = made;
    return CMASS_OK;
}

void engine_free(struct engine *engine)
{
    if (!engine)
        return;
    recorder_free(&engine->recorder);
    free(engine->neighbourhood);
    free(engine->envelope);
    report_queue_free(&engine->reports);
    beacon_queue_free(&engine->beacons);
    outbox_free(&engine->outbox);
    roster_free(&engine->roster);
    codec_free(engine->codec);
    cmass_free(engine->scheduler);
    free(engine);
}

enum cmass_result engine_configure(struct engine *engine, const struct settings *settings)
{
    if (settings->frame.clock != engine->settings.frame.clock)
        return CMASS_FIXED;
    struct cmass_params params = settings_params(settings);
    enum cmass_result result = cmass_configure(engine->scheduler, &params);
    if (result != CMASS_OK)
        return result;
    engine->settings = *settings;
    if (engine->neighbourhood)
        neighbourhood_survey(engine->neighbourhood);
    record_settings(engine);
    return CMASS_OK;
}

enum cmass_result engine_set_buildings(struct engine *engine, const struct cmass_outline *outlines,
                                       size_t count)
{
    enum cmass_result result = cmass_set_buildings(engine->scheduler, outlines, count);
    if (result == CMASS_OK)
        record_buildings(engine, outlines, count);
    return result;
}

enum cmass_result engine_set_zones(struct engine *engine, const struct cmass_zone *zones,
                                   size_t count)
{
    enum cmass_result result = cmass_set_zones(engine->scheduler, zones, count);
    if (result == CMASS_OK)
        record_zones(engine, zones, count);
    return result;
}

void engine_forget_run(struct engine *engine)
{
    cmass_reset(engine->scheduler);
    engine->run = (struct run){0};
    memset(engine->recent, 0, sizeof engine->recent);
    roster_clear(&engine->roster);
    report_queue_clear(&engine->reports);
    engine->outbox.parts_size = 0;
    engine_resumed(engine);
    health_start_run(engine);
}

bool engine_last_frame(const struct engine *engine, uint64_t *frame, uint64_t *time_us)
{
    *frame = engine->run.frame;
    *time_us = engine->run.time_us;
    return engine->run.frames > 0;
}

struct recent_frame *engine_recent_frame(struct engine *engine, uint64_t frame)
{
    for (size_t slot = 0; slot < CMASS_REPORT_FRAMES && slot < engine->run.frames; slot++)
        if (engine->recent[slot].frame == frame)
            return &engine->recent[slot];
    return NULL;
}

enum drop engine_locate(const struct engine *engine, const struct cmass_position *position,
                        struct vec *place)
{
    *place = (struct vec){position->east_m, position->north_m};
    if (position->form != CMASS_WGS84)
        return DROP_NONE;
    if (!engine->has_origin)
        return DROP_NO_ORIGIN;
    return earth_to_local(&engine->earth, position->latitude_deg, position->longitude_deg, place)
               ? DROP_NONE
               : DROP_BAD_POSITION;
}

struct cmass *engine_scheduler(const struct engine *engine)
{
    return engine->scheduler;
}

const struct settings *engine_settings(const struct engine *engine)
{
    return &engine->settings;
}

enum drop drop_of_result(enum cmass_result result, enum drop if_stale)
{
    switch (result) {
    case CMASS_OK:
        return DROP_NONE;
    case CMASS_NO_ORIGIN:
        return DROP_NO_ORIGIN;
    case CMASS_FULL:
        return DROP_STATIONS_FULL;
    case CMASS_STALE:
        return if_stale;
    case CMASS_UNKNOWN_FRAME:
        return DROP_UNKNOWN_FRAME;
    default:
        return DROP_BAD_VALUE;
    }
}

void engine_count_drops(struct engine *engine, enum drop drop, uint64_t count)
{
    if (drop == DROP_NONE || count == 0)
        return;
    engine->counters.drops[drop] += count;
    health_note_drop(engine, drop);
}

void engine_drop(struct engine *engine, enum engine_port port, enum drop drop)
{
    engine_count_drops(engine, drop, 1);
    if (drop)
        drop_tally_drop(&engine->health.sockets[port], drop);
}

void engine_count_truncated(struct engine *engine, enum engine_port port)
{
    drop_tally_read(&engine->health.sockets[port]);
    engine_drop(engine, port, DROP_TRUNCATED);
}

void engine_count_missed_frames(struct engine *engine, uint64_t count)
{
    engine->counters.frames_missed += count;
    if (count)
        health_note(engine, EVENT_FRAME_MISSED);
}

void engine_count_frame_time(struct engine *engine, uint64_t duration_us)
{
    frame_times_add(&engine->frame_times, duration_us);
    uint32_t lead_us = radio_lead_us(&engine->settings.params);
    lead_us = engine_request_us(engine) ? engine_request_us(engine) : lead_us;
    if (lead_us && duration_us > lead_us && engine->settings.frame.clock == FRAME_CLOCK_SYSTEM &&
        engine->recent[engine_frame_slot(engine)].had_grants) {
        engine->counters.frames_late++;
        health_note_late_frame(engine);
    }
}

const struct engine_counters *engine_counters(const struct engine *engine)
{
    return &engine->counters;
}
