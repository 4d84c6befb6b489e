/* CAMs as real stacks send them, with what the product's encoder leaves out. */
#ifndef TESTS_PROTO_CAM_VARIANTS_H
#define TESTS_PROTO_CAM_VARIANTS_H

#include "proto/v2x/etsi/cam.h"

enum signer {
    SIGNER_NONE,
    SIGNER_DIGEST,
    SIGNER_CERTIFICATE,
};

struct variant {
    unsigned path_points; /* More than 0 adds a low-frequency container. */
    bool bad_path;        /* Its altitudes are out of range. */
    bool release_2;       /* With an extension container. */
    bool basic_extension; /* An addition to the basic container, as a later release might make. */
    enum signer signer;
    size_t padding;
};

struct packet {
    uint8_t bytes[2048];
    size_t size;
};

/* Where each framing starts in an unsigned Ethernet frame. */
#define GEONETWORKING_AT 14
#define BTP_AT 54
#define BARE_AT 58

/* A v2x_sink that keeps the last datagram in a struct packet. */
void keep_packet(void *packet, const uint8_t *bytes, size_t size);

/* The shortest CAM with these fields. */
struct packet cam_packet(const struct cam *cam, enum v2x_framing framing);

/* An Ethernet frame. */
struct packet cam_variant(const struct cam *cam, struct variant variant);

/* Whether the bytes give the position that the fields do. */
bool reads_as(const void *bytes, size_t size, enum v2x_framing framing, const struct cam *meant);

/* A vehicle's, with any values that the standard allows but for an unavailable position. */
struct cam seeded_cam(uint64_t *state);

#endif
