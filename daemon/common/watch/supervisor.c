#include "daemon/common/watch/supervisor.h"

#include "daemon/common/os/log.h"

#include <stdio.h>
#include <string.h>
#include <systemd/sd-daemon.h>

/* What the traffic causes must last this many looks, so that a quiet road does not fill the log. */
#define LOOKS_TO_BELIEVE 10
#define FEEDS_PER_TIMEOUT 4

static void feed_watchdog(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    const struct supervisor *supervisor = context;
    if (frames_are_alive(supervisor->frames))
        sd_notify(false, "WATCHDOG=1");
}

static void log_change(enum warning warning, const char *message)
{
    if (!message[0])
        log_info("%s: cleared", warning_name(warning));
    else if (warning < WARNING_FIRST_RAISED)
        log_warning("%s: %s", warning_name(warning), message);
    else
        log_error("%s: %s", warning_name(warning), message);
}

static void log_changes(struct supervisor *supervisor, const struct health *health)
{
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        bool stands = health->messages[warning][0] != '\0';
        uint32_t *against = &supervisor->against[warning];
        *against = stands == supervisor->logged[warning] ? 0 : *against + 1;
        if (*against < (warning < WARNING_FIRST_RAISED ? LOOKS_TO_BELIEVE : 1))
            continue;
        log_change(warning, health->messages[warning]);
        supervisor->logged[warning] = stands;
        *against = 0;
    }
}

/* The line that `systemctl status` shows. */
static void update_status(struct supervisor *supervisor)
{
    char status[sizeof(supervisor->status)] = "";
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++) {
        size_t length = strlen(status);
        if (supervisor->logged[warning])
            snprintf(status + length, sizeof(status) - length, "%s%s",
                     length ? ", " : "Warnings: ", warning_name(warning));
    }
    if (strcmp(status, supervisor->status) != 0)
        sd_notifyf(false, "STATUS=%s", status[0] ? status : "Scheduling");
    memcpy(supervisor->status, status, sizeof(status));
}

void supervisor_keep_up(struct supervisor *supervisor)
{
    struct health health;
    health_check(supervisor->frames->engine, &health);
    log_changes(supervisor, &health);
    update_status(supervisor);
}

bool supervisor_start(struct supervisor *supervisor, const struct frames *frames)
{
    *supervisor = (struct supervisor){.frames = frames};
    uint64_t timeout_us;
    if (sd_watchdog_enabled(false, &timeout_us) > 0) {
        supervisor->watchdog =
            loop_every(frames->loop, timeout_us / FEEDS_PER_TIMEOUT + 1, feed_watchdog, supervisor);
        if (!supervisor->watchdog)
            return false;
    }
    supervisor_keep_up(supervisor);
    sd_notify(false, supervisor->status[0] ? "READY=1" : "READY=1\nSTATUS=Scheduling");
    return true;
}

void supervisor_stop(struct supervisor *supervisor)
{
    if (supervisor->frames)
        sd_notify(false, "STOPPING=1");
    loop_forget(&supervisor->watchdog);
}
