/* What the daemon's benchmarks share. */
#ifndef BENCH_DAEMON_BENCH_H
#define BENCH_DAEMON_BENCH_H

#include "tests/daemon/rig/traffic.h"

extern const struct traffic busy_junction;
extern const struct traffic largest_junction;

void bench_add(Suite *suite, const char *name, const TTest *test);

/* Under the system clock: beacons and a report for each Schedule. Returns the hertz granted. */
uint64_t play_in_real_time(const struct traffic *traffic, uint64_t frames);

/* Forks a process that runs the function, and ends with the benchmark at the latest. */
pid_t start_process(void (*run)(void *context), void *context);
void end_process(pid_t pid);

/* Zeroed memory that is shared with the processes started later. */
void *map_shared(size_t size);

/* Sleeps on a timerfd until this time of the wall clock. False if the timer fails. */
bool wait_for_timer(int timer, uint64_t due_us);

#endif
