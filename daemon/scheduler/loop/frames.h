/* Feeds the engine from the sockets, and runs its frames by the system clock or by Ticks. */
#ifndef DAEMON_SCHEDULER_LOOP_FRAMES_H
#define DAEMON_SCHEDULER_LOOP_FRAMES_H

#include "daemon/scheduler/loop/cadence.h"
#include "daemon/scheduler/loop/ports.h"

struct frames {
    struct loop *loop;
    struct engine *engine;
    struct ports ports;
    void (*after_frame)(void *context);
    void *context;
    uint64_t frames_told; /* To after_frame. */
    bool external;
    struct event *more_to_read; /* For datagrams that were read, but not yet handed over. */

    /* Under the system clock */
    struct cadence cadence;
    int alarm_fd;
    struct event *alarm;
    uint64_t last_beat_us; /* By the steady clock. */
};

/* Makes the engine and binds its sockets. Logs the cause of a failure. Close it in either case. */
bool frames_open(struct frames *frames, struct loop *loop, const struct settings *settings);
void frames_close(struct frames *frames);

/* Starts the clock, once the engine has its saved state. `after_frame` follows each that ran. */
bool frames_start(struct frames *frames, void (*after_frame)(void *context), void *context);

/* Call it when the engine's settings have changed. */
void frames_retime(struct frames *frames);

/* Hands the engine all that has arrived so far, so that a report or a snapshot shows it. */
void frames_catch_up(struct frames *frames);

/* False if the system clock's alarm has stopped going off. */
bool frames_are_alive(const struct frames *frames);

#endif
