/* What cmassd alone answers, to cmassctl(8) and over HTTP. */
#ifndef DAEMON_SCHEDULER_COMMANDS_H
#define DAEMON_SCHEDULER_COMMANDS_H

#include "daemon/common/control/socket.h"
#include "web/live.h"

/* Members of its struct program, with a struct server as their context. */
void commands_write_status(void *context, struct writer *writer);
void commands_handle(void *context, struct caller caller, const struct request *request);
bool commands_get(void *context, const char *path, struct live_document *document);

#endif
