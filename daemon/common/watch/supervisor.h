/* Tells the log and systemd how the daemon is doing. Without systemd, only the log hears. */
#ifndef DAEMON_COMMON_WATCH_SUPERVISOR_H
#define DAEMON_COMMON_WATCH_SUPERVISOR_H

#include "daemon/scheduler/loop/frames.h"
#include "engine/health.h"

struct supervisor {
    const struct frames *frames;
    struct event *watchdog;
    bool logged[WARNING_COUNT];
    uint32_t against[WARNING_COUNT]; /* Looks in a row at which the log was out of date. */
    char status[WARNING_TEXT_SIZE];
};

/* Says that the daemon is ready, and feeds the watchdog for as long as frames run. */
bool supervisor_start(struct supervisor *supervisor, const struct frames *frames);
void supervisor_stop(struct supervisor *supervisor);

/* Call it about once a second. It logs the warnings that have come and gone. */
void supervisor_keep_up(struct supervisor *supervisor);

#endif
