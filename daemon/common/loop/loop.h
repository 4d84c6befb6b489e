/*
 * The frame thread's event loop. The frame's alarm is looked at between any two other callbacks,
 * and those share one priority, so that none starves another.
 *
 * Work that may take milliseconds, such as writing a report, is a chore. Chores run one at a time,
 * in order, and wait for the frame if they might not be done before it.
 */
#ifndef DAEMON_COMMON_LOOP_LOOP_H
#define DAEMON_COMMON_LOOP_LOOP_H

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#define LOOP_FRAME_PRIORITY 0

struct chore {
    void (*run)(void *context);
    void *context;
    bool queued;
    TAILQ_ENTRY(chore) link;
};

struct loop {
    struct event_base *base;
    struct event *chore_turn;
    TAILQ_HEAD(, chore) chores;
    uint64_t frame_due_us; /* By the steady clock. 0: no frame is expected. */
    uint64_t period_us;
    uint64_t chore_cost_us; /* The longest of late. */
    bool chores_held;
    bool frame_just_ended; /* And a chore was waiting for that. */
};

bool loop_open(struct loop *loop);
void loop_close(struct loop *loop);

/* Says that the next frame starts in wait_us. */
void loop_expect_frame(struct loop *loop, uint64_t wait_us, uint64_t period_us);

/* While they are held, chores queue up. */
void loop_hold_chores(struct loop *loop, bool held);

/* Does nothing if the chore is queued already. It must stay in place until it runs. */
void loop_add_chore(struct loop *loop, struct chore *chore);
void loop_cancel_chore(struct loop *loop, struct chore *chore);

/* Adds a persistent event. NULL when out of memory. */
struct event *loop_watch(struct loop *loop, int fd, short what, event_callback_fn callback,
                         void *context);
struct event *loop_every(struct loop *loop, uint64_t interval_us, event_callback_fn callback,
                         void *context);

/* Frees the event, if there is one, and clears the pointer. */
void loop_forget(struct event **event);

struct timeval loop_timeval(uint64_t duration_us);

#endif
