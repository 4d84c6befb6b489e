/* The clocks by which messages are stamped. */
#ifndef PROTO_V2X_STAMP_H
#define PROTO_V2X_STAMP_H

#include "proto/v2x/v2x.h"

/* A position's stamp is 16 bits of milliseconds, plus one of these. Databases store it. */
#define STAMP_ITS 0x00000    /* Since 2004, in TAI or UTC. */
#define STAMP_MINUTE 0x10000 /* In UTC's minute. */

/* Milliseconds since 2004, of which a message holds the lowest bits. */
uint64_t its_time_ms(uint64_t time_us, bool utc);

/* How long before the arrival such a time of `bits` bits was, on the scale that gives the least. */
int64_t its_age_ms(uint64_t stamp_ms, unsigned bits, uint64_t arrival_us);

/* The stamp for J2735's DSecond, and the DSecond for a time. */
uint32_t stamp_of_second(uint64_t second_ms);
uint32_t second_of_time(uint64_t time_us);

/* In whole milliseconds, and not before 1970. */
uint64_t time_before(uint64_t arrival_us, int64_t age_ms);

#endif
