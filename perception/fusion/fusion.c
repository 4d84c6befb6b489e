/* The fusion's life, and its frames by either clock. */
#include "perception/fusion/core.h"

#include <stdlib.h>
#include <string.h>

/* Frames that are further apart count as this far, for the warnings. */
#define LONGEST_GAP_US 3600000000
/* A frame that starts this long before the last one shows a clock that was set back. */
#define SET_BACK_US 1000000

struct queued {
    uint32_t port;
    uint32_t size;
};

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
        !fusion->codec || !fusion->detections || (external && !fusion->queue)) {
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
    free(fusion->detections);
    free(fusion->queue);
    free(fusion);
}

void fusion_configure(struct fusion *fusion, const struct settings *settings)
{
    fusion->settings = *settings;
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

static void start_new_run(struct fusion *fusion)
{
    tracker_reset(fusion->tracker);
    inclusion_restart(&fusion->inclusion);
    fusion->run = (struct run){0};
}

static void take_queue(struct fusion *fusion, uint64_t time_us)
{
    struct queued queued;
    for (size_t at = 0; at < fusion->queue_size; at += sizeof queued + queued.size) {
        memcpy(&queued, fusion->queue + at, sizeof queued);
        fusion_take(fusion, queued.port, fusion->queue + at + sizeof queued, queued.size, time_us);
    }
    fusion->queue_size = 0;
}

static void run_frame(struct fusion *fusion, uint64_t time_us)
{
    struct run *run = &fusion->run;
    uint64_t gap_us = run->frame ? time_us - run->time_us : 0;
    gap_us = gap_us < LONGEST_GAP_US ? gap_us : LONGEST_GAP_US;
    fusion->uptime_us += gap_us;
    for (size_t port = 0; port < FUSION_PORT_COUNT; port++)
        drop_tally_age(&fusion->tallies[port], gap_us);
    if (fusion->counters.frames_run++ == 0)
        fusion->epoch = time_us;

    take_queue(fusion, time_us);
    run->time_us = time_us;
    run->frame = tracker_step(fusion->tracker, fusion_tracker_time(fusion, time_us));
    fusion_broadcast(fusion);
}

/* The caller's timer and cmassd's Schedule both ask for the same frame, and the first gets it. */
void fusion_run_frame(struct fusion *fusion, uint64_t time_us)
{
    const struct run *run = &fusion->run;
    if (time_us > CODEC_MAX_TIME_US)
        return;
    if (run->frame && time_us + SET_BACK_US + fusion->settings.params.period_us < run->time_us)
        start_new_run(fusion);
    if (!run->frame || time_us >= run->time_us + fusion->settings.params.period_us / 2)
        run_frame(fusion, time_us);
}

void fusion_clock_stepped(struct fusion *fusion, int64_t step_us)
{
    fusion->run.stepped_us += step_us;
    fusion->run.time_us += (uint64_t)step_us;
}

static void run_external_frame(struct fusion *fusion, uint64_t number, uint64_t time_us)
{
    struct run *run = &fusion->run;
    if (run->frame && number == run->number)
        return;
    if (run->frame && (number < run->number || time_us < run->time_us))
        start_new_run(fusion);
    run->number = number;
    run_frame(fusion, time_us);
}

static void take_schedule(struct fusion *fusion, const struct schedule_part *schedule,
                          const struct address *source, uint64_t now_us)
{
    struct run *run = &fusion->run;
    /* Another part of the last one, or a copy. */
    if (run->has_reported && schedule->frame == run->reported)
        return;
    uint64_t half_us = fusion->settings.params.period_us / 2;
    bool timely = schedule->time_us + half_us >= now_us && schedule->time_us <= now_us + half_us;
    if (fusion->queue)
        run_external_frame(fusion, schedule->frame, schedule->time_us);
    else if (timely || !run->frame)
        fusion_run_frame(fusion, timely ? schedule->time_us : now_us);
    run->has_reported = true;
    run->reported = schedule->frame;
    fusion->counters.schedules++;
    fusion_note(fusion, EVENT_SCHEDULE);
    fusion_report(fusion, schedule, source);
}

static enum drop from_scheduler(struct fusion *fusion, const struct address *source,
                                const uint8_t *bytes, size_t size, uint64_t now_us)
{
    struct message message;
    enum drop drop = codec_decode(fusion->codec, bytes, size, &message);
    if (drop)
        return drop;
    if (message.type == MESSAGE_SCHEDULE) {
        take_schedule(fusion, &message.schedule, source, now_us);
        return DROP_NONE;
    }
    if (message.type != MESSAGE_TICK)
        return DROP_WRONG_SOCKET;
    if (!fusion->queue)
        return DROP_WRONG_CLOCK;
    run_external_frame(fusion, message.tick.frame, message.tick.time_us);
    fusion_send(fusion, FUSION_SCHEDULER, source, bytes, size);
    return DROP_NONE;
}

static enum drop enqueue(struct fusion *fusion, enum fusion_port port, const uint8_t *bytes,
                         size_t size)
{
    struct queued queued = {port, (uint32_t)size};
    if (sizeof queued + size > FUSION_QUEUE_BYTES - fusion->queue_size)
        return DROP_QUEUE_FULL;
    memcpy(fusion->queue + fusion->queue_size, &queued, sizeof queued);
    memcpy(fusion->queue + fusion->queue_size + sizeof queued, bytes, size);
    fusion->queue_size += sizeof queued + size;
    return DROP_NONE;
}

static bool is_allowed(const struct settings *settings, enum fusion_port port,
                       const struct address *source)
{
    const struct allow_list *const lists[] = {[FUSION_RADIO] = &settings->radio.allow,
                                              [FUSION_SENSOR] = &settings->fusion.sensor_allow,
                                              [FUSION_SCHEDULER] = &settings->perception.allow};
    return port == FUSION_BROKER ||
           (source->family != ADDRESS_NONE && allow_contains(lists[port], source));
}

void fusion_receive(struct fusion *fusion, enum fusion_port port, const struct address *source,
                    const uint8_t *bytes, size_t size, uint64_t now_us)
{
    drop_tally_read(&fusion->tallies[port]);
    if (!is_allowed(&fusion->settings, port, source))
        fusion_drop(fusion, port, DROP_NOT_ALLOWED);
    else if (size > (port == FUSION_BROKER ? FUSION_MAX_BROKER_MESSAGE : CODEC_MAX_DATAGRAM))
        fusion_drop(fusion, port, DROP_TOO_LARGE);
    else if (port == FUSION_SCHEDULER)
        fusion_drop(fusion, port, from_scheduler(fusion, source, bytes, size, now_us));
    else if (fusion->queue)
        fusion_drop(fusion, port, enqueue(fusion, port, bytes, size));
    else
        fusion_take(fusion, port, bytes, size, now_us);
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
