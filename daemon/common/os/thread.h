/* Threads for work that may block. They take no signals: those are the frame thread's. */
#ifndef DAEMON_COMMON_OS_THREAD_H
#define DAEMON_COMMON_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* `name` has at most 15 characters, and shows in top(1). */
bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *context);

/* False if the thread is still running after that long. It is then left to end with the process. */
bool thread_join_within(pthread_t thread, uint64_t patience_us);

/*
 * Asks that the calling thread get the processor at once when it wakes, in return for shorter
 * turns. It takes no privilege, and Linux before 6.12 ignores it. A thread that was given a policy
 * or a nice value, as by the systemd unit, is left as it is.
 */
void thread_ask_for_short_turns(void);

#endif
