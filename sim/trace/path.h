/* One road user's samples around the present, and its place at any time between them. */
#ifndef SIM_TRACE_PATH_H
#define SIM_TRACE_PATH_H

#include "sim/trace/step.h"

struct waypoint {
    struct sample sample;
    bool joined; /* The road user came here from the waypoint before: no gap, and no teleport. */
};

/* All zero is an empty path. */
struct path {
    struct waypoint *waypoints; /* By time. */
    size_t count;
    size_t capacity;
    double heading_deg; /* The last that was known, for a road user that stands still. */
};

/* `continues` is false after a gap that is not to be filled in. Fails only for want of memory. */
bool path_add(struct path *path, const struct sample *sample, bool continues);

/*
 * Sets all of `user` but its id, or returns false if it is absent. A waypoint that is joined to
 * none counts for the nearest frame. Times must rise from call to call, and what is past is
 * dropped.
 */
bool path_at(struct path *path, int64_t time_us, int64_t period_us, struct road_user *user);

#endif
