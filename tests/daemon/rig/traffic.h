/* Seeded traffic for the rig: cars that circle the unit, and walkers that they detect when near. */
#ifndef TESTS_DAEMON_RIG_TRAFFIC_H
#define TESTS_DAEMON_RIG_TRAFFIC_H

#include "tests/daemon/rig/wire.h"

#define TRAFFIC_MAX_CARS 256
#define TRAFFIC_MAX_WALKERS 2048

/* Stations from here on are not the traffic's, and never deliver. */
#define TRAFFIC_INVENTED_ID 0x80000000U

/* Everybody's place follows from the seed and the frame alone. */
struct traffic {
    uint64_t seed;
    uint32_t cars;
    uint32_t walkers;
    uint32_t stay_frames; /* Then another takes each one's place. 0: cars are stations 1 and up. */
};

struct message traffic_beacon(const struct traffic *traffic, uint32_t station_id, uint64_t frame);
uint32_t traffic_station(const struct traffic *traffic, uint32_t car, uint64_t frame);
void traffic_send_beacons(const struct traffic *traffic, uint64_t frame);

/* What the granted cars saw. It holds until the next. */
const struct cmass_report *traffic_report(const struct traffic *traffic,
                                          const struct heard_schedule *schedule);
void traffic_send_report(const struct traffic *traffic, const struct heard_schedule *schedule);

/* Beacons, Tick and report for each of those frames. Returns a checksum of the Schedules. */
uint32_t traffic_play(const struct traffic *traffic, uint64_t first_frame, uint64_t count);

#endif
