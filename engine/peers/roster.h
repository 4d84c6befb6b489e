/* Which source address speaks for each station, and what each source has earned. */
#ifndef ENGINE_PEERS_ROSTER_H
#define ENGINE_PEERS_ROSTER_H

#include "proto/address.h"

#include <cmass/cmass.h>

#define ROSTER_BUCKETS 1024

/* What a source has earned. Here and below, times are on the engine's steady clock. */
struct merit {
    bool delivered; /* A station that is asked here has delivered. */
    bool vouched;   /* It sends the CAMs of such a station. */
    /* Frames that granted it in vain, and its vehicles that were seen through. */
    uint32_t failures;
    uint32_t granted;  /* Bit n: it had a grant in the frame in slot n of the recent ones. */
    uint64_t retry_us; /* When a suspect source may try one station again. */
    uint32_t credit_bytes;
    uint32_t allowance_spent_bytes;
};

/* What a source may have in the frame that is being planned. */
struct turn {
    uint32_t stations;
    uint32_t reserved_bytes;
};

/* A source: an address and port. */
struct peer {
    struct address address; /* ADDRESS_NONE: the slot is free. */
    struct peer *next;      /* In its hash bucket. */
    uint32_t links;
    uint64_t heard_us;
    struct merit merit;
    struct turn turn;
};

struct route {
    struct peer *source; /* NULL: never heard. */
    uint64_t heard_us;
    uint64_t since_frame;
};

/* A station, in the same slot as in the scheduler. */
struct member {
    bool known;
    uint32_t station_id;
    struct route beacon;
    struct route cam;

    /* In the frame that is being planned. */
    bool offers; /* A sensor. */
    bool accepts_tiles;
    bool doubted;
};

struct roster {
    struct member *members;
    uint32_t member_count;
    uint32_t member_end; /* No slot from here on is in use. */
    struct peer *sources;
    uint32_t source_end;
    uint32_t source_capacity;
    struct peer *buckets[ROSTER_BUCKETS];
};

bool roster_init(struct roster *roster, uint32_t max_stations);
void roster_free(struct roster *roster);
void roster_clear(struct roster *roster);

/* NULL if there is none. */
struct peer *roster_find_source(const struct roster *roster, const struct address *address);
struct member *roster_find_member(const struct roster *roster, const struct cmass *scheduler,
                                  uint32_t station_id);

/* Finds or makes it. There is always room, since an idle source makes way. */
struct peer *roster_add_source(struct roster *roster, const struct address *address);

/* Makes a source in a given free slot, as for saved state. */
struct peer *roster_place_source(struct roster *roster, uint32_t slot,
                                 const struct address *address);

/* The member for a station that the scheduler has in that slot. Any other there is released. */
struct member *roster_add_member(struct roster *roster, uint32_t slot, uint32_t station_id);
void roster_release(struct roster *roster, struct member *member);

/* Moves the link to that source, or to none. */
void roster_route(struct route *route, struct peer *source);

/* Forgets the stations that the scheduler has forgotten, and sources that have long been idle. */
void roster_sweep(struct roster *roster, const struct cmass *scheduler, uint64_t steady_us);

/* Where the station's pull requests go: the source of its Beacons, or else that of its CAMs. */
static inline const struct route *member_home(const struct member *member)
{
    return member->beacon.source ? &member->beacon : &member->cam;
}

#endif
