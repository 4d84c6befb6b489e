/* The asking side of the control socket. It blocks. */
#ifndef DAEMON_COMMON_CONTROL_CLIENT_H
#define DAEMON_COMMON_CONTROL_CLIENT_H

#include "daemon/common/control/protocol.h"

struct reply {
    enum outcome outcome;
    char *body; /* A string, for the caller to free(). */
    size_t size;
};

/* Returns a connected socket on which no call waits longer than timeout_s, or minus errno. */
int control_connect(const char *path, unsigned timeout_s);

/* Sends one line, given without its newline. False if no whole reply came. */
bool control_ask(const char *path, const char *line, unsigned timeout_s, struct reply *reply,
                 struct fault *fault);

#endif
