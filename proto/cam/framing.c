/* The headers around a CAM: BTP, GeoNetworking with its IEEE 1609.2 wrapper, and Ethernet. */
#include "proto/cam/layers.h"

#define ETHERTYPE_VLAN 0x8100
#define LAST_ITS_PORT 2030 /* The well-known BTP ports follow the CAM's. */

#define GN_LAST_VERSION 1
#define GN_NEXT_COMMON 1
#define GN_NEXT_SECURED 2
#define GN_NEXT_BTP_A 1
#define GN_NEXT_BTP_B 2
#define GN_LAST_NEXT 3

#define SECURITY_VERSION 3
#define CONTENT_UNSECURED 0x80
#define CONTENT_SIGNED 0x81
#define CONTENT_ENCRYPTED 0x82
#define SIGNED_PAYLOAD_HAS_DATA 0x40
#define MAX_SECURITY_LAYERS 3

static enum drop read_btp(struct bytes bytes, struct cam *cam)
{
    uint64_t port = bytes_big(&bytes, 2);
    bytes_take(&bytes, 2);
    if (bytes.overrun)
        return DROP_CAM_MALFORMED;
    return port == CAM_BTP_PORT ? cam_read_uper(bytes, cam) : DROP_NOT_A_CAM;
}

/* An OCTET STRING in OER. */
static struct bytes take_octets(struct bytes *bytes)
{
    uint64_t length = bytes_big(bytes, 1);
    if (length >= 0x80)
        length = length - 0x80 <= 4 ? bytes_big(bytes, (size_t)length - 0x80) : SIZE_MAX;
    return bytes_take(bytes, (size_t)length);
}

/* The payload comes before the signer and the signature, so neither needs to be understood. */
static enum drop unwrap(struct bytes *bytes)
{
    for (int layer = 0; layer < MAX_SECURITY_LAYERS; layer++) {
        uint64_t version = bytes_big(bytes, 1);
        uint64_t content = bytes_big(bytes, 1);
        if (bytes->overrun)
            return DROP_CAM_MALFORMED;
        if (version != SECURITY_VERSION)
            return DROP_CAM_SECURITY_VERSION;
        if (content == CONTENT_ENCRYPTED)
            return DROP_CAM_ENCRYPTED;
        if (content == CONTENT_UNSECURED) {
            *bytes = take_octets(bytes);
            return bytes->overrun ? DROP_CAM_MALFORMED : DROP_NONE;
        }
        bytes_take(bytes, 1); /* The hash algorithm. */
        if (content != CONTENT_SIGNED || !(bytes_big(bytes, 1) & SIGNED_PAYLOAD_HAS_DATA))
            return DROP_CAM_MALFORMED;
    }
    return DROP_CAM_MALFORMED;
}

static enum drop read_common_header(struct bytes bytes, struct cam *cam)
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
        return DROP_CAM_MALFORMED;
    return next == GN_NEXT_BTP_A || next == GN_NEXT_BTP_B ? read_btp(payload, cam) : DROP_NOT_A_CAM;
}

static bool starts_geonetworking(uint64_t first_byte)
{
    uint64_t next = first_byte & 0xf;
    return first_byte >> 4 <= GN_LAST_VERSION &&
           (next == GN_NEXT_COMMON || next == GN_NEXT_SECURED);
}

static enum drop read_geonetworking(struct bytes bytes, struct cam *cam)
{
    uint64_t first_byte = bytes_big(&bytes, 1);
    bytes_take(&bytes, 3);
    if (!starts_geonetworking(first_byte))
        return DROP_CAM_MALFORMED;
    enum drop drop = (first_byte & 0xf) == GN_NEXT_SECURED ? unwrap(&bytes) : DROP_NONE;
    return drop ? drop : read_common_header(bytes, cam);
}

static enum drop read_ethernet(struct bytes bytes, struct cam *cam)
{
    bytes_take(&bytes, 12);
    uint64_t type = bytes_big(&bytes, 2);
    if (type == ETHERTYPE_VLAN)
        type = bytes_big(&bytes, 4) & 0xffff;
    return type == ETHERTYPE_GEONETWORKING ? read_geonetworking(bytes, cam) : DROP_CAM_MALFORMED;
}

static enum drop read_by_first_bytes(struct bytes bytes, struct cam *cam)
{
    uint64_t start = bytes_big(&(struct bytes){bytes.at, bytes.left, false}, 2);
    if (start >= CAM_BTP_PORT && start <= LAST_ITS_PORT)
        return read_btp(bytes, cam);
    /* GeoNetworking's version 0 starts like a bare CAM, but has a zero for the message's id. */
    if (starts_geonetworking(start >> 8) && (start >> 12 != 0 || (start & 0xff) == 0))
        return read_geonetworking(bytes, cam);
    if (start >> 8 < '\t')
        return cam_read_uper(bytes, cam);
    return cam_read_json(bytes, cam);
}

/* A MAC address can start like any other framing, and a CAM can hold the EtherType by chance. */
static enum drop read_any(struct bytes bytes, struct cam *cam)
{
    struct cam blank = *cam;
    enum drop as_ethernet = read_ethernet(bytes, cam);
    if (as_ethernet == DROP_NONE || as_ethernet == DROP_NOT_A_CAM)
        return as_ethernet;
    *cam = blank;
    enum drop otherwise = read_by_first_bytes(bytes, cam);
    return otherwise == DROP_NONE || as_ethernet == DROP_CAM_MALFORMED ? otherwise : as_ethernet;
}

enum drop cam_decode(const uint8_t *bytes, size_t size, enum cam_framing framing, struct cam *cam)
{
    static enum drop (*const readers[])(struct bytes, struct cam *) = {
        [CAM_AUTO] = read_any,          [CAM_BARE] = cam_read_uper,
        [CAM_BTP] = read_btp,           [CAM_GEONETWORKING] = read_geonetworking,
        [CAM_ETHERNET] = read_ethernet, [CAM_JSON] = cam_read_json,
    };
    *cam = (struct cam){.latitude_e7 = CAM_NO_LATITUDE,
                        .longitude_e7 = CAM_NO_LONGITUDE,
                        .heading_ddeg = CAM_NO_HEADING,
                        .speed_cmps = CAM_NO_SPEED,
                        .length_dm = CAM_NO_LENGTH,
                        .width_dm = CAM_NO_WIDTH,
                        .rssi_dbm = NAN};
    enum drop drop = readers[framing]((struct bytes){.at = bytes, .left = size}, cam);
    if (drop)
        return drop;
    if (cam->station_type == CAM_ROADSIDE_UNIT)
        return DROP_ROADSIDE_CAM;
    if (cam->latitude_e7 == CAM_NO_LATITUDE || cam->longitude_e7 == CAM_NO_LONGITUDE)
        return DROP_CAM_NO_POSITION;
    bool sound = cam->heading_ddeg <= CAM_NO_HEADING && cam->length_dm <= CAM_NO_LENGTH &&
                 cam->width_dm <= CAM_NO_WIDTH;
    return sound ? DROP_NONE : DROP_CAM_MALFORMED;
}
