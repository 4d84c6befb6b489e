/*
 * Notices when nearly all that a socket reads is dropped for one reason. The counts fade, so a
 * fault shows within seconds of its start, and stops showing within seconds of its end.
 */
#ifndef PROTO_DROP_TALLY_H
#define PROTO_DROP_TALLY_H

#include "proto/drop.h"

#include <stdint.h>

/* All zero is empty. */
struct drop_tally {
    double read;
    double drops[DROP_FIRST_IGNORED];
    uint64_t quiet_us[DROP_FIRST_IGNORED]; /* Since the last such drop. */
};

/* Count each datagram as it is read, and again if it is dropped, which may be a frame later. */
void drop_tally_read(struct drop_tally *tally);
void drop_tally_drop(struct drop_tally *tally, enum drop drop);

void drop_tally_age(struct drop_tally *tally, uint64_t elapsed_us);

/* The reason, or DROP_NONE. Datagrams that are meant for another program count neither way. */
enum drop drop_tally_fault(const struct drop_tally *tally);

#endif
