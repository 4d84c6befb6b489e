/* Moves datagrams from the sockets to the engine, in bounded portions. */
#ifndef DAEMON_COMMON_LOOP_INTAKE_H
#define DAEMON_COMMON_LOOP_INTAKE_H

#include "daemon/common/loop/frames.h"

/* Under the system clock: one batch from the socket `fd`. */
void intake_batch(struct frames *frames, int fd);

/* Under the system clock: what arrived by then, on every socket. A flood is cut short. */
void intake_until(struct frames *frames, uint64_t time_us);

/*
 * Under the external clock: a portion from every socket, with a frame for each Tick. A frame gets
 * what was sent before its Tick and nothing that was sent after it, however far behind we are.
 * Returns true if more may be waiting, which the sockets need not show.
 */
bool intake_ticks(struct frames *frames);

#endif
