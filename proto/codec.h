/*
 * Between datagrams and checked structs, in both directions, for every message of cmass.proto but
 * Upload, which passes the daemon by.
 * Nothing outside proto/codec/ knows protobuf-c.
 */
#ifndef PROTO_CODEC_H
#define PROTO_CODEC_H

#include "proto/drop.h"

#include <cmass/cmass.h>

#define CODEC_MAX_DATAGRAM 65507
/* What we write of a datagram that was read may be longer: we name fields that it left out. */
#define CODEC_MAX_MESSAGE ((size_t)2 * CODEC_MAX_DATAGRAM)
#define CODEC_MAX_BEACON 4096
#define CODEC_MAX_PULL 1232
#define CODEC_MAX_PULLS 1398
#define CODEC_MAX_PARTS 4096
#define CODEC_MAX_TIME_US (((uint64_t)1 << 62) - 1)

struct pull {
    uint64_t frame;
    uint32_t station_id;
    uint32_t bandwidth_hz;
    uint32_t offset_hz;
    uint32_t payload_bytes;
    uint64_t deadline_us;
    bool has_region; /* False for a shape that we don't know. */
    struct cmass_region region;
    uint64_t time_us;
    uint32_t requester_id;
    const char *upload_to; /* NULL or empty: absent. */
    uint32_t start_us;
    uint32_t duration_us; /* 0: no slot, and neither field is sent. */
    uint32_t feature_format;
    bool has_user;
    struct cmass_box user;
    const struct cmass_burst *bursts;
    size_t burst_count;
    uint32_t mcs;
    uint32_t subchannel_slots; /* 0: neither field is sent. */
};

/* Each is whole here. On the wire, the later ones leave out what they share with the first. */
struct pulls {
    const struct pull *pulls;
    size_t count;
};

/* A grant's own fields, in local positions. */
struct pull pull_of_grant(const struct cmass_grant *grant);

/* The bytes in the mask of a region of tiles. */
static inline uint64_t codec_mask_size(const struct cmass_region *region)
{
    return ((uint64_t)region->columns * region->rows + 7) / 8;
}

struct schedule_part {
    uint64_t frame;
    uint64_t time_us;
    uint32_t budget_hz;
    const struct pull *grants;
    size_t grant_count;
    uint32_t part;
    uint32_t parts;
    uint32_t beacons_read;
    uint32_t request_us;
};

struct report_part {
    struct cmass_report report;
    uint32_t part;
    uint32_t parts;
};

struct budget {
    uint32_t bandwidth_hz;
    bool expires;
    uint32_t valid_ms;
};

struct tick {
    uint64_t frame;
    uint64_t time_us;
};

enum message_type {
    MESSAGE_BEACON,
    MESSAGE_PULL,
    MESSAGE_SCHEDULE,
    MESSAGE_REPORT,
    MESSAGE_BUDGET,
    MESSAGE_TICK,
    MESSAGE_PULLS,
};

struct message {
    enum message_type type;
    union {
        struct cmass_beacon beacon; /* arrival_us is not on the wire, and reads as 0. */
        struct pull pull;
        struct pulls pulls;
        struct schedule_part schedule;
        struct report_part report;
        struct budget budget;
        struct tick tick;
    };
};

/* Fixed scratch memory, which is touched only as far as it is used. One thread at a time. */
struct codec;

/* NULL when out of memory. Nothing else here allocates. */
struct codec *codec_new(void);
void codec_free(struct codec *codec);

/*
 * Checks every value, so that the scheduler accepts what passes. The message's pointers hold until
 * the codec's next codec_decode(); encoding does not disturb them.
 */
enum drop codec_decode(struct codec *codec, const uint8_t *bytes, size_t size,
                       struct message *message);

/* The same for an untrusted sender: within limits so tight that no datagram takes long. */
enum drop codec_decode_beacon(struct codec *codec, const uint8_t *bytes, size_t size,
                              struct cmass_beacon *beacon);

/*
 * Returns the datagram's size, or 0 if it exceeds `capacity`. With NULL for `bytes` it only
 * measures. Values go out unchecked, so a test can send bad ones. A size of 0, a beacon's time of 0
 * and a gain of NAN are left out.
 */
size_t codec_encode(struct codec *codec, const struct message *message, uint8_t *bytes,
                    size_t capacity);

/* The bytes hold only during the call, which must not encode with the same codec. */
typedef void datagram_fn(void *context, const uint8_t *bytes, size_t size);

/*
 * Sends a whole report or schedule in as few parts of at most max_size as it takes, and sets `part`
 * and `parts` itself. False, with nothing sent, if one detection or grant alone does not fit or
 * there would be more than CODEC_MAX_PARTS.
 */
bool codec_send_report(struct codec *codec, const struct cmass_report *report, size_t max_size,
                       datagram_fn *send, void *context);
bool codec_send_schedule(struct codec *codec, const struct schedule_part *schedule, size_t max_size,
                         datagram_fn *send, void *context);

#endif
