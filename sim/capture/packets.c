#include "sim/capture/packets.h"

#include "sim/memory.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#define TYPE_IPV4 0x0800
#define TYPE_VLAN 0x8100
#define TYPE_IPV6 0x86dd
#define TYPE_OUTER_VLAN 0x88a8
#define TYPE_GEONETWORKING 0x8947
#define PROTOCOL_UDP 17
#define LAST_SECOND 0xffffffffLL

/* What is left of a packet. Reading past its end gives zeroes. */
struct rest {
    const uint8_t *bytes;
    size_t size;
};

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

static unsigned from_radiotap(struct rest *rest)
{
    skip(rest, byte_at(*rest, 2) | byte_at(*rest, 3) << 8);
    return from_wifi(rest);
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

static bool to_udp_payload(struct rest *rest, unsigned type)
{
    bool is_fragment = (word_at(*rest, 6) & 0x3fff) != 0;
    if (type == TYPE_IPV4 && byte_at(*rest, 9) == PROTOCOL_UDP && !is_fragment)
        skip(rest, (size_t)(byte_at(*rest, 0) & 0x0f) * 4);
    else if (type == TYPE_IPV6 && byte_at(*rest, 6) == PROTOCOL_UDP)
        skip(rest, 40);
    else
        return false;
    size_t length = word_at(*rest, 4);
    if (length > rest->size)
        return false;
    rest->size = length;
    skip(rest, 8);
    return true;
}

struct packets {
    const char *path;
    pcap_t *pcap;
    unwrap_fn *unwrap;
};

static bool set_filter(pcap_t *pcap, const char *filter, struct fault *fault)
{
    struct bpf_program program;
    if (pcap_compile(pcap, &program, filter, 1, PCAP_NETMASK_UNKNOWN) != 0)
        return fault_at(fault, NULL, 0, "--filter: %s", pcap_geterr(pcap));
    int result = pcap_setfilter(pcap, &program);
    pcap_freecode(&program);
    return result == 0 || fault_at(fault, NULL, 0, "--filter: %s", pcap_geterr(pcap));
}

static bool start(struct packets *packets, const char *filter, struct fault *fault)
{
    char error[PCAP_ERRBUF_SIZE] = "";
    FILE *file = fopen(packets->path, "rbe");
    if (!file)
        return fault_at(fault, packets->path, 0, "%s", strerror(errno));
    packets->pcap = pcap_fopen_offline(file, error);
    if (!packets->pcap) {
        fclose(file);
        return fault_at(fault, packets->path, 0, "not a pcap or pcapng capture: %s", error);
    }
    int link_type = pcap_datalink(packets->pcap);
    packets->unwrap = unwrapper_of(link_type);
    if (!packets->unwrap)
        return fault_at(fault, packets->path, 0, "can't read packets of link type %s",
                        pcap_datalink_val_to_description_or_dlt(link_type));
    return !filter || set_filter(packets->pcap, filter, fault);
}

struct packets *packets_open(const char *path, const char *filter, struct fault *fault)
{
    struct packets *packets = NEW(struct packets, 1);
    packets->path = path;
    if (start(packets, filter, fault))
        return packets;
    packets_close(packets);
    return NULL;
}

void packets_close(struct packets *packets)
{
    if (packets->pcap)
        pcap_close(packets->pcap);
    free(packets);
}

enum packets_result packets_next(struct packets *packets, struct packet *packet,
                                 struct fault *fault)
{
    struct pcap_pkthdr *header = NULL;
    const uint8_t *bytes = NULL;
    int result = pcap_next_ex(packets->pcap, &header, &bytes);
    if (result == PCAP_ERROR_BREAK)
        return PACKETS_END;
    if (result != 1) {
        fault_at(fault, packets->path, 0, "%s", pcap_geterr(packets->pcap));
        return PACKETS_FAULT;
    }

    struct rest rest = {bytes, header->caplen};
    unsigned type = packets->unwrap(&rest);
    bool over_udp = to_udp_payload(&rest, type);
    if (header->caplen < header->len || rest.size == 0 || (!over_udp && type != TYPE_GEONETWORKING))
        return PACKETS_OTHER;
    uint64_t seconds = (uint64_t)(header->ts.tv_sec & LAST_SECOND);
    *packet = (struct packet){seconds * 1000000 + (uint32_t)header->ts.tv_usec, rest.bytes,
                              rest.size, over_udp};
    return PACKETS_MESSAGE;
}
