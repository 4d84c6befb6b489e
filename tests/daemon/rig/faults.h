/*
 * The faults of cmassd-faulty, which is cmassd linked with faults.c. A test changes them while the
 * daemon runs, through a file that both have mapped. The machine itself is left alone.
 */
#ifndef TESTS_DAEMON_RIG_FAULTS_H
#define TESTS_DAEMON_RIG_FAULTS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define FAULTS_VARIABLE "CMASS_TEST_FAULTS"

#define LATENESS_SAMPLES 3000

/* The first so many. */
struct lateness {
    uint32_t count;
    uint32_t us[LATENESS_SAMPLES];
};

static inline void lateness_add(struct lateness *lateness, uint64_t late_us)
{
    if (lateness->count < LATENESS_SAMPLES)
        lateness->us[lateness->count++] = (uint32_t)late_us;
}

struct faults {
    atomic_int clock_offset_ms; /* Added to the wall clock. */
    atomic_int clock_delay_us;  /* Passes after the wall clock is read, as if we were preempted. */
    atomic_int buffer_limit;    /* Like net.core.rmem_max without privilege. 0: none. */
    atomic_bool disk_stalled;   /* The database's writes wait until it is cleared. */
    atomic_int stalled_writes;  /* Counted by the daemon. */
    atomic_int disk_error;      /* The database's writes fail with this errno. */
    struct lateness frame_starts; /* No fault: the daemon notes these for the benchmark. */
};

#endif
