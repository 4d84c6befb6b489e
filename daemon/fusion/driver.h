/* The fusion on the common sockets and clock. */
#ifndef DAEMON_FUSION_DRIVER_H
#define DAEMON_FUSION_DRIVER_H

#include "daemon/fusion/server.h"

/* Makes the fusion and binds its sockets. Logs the cause of a failure. */
bool fusion_driver_open(struct fusion_server *server, const struct settings *settings);

#endif
