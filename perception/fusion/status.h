/* Whether all is well with the fusion, and the reports behind cmassctl. None changes a track. */
#ifndef PERCEPTION_FUSION_STATUS_H
#define PERCEPTION_FUSION_STATUS_H

#include "perception/fusion/fusion.h"
#include "proto/report/status.h"

/* cmass-fusion(8) says what to do about each. */
enum fusion_warning {
    FUSION_NO_FRAMES,
    FUSION_NO_ORIGIN,
    FUSION_NO_OUTPUT,
    FUSION_NO_LISTS,
    FUSION_LISTS_FAR,
    FUSION_CLOCK_SKEW,
    FUSION_SENSOR_SILENT,
    FUSION_UPLOADS_FAILING,
    FUSION_DETECTOR_FAILING,
    FUSION_NO_SCHEDULES,
    FUSION_INPUT_DROPPED,
    FUSION_FRAMES_MISSED,
    FUSION_OVERLOAD,
    FUSION_SENDS_FAILING,

    /* Only the daemon knows of these, and raises them with fusion_raise(). */
    FUSION_BROKER_DOWN,
    FUSION_LIDAR_FAILING,
    FUSION_SOCKET_DOWN,
    FUSION_RELOAD_FAILED,

    FUSION_WARNING_COUNT,
};

#define FUSION_FIRST_RAISED FUSION_BROKER_DOWN

/* The message is copied and cut. NULL clears the warning. */
void fusion_raise(struct fusion *fusion, enum fusion_warning warning, const char *message);

void fusion_check_health(const struct fusion *fusion, struct health *health);

/* Each adds members to the writer's open object. */
void fusion_write_status(const struct fusion *fusion, struct writer *writer);
void fusion_write_objects(const struct fusion *fusion, struct writer *writer);

#endif
