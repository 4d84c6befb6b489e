/* A daemon that the simulator starts for itself, with a configuration in a temporary folder. */
#ifndef SIM_LINK_CHILD_H
#define SIM_LINK_CHILD_H

#include "config/config.h"

#include <sys/types.h>

enum child_kind {
    CHILD_CMASSD,
    CHILD_FUSION,
    CHILD_OBU,
    CHILD_KINDS,
};

/* In its folder, if lidar.source is socket. */
#define CHILD_LIDAR_SOCKET "lidar.sock"

/* All zero: there is none. */
struct child {
    pid_t pid;
    char folder[SETTINGS_SOCKET_SIZE - 16];
};

/*
 * Returns once the daemon listens. Call child_stop() after a fault too. `program` may be NULL: it
 * is then looked for near this one, and in PATH.
 */
bool child_start(struct child *child, enum child_kind kind, const struct settings *settings,
                 const char *program, struct fault *fault);

void child_stop(struct child *child);

#endif
