/* The headers that radio stacks leave around a message, or want around it. */
#ifndef PROTO_V2X_FRAMING_FRAMING_H
#define PROTO_V2X_FRAMING_FRAMING_H

#include "proto/v2x/format.h"

#define ETHERTYPE_GEONETWORKING 0x8947
#define ETHERTYPE_WSMP 0x88dc

#define WSMP_VERSION 3
#define SECURITY_VERSION 3 /* IEEE 1609.2, which GeoNetworking has adopted. */
#define CONTENT_UNSECURED 0x80

enum drop framing_read(enum v2x_framing framing, struct bytes bytes, struct reading *reading);

/* Narrows a secured packet to its payload. No signature is checked. */
enum drop security_unwrap(struct bytes *bytes);

/* A number whose leading ones count its further bytes, as in WSMP and the older security header. */
uint64_t take_prefixed(struct bytes *bytes);

/* The payload of RSU 4.1's text. Returns its size, or 0 if it has none that fits. */
size_t rsu_text_read(struct bytes text, uint8_t *payload, size_t capacity);

/* The text for a MessageFrame. Returns its length. */
#define RSU_TEXT_SIZE (2 * V2X_MAX_MESSAGE + 256)
size_t rsu_text_write(const struct outlet *outlet, struct bytes frame, char text[RSU_TEXT_SIZE]);

bool framing_can_wrap(enum v2x_framing framing, enum family family);

#endif
