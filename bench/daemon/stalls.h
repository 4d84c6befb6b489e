/*
 * The frames that no program could have run: those that a bare timer on some core misses. The host
 * of a virtual machine may stop one core while the others go on.
 */
#ifndef BENCH_DAEMON_STALLS_H
#define BENCH_DAEMON_STALLS_H

#include <stdint.h>

struct stalls;

/* Starts a timer on each core that this process may use. */
struct stalls *stalls_begin(uint32_t period_us);

/* Frees them, and returns the sum of their frames that began over half a period late, or never. */
long stalls_end(struct stalls *stalls);

#endif
