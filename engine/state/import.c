#include "engine/peers/admission.h"
#include "engine/state/rows.h"
#include "lib/base/util.h"
#include "lib/check.h"
#include "lib/inspect.h"
#include "lib/standing.h"

#include <string.h>

void engine_import_begin(struct engine *engine)
{
    engine_forget_run(engine);
    beacon_queue_clear(&engine->beacons);
    engine->beacons_read = 0;
    engine->tick_waits = false;
    engine->import = (struct import){0};
    if (engine->neighbourhood)
        neighbourhood_clear(engine->neighbourhood);
}

static bool import_run(struct engine *engine, const struct run_row *row)
{
    const struct run *run = &row->run;
    if (engine->import.has_run || run->time_us > CODEC_MAX_TIME_US ||
        run->steady_us > CODEC_MAX_TIME_US || run->limit_since_us > run->steady_us ||
        run->granted_hz > run->budget_hz || !within(run->trial_debt, 0, MAX_TRIAL_DEBT))
        return false;
    if (run->frames ? !inspect_frame_is_open(engine->scheduler, run->frame) : run->frame != 0)
        return false;
    engine->run = *run;
    engine->beacons_read = row->beacons_read;
    engine->import.has_run = true;
    return true;
}

static bool import_frame(struct engine *engine, const struct frame_row *row)
{
    if (row->slot >= CMASS_REPORT_FRAMES || !within(row->recent.trial_share, 0, 1))
        return false;
    engine->recent[row->slot] = row->recent;
    return true;
}

bool load_address(const struct saved_address *saved, struct address *address)
{
    *address = address_of_ip(saved->ip, (uint16_t)saved->port, saved->scope_id);
    return saved->port <= UINT16_MAX;
}

static bool import_source(struct engine *engine, const struct source_row *row)
{
    struct roster *roster = &engine->roster;
    struct address address;
    if (row->slot >= roster->source_capacity)
        return true;
    if (!load_address(&row->address, &address) || row->slot < roster->source_end ||
        row->heard_us > engine->run.steady_us || roster_find_source(roster, &address))
        return false;
    struct peer *source = roster_place_source(roster, row->slot, &address);
    source->heard_us = row->heard_us;
    source->merit = row->merit;
    return true;
}

static bool import_link(struct engine *engine, const struct link_row *row)
{
    struct roster *roster = &engine->roster;
    int slot = inspect_station_slot(engine->scheduler, row->station_id);
    if (slot < 0)
        return true;
    struct member *member = roster_find_member(roster, engine->scheduler, row->station_id);
    if (row->source_slot >= roster->source_capacity) {
        /* The table has shrunk, and the station must be heard again before it can be asked. */
        if (!member)
            standing_evict(engine->scheduler, (size_t)slot);
        return true;
    }
    if (row->source_slot >= roster->source_end ||
        roster->sources[row->source_slot].address.family == ADDRESS_NONE ||
        row->heard_us > engine->run.steady_us)
        return false;
    if (!member)
        member = roster_add_member(roster, (uint32_t)slot, row->station_id);
    struct route *route = row->is_cam ? &member->cam : &member->beacon;
    roster_route(route, &roster->sources[row->source_slot]);
    route->heard_us = row->heard_us;
    route->since_frame = row->since_frame;
    return true;
}

static bool import_beacon(struct engine *engine, const struct beacon_row *row)
{
    struct queued_beacon entry = row->entry;
    entry.beacon.size = sizeof entry.beacon;
    entry.beacon.position_only = entry.is_cam;
    entry.beacon.box.centre.form = row->wgs84 ? CMASS_WGS84 : CMASS_LOCAL;
    if (!load_address(&row->source, &entry.source) || !check_beacon(&entry.beacon))
        return false;
    admission_enqueue(engine, &entry);
    return true;
}

static bool import_envelope(struct engine *engine, size_t size)
{
    struct message message;
    if (codec_decode(engine->codec, engine->envelope, size, &message) != DROP_NONE)
        return false;
    if (message.type == MESSAGE_REPORT)
        return engine_enqueue_report(engine, &message.report) == DROP_NONE;
    if (message.type != MESSAGE_SCHEDULE || size > CODEC_MAX_DATAGRAM)
        return false;
    outbox_keep_part(&engine->outbox, engine->envelope, size);
    return true;
}

static bool import_datagram(struct engine *engine, const struct datagram_row *row)
{
    size_t *gathered = &engine->import.gathered;
    if (row->start != *gathered || row->start >= row->size || row->size > CODEC_MAX_MESSAGE)
        return false;
    size_t piece = row->size - row->start;
    if (piece > sizeof row->bytes)
        piece = sizeof row->bytes;
    memcpy(engine->envelope + row->start, row->bytes, piece);
    *gathered = (*gathered + piece) % row->size;
    return *gathered > 0 || import_envelope(engine, row->size);
}

static bool import_own(struct engine *engine, enum table table, const void *row)
{
    switch (table) {
    case TABLE_RUN:
        return import_run(engine, row);
    case TABLE_FRAMES:
        return import_frame(engine, row);
    case TABLE_SOURCES:
        return import_source(engine, row);
    case TABLE_LINKS:
        return import_link(engine, row);
    case TABLE_BEACONS:
        return import_beacon(engine, row);
    case TABLE_DATAGRAMS:
        return import_datagram(engine, row);
    default:
        return !engine->neighbourhood || import_neighbours(engine->neighbourhood, table, row);
    }
}

static enum cmass_result import_row(struct engine *engine, const struct state_table *table,
                                    const void *row)
{
    enum table own = 0;
    while (own < TABLE_COUNT && table != &engine_tables[own])
        own++;
    /* The engine's rows are checked against the scheduler's, which must not change after them. */
    if (own == TABLE_COUNT)
        return engine->import.has_run ? CMASS_INVALID : state_import(engine->scheduler, table, row);
    if (own != TABLE_RUN && !engine->import.has_run)
        return CMASS_INVALID;
    bool external = engine->settings.frame.clock == FRAME_CLOCK_EXTERNAL;
    if (own == TABLE_RUN && ((const struct run_row *)row)->external_clock != external)
        return CMASS_FIXED;
    return import_own(engine, own, row) ? CMASS_OK : CMASS_INVALID;
}

enum cmass_result engine_import(struct engine *engine, const struct state_table *table,
                                const void *row)
{
    enum cmass_result result = import_row(engine, table, row);
    if (result != CMASS_OK)
        engine_import_begin(engine);
    return result;
}

static bool every_station_has_a_source(const struct engine *engine)
{
    const struct cmass_params *params = &engine->settings.params;
    struct station_view view;
    for (size_t slot = 0; slot < params->max_stations; slot++)
        if (inspect_station(engine->scheduler, slot, &view) && view.beacons &&
            !engine_is_own(engine, view.station_id) &&
            !roster_find_member(&engine->roster, engine->scheduler, view.station_id))
            return false;
    return true;
}

enum cmass_result engine_import_end(struct engine *engine)
{
    bool has_frames = engine->run.frames == 0 ||
                      engine->recent[engine_frame_slot(engine)].frame == engine->run.frame;
    if (engine->import.has_run && has_frames && engine->import.gathered == 0 &&
        every_station_has_a_source(engine))
        return CMASS_OK;
    engine_import_begin(engine);
    return CMASS_INVALID;
}
