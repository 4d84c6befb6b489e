#include "engine/core.h"
#include "engine/recording/format.h"
#include "engine/state/state.h"

#include <stdlib.h>

/* Any datagram's record fits, so that none allocates. */
#define FIRST_CAPACITY (CODEC_MAX_DATAGRAM + 1024)

static uint8_t *extend(struct record_buffer *buffer, size_t size)
{
    if (buffer->failed)
        return NULL;
    if (size > buffer->capacity - buffer->size) {
        size_t capacity = 2 * (buffer->size + size) + FIRST_CAPACITY;
        uint8_t *bytes = realloc(buffer->bytes, capacity);
        if (!bytes) {
            buffer->failed = true;
            return NULL;
        }
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    buffer->size += size;
    return buffer->bytes + buffer->size - size;
}

static void put_number(struct record_buffer *buffer, uint64_t value, size_t size)
{
    uint8_t *at = extend(buffer, size);
    if (at)
        store_le(at, value, size);
}

static void put_bytes(struct record_buffer *buffer, const void *bytes, size_t size)
{
    uint8_t *at = extend(buffer, size);
    if (at && size)
        memcpy(at, bytes, size);
}

static void put_double(struct record_buffer *buffer, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    put_number(buffer, bits, sizeof bits);
}

static void put_name(struct record_buffer *buffer, const char *name)
{
    put_bytes(buffer, name, strlen(name) + 1);
}

static struct record_buffer *begin(struct record_buffer *buffer, enum record_type type)
{
    buffer->size = 0;
    buffer->failed = false;
    put_number(buffer, 0, RECORD_TYPE_AT);
    put_number(buffer, type, 1);
    return buffer;
}

static void seal(struct record_buffer *buffer)
{
    if (buffer->failed)
        return;
    store_le(buffer->bytes, buffer->size, 4);
    store_le(buffer->bytes + RECORD_CHECKSUM_AT,
             record_checksum(RECORD_CHECKSUM_START, buffer->bytes + RECORD_TYPE_AT,
                             buffer->size - RECORD_TYPE_AT),
             4);
}

static void write_sealed(struct recorder *recorder, const struct record_buffer *buffer)
{
    if (buffer->failed || buffer->size > RECORD_MAX_SIZE)
        recorder->hooks.write = NULL;
    if (recorder->hooks.write && buffer->size)
        recorder->hooks.write(recorder->hooks.context, buffer->bytes, buffer->size);
}

static void emit(struct recorder *recorder)
{
    seal(&recorder->buffer);
    write_sealed(recorder, &recorder->buffer);
}

void recorder_free(struct recorder *recorder)
{
    free(recorder->buffer.bytes);
    free(recorder->buildings.bytes);
    free(recorder->zones.bytes);
}

bool engine_is_recording(const struct engine *engine)
{
    return engine->recorder.hooks.write != NULL;
}

static void put_outlines(struct record_buffer *buffer, const struct cmass_outline *outlines,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        put_number(buffer, outlines[i].corner_count, 4);
        put_number(buffer, outlines[i].courtyard, 1);
        for (size_t k = 0; k < outlines[i].corner_count; k++) {
            put_double(buffer, outlines[i].corners[k].east_m);
            put_double(buffer, outlines[i].corners[k].north_m);
        }
    }
}

void record_buildings(struct engine *engine, const struct cmass_outline *outlines, size_t count)
{
    struct record_buffer *buffer = begin(&engine->recorder.buildings, RECORD_BUILDINGS);
    put_outlines(buffer, outlines, count);
    seal(buffer);
    write_sealed(&engine->recorder, buffer);
}

void record_zones(struct engine *engine, const struct cmass_zone *zones, size_t count)
{
    struct record_buffer *buffer = begin(&engine->recorder.zones, RECORD_ZONES);
    for (size_t i = 0; i < count; i++) {
        put_double(buffer, zones[i].weight);
        put_number(buffer, zones[i].outline_count, 4);
        put_outlines(buffer, zones[i].outlines, zones[i].outline_count);
    }
    seal(buffer);
    write_sealed(&engine->recorder, buffer);
}

void record_settings(struct engine *engine)
{
    if (!engine_is_recording(engine))
        return;
    struct recorder *recorder = &engine->recorder;
    struct record_buffer *buffer = begin(&recorder->buffer, RECORD_SETTINGS);
    char *yaml = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&yaml, &size);
    if (out)
        recorder->hooks.print_settings(&engine->settings, out);
    if (!out || fclose(out) != 0 || !yaml)
        buffer->failed = true;
    else
        put_bytes(buffer, yaml, size);
    free(yaml);
    emit(recorder);
}

static void record_table(struct recorder *recorder, const struct state_table *table)
{
    struct record_buffer *buffer = begin(&recorder->buffer, RECORD_TABLE);
    put_name(buffer, table->name);
    for (size_t i = 0; i < table->column_count; i++) {
        put_name(buffer, table->columns[i].name);
        put_number(buffer, table->columns[i].size, 4);
    }
    emit(recorder);
    recorder->table = table;
}

static void record_row(void *context, const struct state_table *table, const void *row)
{
    struct recorder *recorder = context;
    if (table != recorder->table)
        record_table(recorder, table);
    struct record_buffer *buffer = begin(&recorder->buffer, RECORD_ROW);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct state_column *column = &table->columns[i];
        uint8_t *at = extend(buffer, column->size);
        if (at)
            copy_column(at, (const uint8_t *)row + column->offset, column);
    }
    emit(recorder);
}

bool engine_record_to(struct engine *engine, const struct recorder_hooks *hooks)
{
    struct recorder *recorder = &engine->recorder;
    recorder->hooks = hooks ? *hooks : (struct recorder_hooks){0};
    if (!hooks)
        return true;
    put_name(begin(&recorder->buffer, RECORD_OPENING), RECORDING_MAGIC);
    put_number(&recorder->buffer, RECORDING_VERSION, 4);
    emit(recorder);
    record_settings(engine);
    write_sealed(recorder, &recorder->buildings);
    write_sealed(recorder, &recorder->zones);
    recorder->table = NULL;
    engine_export(engine, record_row, recorder);
    begin(&recorder->buffer, RECORD_READY);
    emit(recorder);
    return engine_is_recording(engine);
}

void record_datagram(struct engine *engine, enum engine_port port, const struct address *source,
                     const uint8_t *bytes, size_t size, uint64_t now_us)
{
    if (!engine_is_recording(engine))
        return;
    struct record_buffer *buffer = begin(&engine->recorder.buffer, RECORD_DATAGRAM);
    put_number(buffer, now_us, 8);
    put_number(buffer, port, 1);
    put_bytes(buffer, source->ip, sizeof source->ip);
    put_number(buffer, source->port, 2);
    put_number(buffer, source->scope_id, 4);
    put_bytes(buffer, bytes, size);
    emit(&engine->recorder);
}

void record_clock_step(struct engine *engine, int64_t step_us)
{
    if (!engine_is_recording(engine))
        return;
    put_number(begin(&engine->recorder.buffer, RECORD_CLOCK_STEP), (uint64_t)step_us, 8);
    emit(&engine->recorder);
}

uint32_t schedule_checksum(const struct engine *engine)
{
    uint32_t sum = RECORD_CHECKSUM_START;
    size_t cursor = 0;
    size_t size;
    const uint8_t *bytes;
    while ((bytes = outbox_next_part(&engine->outbox, &cursor, &size)))
        sum = record_checksum(sum, bytes, size);
    return sum;
}

void record_frame(struct engine *engine)
{
    if (!engine_is_recording(engine))
        return;
    struct record_buffer *buffer = begin(&engine->recorder.buffer, RECORD_FRAME);
    put_number(buffer, engine->run.frame, 8);
    put_number(buffer, engine->run.time_us, 8);
    put_number(buffer, schedule_checksum(engine), 4);
    emit(&engine->recorder);
}

void record_tick(struct engine *engine)
{
    if (!engine_is_recording(engine))
        return;
    put_number(begin(&engine->recorder.buffer, RECORD_TICK), schedule_checksum(engine), 4);
    emit(&engine->recorder);
}
