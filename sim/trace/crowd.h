/* The paths of all road users that are about, fed by steps and read by frames. */
#ifndef SIM_TRACE_CROWD_H
#define SIM_TRACE_CROWD_H

#include "sim/trace/path.h"

struct member {
    uint64_t key;
    struct path *path;
};

/* Start from zero, and set the first three. */
struct crowd {
    const char *file;
    int64_t period_us;
    int64_t bridge_us; /* As in struct feed. */

    struct member *members; /* By key, and so by id. */
    struct road_user *users;
    size_t count;
    size_t capacity;

    int64_t last_step_us;
    bool followed; /* Some road user has had two samples near enough in time. */
};

bool crowd_add(struct crowd *crowd, const struct step *step, struct fault *fault);

/*
 * Writes those within focus_m of the focus to crowd->users, and returns how many. All steps up to
 * bridge_us after the time must have been added, and one more.
 */
size_t crowd_at(struct crowd *crowd, int64_t time_us, struct vec focus, double focus_m);

void crowd_free(struct crowd *crowd);

#endif
