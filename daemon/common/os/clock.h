/* The machine's clocks. Nothing else in the daemon reads them. */
#ifndef DAEMON_COMMON_OS_CLOCK_H
#define DAEMON_COMMON_OS_CLOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define US_PER_S UINT64_C(1000000)

uint64_t clock_timespec_us(const struct timespec *time);

/* Unix time. It may be stepped. */
uint64_t clock_wall_us(void);

/* Time since boot. It is slewed with the wall clock, but never stepped. */
uint64_t clock_steady_us(void);

struct clock_reading {
    uint64_t wall_us;
    uint64_t steady_us;
};

/* Both at the same instant, so that a change in their difference is a step of the wall clock. */
struct clock_reading clock_read_both(void);

/* An alarm on the wall clock: a descriptor that turns readable when it goes off, or -1. */
int clock_alarm_new(void);

/* Silences it, and sets it for that time or the next step of the clock. False leaves errno. */
bool clock_alarm_set(int fd, uint64_t wall_us);

#endif
