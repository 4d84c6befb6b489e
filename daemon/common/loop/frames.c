#include "daemon/common/loop/frames.h"

#include "daemon/common/loop/intake.h"
#include "daemon/common/os/log.h"
#include "daemon/common/os/thread.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* Enough portions for a full buffer, yet an end even under a flood. */
#define MOST_PORTIONS_TO_CATCH_UP 512
/* About the longest that waking takes. What is left of it is spent watching the clock. */
#define ALARM_LEAD_US 200

static bool read_ticks(struct frames *frames)
{
    bool more = intake_ticks(frames);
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
        intake_batch(frames, fd);
}

static void observe_clock(struct frames *frames)
{
    int64_t step_us = cadence_observe(&frames->cadence, clock_read_both());
    if (step_us == 0)
        return;
    frames->driver->clock_stepped(frames->context, step_us);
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
        frames->driver->count_missed(frames->context, beat.missed);
    if (beat.due) {
        intake_until(frames, woke.wall_us);
        if (frames->driver->run_frame(frames->context, beat.frame, beat.start_us))
            frames->driver->after_frame(frames->context, clock_steady_us() - woke.steady_us);
    }
    loop_hold_chores(frames->loop, false);
    if (beat.missed > 0)
        log_warning("frames missed: %" PRIu64 ", up to frame %" PRIu64, beat.missed,
                    beat.frame - beat.due);
    set_alarm(frames);
}

bool frames_open(struct frames *frames, struct loop *loop, const struct settings *settings,
                 const struct port_plan plans[PORT_COUNT], const struct driver *driver,
                 void *context)
{
    *frames =
        (struct frames){loop, driver, context,
                        .external = settings->frame.clock == FRAME_CLOCK_EXTERNAL, .alarm_fd = -1};
    frames->more_to_read = evtimer_new(loop->base, read_sockets, frames);
    if (!frames->more_to_read)
        log_error("can't start: out of memory");
    return frames->more_to_read && ports_open(&frames->ports, loop, plans, read_sockets, frames);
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
}

static void time_frames(struct frames *frames, const struct cmass_params *params)
{
    const struct driver *driver = frames->driver;
    /* A frame that follows the uploads is not hurried by them. */
    cadence_retime(&frames->cadence, params->period_us, driver->delay_us ? 0 : params->upload_us);
    if (driver->delay_us)
        cadence_delay(&frames->cadence, driver->delay_us(frames->context));
    set_alarm(frames);
}

bool frames_start(struct frames *frames, struct clock_reading now, uint64_t first_frame,
                  const struct cmass_params *params)
{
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

    cadence_start(&frames->cadence, now, first_frame, params->period_us, params->upload_us);
    frames->last_beat_us = now.steady_us;
    time_frames(frames, params);
    return true;
}

void frames_retime(struct frames *frames, const struct cmass_params *params)
{
    if (frames->external)
        return;
    observe_clock(frames);
    time_frames(frames, params);
}

void frames_catch_up(struct frames *frames)
{
    if (frames->external) {
        for (int i = 0; i < MOST_PORTIONS_TO_CATCH_UP && read_ticks(frames); i++)
            continue;
    } else {
        intake_until(frames, clock_wall_us());
    }
    uint64_t overflows = ports_take_overflows(&frames->ports);
    if (overflows > 0)
        frames->driver->count_overflows(frames->context, overflows);
}

bool frames_are_alive(const struct frames *frames)
{
    return frames->external ||
           clock_steady_us() - frames->last_beat_us < US_PER_S + 2ULL * frames->cadence.period_us;
}
