/* A sensor's sweeps, from whichever source the section `lidar` names. */
#ifndef DAEMON_LIDAR_LIDAR_H
#define DAEMON_LIDAR_LIDAR_H

#include "config/config.h"
#include "daemon/common/loop/loop.h"
#include "perception/points/cloud.h"
#include "proto/report/writer.h"
#include "proto/upload.h"

/*
 * On the loop's thread. The cloud is in the sensor's axes, has its time_us, and holds only during
 * the call. `pose` is NULL unless the source gave one.
 */
typedef void lidar_sweep_fn(void *context, const struct cloud *cloud,
                            const struct upload_pose *pose);

struct lidar;

/* For a program's `vet`. */
bool lidar_vet(const struct settings *settings, struct fault *fault);

/* Also with lidar.source: off. Logs the cause of a failure, and returns NULL. */
struct lidar *lidar_open(struct loop *loop, const struct settings *settings, lidar_sweep_fn *take,
                         void *context);

/* For a program's `finish`, and false as there. It takes NULL. */
bool lidar_close(struct lidar *lidar);

/* Why no sweeps come, or why one was lost of late. NULL if all is well, or the source is off. */
const char *lidar_trouble(struct lidar *lidar);

/* An object named "lidar". `program` starts the names of its metrics. */
void lidar_write_status(const struct lidar *lidar, const char *program, struct writer *writer);

#endif
