/*
 * When frames start under the system clock, and what they are called. Arithmetic only.
 *
 * Frames start on multiples of the period in Unix time. The first one's number is that multiple,
 * so that numbers rise across a restart too. From there they count periods that really passed: a
 * missed frame uses up its number, and a step of the clock uses up none.
 */
#ifndef DAEMON_COMMON_LOOP_CADENCE_H
#define DAEMON_COMMON_LOOP_CADENCE_H

#include "daemon/common/os/clock.h"

#include <stdbool.h>

struct cadence {
    uint32_t period_us;
    uint32_t patience_us; /* A frame that would start later than this is missed. */
    uint32_t delay_us;    /* By which all frames lie after the multiples. */
    uint64_t next_frame;
    uint64_t next_start_us;
    struct clock_reading last;
};

struct beat {
    uint64_t missed; /* Frames since the last beat whose time has gone. */
    bool due;
    uint64_t frame;
    uint64_t start_us;
};

/* No frame will have a number below first_frame. */
void cadence_start(struct cadence *cadence, struct clock_reading now, uint64_t first_frame,
                   uint32_t period_us, uint32_t upload_us);

/* An upload_us of 0 stands for the period. */
void cadence_retime(struct cadence *cadence, uint32_t period_us, uint32_t upload_us);

/* Moves the frames to that long after the multiples of the period. */
void cadence_delay(struct cadence *cadence, uint32_t delay_us);

/* Takes a new reading. Returns by how much the wall clock was stepped since the last one, or 0. */
int64_t cadence_observe(struct cadence *cadence, struct clock_reading now);

/* What is to be done at the last reading. Afterwards, next_start_us lies beyond it. */
struct beat cadence_beat(struct cadence *cadence);

#endif
