/* UDP sockets that never block, on IPv4 and IPv6, read in batches. */
#ifndef DAEMON_COMMON_OS_UDP_H
#define DAEMON_COMMON_OS_UDP_H

#include "proto/address.h"

/* What a socket asks for. The kernel may grant less to a process without privilege. */
#define UDP_BUFFER_BYTES (4 << 20)

/*
 * Returns a bound socket, or minus errno. "[::]" takes IPv4 too. A multicast group is joined on the
 * interface with that index, or with 0 where the routing table says.
 */
int udp_listen(const struct address *address, unsigned interface_index);

/* The port to which it is bound, which is news where it asked for port 0. */
uint16_t udp_port(int fd);

/* Returns a socket that only sends, or minus errno. */
int udp_sender(enum address_family family);

/* Whether a socket bound to `local` can be the source of a datagram to `to`. */
bool udp_reaches(const struct address *local, const struct address *to);

/* Returns 0 or errno. `family` is the socket's. */
int udp_send(int fd, enum address_family family, const struct address *to, const uint8_t *bytes,
             size_t size);

/* How many datagrams the kernel has dropped at this socket, modulo 2^32. */
uint32_t udp_overflows(int fd);

struct datagram {
    struct address source;
    const uint8_t *bytes;
    size_t size;
    bool truncated;
    bool stamped; /* False: arrival_us is only when it was read. */
    uint64_t arrival_us;
};

/* Datagrams that have been read from one socket, and not yet taken. */
struct udp_batch;

/* NULL when out of memory. */
struct udp_batch *udp_batch_new(size_t capacity, size_t max_size);
void udp_batch_free(struct udp_batch *batch);

/* Reads from the socket unless datagrams are still held. False if there are none now either. */
bool udp_batch_fill(struct udp_batch *batch, int fd);

/* The oldest one held, or NULL. Its bytes hold until the batch is next filled. */
const struct datagram *udp_batch_front(const struct udp_batch *batch);
void udp_batch_pop(struct udp_batch *batch);

#endif
