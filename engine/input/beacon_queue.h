/*
 * Beacons and CAMs that wait for the start of a frame. Nothing is judged against the known stations
 * until then, since the next Tick may start a new run. But a known station's beacons from its own
 * source have room set aside, so that no flood crowds them out.
 */
#ifndef ENGINE_INPUT_BEACON_QUEUE_H
#define ENGINE_INPUT_BEACON_QUEUE_H

#include "proto/address.h"

#include <cmass/cmass.h>

/* Past this many in a frame, only the newest of a known station's beacons is kept. */
#define QUEUE_PER_STATION 4
#define QUEUE_SOURCE_BUCKETS 1024

struct queued_beacon {
    struct cmass_beacon beacon;
    struct address source;
    uint32_t datagram_size;
    bool is_cam;
    uint32_t generation_ms; /* A v2x_position's stamp, which needs the arrival to be a time. */
    bool before_last_tick;  /* A Tick has been repeated since it came. */
};

struct queue_lane {
    uint32_t count;
    uint32_t last;
};

struct beacon_queue {
    struct queued_beacon *entries;
    const struct queued_beacon **order;
    uint32_t count;
    uint32_t max_stations;
    struct queue_lane *lanes; /* Two for each station's slot: its Beacons and its CAMs. */
    uint32_t strangers;
    uint32_t strangers_by_source[QUEUE_SOURCE_BUCKETS];
};

bool beacon_queue_init(struct beacon_queue *queue, uint32_t max_stations);
void beacon_queue_free(struct beacon_queue *queue);
void beacon_queue_clear(struct beacon_queue *queue);

/* `slot` is the station's if this is its source, and otherwise -1. False if there is no room. */
bool beacon_queue_push(struct beacon_queue *queue, const struct queued_beacon *entry, int slot);

/* Removes those from before the last Tick, and returns how many. Push no more until it is clear. */
uint32_t beacon_queue_drop_old(struct beacon_queue *queue);

/*
 * Fills `order` by station and then by time, so that the order of arrival matters only between one
 * station's messages of the same kind and time.
 */
void beacon_queue_sort(struct beacon_queue *queue);

#endif
