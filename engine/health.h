/* Whether all is well, and if not, why. None of this changes a schedule, and none is saved. */
#ifndef ENGINE_HEALTH_H
#define ENGINE_HEALTH_H

#include "engine/engine.h"
#include "proto/report/status.h"

/* cmassctl(8) says what to do about each. */
enum warning {
    WARNING_NO_FRAMES,
    WARNING_NO_BEACONS,
    WARNING_NO_ORIGIN,
    WARNING_BEACONS_FAR,
    WARNING_CLOCK_SKEW,
    WARNING_NO_USER,
    WARNING_NO_GRANT_FITS,
    WARNING_NO_REPORTS,
    WARNING_NOTHING_DELIVERED,
    WARNING_TRACKER_RESTARTED,
    WARNING_FRAMES_MISSED,
    WARNING_OVERLOAD,
    WARNING_SENDS_FAILING,
    WARNING_INPUT_DROPPED,
    WARNING_UPLOADS_LOST,
    WARNING_REQUESTS_LATE,
    WARNING_NEIGHBOUR_SILENT,
    WARNING_NEIGHBOUR_CLOCK,
    WARNING_NEIGHBOUR_DIFFERS,

    /* Only the daemon knows of these, and raises them with health_raise(). */
    WARNING_SNAPSHOTS_FAILING,
    WARNING_STATE_NOT_RESTORED,
    WARNING_RECORDER_FAILING,
    WARNING_SOCKET_DOWN,
    WARNING_RELOAD_FAILED,

    WARNING_COUNT,
};

#define WARNING_FIRST_RAISED WARNING_SNAPSHOTS_FAILING

/* Such as "no_beacons". */
const char *warning_name(enum warning warning);

/* Sets one of the daemon's warnings with a message, which is copied and cut. NULL clears it. */
void health_raise(struct engine *engine, enum warning warning, const char *message);

void health_check(const struct engine *engine, struct health *health);

/* A part of the above. */
void health_check_neighbours(const struct engine *engine, struct health *health);

#endif
