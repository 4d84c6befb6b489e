/* CAMs as real stacks send them, with what the product's encoder leaves out. */
#ifndef TESTS_PROTO_CAM_VARIANTS_H
#define TESTS_PROTO_CAM_VARIANTS_H

#include "proto/cam/cam.h"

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

/* An Ethernet frame. */
struct packet cam_variant(const struct cam *cam, struct variant variant);

/* A vehicle's, with any values that the standard allows but for an unavailable position. */
struct cam seeded_cam(uint64_t *state);

#endif
