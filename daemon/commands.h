/* What the daemon does for each command of cmassctl(8). */
#ifndef DAEMON_COMMANDS_H
#define DAEMON_COMMANDS_H

#include "daemon/control/socket.h"

/* A request_fn, with a struct server as its context. */
void commands_handle(void *context, struct caller caller, const struct request *request);

#endif
