/* `schedule`. Grants are read from the Schedule as it was sent. */
#include "engine/report/listing.h"

/* Walks the parts of the last Schedule, from a cursor of 0. */
static bool next_part(const struct engine *engine, size_t *cursor, struct schedule_part *part)
{
    size_t size;
    const uint8_t *bytes = outbox_next_part(&engine->outbox, cursor, &size);
    struct message message;
    if (!bytes || codec_decode(engine->codec, bytes, size, &message) != DROP_NONE)
        return false;
    *part = message.schedule;
    return true;
}

static uint64_t count_tiles(const struct cmass_region *region)
{
    uint64_t count = 0;
    for (uint64_t tile = 0; tile < (uint64_t)region->columns * region->rows; tile++)
        count += has_tile(region, tile);
    return count;
}

static void write_bursts(const struct pull *grant, struct writer *writer)
{
    write_list(writer, "bursts");
    for (size_t i = 0; i < grant->burst_count; i++) {
        write_object(writer, NULL);
        write_uint(writer, "start_us", grant->bursts[i].start_us);
        write_uint(writer, "duration_us", grant->bursts[i].duration_us);
        write_uint(writer, "bytes", grant->bursts[i].bytes);
        write_uint(writer, "rate_kbit", grant->bursts[i].rate_kbit);
        write_end(writer);
    }
    write_end(writer);
}

void write_grant(const struct pull *grant, struct writer *writer)
{
    static const char *const shapes[] = {
        [CMASS_DISC] = "disc", [CMASS_BOX] = "box", [CMASS_TILES] = "tiles"};
    write_uint(writer, "bandwidth_hz", grant->bandwidth_hz);
    write_uint(writer, "offset_hz", grant->offset_hz);
    if (grant->duration_us) {
        write_uint(writer, "start_us", grant->start_us);
        write_uint(writer, "duration_us", grant->duration_us);
    }
    if (grant->subchannel_slots) {
        write_uint(writer, "mcs", grant->mcs);
        write_uint(writer, "subchannel_slots", grant->subchannel_slots);
    }
    if (grant->burst_count)
        write_bursts(grant, writer);
    write_uint(writer, "payload_bytes", grant->payload_bytes);
    write_uint(writer, "deadline_us", grant->deadline_us);
    write_string(writer, "shape", shapes[grant->region.shape]);
    if (grant->region.shape == CMASS_TILES)
        write_uint(writer, "tiles", count_tiles(&grant->region));
    else
        write_null(writer, "tiles");
}

void report_schedule(const struct engine *engine, struct writer *writer)
{
    write_uint(writer, "frame", engine->run.frame);
    write_uint(writer, "time_us", engine->run.time_us);
    write_uint(writer, "budget_hz", engine->run.budget_hz);
    write_uint(writer, "granted_hz", engine->run.granted_hz);
    write_uint(writer, "unspent_hz", engine->run.budget_hz - engine->run.granted_hz);
    write_list(writer, "grants");
    struct schedule_part part;
    for (size_t cursor = 0; next_part(engine, &cursor, &part);) {
        for (size_t i = 0; i < part.grant_count; i++) {
            write_object(writer, NULL);
            write_uint(writer, "station_id", part.grants[i].station_id);
            write_grant(&part.grants[i], writer);
            write_end(writer);
        }
    }
    write_end(writer);
}

const struct pull *find_grant(const struct engine *engine, uint32_t station_id)
{
    struct schedule_part part;
    for (size_t cursor = 0; next_part(engine, &cursor, &part);)
        for (size_t i = 0; i < part.grant_count; i++)
            if (part.grants[i].station_id == station_id)
                return &part.grants[i];
    return NULL;
}
