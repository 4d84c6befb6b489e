#include "sim/trace/crowd.h"

#include "sim/trace/read/feed.h"

#include <stdlib.h>
#include <string.h>

/* Two rows for one road user and one time are the same row if they lie this near. */
#define REPEAT_US 1000
#define REPEAT_M 2.0

static size_t place_of(const struct crowd *crowd, uint64_t key)
{
    size_t low = 0;
    for (size_t high = crowd->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (crowd->members[middle].key < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool grow(struct crowd *crowd)
{
    size_t capacity = crowd->capacity * 2 + 64;
    struct member *members = realloc(crowd->members, capacity * sizeof *members);
    if (members)
        crowd->members = members;
    struct road_user *users = realloc(crowd->users, capacity * sizeof *users);
    if (users)
        crowd->users = users;
    if (members && users)
        crowd->capacity = capacity;
    return members && users;
}

/* NULL for want of memory. */
static struct path *admit(struct crowd *crowd, size_t place, const struct sample *sample)
{
    struct path *path = calloc(1, sizeof *path);
    if (!path || (crowd->count == crowd->capacity && !grow(crowd)) ||
        !path_add(path, sample, false)) {
        free(path);
        return NULL;
    }
    struct member *member = &crowd->members[place];
    memmove(member + 1, member, (crowd->count++ - place) * sizeof *member);
    *member = (struct member){sample->key, path};
    return path;
}

static const struct sample *last_of(const struct path *path)
{
    return &path->waypoints[path->count - 1].sample;
}

static bool extend(struct crowd *crowd, struct path *path, const struct sample *sample,
                   struct fault *fault)
{
    const struct sample *last = last_of(path);
    int64_t gap_us = sample->time_us - last->time_us;
    if (gap_us < REPEAT_US)
        return vec_distance(last->point, sample->point) <= REPEAT_M ||
               fault_at(fault, crowd->file, sample->line,
                        "'%s' is in two places at one time, here and on line %lu: give each road "
                        "user its own id, and each recording its own file",
                        sample->name, last->line);

    bool in_last_step = !crowd->bridge_us && last->time_us == crowd->last_step_us;
    bool continues = gap_us <= (in_last_step ? FEED_MAX_STEP_US : crowd->bridge_us);
    if (in_last_step && !continues && !crowd->followed)
        return fault_at(fault, crowd->file, sample->line,
                        "steps of %g s are too long to follow a road user: set SUMO's "
                        "--device.fcd.period to 1 or less",
                        (double)gap_us / 1e6);
    crowd->followed = crowd->followed || continues;
    return path_add(path, sample, continues) || fault_at(fault, crowd->file, 0, "out of memory");
}

bool crowd_add(struct crowd *crowd, const struct step *step, struct fault *fault)
{
    for (size_t i = 0; i < step->count; i++) {
        const struct sample *sample = &step->samples[i];
        size_t place = place_of(crowd, sample->key);
        if (place < crowd->count && crowd->members[place].key == sample->key) {
            if (!extend(crowd, crowd->members[place].path, sample, fault))
                return false;
        } else if (crowd->count == TRACE_MAX_ROAD_USERS) {
            return fault_at(fault, crowd->file, sample->line, "more than %d road users at one time",
                            TRACE_MAX_ROAD_USERS);
        } else if (!admit(crowd, place, sample)) {
            return fault_at(fault, crowd->file, 0, "out of memory");
        }
    }
    crowd->last_step_us = step->time_us;
    return true;
}

static void free_path(struct path *path)
{
    free(path->waypoints);
    free(path);
}

/* The top bits of the key, with room above for those that collide. */
static uint32_t id_of(uint64_t key, uint32_t id_before)
{
    uint32_t id = (uint32_t)((key >> 33) * (INT32_MAX - TRACE_MAX_ROAD_USERS) >> 31);
    return id > id_before ? id : id_before + 1;
}

size_t crowd_at(struct crowd *crowd, int64_t time_us, struct vec focus, double focus_m)
{
    size_t present = 0;
    size_t kept = 0;
    uint32_t id = 0;
    for (size_t i = 0; i < crowd->count; i++) {
        struct member member = crowd->members[i];
        struct road_user *user = &crowd->users[present];
        if (path_at(member.path, time_us, crowd->period_us, user) &&
            vec_distance(user->centre, focus) <= focus_m) {
            user->id = id = id_of(member.key, id);
            present++;
        }
        if (last_of(member.path)->time_us > time_us)
            crowd->members[kept++] = member;
        else
            free_path(member.path);
    }
    crowd->count = kept;
    return present;
}

void crowd_free(struct crowd *crowd)
{
    for (size_t i = 0; i < crowd->count; i++)
        free_path(crowd->members[i].path);
    free(crowd->members);
    free(crowd->users);
}
