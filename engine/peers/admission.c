#include "engine/peers/admission.h"

#include "lib/inspect.h"

/* No station stays grantable for longer without a beacon. */
#define LIVE_US 2500000

static struct link *link_for(struct member *member, const struct queued_beacon *entry)
{
    return entry->is_cam ? &member->cam : &member->beacon;
}

static bool comes_by(const struct link *link, const struct queued_beacon *entry)
{
    return link->source && address_equal(&link->source->address, &entry->source);
}

bool admission_enqueue(struct engine *engine, const struct queued_beacon *entry)
{
    struct member *member =
        roster_find_member(&engine->roster, engine->scheduler, entry->beacon.station_id);
    bool at_home = member && comes_by(link_for(member, entry), entry);
    return beacon_queue_push(&engine->beacons, entry,
                             at_home ? (int)(member - engine->roster.members) : -1);
}

static bool heard_within(const struct engine *engine, const struct link *link, uint64_t span_us)
{
    return link->source && engine->run.steady_us - link->heard_us <= span_us;
}

/* Whether another source still speaks for the station. */
static bool is_taken(const struct engine *engine, struct member *member,
                     const struct queued_beacon *entry)
{
    const struct link *link = link_for(member, entry);
    return !comes_by(link, entry) && heard_within(engine, link, LIVE_US);
}

static void note_heard(struct engine *engine, struct member *member,
                       const struct queued_beacon *entry)
{
    struct link *link = link_for(member, entry);
    if (!comes_by(link, entry)) {
        roster_link(link, roster_add_source(&engine->roster, &entry->source));
        link->since_frame = engine->run.frame;
    }
    link->heard_us = engine->run.steady_us;
    link->source->heard_us = engine->run.steady_us;
}

static enum drop admit(struct engine *engine, const struct queued_beacon *entry)
{
    uint32_t station_id = entry->beacon.station_id;
    struct member *member = roster_find_member(&engine->roster, engine->scheduler, station_id);
    if (member && is_taken(engine, member, entry))
        return DROP_STATION_TAKEN;
    enum cmass_result result = cmass_add_beacon(engine->scheduler, &entry->beacon);
    if (result != CMASS_OK)
        return drop_of_result(result, DROP_STALE_BEACON);
    if (!member) {
        int slot = inspect_station_slot(engine->scheduler, station_id);
        member = roster_add_member(&engine->roster, (uint32_t)slot, station_id);
    }
    note_heard(engine, member, entry);
    return DROP_NONE;
}

void admission_run(struct engine *engine)
{
    struct beacon_queue *queue = &engine->beacons;
    beacon_queue_sort(queue, engine->run.time_us);
    for (uint32_t i = 0; i < queue->count; i++)
        engine_count_drops(engine, admit(engine, queue->order[i]), 1);
    beacon_queue_clear(queue);
}
