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

static void log_change(const struct health *health, size_t warning)
{
    const char *message = health->messages[warning];
    if (!message[0])
        log_info("%s: cleared", health->names[warning]);
    else if (warning < health->first_raised)
        log_warning("%s: %s", health->names[warning], message);
    else
        log_error("%s: %s", health->names[warning], message);
}

static void log_changes(struct supervisor *supervisor, const struct health *health)
{
    for (size_t warning = 0; warning < health->count; warning++) {
        bool stands = health->messages[warning][0] != '\0';
        uint32_t *against = &supervisor->against[warning];
        *against = stands == supervisor->logged[warning] ? 0 : *against + 1;
        if (*against < (warning < health->first_raised ? LOOKS_TO_BELIEVE : 1))
            continue;
        log_change(health, warning);
        supervisor->logged[warning] = stands;
        *against = 0;
    }
}

/* The line that `systemctl status` shows. */
static void update_status(struct supervisor *supervisor, const struct health *health)
{
    char status[sizeof(supervisor->status)] = "";
    for (size_t warning = 0; warning < health->count; warning++) {
        size_t length = strlen(status);
        if (supervisor->logged[warning])
            snprintf(status + length, sizeof(status) - length, "%s%s",
                     length ? ", " : "Warnings: ", health->names[warning]);
    }
    if (strcmp(status, supervisor->status) != 0)
        sd_notifyf(false, "STATUS=%s", status[0] ? status : supervisor->activity);
    memcpy(supervisor->status, status, sizeof(status));
}

void supervisor_keep_up(struct supervisor *supervisor, const struct health *health)
{
    log_changes(supervisor, health);
    update_status(supervisor, health);
}

bool supervisor_start(struct supervisor *supervisor, const struct frames *frames,
                      const char *activity, const struct health *health)
{
    *supervisor = (struct supervisor){.frames = frames, .activity = activity};
    uint64_t timeout_us;
    if (sd_watchdog_enabled(false, &timeout_us) > 0) {
        supervisor->watchdog =
            loop_every(frames->loop, timeout_us / FEEDS_PER_TIMEOUT + 1, feed_watchdog, supervisor);
        if (!supervisor->watchdog)
            return false;
    }
    supervisor_keep_up(supervisor, health);
    sd_notifyf(false, "READY=1\nSTATUS=%s", supervisor->status[0] ? supervisor->status : activity);
    return true;
}

void supervisor_stop(struct supervisor *supervisor)
{
    if (supervisor->frames)
        sd_notify(false, "STOPPING=1");
    loop_forget(&supervisor->watchdog);
}
