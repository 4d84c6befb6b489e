/* Tells the log and systemd how the daemon is doing. Without systemd, only the log hears. */
#ifndef DAEMON_COMMON_WATCH_SUPERVISOR_H
#define DAEMON_COMMON_WATCH_SUPERVISOR_H

#include "daemon/common/loop/frames.h"
#include "proto/report/status.h"

struct supervisor {
    const struct frames *frames;
    const char *activity; /* The status while all is well. */
    struct event *watchdog;
    bool logged[HEALTH_MAX_WARNINGS];
    uint32_t against[HEALTH_MAX_WARNINGS]; /* Looks in a row at which the log was out of date. */
    char status[WARNING_TEXT_SIZE];
};

/* Says that the daemon is ready, and feeds the watchdog for as long as frames run. */
bool supervisor_start(struct supervisor *supervisor, const struct frames *frames,
                      const char *activity, const struct health *health);
void supervisor_stop(struct supervisor *supervisor);

/* Call it about once a second. It logs the warnings that have come and gone. */
void supervisor_keep_up(struct supervisor *supervisor, const struct health *health);

#endif
