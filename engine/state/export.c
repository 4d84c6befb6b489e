#include "engine/state/rows.h"

#include <string.h>

struct exporter {
    state_row_fn *sink;
    void *context;
};

static void give(const struct exporter *exporter, enum table table, const void *row)
{
    exporter->sink(exporter->context, &engine_tables[table], row);
}

struct saved_address save_address(const struct address *address)
{
    struct saved_address saved = {.port = address->port, .scope_id = address->scope_id};
    memcpy(saved.ip, address->ip, sizeof saved.ip);
    return saved;
}

static void export_run(const struct engine *engine, const struct exporter *exporter)
{
    give(exporter, TABLE_RUN,
         &(struct run_row){engine->settings.frame.clock == FRAME_CLOCK_EXTERNAL,
                           engine->beacons_read, engine->run});
    for (uint32_t slot = 0; slot < CMASS_REPORT_FRAMES && slot < engine->run.frames; slot++)
        give(exporter, TABLE_FRAMES, &(struct frame_row){slot, engine->recent[slot]});
}

static void export_roster(const struct roster *roster, const struct exporter *exporter)
{
    for (uint32_t slot = 0; slot < roster->source_end; slot++) {
        const struct peer *source = &roster->sources[slot];
        if (source->address.family != ADDRESS_NONE)
            give(exporter, TABLE_SOURCES,
                 &(struct source_row){slot, save_address(&source->address), source->heard_us,
                                      source->merit});
    }
    for (uint32_t slot = 0; slot < roster->member_end; slot++) {
        const struct member *member = &roster->members[slot];
        for (int is_cam = 0; is_cam < 2; is_cam++) {
            const struct route *route = is_cam ? &member->cam : &member->beacon;
            if (route->source)
                give(exporter, TABLE_LINKS,
                     &(struct link_row){member->station_id, is_cam,
                                        (uint32_t)(route->source - roster->sources),
                                        route->heard_us, route->since_frame});
        }
    }
}

static void export_datagram(const uint8_t *bytes, size_t size, const struct exporter *exporter)
{
    for (size_t start = 0; start < size;) {
        struct datagram_row row = {.size = (uint32_t)size, .start = (uint32_t)start};
        size_t piece = size - start < sizeof row.bytes ? size - start : sizeof row.bytes;
        memcpy(row.bytes, bytes + start, piece);
        give(exporter, TABLE_DATAGRAMS, &row);
        start += piece;
    }
}

static void export_datagrams(const struct engine *engine, const struct exporter *exporter)
{
    size_t cursor = 0;
    size_t size;
    const uint8_t *bytes;
    while ((bytes = outbox_next_part(&engine->outbox, &cursor, &size)))
        export_datagram(bytes, size, exporter);

    struct message message = {.type = MESSAGE_REPORT};
    for (cursor = 0; report_queue_next(&engine->reports, &cursor, &message.report);) {
        size = codec_encode(engine->codec, &message, engine->envelope, CODEC_MAX_MESSAGE);
        export_datagram(engine->envelope, size, exporter);
    }
}

void engine_export(const struct engine *engine, state_row_fn *sink, void *context)
{
    state_export(engine->scheduler, sink, context);
    struct exporter exporter = {sink, context};
    export_run(engine, &exporter);
    export_roster(&engine->roster, &exporter);
    for (uint32_t i = 0; i < engine->beacons.count; i++) {
        const struct queued_beacon *entry = &engine->beacons.entries[i];
        give(&exporter, TABLE_BEACONS,
             &(struct beacon_row){save_address(&entry->source),
                                  entry->beacon.box.centre.form == CMASS_WGS84, *entry});
    }
    export_datagrams(engine, &exporter);
    if (engine->neighbourhood)
        export_neighbours(engine->neighbourhood, sink, context);
}
