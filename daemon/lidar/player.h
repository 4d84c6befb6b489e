/* Plays recorded sweeps at lidar.rate_hz. The next is read meanwhile, on a thread of its own. */
#ifndef DAEMON_LIDAR_PLAYER_H
#define DAEMON_LIDAR_PLAYER_H

#include "daemon/common/loop/worker.h"
#include "daemon/lidar/source.h"

enum played {
    PLAYED_SWEEP,
    PLAYED_END, /* The next call starts again. */
    PLAYED_FAULT,
};

/* The first member of a source's state. */
struct player {
    /* Fills the lidar's cloud, and the three members below. */
    enum played (*read)(struct lidar *lidar);
    bool has_pose;
    struct upload_pose pose;
    struct fault fault;

    struct worker *worker;
    struct job job;
    struct event *beat;
    enum played result;
    bool is_ready;
};

bool player_open(struct lidar *lidar, enum played (*read)(struct lidar *lidar));
bool player_close(struct lidar *lidar);

#endif
