/* The scheduler's engine on the common sockets and clock. */
#ifndef DAEMON_SCHEDULER_DRIVER_H
#define DAEMON_SCHEDULER_DRIVER_H

#include "daemon/scheduler/server.h"

/* Makes the engine and binds its sockets. Logs the cause of a failure. */
bool driver_open(struct server *server, const struct settings *settings);

/* Starts the clock, once the engine has its saved state. */
bool driver_start(struct server *server);

#endif
