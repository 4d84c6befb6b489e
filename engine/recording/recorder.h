/* The engine's side of the flight recorder. The record_ functions write nothing while it is off. */
#ifndef ENGINE_RECORDING_RECORDER_H
#define ENGINE_RECORDING_RECORDER_H

#include "engine/recording/recording.h"

struct record_buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    bool failed;
};

struct recorder {
    struct recorder_hooks hooks; /* `write` is NULL while it is off. */
    struct record_buffer buffer;
    struct record_buffer buildings; /* Their records, kept for every opening. */
    struct record_buffer zones;
    const struct state_table *table;
};

void recorder_free(struct recorder *recorder);

/* These two keep their record also while it is off, for a later opening. */
void record_buildings(struct engine *engine, const struct cmass_outline *outlines, size_t count);
void record_zones(struct engine *engine, const struct cmass_zone *zones, size_t count);

void record_settings(struct engine *engine);
void record_datagram(struct engine *engine, enum engine_port port, const struct address *source,
                     const uint8_t *bytes, size_t size, uint64_t now_us);
void record_clock_step(struct engine *engine, int64_t step_us);

/* These two come after the frame, and hold a checksum of its Schedule. */
void record_frame(struct engine *engine);
void record_tick(struct engine *engine);

#endif
