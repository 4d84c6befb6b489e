/* Feeds an engine from the sockets, and runs its frames by the system clock or by Ticks. */
#ifndef DAEMON_COMMON_LOOP_FRAMES_H
#define DAEMON_COMMON_LOOP_FRAMES_H

#include "daemon/common/loop/cadence.h"
#include "daemon/common/loop/ports.h"

/* The socket on which a datagram can start a frame. The others are the feeds. */
#define TICK_PORT 2

/* An engine, as the frames see it. */
struct driver {
    /* True for a Tick: the feeds are read up to its arrival, and run_tick() follows. */
    bool (*receive)(void *context, size_t port, const struct datagram *datagram);
    /* These two say whether a frame ran, and then after_frame() hears how long it took. */
    bool (*run_tick)(void *context);
    bool (*run_frame)(void *context, uint64_t frame, uint64_t time_us);
    void (*after_frame)(void *context, uint64_t duration_us);
    void (*clock_stepped)(void *context, int64_t step_us);
    void (*count_truncated)(void *context, size_t port);
    void (*count_overflows)(void *context, uint64_t count);
    void (*count_missed)(void *context, uint64_t count);
    /* NULL, or how long after its start a frame is run. It is asked again at frames_retime(). */
    uint32_t (*delay_us)(void *context);
};

struct frames {
    struct loop *loop;
    const struct driver *driver;
    void *context;
    struct ports ports;
    bool external;
    struct event *more_to_read; /* For datagrams that were read, but not yet handed over. */

    /* Under the system clock */
    struct cadence cadence;
    int alarm_fd;
    struct event *alarm;
    uint64_t last_beat_us; /* By the steady clock. */
};

/* Binds the sockets. Logs the cause of a failure. Close it in either case. */
bool frames_open(struct frames *frames, struct loop *loop, const struct settings *settings,
                 const struct port_plan plans[PORT_COUNT], const struct driver *driver,
                 void *context);
void frames_close(struct frames *frames);

/* Starts the clock. No frame will have a number below first_frame. */
bool frames_start(struct frames *frames, struct clock_reading now, uint64_t first_frame,
                  const struct cmass_params *params);

/* Call it when the engine's settings have changed. */
void frames_retime(struct frames *frames, const struct cmass_params *params);

/* Hands the engine all that has arrived so far, so that a report or a snapshot shows it. */
void frames_catch_up(struct frames *frames);

/* False if the system clock's alarm has stopped going off. */
bool frames_are_alive(const struct frames *frames);

#endif
