/* Raw connections to the rig's control socket and HTTP listener, for clients that misbehave. */
#ifndef TESTS_DAEMON_RIG_STREAM_H
#define TESTS_DAEMON_RIG_STREAM_H

#include "tests/daemon/rig/rig.h"

/* Starts the daemon with http.listen on a free port. */
void stream_start_with_http(void);

/* These connect, send as much as the daemon takes, and return the socket. */
int stream_to_control(const char *text);
int stream_to_http(const char *text);
int stream_to_http_narrowly(const char *text); /* With small segments and a small window. */

void stream_send(int fd, const char *text);
bool stream_is_open(int fd);

/* Reads until the daemon hangs up, and closes the socket. The text holds until the next. */
const char *stream_read(int fd);

#endif
