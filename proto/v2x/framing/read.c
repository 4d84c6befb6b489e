/* From a datagram to the message in it. */
#include "proto/v2x/framing/framing.h"

#define ETHERTYPE_VLAN 0x8100
#define FIRST_ITS_PORT 2001 /* BTP's well-known ones. */
#define LAST_ITS_PORT 2030

#define GN_LAST_VERSION 1
#define GN_NEXT_COMMON 1
#define GN_NEXT_SECURED 2
#define GN_NEXT_BTP_A 1
#define GN_NEXT_BTP_B 2
#define GN_LAST_NEXT 3

#define WSMP_HAS_OPTIONS 0x08
#define LAST_CONTENT 0x82

#define COHDA_PORT_AT 8
#define COHDA_MESSAGE_AT 78

#define LONGEST_ON_AIR 2304
#define LONGEST_FORWARDING_HEADER 256
#define CHECKSUM_SIZE 4
#define LAST_FORWARDED_ID 63
#define SHORTEST_FORWARDED 8

/* Zero if the bytes end before it does. */
static uint64_t peek(struct bytes bytes, size_t at, size_t size)
{
    bytes_take(&bytes, at);
    return bytes_big(&bytes, size);
}

static enum drop read_bare(struct bytes bytes, struct reading *reading)
{
    return (peek(bytes, 0, 1) == 0 ? format_read_sae : format_read_etsi)(bytes, reading);
}

static bool is_its_port(uint64_t port)
{
    return port >= FIRST_ITS_PORT && port <= LAST_ITS_PORT;
}

static enum drop read_for_port(uint64_t port, struct bytes message, struct reading *reading)
{
    if (message.overrun)
        return DROP_MALFORMED;
    return format_by_port(port) ? format_read_etsi(message, reading) : DROP_UNKNOWN_MESSAGE;
}

static enum drop read_btp(struct bytes bytes, struct reading *reading)
{
    uint64_t port = bytes_big(&bytes, 4) >> 16;
    return read_for_port(port, bytes, reading);
}

static enum drop read_cohda(struct bytes bytes, struct reading *reading)
{
    uint64_t port = peek(bytes, COHDA_PORT_AT, 2);
    bytes_take(&bytes, COHDA_MESSAGE_AT);
    return read_for_port(port, bytes, reading);
}

static enum drop read_common_header(struct bytes bytes, struct reading *reading)
{
    /* By header type: beacon, unicast, anycast, area broadcast, hop broadcast, location service. */
    static const uint8_t extended_header_sizes[16] = {0, 24, 48, 44, 44, 28, 36};
    uint64_t next = bytes_big(&bytes, 1) >> 4;
    size_t extended_size = extended_header_sizes[bytes_big(&bytes, 1) >> 4];
    bytes_take(&bytes, 2);
    size_t payload_size = (size_t)bytes_big(&bytes, 2);
    bytes_take(&bytes, 2 + extended_size);
    struct bytes payload = bytes_take(&bytes, payload_size);
    if (payload.overrun || extended_size == 0 || next > GN_LAST_NEXT)
        return DROP_MALFORMED;
    return next == GN_NEXT_BTP_A || next == GN_NEXT_BTP_B ? read_btp(payload, reading)
                                                          : DROP_UNKNOWN_MESSAGE;
}

static bool starts_geonetworking(uint64_t first_byte)
{
    uint64_t next = first_byte & 0xf;
    return first_byte >> 4 <= GN_LAST_VERSION &&
           (next == GN_NEXT_COMMON || next == GN_NEXT_SECURED);
}

static enum drop read_geonetworking(struct bytes bytes, struct reading *reading)
{
    uint64_t first_byte = bytes_big(&bytes, 4) >> 24;
    if (!starts_geonetworking(first_byte))
        return DROP_MALFORMED;
    enum drop drop = (first_byte & 0xf) == GN_NEXT_SECURED ? security_unwrap(&bytes) : DROP_NONE;
    return drop ? drop : read_common_header(bytes, reading);
}

static bool starts_secured(struct bytes bytes)
{
    return peek(bytes, 0, 1) == SECURITY_VERSION && peek(bytes, 1, 1) >= CONTENT_UNSECURED &&
           peek(bytes, 1, 1) <= LAST_CONTENT;
}

/* A MessageFrame, in IEEE 1609.2 or not. */
static enum drop read_wsm_data(struct bytes bytes, struct reading *reading)
{
    enum drop drop = starts_secured(bytes) ? security_unwrap(&bytes) : DROP_NONE;
    return drop ? drop : format_read_sae(bytes, reading);
}

/* Such as the channel and the power. */
static void skip_wave_elements(struct bytes *bytes)
{
    for (uint64_t left = take_prefixed(bytes); left > 0 && !bytes->overrun; left--) {
        bytes_take(bytes, 1);
        bytes_take(bytes, (size_t)take_prefixed(bytes));
    }
}

static enum drop read_wsmp(struct bytes bytes, struct reading *reading)
{
    uint64_t first_byte = bytes_big(&bytes, 1);
    if (first_byte & WSMP_HAS_OPTIONS)
        skip_wave_elements(&bytes);
    uint64_t transport = bytes_big(&bytes, 1); /* 0 for a PSID alone, and 1 with elements. */
    take_prefixed(&bytes);
    if (transport == 1)
        skip_wave_elements(&bytes);
    struct bytes data = bytes_take(&bytes, (size_t)take_prefixed(&bytes));
    if ((first_byte & ~(uint64_t)WSMP_HAS_OPTIONS) != WSMP_VERSION || transport > 1 || data.overrun)
        return DROP_MALFORMED;
    /* Other services, such as WAVE's own advertisements, carry no MessageFrame. */
    enum drop drop = read_wsm_data(data, reading);
    return drop == DROP_MALFORMED && !reading->format ? DROP_UNKNOWN_MESSAGE : drop;
}

/* Its content, if a MessageFrame fills all the bytes but `spare`. Otherwise overrun. */
static struct bytes frame_content(struct bytes bytes, size_t spare)
{
    uint64_t id = bytes_big(&bytes, 2);
    struct bytes content = bytes_take(&bytes, (size_t)take_prefixed(&bytes));
    content.overrun |=
        id > LAST_FORWARDED_ID || bytes.left != spare || content.left < SHORTEST_FORWARDED;
    return content;
}

/* WSMP's header ends with a zero, a PSID and a length, which is how a MessageFrame starts. */
static bool is_wsm_data(struct bytes bytes)
{
    enum drop drop = starts_secured(bytes) ? security_unwrap(&bytes) : DROP_NONE;
    return drop ? drop == DROP_CAM_ENCRYPTED : !frame_content(bytes, 0).overrun;
}

/*
 * Each maker's unit puts a header of its own before what it forwards. A MessageFrame is known
 * behind it by its length, which fills its 1609.2 wrapper, or the datagram but for a checksum.
 */
static enum drop read_forwarded(struct bytes bytes, struct reading *reading)
{
    for (size_t at = 0; at <= LONGEST_FORWARDING_HEADER && bytes.left > 0; at++) {
        struct bytes frame = bytes;
        bool wrapped = peek(bytes, 0, 2) == (SECURITY_VERSION << 8 | CONTENT_UNSECURED) &&
                       security_unwrap(&frame) == DROP_NONE;
        struct bytes content = frame_content(frame, 0);
        if (content.overrun && !wrapped)
            content = frame_content(frame, CHECKSUM_SIZE);
        if (!content.overrun && (wrapped || at == 0 || !is_wsm_data(content))) {
            enum drop drop = format_read_sae(frame, reading);
            if (drop != DROP_MALFORMED)
                return drop;
        }
        bytes_take(&bytes, 1);
    }
    return DROP_MALFORMED;
}

static enum drop read_wave(struct bytes bytes, struct reading *reading)
{
    enum drop drop = read_forwarded(bytes, reading);
    if (drop != DROP_MALFORMED)
        return drop;
    return (starts_secured(bytes) || peek(bytes, 0, 1) == 0 ? read_wsm_data : read_wsmp)(bytes,
                                                                                         reading);
}

static enum drop read_ethernet(struct bytes bytes, struct reading *reading)
{
    bytes_take(&bytes, 12);
    uint64_t type = bytes_big(&bytes, 2);
    if (type == ETHERTYPE_VLAN)
        type = bytes_big(&bytes, 4) & 0xffff;
    if (type == ETHERTYPE_WSMP)
        return read_wsmp(bytes, reading);
    return type == ETHERTYPE_GEONETWORKING ? read_geonetworking(bytes, reading) : DROP_MALFORMED;
}

static enum drop read_rsu_text(struct bytes text, struct reading *reading)
{
    uint8_t payload[LONGEST_ON_AIR];
    struct bytes bytes = {.at = payload, .left = rsu_text_read(text, payload, sizeof payload)};
    return (starts_secured(bytes) ? read_wsm_data : read_bare)(bytes, reading);
}

static enum drop read_by_first_bytes(struct bytes bytes, struct reading *reading)
{
    uint64_t start = peek(bytes, 0, 2);
    if (is_its_port(start))
        return read_btp(bytes, reading);
    /* GeoNetworking's version 0 starts like a bare CAM, but has a zero for the message's id. */
    if (starts_geonetworking(start >> 8) && (start >> 12 != 0 || (start & 0xff) == 0))
        return read_geonetworking(bytes, reading);
    if (start >> 8 < '\t')
        return format_read_etsi(bytes, reading);
    enum drop drop = format_read_json(bytes, reading);
    return drop == DROP_MALFORMED && !reading->format ? read_rsu_text(bytes, reading) : drop;
}

static enum drop read_if_cohda(struct bytes bytes, struct reading *reading)
{
    uint64_t port = peek(bytes, COHDA_PORT_AT, 2);
    uint64_t header = peek(bytes, COHDA_MESSAGE_AT, 2);
    bool likely = is_its_port(port) && its_header_is_likely(header >> 8, header & 0xff) &&
                  format_by_port(port) == format_by_id(FAMILY_ETSI, header & 0xff);
    return likely ? read_cohda(bytes, reading) : DROP_MALFORMED;
}

/*
 * A MAC address or a maker's header can start like any other framing, and a message can hold an
 * EtherType by chance. So the first guess that gets as far as a format that we know decides, the
 * most demanding guesses first. Failing that, the first that has a name for the datagram does.
 */
static enum drop read_any(struct bytes bytes, struct reading *reading)
{
    static enum drop (*const guesses[])(struct bytes, struct reading *) = {
        read_ethernet, read_if_cohda, read_by_first_bytes, read_wave};
    enum drop named = DROP_MALFORMED;
    for (size_t i = 0; i < COUNT_OF(guesses); i++) {
        enum drop drop = guesses[i](bytes, reading);
        if (reading->format)
            return drop == DROP_MALFORMED ? named : drop;
        if (guesses[i] == read_ethernet && drop == DROP_UNKNOWN_MESSAGE)
            return drop;
        if (named == DROP_MALFORMED)
            named = drop;
    }
    return named;
}

enum drop framing_read(enum v2x_framing framing, struct bytes bytes, struct reading *reading)
{
    static enum drop (*const readers[V2X_FRAMING_COUNT])(struct bytes, struct reading *) = {
        [V2X_AUTO] = read_any,          [V2X_BARE] = read_bare,
        [V2X_BTP] = read_btp,           [V2X_GEONETWORKING] = read_geonetworking,
        [V2X_ETHERNET] = read_ethernet, [V2X_JSON] = format_read_json,
        [V2X_WSMP] = read_wave,         [V2X_RSU_TEXT] = read_rsu_text,
        [V2X_COHDA] = read_cohda,
    };
    return readers[framing](bytes, reading);
}
