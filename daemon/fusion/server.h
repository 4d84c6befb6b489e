/* cmass-fusion as a program of the common service. */
#ifndef DAEMON_FUSION_SERVER_H
#define DAEMON_FUSION_SERVER_H

#include "daemon/common/service/service.h"
#include "daemon/fusion/broker.h"
#include "daemon/fusion/detector.h"
#include "daemon/lidar/lidar.h"

/* The program's context. It starts all zero. */
struct fusion_server {
    struct service *service;
    struct fusion *fusion;
    struct broker *broker; /* These are NULL where they are off. */
    struct detector_link *detector;
    struct lidar *lidar;
    const struct datagram *tick; /* The Schedule or Tick that waits for the feeds to be read. */
};

extern const struct program fusion_program;

#endif
