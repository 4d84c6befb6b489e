/* Takes the headers of links and of IP off a captured frame. */
#ifndef CONFIG_CAPTURE_LAYERS_H
#define CONFIG_CAPTURE_LAYERS_H

#include "config/capture/pcap_file.h"

#define TYPE_IPV4 0x0800
#define TYPE_IPV6 0x86dd
#define TYPE_WSMP 0x88dc
#define TYPE_GEONETWORKING 0x8947

/* What is left of a frame. */
struct rest {
    const uint8_t *bytes;
    size_t size;
};

/* A piece of a UDP datagram, or all of it. */
struct piece {
    uint8_t key[40]; /* The same in all pieces of a datagram: IP version, id and addresses. */
    size_t offset;
    bool is_last;
    struct rest data;
};

enum checksum {
    CHECKSUM_NONE,
    CHECKSUM_RIGHT,
    CHECKSUM_WRONG,
    CHECKSUM_FAILED, /* The radio says so. */
};

struct layers {
    unsigned type;       /* The EtherType, or 0. */
    struct rest payload; /* The link's. */
    enum checksum checksum;
    bool is_cut; /* By the snap length, within the piece of UDP if there is one. */
    bool has_udp;
    struct piece udp;
};

/* Ethernet, 802.11 with or without radiotap, Linux's cooked headers, loopback and raw IP. */
bool layers_know(int link_type);

/* False for a link that it doesn't know. */
bool layers_peel(const struct captured *frame, struct layers *layers);

/* Takes UDP's header off a whole datagram. False if that is not sound. */
bool layers_udp_payload(struct rest *datagram);

/*
 * Writes the frame that would have held `datagram` in one piece, and returns its size. `frame` and
 * `layers` are those of a fragment. `out` needs room for the frame and the datagram.
 */
size_t layers_rebuild(const struct captured *frame, const struct layers *layers,
                      struct rest datagram, uint8_t *out);

#endif
