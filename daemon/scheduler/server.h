/* The running daemon: its parts, from their start to their end. */
#ifndef DAEMON_SCHEDULER_SERVER_H
#define DAEMON_SCHEDULER_SERVER_H

#include "daemon/common/watch/http.h"
#include "daemon/common/watch/supervisor.h"
#include "daemon/scheduler/control/changes.h"
#include "daemon/scheduler/store/flight_recorder.h"
#include "daemon/scheduler/store/keeper.h"

struct server {
    struct loop loop;
    struct frames frames;
    struct site *site;
    struct changes *changes;
    struct keeper *keeper;
    struct flight_recorder *recorder; /* These three are NULL where they are off. */
    struct http *http;
    struct control *control;
    struct supervisor supervisor;
    struct event *signals[3];
    struct event *second;
    struct chore upkeep;
};

/* Runs until SIGTERM or SIGINT, and returns the exit status. A reload changes `site`. */
int server_run(const char *config_path, const struct settings *settings, struct site *site);

#endif
