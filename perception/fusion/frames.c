/* Where each datagram goes, and when a frame runs, by either clock. */
#include "lib/base/util.h"
#include "perception/fusion/core.h"
#include "perception/fusion/points/points.h"

#include <string.h>

/* Frames that are further apart count as this far, for the warnings. */
#define LONGEST_GAP_US 3600000000
/* A frame that starts this long before the last one shows a clock that was set back. */
#define SET_BACK_US 1000000

struct queued {
    uint32_t port;
    uint32_t size;
};

static void start_new_run(struct fusion *fusion)
{
    tracker_reset(fusion->tracker);
    inclusion_restart(&fusion->inclusion);
    if (fusion->uploads)
        uploads_restart(fusion->uploads);
    if (fusion->points)
        points_restart(fusion->points);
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

/* If several rounds are due, as after a missed frame, there is time only for the newest. */
static struct round *round_to_fuse(struct fusion *fusion, uint64_t time_us)
{
    if (!fusion->uploads)
        return NULL;
    uint64_t due_us = fusion->queue ? UINT64_MAX : time_us;
    if (!fusion->queue)
        uploads_expire(fusion,
                       (uint64_t)greater((double)time_us - fusion->settings.params.period_us, 0));
    struct round *newest = NULL;
    for (struct round *round; (round = uploads_due(fusion->uploads, due_us)); newest = round) {
        round->is_open = false;
        if (newest)
            fusion_report_round(fusion, newest, false);
    }
    return newest;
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

    struct round *round = round_to_fuse(fusion, time_us);
    if (fusion->points)
        points_detect(fusion, round, time_us);
    run->time_us = time_us;
    run->frame = tracker_step(fusion->tracker, fusion_tracker_time(fusion, time_us));
    fusion_broadcast(fusion);
    if (fusion->points)
        points_follow(fusion);
    if (round)
        fusion_report_round(fusion, round, true);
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

static void end_external_frame(struct fusion *fusion)
{
    if (fusion->run.is_waiting)
        run_frame(fusion, fusion->run.begun_us);
    fusion->run.is_waiting = false;
}

static void begin_external_frame(struct fusion *fusion, uint64_t number, uint64_t time_us)
{
    struct run *run = &fusion->run;
    if (run->has_begun && number == run->number)
        return;
    end_external_frame(fusion);
    if (run->has_begun && (number < run->number || time_us < run->begun_us))
        start_new_run(fusion);
    run->has_begun = run->is_waiting = true;
    run->number = number;
    run->begun_us = time_us;
    take_queue(fusion, time_us);
}

static void end_if_complete(struct fusion *fusion)
{
    const struct round *round = fusion->queue ? uploads_due(fusion->uploads, UINT64_MAX) : NULL;
    if (round && round_is_complete(round))
        end_external_frame(fusion);
}

static void note_schedule(struct fusion *fusion, uint64_t number)
{
    fusion->run.has_reported = true;
    fusion->run.reported = number;
    fusion->counters.schedules++;
    fusion_note(fusion, EVENT_SCHEDULE);
}

static void await_uploads(struct fusion *fusion, const struct schedule_part *schedule,
                          const struct address *source)
{
    if (uploads_expect(fusion, schedule, source)) {
        note_schedule(fusion, schedule->frame);
        /* Also if a Tick has run this frame already. */
        fusion->run.is_waiting = fusion->queue != NULL;
    }
    end_if_complete(fusion);
}

static void answer_at_once(struct fusion *fusion, const struct schedule_part *schedule,
                           const struct address *source, uint64_t now_us)
{
    struct run *run = &fusion->run;
    /* Another part of the last one, or a copy. */
    if (run->has_reported && schedule->frame == run->reported)
        return;
    uint64_t half_us = fusion->settings.params.period_us / 2;
    bool timely = schedule->time_us + half_us >= now_us && schedule->time_us <= now_us + half_us;
    if (fusion->queue)
        end_external_frame(fusion);
    else if (timely || !run->frame)
        fusion_run_frame(fusion, timely ? schedule->time_us : now_us);
    note_schedule(fusion, schedule->frame);
    fusion_report(fusion, schedule, source);
}

static void take_schedule(struct fusion *fusion, const struct schedule_part *schedule,
                          const struct address *source, uint64_t now_us)
{
    if (fusion->queue)
        begin_external_frame(fusion, schedule->frame, schedule->time_us);
    if (fusion_takes_uploads(&fusion->settings))
        await_uploads(fusion, schedule, source);
    else
        answer_at_once(fusion, schedule, source, now_us);
}

static void take_upload(struct fusion *fusion, const uint8_t *bytes, size_t size, uint64_t now_us)
{
    if (!fusion_takes_uploads(&fusion->settings)) {
        fusion_drop(fusion, FUSION_UPLOADS, DROP_WRONG_SOCKET);
        return;
    }
    uploads_take(fusion, bytes, size, now_us);
    end_if_complete(fusion);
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
    begin_external_frame(fusion, message.tick.frame, message.tick.time_us);
    end_external_frame(fusion);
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
                                              [FUSION_SCHEDULER] = &settings->perception.allow,
                                              [FUSION_UPLOADS] = &settings->radio.allow};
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
    else if (port == FUSION_UPLOADS)
        take_upload(fusion, bytes, size, now_us);
    else if (fusion->queue)
        fusion_drop(fusion, port, enqueue(fusion, port, bytes, size));
    else
        fusion_take(fusion, port, bytes, size, now_us);
}
