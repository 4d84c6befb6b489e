/* Positions and lists from a seed, within what every format can say. */
#ifndef TESTS_PROTO_SEEDED_H
#define TESTS_PROTO_SEEDED_H

#include "proto/v2x/v2x.h"

struct v2x_position seeded_position(uint64_t *state);

/* Most are short, and some take several datagrams. Any measure that may be absent sometimes is. */
void seeded_list(uint64_t *state, struct v2x_list *list);

/* Writes the next of either, as the format needs. The other is left alone. */
void seeded_message(uint64_t *state, struct v2x_encoding encoding, struct v2x_position *position,
                    struct v2x_list *list, v2x_sink *sink, void *context);

#endif
