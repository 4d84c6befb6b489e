/* The V2X messages and UDP datagrams in a pcap or pcapng capture. */
#ifndef CONFIG_CAPTURE_PACKETS_H
#define CONFIG_CAPTURE_PACKETS_H

#include "config/text/fault.h"

#include <stddef.h>
#include <stdint.h>

struct packet {
    uint64_t time_us;
    const uint8_t *bytes; /* They hold until the next packet. */
    size_t size;
    unsigned ether_type; /* That of GeoNetworking or WSMP, or 0 for the payload of UDP. */
};

struct packets;

/* `filter` is in tcpdump's language, or NULL. It sees fragments joined. NULL after a fault. */
struct packets *packets_open(const char *path, const char *filter, struct fault *fault);
void packets_close(struct packets *packets);

/* 1 for a packet, 0 at the end, and -1 after a fault. */
int packets_next(struct packets *packets, struct packet *packet, struct fault *fault);

/* The frames so far that passed the filter, and gave no packet. */
uint64_t packets_skipped(const struct packets *packets);

#define PACKETS_LOSSES_SIZE 512

/* Says why messages among those were lost, as clauses after "; ". Empty if none was. */
void packets_describe_losses(const struct packets *packets, char text[PACKETS_LOSSES_SIZE]);

#endif
