/* Between a list on the site's plane and the CPMs or SDSMs that carry it. */
#ifndef SIM_LISTS_AIR_H
#define SIM_LISTS_AIR_H

#include "lib/geo/earth.h"
#include "sim/lists/list.h"

/* Hands the sink the list's datagrams. It must hold at most V2X_MAX_OBJECTS. */
void air_send(const struct object_list *list, const struct earth_plane *plane, v2x_sink *sink,
              void *context);

/* The station, the arrival and the mentions of a datagram, to be freed. NULL if it is no list. */
struct object_list *air_hear(const uint8_t *bytes, size_t size, uint64_t arrival_us,
                             const struct earth_plane *plane);

#endif
