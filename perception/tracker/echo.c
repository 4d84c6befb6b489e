/*
 * Knows our own broadcast in another's list. A copy agrees with it far better than a sensor could.
 * So that a perfect sensor does not, what we say is off our estimate by a small mark.
 */
#include "perception/tracker/core.h"

/* Each mark is over twice its tolerance, which covers how a CPM and an SDSM round. */
#define MARK_LEFT_M 0.05
#define MARK_AHEAD_MPS 0.07
#define SAME_PLACE_M 0.02F
#define SAME_VELOCITY_MPS 0.025F
#define SHIFTED_M 5.0 /* A copy may have gained a GNSS error. */
#define DELAYED_S 0.5 /* Or a new time, with the old place. */

void echo_mark(struct tracker *tracker, struct tracker_track *out, struct vec ahead)
{
    out->position = vec_step(out->position, vec_left(ahead), MARK_LEFT_M);
    out->velocity_mps = vec_step(out->velocity_mps, ahead, MARK_AHEAD_MPS);

    struct spoken *spoken = &tracker->spoken[out->slot];
    uint32_t first = spoken->count % ECHO_FRAMES;
    uint32_t end = spoken->count ? first + 1 : ECHO_FRAMES;
    float elapsed_s = spoken->count ? (float)(tracker->now_s - spoken->newest_s) : 0;
    for (uint32_t i = 0; i < ECHO_FRAMES; i++)
        spoken->before_s[i] += elapsed_s;
    spoken->newest_s = tracker->now_s;
    for (uint32_t i = first; i < end; i++) {
        spoken->x[i] = (float)(out->position.x - tracker->params.centre.x);
        spoken->y[i] = (float)(out->position.y - tracker->params.centre.y);
        spoken->vx[i] = (float)out->velocity_mps.x;
        spoken->vy[i] = (float)out->velocity_mps.y;
        spoken->before_s[i] = 0;
    }
    spoken->count = first + 1;
}

static inline int is_within(float x, float y, float radius)
{
    return x * x + y * y <= radius * radius;
}

VECTORISED enum echo echo_of(const struct tracker *tracker, const struct track *track,
                             const struct sighting *sighting)
{
    const struct spoken *spoken = &tracker->spoken[track - tracker->tracks];
    if (!spoken->count)
        return ECHO_NO;
    const struct tracker_object *object = sighting->object;
    float x = (float)(object->position.x - tracker->params.centre.x);
    float y = (float)(object->position.y - tracker->params.centre.y);
    float vx = object->has_velocity ? (float)object->velocity_mps.x : INFINITY;
    float vy = object->has_velocity ? (float)object->velocity_mps.y : INFINITY;
    float since_s = (float)(sighting->time_s - spoken->newest_s);
    int place = 0;
    int velocity = 0;
    for (int i = 0; i < ECHO_FRAMES; i++) {
        float dx = x - spoken->x[i];
        float dy = y - spoken->y[i];
        float dt = since_s + spoken->before_s[i];
        place |= is_within(dx, dy, SAME_PLACE_M) |
                 is_within(dx - dt * spoken->vx[i], dy - dt * spoken->vy[i], SAME_PLACE_M);
        velocity |= is_within(vx - spoken->vx[i], vy - spoken->vy[i], SAME_VELOCITY_MPS);
    }
    return place && velocity ? ECHO_SURE : place || velocity ? ECHO_LIKELY : ECHO_NO;
}

bool echo_of_any(struct tracker *tracker, const struct sighting *sighting)
{
    const struct tracker_object *object = sighting->object;
    struct vec velocity = object->has_velocity ? object->velocity_mps : (struct vec){0, 0};
    struct vec place = vec_step(object->position, velocity, tracker->frame_s - sighting->time_s);
    size_t count = grid_near(tracker, place, SHIFTED_M + DELAYED_S * vec_length(velocity));
    for (size_t i = 0; i < count; i++) {
        const struct track *track = tracker->near[i];
        if (kind_likeness(track->kind, object->kind) == 0 &&
            echo_of(tracker, track, sighting) != ECHO_NO)
            return true;
    }
    return false;
}
