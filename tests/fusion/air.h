/* Messages as the road users around a unit at 49 N, 8.4 E send and hear them. */
#ifndef TESTS_FUSION_AIR_H
#define TESTS_FUSION_AIR_H

#include "lib/geo/plane.h"
#include "proto/v2x/v2x.h"

#define AIR_LATITUDE "49"
#define AIR_LONGITUDE "8.4"

struct packet {
    uint8_t bytes[V2X_MAX_DATAGRAM];
    size_t size;
};

/* An empty list of a standing car that faces north, in metres from the unit. One at a time. */
struct v2x_list *air_list(uint32_t station_id, uint64_t time_us, struct vec place);

/* Adds a standing object to that list, in metres from the unit. */
struct v2x_object *air_add(enum cmass_kind kind, struct vec place);

/* These hold until the next. The list must fit one message. */
const struct packet *air_pack(enum v2x_format format, enum v2x_framing framing);
const struct packet *air_beacon(uint32_t station_id, uint64_t time_us, struct vec place);

/* The CPM of a car 20 m south of the unit, which holds a pedestrian at WALKER. */
#define WALKER ((struct vec){5, 10})
const struct packet *air_walker(uint32_t station_id, uint64_t time_us, enum v2x_framing framing);

/* The pole's JSON for standing objects from `first` on, in rows of 20 that are 6 m apart each way.
 */
const struct packet *air_crowd(int first, int count);

/* A list that was heard, which holds until the next. */
const struct v2x_list *air_read(const void *bytes, size_t size, uint64_t now_us);

/* How many of a unit's objects are of that kind, and within a metre of the place. */
int air_count(const struct v2x_list *heard, enum cmass_kind kind, struct vec place);

#endif
