/* A flood at the rig's radio socket, from a loopback address of its own. */
#ifndef TESTS_DAEMON_RIG_FLOOD_H
#define TESTS_DAEMON_RIG_FLOOD_H

#include "tests/daemon/rig/traffic.h"

struct flood {
    int fd;
    uint64_t random;
    uint64_t sent_bytes;
};

struct flood flood_open(uint64_t seed);

/* Random bytes and the beacons of invented stations, turn about. */
void flood_send(struct flood *flood, size_t count);

/* The sum of the sizes of the datagrams that came back since the last call. */
uint64_t flood_take_answers(const struct flood *flood);

/* What the schedule grants to stations that are not invented. */
uint64_t honest_hz(const struct heard_schedule *schedule);

/* How many of the daemon's vehicles are not invented. */
size_t honest_vehicles(void);

#endif
