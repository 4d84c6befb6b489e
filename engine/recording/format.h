/* What the recorder and the player share. All numbers are little-endian. */
#ifndef ENGINE_RECORDING_FORMAT_H
#define ENGINE_RECORDING_FORMAT_H

#include "engine/recording/recording.h"
#include "lib/state/state.h"

#include <string.h>

#define RECORDING_MAGIC "cmass-recording"
#define RECORDING_VERSION 1

/* A header is the record's size and its checksum, in four bytes each, and then its type. */
#define RECORD_CHECKSUM_AT 4
#define RECORD_TYPE_AT 8

enum record_type {
    RECORD_OPENING = 1,
    RECORD_SETTINGS = 2,
    RECORD_BUILDINGS = 3,
    RECORD_TABLE = 4,
    RECORD_ROW = 5,
    RECORD_READY = 6,
    RECORD_DATAGRAM = 7,
    RECORD_FRAME = 8,
    RECORD_TICK = 9,
    RECORD_CLOCK_STEP = 10,
    RECORD_ZONES = 11,
    RECORD_TYPE_END,
};

/* 32-bit FNV-1a. */
static inline uint32_t record_checksum(uint32_t sum, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        sum = (sum ^ bytes[i]) * 16777619U;
    return sum;
}

#define RECORD_CHECKSUM_START 2166136261U

static inline void store_le(uint8_t *bytes, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

/* Copies a column's value to or from a record, which is the same operation. */
static inline void copy_column(uint8_t *to, const uint8_t *from, const struct state_column *column)
{
    bool swap = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ && column->type != STATE_BYTES;
    for (size_t i = 0; i < column->size; i++)
        to[i] = from[swap ? column->size - 1 - i : i];
}

/* Of the last Schedule's datagrams. */
uint32_t schedule_checksum(const struct engine *engine);

#endif
