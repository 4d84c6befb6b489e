/* Holds a frame's requests back until the unit's turn among its neighbours. */
#ifndef DAEMON_SCHEDULER_TURN_H
#define DAEMON_SCHEDULER_TURN_H

#include "daemon/common/loop/ports.h"

/* Start from all zero. */
struct request_turn {
    struct ports *ports;
    int alarm_fd;
    struct event *alarm;
    struct held_request *requests;
    size_t count;
};

/* False when out of memory. Close it in either case. */
bool turn_open(struct request_turn *turn, struct loop *loop, struct ports *ports);
void turn_close(struct request_turn *turn);

/* As ports_send(). False if there is no room. */
bool turn_hold(struct request_turn *turn, size_t from, const struct address *to,
               const uint8_t *bytes, size_t size);

/* Sends what is held at that Unix time, or at once if it has passed. */
void turn_await(struct request_turn *turn, uint64_t time_us);

#endif
