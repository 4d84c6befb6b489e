/* cmass-obu as a program of the common service. */
#ifndef DAEMON_OBU_OBU_H
#define DAEMON_OBU_OBU_H

#include "daemon/common/service/service.h"
#include "daemon/lidar/lidar.h"
#include "daemon/obu/receiver.h"

/* What has happened of late is told by counters that have moved. */
enum obu_event {
    OBU_BEACON,
    OBU_POSELESS_SWEEP,
    OBU_UNTIMELY_SWEEP,
    OBU_ANSWER,
    OBU_LATE_PART,
    OBU_SEND_FAILURE,
    OBU_FIRST_REFUSAL,
    OBU_EVENT_COUNT = OBU_FIRST_REFUSAL + DECLINED_COUNT,
};

/* The program's context. It starts all zero, but for alarm_fd. */
struct obu {
    struct service *service;
    struct settings settings;
    uint32_t station_id;
    struct agent_tools *tools;
    struct agent *agent;
    struct lidar *lidar;
    struct receiver *receiver; /* NULL where it is off. */
    int alarm_fd;              /* libevent's own timers may be milliseconds late. */
    struct event *alarm;

    /* A sweep that waits, so as not to delay a packet that is nearly due. */
    struct cloud *held;
    bool is_holding, held_has_pose;
    struct upload_pose held_pose;
    uint64_t held_us;
    uint64_t due_us;

    uint64_t sends_failed, datagrams_lost, untimely_sweeps;
    uint64_t started_us; /* By the steady clock, as are the events' times. */
    struct {
        uint64_t count, time_us;
    } events[OBU_EVENT_COUNT];
    char raised[2][WARNING_TEXT_SIZE]; /* By enum trouble. */
};

/* driver.c. Makes the agent and opens its sockets and sources. Logs the cause of a failure. */
bool obu_open(void *context, struct service *service, const struct settings *settings);
struct agent_params obu_params(const struct obu *obu);

/* status.c */
void obu_check_health(void *context, struct health *health);
void obu_write_status(void *context, struct writer *writer);

#endif
