/*
 * What a format is to the rest of this folder. Within it, DROP_MALFORMED and DROP_UNKNOWN_MESSAGE
 * stand for a broken message and a foreign one: v2x_decode() names them for its caller.
 */
#ifndef PROTO_V2X_FORMAT_H
#define PROTO_V2X_FORMAT_H

#include "proto/v2x/bits.h"
#include "proto/v2x/v2x.h"

/* In 1e-7 degrees, in both families. The highest is "unavailable". */
static const struct range latitudes = {-900000000, 900000001};
static const struct range longitudes = {-1800000000, 1800000001};

static inline struct cmass_position place_of(int32_t latitude_e7, int32_t longitude_e7)
{
    return (struct cmass_position){.form = CMASS_WGS84,
                                   .latitude_deg = latitude_e7 / 1e7,
                                   .longitude_deg = longitude_e7 / 1e7};
}

/* Any angle, from 0 to one step short of a turn. Both families say "unavailable" beyond that. */
static inline int32_t steps_of_turn(double angle_deg, int32_t steps)
{
    double turns = angle_deg / 360;
    return nearest_in((turns - floor(turns)) * steps, 0, steps) % steps;
}

/* A confidence interval of 95% reaches this many standard deviations. */
#define SD_PER_CONFIDENCE 1.96

/* A datagram on its way in. */
struct reading {
    struct v2x_position *position; /* NULL if it is not wanted. */
    struct v2x_list *list;
    uint64_t arrival_us;
    const struct format *format; /* NULL until a header has named one. */
};

/* Where a format's messages go, and what their framings say of the sender. */
struct outlet {
    const struct format *format;
    struct v2x_encoding encoding;
    v2x_sink *sink;
    void *context;
    size_t sent;
    uint32_t station_id;
    bool roadside;
    uint64_t time_us;
    int32_t latitude_e7;
    int32_t longitude_e7;
};

enum family {
    FAMILY_ETSI, /* The message starts with an ITS PDU header, which the format reads and writes. */
    FAMILY_SAE,  /* It is in a J2735 MessageFrame, which the format doesn't see. */
};

struct format {
    const char *name;
    enum family family;
    uint32_t message_id;
    uint32_t service; /* Its BTP port, or its PSID as WSMP encodes it. */
    enum drop (*read)(struct bit_reader *reader, struct reading *reading);
    enum drop (*read_json)(struct bytes text, struct reading *reading); /* May be NULL. */

    /* It has one of these, which also says what it reads. */
    void (*write_position)(const struct v2x_position *position, struct outlet *outlet);
    void (*write_list)(const struct v2x_list *list, struct outlet *outlet);
};

extern const struct format cam_format, bsm_format, psm_format, cpm_format, sdsm_format;

/* NULL if there is none. */
const struct format *format_by_id(enum family family, uint64_t message_id);
const struct format *format_by_port(uint64_t btp_port);

/* A bare message of each kind, to the format that it names. */
enum drop format_read_etsi(struct bytes bytes, struct reading *reading);
enum drop format_read_sae(struct bytes bytes, struct reading *reading);
enum drop format_read_json(struct bytes text, struct reading *reading);

/* Whether an ITS PDU header could be that of any message, known or not. */
bool its_header_is_likely(uint64_t version, uint64_t message_id);

/* Wraps a message of up to V2X_MAX_MESSAGE bytes, and sends it. */
void outlet_send(struct outlet *outlet, const struct bit_writer *message);

/* Sends a datagram as it is. */
void outlet_send_whole(struct outlet *outlet, const void *bytes, size_t size);

#endif
