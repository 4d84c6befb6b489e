/* What the codec's files share. */
#ifndef PROTO_CODEC_WIRE_H
#define PROTO_CODEC_WIRE_H

#include "proto/cmass.pb-c.h"
#include "proto/codec/arena.h"

#define SET(wire, field, value) ((wire)->has_##field = true, (wire)->field = (value))

enum drop codec_unpack(struct arena *arena, const uint8_t *bytes, size_t size,
                       const Cmass__V1__Envelope **wire);

enum drop codec_read_position(const Cmass__V1__Position *wire, struct cmass_position *position);
Cmass__V1__Position *codec_fill_position(Cmass__V1__Position *wire,
                                         const struct cmass_position *position);

#endif
