/* cmassd as a program of the common service. */
#ifndef DAEMON_SCHEDULER_SERVER_H
#define DAEMON_SCHEDULER_SERVER_H

#include "daemon/common/service/service.h"
#include "daemon/scheduler/store/flight_recorder.h"
#include "daemon/scheduler/store/keeper.h"
#include "daemon/scheduler/turn.h"

/* The program's context. It starts all zero. */
struct server {
    struct service *service;
    struct engine *engine;
    struct request_turn turn;
    struct keeper *keeper;
    struct flight_recorder *recorder; /* NULL where it is off. */
    uint64_t frames_told;             /* To those two. */
};

extern const struct program scheduler_program;

#endif
