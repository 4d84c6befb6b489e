#include "engine/peers/admission.h"

#include "engine/peers/credit.h"
#include "engine/peers/trust.h"
#include "lib/inspect.h"
#include "lib/standing.h"
#include "proto/v2x/v2x.h"

/* No station stays grantable for longer without a beacon. */
#define LIVE_US 2500000

/* A station whose CAMs keep it alive may send its Beacons this seldom, and keep their source. */
#define OFFER_US 30000000

/* CAMs come at least once a second, so one much older tells of a wrong clock. */
#define OLDEST_CAM_MS 1100

struct admission {
    struct engine *engine;
    bool any_proven;
    /* For each rank of newcomer: no station below this slot is one that it may displace. */
    uint32_t searched[RANK_PROVEN + 1];
};

static struct route *route_for(struct member *member, const struct queued_beacon *entry)
{
    return entry->is_cam ? &member->cam : &member->beacon;
}

static bool comes_by(const struct route *route, const struct queued_beacon *entry)
{
    return route->source && address_equal(&route->source->address, &entry->source);
}

bool admission_enqueue(struct engine *engine, const struct queued_beacon *entry)
{
    struct member *member =
        roster_find_member(&engine->roster, engine->scheduler, entry->beacon.station_id);
    bool at_home = member && comes_by(route_for(member, entry), entry);
    return beacon_queue_push(&engine->beacons, entry,
                             at_home ? (int)(member - engine->roster.members) : -1);
}

static bool heard_within(const struct engine *engine, const struct route *route, uint64_t span_us)
{
    return route->source && engine->run.steady_us - route->heard_us <= span_us;
}

/* Whether another source still speaks for the station. */
static bool is_taken(const struct engine *engine, struct member *member,
                     const struct queued_beacon *entry)
{
    const struct route *route = route_for(member, entry);
    if (comes_by(route, entry))
        return false;
    if (heard_within(engine, route, LIVE_US))
        return true;
    if (entry->is_cam || !heard_within(engine, &member->cam, LIVE_US))
        return false;
    if (route->source)
        return heard_within(engine, route, OFFER_US);
    /* Its first Beacon: if pull requests already follow its CAMs, they stay with that host. */
    const struct settings *settings = &engine->settings;
    return settings->radio.cam_senders_share && settings->radio.pull_to.family == ADDRESS_NONE &&
           !address_same_host(&member->cam.source->address, &entry->source);
}

static void note_heard(struct admission *admission, struct member *member,
                       const struct queued_beacon *entry)
{
    struct engine *engine = admission->engine;
    struct route *route = route_for(member, entry);
    if (!comes_by(route, entry)) {
        roster_route(route, roster_add_source(&engine->roster, &entry->source));
        route->since_frame = engine->run.frame;
        if (trust_note_growth(route->source))
            admission->searched[RANK_NEW] = 0;
    }
    route->heard_us = engine->run.steady_us;
    route->source->heard_us = engine->run.steady_us;
    credit_earn(route->source, entry->datagram_size);
}

static bool table_is_full(const struct engine *engine)
{
    const struct cmass_params *params = &engine->settings.params;
    bool own_unlisted =
        params->has_own_station &&
        !roster_find_member(&engine->roster, engine->scheduler, params->own_station_id);
    return engine->roster.member_count + own_unlisted >= params->max_stations;
}

/* Evicts one station of a lower rank, if there is any. */
static bool displace(struct admission *admission, enum rank rank)
{
    struct engine *engine = admission->engine;
    struct roster *roster = &engine->roster;
    for (uint32_t *slot = &admission->searched[rank]; *slot < roster->member_end; ++*slot) {
        struct member *member = &roster->members[*slot];
        if (member->known && !engine_is_own(engine, member->station_id) &&
            trust_rank_as_witness(member_home(member)->source) < rank) {
            standing_evict(engine->scheduler, *slot);
            roster_release(roster, member);
            return true;
        }
    }
    return false;
}

static bool find_room(struct admission *admission, const struct queued_beacon *entry)
{
    const struct engine *engine = admission->engine;
    if (engine_is_own(engine, entry->beacon.station_id) || !table_is_full(engine))
        return true;
    const struct peer *source = roster_find_source(&engine->roster, &entry->source);
    enum rank rank = trust_rank_as_witness(source);
    for (enum rank by = RANK_NEW; by <= rank; by++)
        if (displace(admission, by))
            return true;
    /* The scheduler may yet give it the slot of any station out of range, whatever its source. */
    bool alone = source && source->links == engine->roster.member_count;
    return alone || rank == RANK_PROVEN || (rank == RANK_NEW && !admission->any_proven);
}

static enum drop admit(struct admission *admission, const struct queued_beacon *entry)
{
    struct engine *engine = admission->engine;
    uint32_t station_id = entry->beacon.station_id;
    struct member *member = roster_find_member(&engine->roster, engine->scheduler, station_id);
    if (member && is_taken(engine, member, entry))
        return DROP_STATION_TAKEN;
    if (!member && !find_room(admission, entry))
        return DROP_STATIONS_FULL;
    enum cmass_result result = cmass_add_beacon(engine->scheduler, &entry->beacon);
    if (result != CMASS_OK)
        return drop_of_result(result, DROP_STALE_BEACON);
    if (!member) {
        int slot = inspect_station_slot(engine->scheduler, station_id);
        member = roster_add_member(&engine->roster, (uint32_t)slot, station_id);
    }
    note_heard(admission, member, entry);
    return DROP_NONE;
}

static void settle_time(struct engine *engine, struct queued_beacon *entry)
{
    struct cmass_beacon *beacon = &entry->beacon;
    if (beacon->arrival_us > engine->run.time_us)
        beacon->arrival_us = engine->run.time_us;
    if (!entry->is_cam)
        return;
    int32_t age_ms = v2x_stamp_age_ms(entry->generation_ms, beacon->arrival_us);
    uint64_t arrival_ms = beacon->arrival_us / 1000;
    bool plausible = age_ms >= 0 && age_ms <= OLDEST_CAM_MS && (uint64_t)age_ms <= arrival_ms;
    beacon->time_us = plausible ? (arrival_ms - (uint64_t)age_ms) * 1000 : 0;
    health_note_cam(engine, age_ms);
}

void admission_run(struct engine *engine)
{
    struct beacon_queue *queue = &engine->beacons;
    for (uint32_t i = 0; i < queue->count; i++)
        settle_time(engine, &queue->entries[i]);
    beacon_queue_sort(queue);

    struct admission admission = {.engine = engine};
    for (uint32_t slot = 0; slot < engine->roster.source_end; slot++)
        admission.any_proven = admission.any_proven || engine->roster.sources[slot].merit.delivered;
    for (uint32_t i = 0; i < queue->count; i++)
        engine_drop(engine, queue->order[i]->is_cam ? PORT_CAM : PORT_RADIO,
                    admit(&admission, queue->order[i]));
    beacon_queue_clear(queue);
}
