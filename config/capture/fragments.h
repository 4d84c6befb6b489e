/* Joins the fragments of UDP datagrams, in any order, in bounded memory. */
#ifndef CONFIG_CAPTURE_FRAGMENTS_H
#define CONFIG_CAPTURE_FRAGMENTS_H

#include "config/capture/layers.h"

#define FRAGMENTS_MAX_WAITING 64 /* Datagrams. Past that, the oldest makes way. */
#define FRAGMENTS_MAX_BYTES 65535
#define FRAGMENTS_PATIENCE_US 30000000 /* As Linux's, since ids come round again. */

/* free() ends it. */
struct fragments *fragments_new(void);

/*
 * Returns the datagram once it is whole, and else a size of 0. It holds until the next call. A
 * piece that contradicts those before it begins a new datagram. Only `counted` pieces count below.
 */
struct rest fragments_add(struct fragments *fragments, const struct piece *piece, uint64_t time_us,
                          bool counted);

/* The pieces so far that have not become part of a whole datagram. */
uint64_t fragments_unjoined(const struct fragments *fragments);

#endif
