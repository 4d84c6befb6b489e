/* The running daemon: its parts, from their start to their end. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "config/buildings.h"
#include "daemon/control/changes.h"
#include "daemon/loop/frames.h"

struct server {
    struct loop loop;
    struct frames frames;
    struct changes *changes;
    struct control *control;
    struct event *signals[3];
    struct event *upkeep;
};

/* Runs until SIGTERM or SIGINT, and returns the exit status. Frees the buildings on the way. */
int server_run(const char *config_path, const struct settings *settings,
               struct buildings *buildings);

#endif
