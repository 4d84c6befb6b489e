#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "daemon/lidar/source.h"

#include <stdarg.h>
#include <stdlib.h>

#define SILENCE_S 3.0
#define FAULT_REMEMBER_S 10.0

static const struct sweep_source *const SOURCES[] = {
    [LIDAR_OFF] = &(const struct sweep_source){.name = "off"},
    [LIDAR_VELODYNE] = &source_velodyne,
    [LIDAR_CAPTURE] = &source_capture,
    [LIDAR_FILES] = &source_files,
    [LIDAR_SOCKET] = &source_socket,
};

bool lidar_vet(const struct settings *settings, struct fault *fault)
{
    const struct sweep_source *source = SOURCES[settings->lidar.source];
    size_t length = strlen(settings->lidar.path);
    if (source->path_bytes && length == 0)
        return fault_at(fault, NULL, 0, "lidar.source is %s, which needs lidar.path", source->name);
    if (source->path_bytes && length >= source->path_bytes)
        return fault_at(fault, NULL, 0, "lidar.path is too long: in full it may have %zu bytes",
                        source->path_bytes - 1);
    return true;
}

struct lidar *lidar_open(struct loop *loop, const struct settings *settings, lidar_sweep_fn *take,
                         void *context)
{
    const struct sweep_source *source = SOURCES[settings->lidar.source];
    struct lidar *lidar = malloc(sizeof *lidar);
    struct cloud *cloud = cloud_new(source->open ? CLOUD_MAX_POINTS : 0);
    void *state = calloc(1, source->state_bytes + 1);
    if (!lidar || !cloud || !state) {
        log_error("can't open the LiDAR: out of memory");
        free(lidar);
        cloud_free(cloud);
        free(state);
        return NULL;
    }
    *lidar = (struct lidar){source, state, settings->lidar, loop,
                            cloud,  take,  context,         .sweep_us = clock_steady_us()};
    if (!source->open || source->open(lidar))
        return lidar;
    lidar_close(lidar);
    return NULL;
}

bool lidar_close(struct lidar *lidar)
{
    if (!lidar)
        return true;
    if (lidar->source->close && !lidar->source->close(lidar))
        return false;
    cloud_free(lidar->cloud);
    free(lidar->state);
    free(lidar);
    return true;
}

void lidar_deliver(struct lidar *lidar, const struct upload_pose *pose)
{
    if (!lidar->cloud->time_us)
        lidar->cloud->time_us = clock_wall_us();
    lidar->sweeps++;
    lidar->points = lidar->cloud->count;
    lidar->sweep_us = clock_steady_us();
    lidar->take(lidar->context, lidar->cloud, pose);
}

void lidar_note_fault(struct lidar *lidar, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(lidar->fault, sizeof lidar->fault, format, arguments);
    va_end(arguments);
    lidar->faults++;
    lidar->fault_us = clock_steady_us();
}

const char *lidar_trouble(struct lidar *lidar)
{
    uint64_t now_us = clock_steady_us();
    double silence_s = (double)(now_us - lidar->sweep_us) / US_PER_S;
    bool is_recent =
        lidar->faults && (double)(now_us - lidar->fault_us) / US_PER_S < FAULT_REMEMBER_S;
    if (!lidar->source->open || silence_s < SILENCE_S + 1 / lidar->settings.rate_hz)
        return is_recent ? lidar->fault : NULL;
    bool explains = is_recent || lidar->fault_us > lidar->sweep_us;
    snprintf(lidar->trouble, sizeof lidar->trouble, "no sweep for %.0f s%s%s", silence_s,
             explains ? ": " : "", explains ? lidar->fault : "");
    return lidar->trouble;
}

void lidar_write_status(const struct lidar *lidar, const char *program, struct writer *writer)
{
    char metric[128];
    write_object(writer, "lidar");
    write_string(writer, "source", lidar->source->name);
    snprintf(metric, sizeof metric, "%s_lidar_sweeps_total", program);
    write_counter(writer, "sweeps", lidar->sweeps, metric, "Sweeps that the LiDAR's source gave");
    snprintf(metric, sizeof metric, "%s_lidar_points", program);
    write_gauge(writer, "points", lidar->points, metric, "Points in the last sweep");
    snprintf(metric, sizeof metric, "%s_lidar_faults_total", program);
    write_counter(writer, "faults", lidar->faults, metric, "Packets, files and sweeps of no use");
    write_string(writer, "last_fault", lidar->faults ? lidar->fault : NULL);
    write_end(writer);
}
