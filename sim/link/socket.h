/* The simulator's UDP sockets. Those that return a socket return -1 after a fault. */
#ifndef SIM_LINK_SOCKET_H
#define SIM_LINK_SOCKET_H

#include "config/text/fault.h"
#include "proto/address.h"

/* Names the address and the errno, and returns false. */
bool socket_fault(const struct address *address, int error, struct fault *fault);

/* A port of 0 is replaced by the free one that the system gives. */
int socket_bound(struct address *address, struct fault *fault);

/* On a free port, which is written to the address. */
int socket_on_loopback(struct address *address, struct fault *fault);

/* Makes the socket first if *fd is -1. Linux takes a wildcard address to mean loopback. */
bool socket_connect(int *fd, const struct address *peer, struct fault *fault);

/* False with errno set. */
bool socket_send_to(int fd, const struct address *peer, const uint8_t *bytes, size_t size);

/* Sets each to another port of loopback that is free for now, for a daemon to take. */
bool socket_find_free_ports(struct address *const *addresses, size_t count, struct fault *fault);

#endif
