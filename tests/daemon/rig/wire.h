/* The test's side of the rig's UDP sockets. */
#ifndef TESTS_DAEMON_RIG_WIRE_H
#define TESTS_DAEMON_RIG_WIRE_H

#include "tests/daemon/rig/rig.h"

/* Under the external clock, frame n starts n periods after this. */
#define WIRE_EPOCH_US UINT64_C(1700000000000000)

/* A loopback address that no other running test has. */
const char *wire_own_host(void);

/* On a free port of a host such as "127.0.0.1" or "[::1]". */
int wire_socket(const char *host);
struct address wire_address_of(int fd);
struct address wire_free_address(const char *host);

void wire_send_bytes(int fd, const struct address *to, const void *bytes, size_t size);
void wire_send(int fd, const struct address *to, struct message message);

/* With an unknown field that makes it `size` bytes long. */
void wire_send_padded(int fd, const struct address *to, struct message message, size_t size);

/* Waits for a datagram. Its bytes hold until the next. */
size_t wire_receive_bytes(int fd, const uint8_t **bytes);
struct message wire_receive(int fd, enum message_type type);

/* Throws away what waits at the socket, and returns the number of datagrams. */
size_t wire_discard(int fd);

/* A standing car that shares its sensor, with a good link. */
struct message beacon_at(uint32_t station_id, double east_m, double north_m);
struct message tick_for(uint64_t frame);

/* From rig.vehicles and rig.perception, to the daemon. */
void send_radio(struct message message);
void send_perception(struct message message);

/* Of a standing car, 4 m long, that faces north with its front 9 m north of 49 N, 8 E. */
void send_cam(int fd, const struct address *to, uint32_t station_id);

/* Stations 1 to `count`, on a grid around the unit. */
void send_fleet(uint32_t count);

/* All parts of the next Schedule at rig.perception. The grants have no region. */
struct heard_schedule {
    uint64_t frame;
    uint64_t time_us;
    uint32_t budget_hz;
    uint32_t beacons_read;
    size_t grant_count;
    struct pull grants[512];
    uint32_t checksum; /* Of the datagrams. */
};

/* These hold until the next. */
const struct heard_schedule *hear_schedule(void);
const struct heard_schedule *run_tick(uint64_t frame);

#endif
