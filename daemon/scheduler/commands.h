/* What the daemon does for each command of cmassctl(8), and for each path over HTTP. */
#ifndef DAEMON_SCHEDULER_COMMANDS_H
#define DAEMON_SCHEDULER_COMMANDS_H

#include "daemon/common/control/socket.h"
#include "web/live.h"

/* A request_fn and an http_get_fn, with a struct server as their context. */
void commands_handle(void *context, struct caller caller, const struct request *request);
bool commands_get(void *context, const char *path, struct live_document *document);

#endif
