/*
 * The standard messages that cars send, as radio stacks pass them over UDP or MQTT: see
 * docs/cams.md. No signature is checked or made. Nothing here allocates or keeps state.
 */
#ifndef PROTO_V2X_V2X_H
#define PROTO_V2X_V2X_H

#include "proto/drop.h"
#include "proto/v2x/list.h"

enum v2x_format {
    V2X_CAM, /* Positions */
    V2X_BSM,
    V2X_PSM,
    V2X_CPM, /* Object lists */
    V2X_SDSM,
    V2X_FORMAT_COUNT,
};

/* All are read, and all but Cohda's are written, each for the formats that it can carry. */
enum v2x_framing {
    V2X_AUTO, /* Told by the bytes. In writing, it stands for V2X_BARE. */
    V2X_BARE,
    V2X_BTP,
    V2X_GEONETWORKING,
    V2X_ETHERNET,
    V2X_JSON,     /* Vanetza-NAP's. */
    V2X_WSMP,     /* WSMP, IEEE 1609.2, or whatever a US unit forwards a message behind. */
    V2X_RSU_TEXT, /* The immediate-forward message of the US RSU specification 4.1. */
    V2X_COHDA,
    V2X_FRAMING_COUNT,
};

/* The encodings of a CPM that are in use. All are read. */
enum v2x_dialect {
    V2X_VANETZA,
    V2X_ROS,
    V2X_OSCAR,
    V2X_DIALECT_COUNT,
};

/* What a station says of itself. */
struct v2x_position {
    uint32_t station_id;
    enum cmass_kind kind;
    uint64_t time_us;     /* Unix time. See v2x_decode(). */
    uint32_t stamp;       /* The same, for a caller that learns the arrival later. Not sent. */
    struct cmass_box box; /* In WGS84. A size that is not known is the usual one, or 0 for a car. */
    double speed_mps;     /* Along the heading, and negative in reverse. */
    double rssi_dbm;      /* NAN: none. Only JSON carries it. */
};

#define V2X_NO_STAMP UINT32_MAX

/* How long before the arrival a position was stamped: within 33 s either way, or 0 without one. */
int32_t v2x_stamp_age_ms(uint32_t stamp, uint64_t arrival_us);

/* No receiver measures a power outside these, whatever its driver says. */
#define V2X_LEAST_RSSI_DBM (-120)
#define V2X_MOST_RSSI_DBM (-10)

struct v2x_datagram {
    const uint8_t *bytes;
    size_t size;
    enum v2x_framing framing; /* The only one to accept, or V2X_AUTO. */
    uint64_t arrival_us;      /* Unix time. */
};

struct v2x_result {
    enum drop drop; /* From DROP_FIRST_IGNORED on, the datagram is sound but not for the caller. */
    enum v2x_format format; /* These hold unless it was dropped. */
    bool is_list;
};

/*
 * Fills in `position` or `list`. Pass NULL for what you don't want: such a message is then ignored
 * unread, as DROP_NOT_A_CAM or DROP_NOT_A_LIST. After a drop, both hold nothing of use.
 *
 * A message's time is its stamp, read as TAI or UTC and unwrapped so that it is nearest to the
 * arrival. It is the arrival if there is no stamp. The caller judges whether to believe it.
 */
struct v2x_result v2x_decode(const struct v2x_datagram *datagram, struct v2x_position *position,
                             struct v2x_list *list);

/* The most that a message takes on the air. As text or JSON, its datagram is longer. */
#define V2X_MAX_MESSAGE 1394
#define V2X_MAX_DATAGRAM 49152

struct v2x_encoding {
    enum v2x_format format;
    enum v2x_framing framing;
    enum v2x_dialect dialect;
    bool utc;          /* Stamp CAMs and CPMs as Vanetza and OScar do, and not with TAI. */
    bool sign;         /* RSU text asks the unit to sign the message. */
    uint32_t sequence; /* J2735's message count, modulo 128. Each datagram takes the next. */
};

/* Whether the format can be written in the framing. */
bool v2x_can_encode(enum v2x_format format, enum v2x_framing framing);

/* The bytes are gone when it returns. */
typedef void v2x_sink(void *context, const uint8_t *bytes, size_t size);

/*
 * Hands the sink the list in as many datagrams as it takes, with the objects in their order, and
 * returns how many. The list's own segment numbers are not used. A measure beyond the format's
 * range is sent as out of range or not at all, and so is an object that is too far off. An SDSM
 * can't be empty, so an empty list gives no datagram. Nor does an encoding that v2x_can_encode()
 * refuses.
 */
size_t v2x_encode_list(const struct v2x_list *list, const struct v2x_encoding *encoding,
                       v2x_sink *sink, void *context);

/* The same for a position, as a car's shortest CAM or BSM, or a PSM: one datagram. */
size_t v2x_encode_position(const struct v2x_position *position, const struct v2x_encoding *encoding,
                           v2x_sink *sink, void *context);

#endif
