/* What a source of sweeps provides. To add one, write its file and give it a row in lidar.c. */
#ifndef DAEMON_LIDAR_SOURCE_H
#define DAEMON_LIDAR_SOURCE_H

#include "daemon/lidar/lidar.h"
#include "proto/report/status.h"

struct sweep_source {
    const char *name;
    size_t path_bytes; /* The most of lidar.path, with its NUL. 0: it has none. */
    size_t state_bytes;
    /* `open` logs the cause of a failure. `close` follows in any case, and is as lidar_close(). */
    bool (*open)(struct lidar *lidar);
    bool (*close)(struct lidar *lidar);
};

extern const struct sweep_source source_velodyne, source_capture, source_files, source_socket;

struct lidar {
    const struct sweep_source *source;
    void *state; /* The source's. It starts all zero. */
    struct lidar_settings settings;
    struct loop *loop;
    struct cloud *cloud;

    lidar_sweep_fn *take;
    void *context;
    uint64_t sweeps, faults;
    size_t points;               /* Of the last sweep. */
    uint64_t sweep_us, fault_us; /* The last of each, by the steady clock. */
    char fault[WARNING_TEXT_SIZE];
    char trouble[WARNING_TEXT_SIZE + 64];
};

/* Hands `cloud` on. A time of 0 becomes the present. */
void lidar_deliver(struct lidar *lidar, const struct upload_pose *pose);

/* Counts input that was of no use, and remembers why. */
void lidar_note_fault(struct lidar *lidar, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
