#include "config/capture/layers.h"

#include <pcap/dlt.h>
#include <string.h>
#include <zlib.h>

#define TYPE_VLAN 0x8100
#define TYPE_OUTER_VLAN 0x88a8
#define PROTOCOL_UDP 17
#define IPV6_HOP_OPTIONS 0
#define IPV6_ROUTING 43
#define IPV6_FRAGMENT 44
#define IPV6_OPTIONS 60
#define RADIOTAP_HAS_FCS 0x10
#define RADIOTAP_PADDED 0x20
#define RADIOTAP_BAD_FCS 0x40
#define FCS_SIZE 4

/* Reading past the end gives zeroes. */
static unsigned byte_at(struct rest rest, size_t at)
{
    return at < rest.size ? rest.bytes[at] : 0;
}

static unsigned word_at(struct rest rest, size_t at)
{
    return byte_at(rest, at) << 8 | byte_at(rest, at + 1);
}

static void skip(struct rest *rest, size_t count)
{
    count = count < rest->size ? count : rest->size;
    rest->bytes += count;
    rest->size -= count;
}

/* Each of these takes off a link's header, and returns the EtherType of what follows, or 0. */
typedef unsigned unwrap_fn(struct rest *rest);

static unsigned typed(struct rest *rest, size_t type_at, size_t header_size)
{
    unsigned type = word_at(*rest, type_at);
    skip(rest, header_size);
    for (; type == TYPE_VLAN || type == TYPE_OUTER_VLAN; skip(rest, 4))
        type = word_at(*rest, 2);
    return type;
}

static unsigned from_ethernet(struct rest *rest)
{
    return typed(rest, 12, 14);
}

static unsigned from_cooked(struct rest *rest)
{
    return typed(rest, 14, 16);
}

static unsigned from_cooked_v2(struct rest *rest)
{
    return typed(rest, 0, 20);
}

static unsigned from_raw_ip(struct rest *rest)
{
    unsigned version = byte_at(*rest, 0) >> 4;
    return version == 4 ? TYPE_IPV4 : version == 6 ? TYPE_IPV6 : 0;
}

static unsigned from_loopback(struct rest *rest)
{
    skip(rest, 4);
    return from_raw_ip(rest);
}

/* ITS-G5 puts the EtherType after an LLC/SNAP header, or in newer radios first. */
static unsigned from_wifi(struct rest *rest)
{
    unsigned kind = byte_at(*rest, 0);
    unsigned flags = byte_at(*rest, 1);
    bool is_open_data = (kind & 0x0f) == 0x08 && !(flags & 0x40);
    size_t qos_size = kind & 0x80 ? (flags & 0x80 ? 6 : 2) : 0;
    skip(rest, 24 + qos_size + ((flags & 3) == 3 ? 6 : 0));
    if (word_at(*rest, 2) == 0xaaaa)
        skip(rest, 2); /* Some drivers pad the header to a multiple of four. */
    if (!is_open_data)
        return 0;
    return word_at(*rest, 0) == 0xaaaa ? typed(rest, 6, 8) : typed(rest, 0, 2);
}

static size_t radiotap_size(struct rest rest)
{
    return byte_at(rest, 2) | byte_at(rest, 3) << 8;
}

static unsigned from_radiotap(struct rest *rest)
{
    skip(rest, radiotap_size(*rest));
    return from_wifi(rest);
}

/* They follow the words that say which fields are present, and an aligned time if there is one. */
static unsigned radiotap_flags(struct rest rest)
{
    size_t at = 8;
    while (byte_at(rest, at - 1) & 0x80)
        at += 4;
    if (byte_at(rest, 4) & 1)
        at = (at + 7) / 8 * 8 + 8;
    return byte_at(rest, 4) & 2 && at < radiotap_size(rest) ? byte_at(rest, at) : 0;
}

/* Takes the frame check sequence off the end, and judges it. */
static void take_fcs(const struct captured *frame, struct layers *layers)
{
    struct rest *rest = &layers->payload;
    unsigned flags = radiotap_flags(*rest);
    size_t start = radiotap_size(*rest);
    if (flags & RADIOTAP_BAD_FCS)
        layers->checksum = CHECKSUM_FAILED;
    size_t end = (layers->is_cut ? frame->wire_size : frame->size) - FCS_SIZE;
    if (!(flags & RADIOTAP_HAS_FCS) || end < start || end > rest->size)
        return;
    if (!layers->is_cut && !(flags & (RADIOTAP_PADDED | RADIOTAP_BAD_FCS))) {
        /* What the CRC-32 of any bytes with their own CRC-32 after them comes to. */
        bool right = crc32_z(0, rest->bytes + start, rest->size - start) == 0x2144df1c;
        layers->checksum = right ? CHECKSUM_RIGHT : CHECKSUM_WRONG;
    }
    rest->size = end;
    layers->is_cut = false;
}

static unwrap_fn *unwrapper_of(int link_type)
{
    switch (link_type) {
    case DLT_EN10MB:
        return from_ethernet;
    case DLT_LINUX_SLL:
        return from_cooked;
    case DLT_LINUX_SLL2:
        return from_cooked_v2;
    case DLT_RAW:
    case DLT_IPV4:
    case DLT_IPV6:
        return from_raw_ip;
    case DLT_NULL:
    case DLT_LOOP:
        return from_loopback;
    case DLT_IEEE802_11:
        return from_wifi;
    case DLT_IEEE802_11_RADIO:
        return from_radiotap;
    default:
        return NULL;
    }
}

/* Each of these takes off IP's headers, and returns the size that they give for the rest. */
static size_t from_ipv4(struct rest *rest, struct layers *layers)
{
    size_t header_size = (size_t)(byte_at(*rest, 0) & 0x0f) * 4;
    size_t size = word_at(*rest, 2);
    layers->has_udp = rest->size >= 20 && byte_at(*rest, 9) == PROTOCOL_UDP;
    if (layers->has_udp) {
        memcpy(layers->udp.key + 1, rest->bytes + 4, 2);
        memcpy(layers->udp.key + 8, rest->bytes + 12, 8);
        layers->udp.offset = (size_t)(word_at(*rest, 6) & 0x1fff) * 8;
        layers->udp.is_last = !(word_at(*rest, 6) & 0x2000);
    }
    skip(rest, header_size);
    /* A card that segments for the kernel leaves the length at 0. */
    return size > header_size ? size - header_size : rest->size;
}

static size_t from_ipv6(struct rest *rest, struct layers *layers)
{
    if (rest->size < 40)
        return 0;
    size_t size = word_at(*rest, 4);
    unsigned next = byte_at(*rest, 6);
    layers->udp = (struct piece){.key = {6}, .is_last = true};
    memcpy(layers->udp.key + 8, rest->bytes + 8, 32);
    skip(rest, 40);
    const uint8_t *start = rest->bytes;
    while (rest->size >= 8 &&
           (next == IPV6_HOP_OPTIONS || next == IPV6_ROUTING || next == IPV6_OPTIONS)) {
        next = byte_at(*rest, 0);
        skip(rest, 8 + (size_t)byte_at(*rest, 1) * 8);
    }
    if (rest->size >= 8 && next == IPV6_FRAGMENT) {
        next = byte_at(*rest, 0);
        memcpy(layers->udp.key + 1, rest->bytes + 4, 4);
        layers->udp.offset = word_at(*rest, 2) & 0xfff8;
        layers->udp.is_last = !(word_at(*rest, 2) & 1);
        skip(rest, 8);
    }
    layers->has_udp = next == PROTOCOL_UDP;
    size_t extensions = (size_t)(rest->bytes - start);
    return size > extensions ? size - extensions : rest->size;
}

bool layers_know(int link_type)
{
    return unwrapper_of(link_type) != NULL;
}

bool layers_peel(const struct captured *frame, struct layers *layers)
{
    *layers = (struct layers){.payload = {frame->bytes, frame->size},
                              .is_cut = frame->size < frame->wire_size};
    unwrap_fn *unwrap = unwrapper_of(frame->link_type);
    if (!unwrap)
        return false;
    if (unwrap == from_radiotap)
        take_fcs(frame, layers);
    layers->type = unwrap(&layers->payload);
    if (layers->type == TYPE_IPV4 || layers->type == TYPE_IPV6) {
        struct rest rest = layers->payload;
        size_t size = (layers->type == TYPE_IPV4 ? from_ipv4 : from_ipv6)(&rest, layers);
        layers->udp.data = (struct rest){rest.bytes, size};
        layers->is_cut = layers->is_cut && (!layers->has_udp || size > rest.size);
        layers->has_udp = layers->has_udp && (layers->is_cut || size <= rest.size);
    }
    return true;
}

bool layers_udp_payload(struct rest *datagram)
{
    size_t length = word_at(*datagram, 4);
    if (length > datagram->size)
        return false;
    datagram->size = length;
    skip(datagram, 8);
    return true;
}

size_t layers_rebuild(const struct captured *frame, const struct layers *layers,
                      struct rest datagram, uint8_t *out)
{
    bool is_ipv4 = layers->type == TYPE_IPV4;
    size_t link_size = (size_t)(layers->payload.bytes - frame->bytes);
    size_t size = link_size + (is_ipv4 ? 20 : 40);
    uint8_t *header = out + link_size;
    memcpy(out, frame->bytes, size);
    memcpy(out + size, datagram.bytes, datagram.size);
    if (is_ipv4)
        header[0] = 0x45, header[6] = header[7] = 0;
    else
        header[6] = PROTOCOL_UDP;
    return size + datagram.size;
}
