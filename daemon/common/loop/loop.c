#include "daemon/common/loop/loop.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"

#include <stddef.h>

#define CHORE_MARGIN_US 2000

/* Any chore may start in the first half of a period. */
static bool has_time_for_chore(const struct loop *loop, uint64_t now_us)
{
    uint64_t needed_us = 2 * loop->chore_cost_us + CHORE_MARGIN_US;
    if (needed_us > loop->period_us / 2)
        needed_us = loop->period_us / 2;
    return loop->frame_due_us == 0 || now_us + needed_us <= loop->frame_due_us;
}

/* Through a timer, so that the sockets get their turn between two chores. */
static void ask_for_turn(struct loop *loop)
{
    if (!TAILQ_EMPTY(&loop->chores))
        evtimer_add(loop->chore_turn, &(struct timeval){0});
}

static void run_chore(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct loop *loop = context;
    struct chore *chore = TAILQ_FIRST(&loop->chores);
    if (!chore || loop->chores_held)
        return;
    uint64_t start_us = clock_steady_us();
    /* Where frames take most of the period, the first turn after one is the best there is. */
    if (!loop->frame_just_ended && !has_time_for_chore(loop, start_us))
        return;
    loop->frame_just_ended = false;
    loop_cancel_chore(loop, chore);
    chore->run(chore->context);

    uint64_t cost_us = clock_steady_us() - start_us;
    loop->chore_cost_us -= loop->chore_cost_us / 64;
    if (cost_us > loop->chore_cost_us)
        loop->chore_cost_us = cost_us;
    ask_for_turn(loop);
}

static void log_for_libevent(int severity, const char *message)
{
    log_line(severity >= EVENT_LOG_WARN ? LOG_WARNING : LOG_DEBUG, "libevent: %s", message);
}

bool loop_open(struct loop *loop)
{
    *loop = (struct loop){0};
    TAILQ_INIT(&loop->chores);
    event_set_log_callback(log_for_libevent);
    struct event_config *config = event_config_new();
    if (!config)
        return false;
    event_config_set_max_dispatch_interval(config, NULL, 1, LOOP_FRAME_PRIORITY + 1);
    loop->base = event_base_new_with_config(config);
    event_config_free(config);
    /* Of two priorities, an event gets the lower unless it asks. */
    if (!loop->base || event_base_priority_init(loop->base, 2) != 0)
        return false;
    loop->chore_turn = evtimer_new(loop->base, run_chore, loop);
    return loop->chore_turn != NULL;
}

void loop_close(struct loop *loop)
{
    loop_forget(&loop->chore_turn);
    if (loop->base)
        event_base_free(loop->base);
    loop->base = NULL;
}

void loop_expect_frame(struct loop *loop, uint64_t wait_us, uint64_t period_us)
{
    loop->frame_due_us = clock_steady_us() + wait_us;
    loop->period_us = period_us;
    loop->frame_just_ended = !TAILQ_EMPTY(&loop->chores);
    ask_for_turn(loop);
}

void loop_hold_chores(struct loop *loop, bool held)
{
    loop->chores_held = held;
    ask_for_turn(loop);
}

void loop_add_chore(struct loop *loop, struct chore *chore)
{
    if (chore->queued)
        return;
    chore->queued = true;
    TAILQ_INSERT_TAIL(&loop->chores, chore, link);
    ask_for_turn(loop);
}

void loop_cancel_chore(struct loop *loop, struct chore *chore)
{
    if (chore->queued)
        TAILQ_REMOVE(&loop->chores, chore, link);
    chore->queued = false;
}

static struct event *add_event(struct event *event, const struct timeval *timeout)
{
    if (event && event_add(event, timeout) != 0)
        loop_forget(&event);
    return event;
}

struct event *loop_watch(struct loop *loop, int fd, short what, event_callback_fn callback,
                         void *context)
{
    return add_event(event_new(loop->base, fd, (short)(what | EV_PERSIST), callback, context),
                     NULL);
}

struct event *loop_every(struct loop *loop, uint64_t interval_us, event_callback_fn callback,
                         void *context)
{
    struct timeval interval = loop_timeval(interval_us);
    return add_event(event_new(loop->base, -1, EV_PERSIST, callback, context), &interval);
}

void loop_forget(struct event **event)
{
    if (*event)
        event_free(*event);
    *event = NULL;
}

struct timeval loop_timeval(uint64_t duration_us)
{
    return (struct timeval){.tv_sec = (time_t)(duration_us / US_PER_S),
                            .tv_usec = (suseconds_t)(duration_us % US_PER_S)};
}
