#include "daemon/scheduler/loop/frames.h"

#include "daemon/common/os/log.h"
#include "daemon/common/os/thread.h"
#include "daemon/scheduler/loop/intake.h"
#include "proto/settings.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Enough portions for a full buffer, yet an end even under a flood. */
#define MOST_PORTIONS_TO_CATCH_UP 512
#define UNKNOWN_STOP_US (600 * US_PER_S)
/* About the longest that waking takes. What is left of it is spent watching the clock. */
#define ALARM_LEAD_US 200

static void tell_of_frame(struct frames *frames)
{
    uint64_t frames_run = engine_counters(frames->engine)->frames_run;
    if (frames_run != frames->frames_told)
        frames->after_frame(frames->context);
    frames->frames_told = frames_run;
}

static bool read_ticks(struct frames *frames)
{
    bool more = intake_ticks(&frames->ports, frames->engine);
    tell_of_frame(frames);
    if (more)
        evtimer_add(frames->more_to_read, &(struct timeval){0});
    return more;
}

static void read_sockets(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct frames *frames = context;
    if (frames->external)
        read_ticks(frames);
    else
        intake_batch(&frames->ports, frames->engine, fd);
}

static void observe_clock(struct frames *frames)
{
    int64_t step_us = cadence_observe(&frames->cadence, clock_read_both());
    if (step_us == 0)
        return;
    engine_clock_stepped(frames->engine, step_us);
    log_warning("the system clock was stepped by %+.3f s", (double)step_us / 1e6);
}

/* A step just before the alarm is set would leave it hours away, hence the look afterwards. */
static void set_alarm(struct frames *frames)
{
    struct cadence *cadence = &frames->cadence;
    uint64_t start_us;
    do {
        start_us = cadence->next_start_us;
        if (!clock_alarm_set(frames->alarm_fd, start_us - ALARM_LEAD_US))
            log_error("can't set the frame timer: %s", strerror(errno));
        observe_clock(frames);
    } while (cadence->next_start_us != start_us);
    uint64_t now_us = cadence->last.wall_us;
    loop_expect_frame(frames->loop, start_us > now_us ? start_us - now_us : 0, cadence->period_us);
}

static void await_start(struct frames *frames)
{
    const struct cadence *cadence = &frames->cadence;
    do
        observe_clock(frames);
    while (cadence->last.wall_us < cadence->next_start_us &&
           cadence->last.wall_us + ALARM_LEAD_US >= cadence->next_start_us);
}

static void on_alarm(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct frames *frames = context;
    await_start(frames);
    struct clock_reading woke = frames->cadence.last;
    struct beat beat = cadence_beat(&frames->cadence);
    frames->last_beat_us = woke.steady_us;
    if (beat.missed > 0)
        engine_count_missed_frames(frames->engine, beat.missed);
    if (beat.due) {
        intake_until(&frames->ports, frames->engine, woke.wall_us);
        engine_run_frame(frames->engine, beat.frame, beat.start_us);
        engine_count_frame_time(frames->engine, clock_steady_us() - woke.steady_us);
        tell_of_frame(frames);
    }
    loop_hold_chores(frames->loop, false);
    if (beat.missed > 0)
        log_warning("frames missed: %" PRIu64 ", up to frame %" PRIu64, beat.missed,
                    beat.frame - beat.due);
    set_alarm(frames);
}

bool frames_open(struct frames *frames, struct loop *loop, const struct settings *settings)
{
    *frames = (struct frames){
        .loop = loop, .external = settings->frame.clock == FRAME_CLOCK_EXTERNAL, .alarm_fd = -1};
    frames->more_to_read = evtimer_new(loop->base, read_sockets, frames);
    enum cmass_result result =
        frames->more_to_read ? engine_new(settings, ports_send, &frames->ports, &frames->engine)
                             : CMASS_NO_MEMORY;
    if (result != CMASS_OK) {
        log_error("can't start the scheduler: %s", cmass_strerror(result));
        return false;
    }
    return ports_open(&frames->ports, loop, settings, read_sockets, frames);
}

void frames_close(struct frames *frames)
{
    if (!frames->loop)
        return;
    loop_forget(&frames->alarm);
    loop_forget(&frames->more_to_read);
    if (frames->alarm_fd >= 0)
        close(frames->alarm_fd);
    ports_close(&frames->ports);
    engine_free(frames->engine);
}

/* Numbers go on counting periods through a stop, so that what has gone stale shows its age. */
static uint64_t resume(struct engine *engine, uint64_t now_us, uint32_t period_us)
{
    uint64_t frame;
    uint64_t time_us;
    if (!engine_last_frame(engine, &frame, &time_us))
        return 0;
    if (now_us >= time_us)
        return frame + 1 + (now_us - time_us) / period_us;
    /* A unit without a battery has lost the time, so the stop may have been long. */
    engine_clock_stepped(engine, -(int64_t)(time_us - now_us + UNKNOWN_STOP_US));
    return frame + 1 + UNKNOWN_STOP_US / period_us;
}

bool frames_start(struct frames *frames, void (*after_frame)(void *context), void *context)
{
    frames->after_frame = after_frame;
    frames->context = context;
    if (frames->external)
        return true;
    frames->alarm_fd = clock_alarm_new();
    if (frames->alarm_fd >= 0)
        frames->alarm = loop_watch(frames->loop, frames->alarm_fd, EV_READ, on_alarm, frames);
    if (!frames->alarm) {
        log_error("can't make the frame timer: %s", strerror(errno));
        return false;
    }
    event_priority_set(frames->alarm, LOOP_FRAME_PRIORITY);
    thread_ask_for_short_turns();

    const struct cmass_params *params = &engine_settings(frames->engine)->params;
    struct clock_reading now = clock_read_both();
    uint64_t first = resume(frames->engine, now.wall_us, params->period_us);
    cadence_start(&frames->cadence, now, first, params->period_us, params->upload_us);
    /* No report shows a restored state before a frame has dropped what is stale in it. */
    loop_hold_chores(frames->loop, first > 0);
    frames->last_beat_us = now.steady_us;
    set_alarm(frames);
    return true;
}

void frames_retime(struct frames *frames)
{
    if (frames->external)
        return;
    const struct cmass_params *params = &engine_settings(frames->engine)->params;
    observe_clock(frames);
    cadence_retime(&frames->cadence, params->period_us, params->upload_us);
    set_alarm(frames);
}

void frames_catch_up(struct frames *frames)
{
    if (frames->external) {
        for (int i = 0; i < MOST_PORTIONS_TO_CATCH_UP && read_ticks(frames); i++)
            continue;
    } else {
        intake_until(&frames->ports, frames->engine, clock_wall_us());
    }
    uint64_t overflows = ports_take_overflows(&frames->ports);
    if (overflows > 0)
        engine_count_drops(frames->engine, DROP_OVERFLOW, overflows);
}

bool frames_are_alive(const struct frames *frames)
{
    return frames->external ||
           clock_steady_us() - frames->last_beat_us < US_PER_S + 2ULL * frames->cadence.period_us;
}
