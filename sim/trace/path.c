#include "sim/trace/path.h"

#include "lib/base/util.h"

#include <stdlib.h>
#include <string.h>

/* SUMO changes lanes in one step, and trackers are noisy. */
#define JUMP_SLACK_M 5.0
#define MAX_ACCELERATION_MPS2 4.0
#define FAST_MPS 70.0

static double seconds_between(const struct sample *from, const struct sample *to)
{
    return (double)(to->time_us - from->time_us) / 1e6;
}

static bool is_teleport(const struct sample *from, const struct sample *to)
{
    double gap_s = seconds_between(from, to);
    double top_mps = fmax(from->speed_mps, to->speed_mps);
    /* Some files fill the speed column with zeros, and SUMO's are zero before a teleport. */
    bool trusted = top_mps > 0 || to->at_front;
    if (isnan(top_mps) || !trusted)
        top_mps = FAST_MPS;
    double reach_m = (top_mps + MAX_ACCELERATION_MPS2 * gap_s / 2) * gap_s + JUMP_SLACK_M;
    return vec_distance(from->point, to->point) > reach_m;
}

bool path_add(struct path *path, const struct sample *sample, bool continues)
{
    if (path->count == path->capacity) {
        size_t capacity = path->capacity * 2 + 4;
        struct waypoint *waypoints = realloc(path->waypoints, capacity * sizeof *waypoints);
        if (!waypoints)
            return false;
        path->waypoints = waypoints;
        path->capacity = capacity;
    }
    struct waypoint *added = &path->waypoints[path->count++];
    added->sample = *sample;
    /* A speed that was worked out from a jump. */
    double speed_mps = fabs(sample->speed_mps);
    added->sample.speed_mps = speed_mps <= SAMPLE_MAX_SPEED_MPS ? speed_mps : NAN;
    added->joined = continues && path->count > 1 && !is_teleport(&added[-1].sample, &added->sample);
    return true;
}

/* From the positions alone: over the leg that follows the waypoint, or else the one before. */
static struct vec velocity_at(const struct path *path, size_t index)
{
    size_t end = index + 1 < path->count && path->waypoints[index + 1].joined ? index + 1 : index;
    if (end == 0 || !path->waypoints[end].joined)
        return (struct vec){0, 0};
    const struct sample *from = &path->waypoints[end - 1].sample;
    const struct sample *to = &path->waypoints[end].sample;
    return vec_scale(vec_sub(to->point, from->point), 1 / seconds_between(from, to));
}

static void place(struct path *path, size_t index, double share, struct road_user *user)
{
    const struct sample *from = &path->waypoints[index].sample;
    const struct sample *to = share > 0 ? &path->waypoints[index + 1].sample : from;
    double speed_mps = from->speed_mps + share * (to->speed_mps - from->speed_mps);
    double turn_deg = share > 0 ? remainder(to->heading_deg - from->heading_deg, 360) : 0;
    double heading_deg = from->heading_deg + share * turn_deg;
    if (isnan(speed_mps) || isnan(heading_deg)) {
        struct vec velocity = velocity_at(path, index);
        bool moves = vec_length(velocity) > SAMPLE_STANDING_MPS;
        if (isnan(speed_mps))
            speed_mps = lesser(vec_length(velocity), FAST_MPS);
        if (isnan(heading_deg))
            heading_deg = moves ? vec_heading_deg(velocity) : path->heading_deg;
    }
    heading_deg -= 360 * floor(heading_deg / 360);
    path->heading_deg = heading_deg < 360 ? heading_deg : 0;

    *user = (struct road_user){
        .kind = from->body.kind,
        .role = from->role,
        .centre = vec_add(from->point, vec_scale(vec_sub(to->point, from->point), share)),
        .heading_deg = path->heading_deg,
        .speed_mps = speed_mps,
        .length_m = from->body.length_m,
        .width_m = from->body.width_m,
    };
    memcpy(user->name, from->name, sizeof user->name);
    if (from->at_front)
        user->centre =
            vec_sub(user->centre, vec_scale(vec_of_heading(heading_deg), user->length_m / 2));
}

/* Keeps the last two waypoints up to the time: the earlier gives the speed at the path's end. */
static void drop_past(struct path *path, int64_t time_us)
{
    size_t past = 0;
    while (past + 2 < path->count && path->waypoints[past + 2].sample.time_us <= time_us)
        past++;
    path->count -= past;
    if (past > 0)
        memmove(path->waypoints, path->waypoints + past, path->count * sizeof *path->waypoints);
}

bool path_at(struct path *path, int64_t time_us, int64_t period_us, struct road_user *user)
{
    drop_past(path, time_us);
    const struct waypoint *points = path->waypoints;
    size_t next = 0;
    while (next < path->count && points[next].sample.time_us <= time_us)
        next++;
    int64_t since_us = next > 0 ? time_us - points[next - 1].sample.time_us : period_us;
    int64_t until_us = next < path->count ? points[next].sample.time_us - time_us : period_us;

    if (next > 0 && next < path->count && points[next].joined)
        place(path, next - 1, (double)since_us / (double)(since_us + until_us), user);
    else if (2 * since_us < period_us)
        place(path, next - 1, 0, user);
    else if (2 * until_us <= period_us)
        place(path, next, 0, user);
    else
        return false;
    return true;
}
