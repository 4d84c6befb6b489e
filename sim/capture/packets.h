/* The V2X messages in a pcap or pcapng capture, through libpcap. */
#ifndef SIM_CAPTURE_PACKETS_H
#define SIM_CAPTURE_PACKETS_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

struct packet {
    uint64_t time_us;
    const uint8_t *bytes; /* They hold until the next packet. */
    size_t size;
    bool over_udp; /* The bytes are a UDP payload. Otherwise they are a GeoNetworking packet. */
};

struct packets;

/*
 * Reads Ethernet with or without VLAN tags, 802.11 with or without radiotap, Linux's cooked
 * headers, loopback and raw IP. `filter` is in tcpdump's language, or NULL. Returns NULL after a
 * fault.
 */
struct packets *packets_open(const char *path, const char *filter, struct fault *fault);
void packets_close(struct packets *packets);

enum packets_result {
    PACKETS_MESSAGE,
    PACKETS_OTHER, /* Another protocol, a fragment, or a packet that the capture cut short. */
    PACKETS_END,
    PACKETS_FAULT,
};

enum packets_result packets_next(struct packets *packets, struct packet *packet,
                                 struct fault *fault);

#endif
