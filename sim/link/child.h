/* A cmassd that the simulator starts for itself, with a configuration in a temporary folder. */
#ifndef SIM_LINK_CHILD_H
#define SIM_LINK_CHILD_H

#include "config/config.h"

#include <sys/types.h>

/* All zero: there is none. */
struct child {
    pid_t pid;
    char folder[SETTINGS_SOCKET_SIZE - 16];
};

/* Returns once the daemon listens. Call child_stop() after a fault too. */
bool child_start(struct child *child, const struct settings *settings, const char *program,
                 struct fault *fault);

void child_stop(struct child *child);

#endif
