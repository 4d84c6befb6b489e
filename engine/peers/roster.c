#include "engine/peers/roster.h"

#include "lib/inspect.h"

#include <stdlib.h>
#include <string.h>

/* A source outlives its stations, so that a pause wipes out neither its merit nor its debt. */
#define SOURCE_IDLE_US 60000000

bool roster_init(struct roster *roster, uint32_t max_stations)
{
    /* One for every link, and one to move a link to. */
    uint32_t source_capacity = 2 * max_stations + 1;
    *roster = (struct roster){.members = malloc(max_stations * sizeof *roster->members),
                              .sources = malloc(source_capacity * sizeof *roster->sources),
                              .source_capacity = source_capacity};
    return roster->members && roster->sources;
}

void roster_free(struct roster *roster)
{
    free(roster->members);
    free(roster->sources);
}

void roster_clear(struct roster *roster)
{
    roster->member_count = 0;
    roster->member_end = 0;
    roster->source_end = 0;
    memset(roster->buckets, 0, sizeof roster->buckets);
}

struct peer *roster_find_source(const struct roster *roster, const struct address *address)
{
    struct peer *source = roster->buckets[address_hash(address) % ROSTER_BUCKETS];
    while (source && !address_equal(&source->address, address))
        source = source->next;
    return source;
}

struct member *roster_find_member(const struct roster *roster, const struct cmass *scheduler,
                                  uint32_t station_id)
{
    int slot = inspect_station_slot(scheduler, station_id);
    if (slot < 0 || (uint32_t)slot >= roster->member_end)
        return NULL;
    struct member *member = &roster->members[slot];
    return member->known && member->station_id == station_id ? member : NULL;
}

static void remove_source(struct roster *roster, struct peer *source)
{
    struct peer **at = &roster->buckets[address_hash(&source->address) % ROSTER_BUCKETS];
    while (*at != source)
        at = &(*at)->next;
    *at = source->next;
    *source = (struct peer){0};
}

struct peer *roster_place_source(struct roster *roster, uint32_t slot,
                                 const struct address *address)
{
    while (roster->source_end <= slot)
        roster->sources[roster->source_end++] = (struct peer){0};
    struct peer **bucket = &roster->buckets[address_hash(address) % ROSTER_BUCKETS];
    roster->sources[slot] = (struct peer){.address = *address, .next = *bucket};
    *bucket = &roster->sources[slot];
    return *bucket;
}

/* The lowest free slot, or else that of the source that has been idle longest. */
static uint32_t clear_source_slot(struct roster *roster)
{
    uint32_t idlest = 0;
    uint64_t idlest_us = UINT64_MAX;
    for (uint32_t slot = 0; slot < roster->source_end; slot++) {
        const struct peer *source = &roster->sources[slot];
        if (source->address.family == ADDRESS_NONE)
            return slot;
        if (source->links == 0 && source->heard_us < idlest_us) {
            idlest = slot;
            idlest_us = source->heard_us;
        }
    }
    if (roster->source_end < roster->source_capacity)
        return roster->source_end;
    remove_source(roster, &roster->sources[idlest]);
    return idlest;
}

struct peer *roster_add_source(struct roster *roster, const struct address *address)
{
    struct peer *source = roster_find_source(roster, address);
    return source ? source : roster_place_source(roster, clear_source_slot(roster), address);
}

void roster_route(struct route *route, struct peer *source)
{
    if (route->source)
        route->source->links--;
    route->source = source;
    if (source)
        source->links++;
}

void roster_release(struct roster *roster, struct member *member)
{
    roster->member_count -= member->known;
    roster_route(&member->beacon, NULL);
    roster_route(&member->cam, NULL);
    *member = (struct member){0};
}

struct member *roster_add_member(struct roster *roster, uint32_t slot, uint32_t station_id)
{
    while (roster->member_end <= slot)
        roster->members[roster->member_end++] = (struct member){0};
    struct member *member = &roster->members[slot];
    roster_release(roster, member);
    roster->member_count++;
    member->known = true;
    member->station_id = station_id;
    return member;
}

void roster_sweep(struct roster *roster, const struct cmass *scheduler, uint64_t steady_us)
{
    for (uint32_t slot = 0; slot < roster->member_end; slot++) {
        struct member *member = &roster->members[slot];
        if (member->known && inspect_station_slot(scheduler, member->station_id) != (int)slot)
            roster_release(roster, member);
    }
    /* Turns are taken by it, so it must be what an import of this state would give. */
    while (roster->member_end > 0 && !roster->members[roster->member_end - 1].known)
        roster->member_end--;
    for (uint32_t slot = 0; slot < roster->source_end; slot++) {
        struct peer *source = &roster->sources[slot];
        if (source->address.family != ADDRESS_NONE && source->links == 0 &&
            steady_us - source->heard_us > SOURCE_IDLE_US)
            remove_source(roster, source);
    }
}
