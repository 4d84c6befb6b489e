/* A listening socket in the file system, which no two processes share. */
#ifndef DAEMON_COMMON_OS_UNIX_SOCKET_H
#define DAEMON_COMMON_OS_UNIX_SOCKET_H

#include <stdbool.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

/* False if the path is empty or too long. */
bool unix_socket_address(const char *path, struct sockaddr_un *address);

/*
 * Returns a socket that never blocks, or minus errno. Makes the folder if it is missing, and clears
 * a socket on which nobody listens. Fails with EADDRINUSE if somebody does, and with ENOTSOCK if
 * another kind of file is in the way.
 */
int unix_socket_listen(const char *path, mode_t mode);

#endif
