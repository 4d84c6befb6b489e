/* The engine's own tables. A flag, a count or a time of 0 is always a safe value. */
#ifndef ENGINE_STATE_ROWS_H
#define ENGINE_STATE_ROWS_H

#include "engine/core.h"
#include "engine/state/state.h"

enum table {
    TABLE_RUN,
    TABLE_FRAMES,
    TABLE_SOURCES,
    TABLE_LINKS,
    TABLE_BEACONS,
    TABLE_DATAGRAMS,
    TABLE_SHARING,
    TABLE_UNITS,
    TABLE_CLAIMS,
    TABLE_COUNT,
};

extern const struct state_table engine_tables[TABLE_COUNT];

struct run_row {
    bool external_clock;
    uint32_t beacons_read;
    struct run run;
};

struct saved_address {
    uint8_t ip[16];
    uint32_t port;
    uint32_t scope_id;
};

struct saved_address save_address(const struct address *address);
bool load_address(const struct saved_address *saved, struct address *address);

struct frame_row {
    uint32_t slot;
    struct recent_frame recent;
};

struct source_row {
    uint32_t slot;
    struct saved_address address;
    uint64_t heard_us;
    struct merit merit;
};

struct link_row {
    uint32_t station_id;
    bool is_cam;
    uint32_t source_slot;
    uint64_t heard_us;
    uint64_t since_frame;
};

struct beacon_row {
    struct saved_address source;
    bool wgs84;
    struct queued_beacon entry; /* Without its source and the form of its position. */
};

/* A piece of an Envelope: a part of a report that waits, or of the last Schedule. */
struct datagram_row {
    uint32_t size; /* Of the whole. */
    uint32_t start;
    uint8_t bytes[512];
};

struct sharing_row {
    uint64_t frames;
    uint64_t time_us;
    uint64_t term;
    uint64_t first_term;
    struct appetite appetite;
    struct slice held;
};

/* This unit, or a neighbour. */
struct unit_row {
    struct saved_address address;
    struct post post;
    struct demand demand;
    bool guest;
    bool heard;
    uint64_t heard_frame;
    uint32_t site_id;
};

struct claim_row {
    struct saved_address address;
    struct term_claim claim;
};

void export_neighbours(const struct neighbourhood *hood, state_row_fn *sink, void *context);
bool import_neighbours(struct neighbourhood *hood, enum table table, const void *row);

#endif
