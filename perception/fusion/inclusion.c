#include "perception/fusion/inclusion.h"

#include "lib/base/bits.h"
#include "lib/base/sort.h"

#include <stdlib.h>

#define LEAST_INTERVAL_US 100000 /* T_GenCpmMin */
#define MOST_INTERVAL_US 1000000 /* T_GenCpmMax, and T_AddSensorInformation */
#define LEAST_MOVE_M 4.0
#define LEAST_SPEED_CHANGE_MPS 0.5
#define LEAST_TURN_DEG 4.0

struct object_history {
    uint64_t track_id; /* 0: the slot has not been used. */
    uint16_t object_id;
    uint64_t event; /* The last at which the track was there. */
    bool unsent;
    int64_t sent_us;
    struct vec position; /* As it was last included. */
    struct vec velocity_mps;
};

bool inclusion_init(struct inclusion *inclusion, uint32_t max_tracks)
{
    *inclusion = (struct inclusion){.histories = calloc(max_tracks, sizeof *inclusion->histories),
                                    .objects = calloc(max_tracks, sizeof *inclusion->objects)};
    inclusion_restart(inclusion);
    return inclusion->histories && inclusion->objects;
}

void inclusion_free(struct inclusion *inclusion)
{
    free(inclusion->histories);
    free(inclusion->objects);
}

void inclusion_restart(struct inclusion *inclusion)
{
    inclusion->event_us = inclusion->message_us = inclusion->sensors_us = INT64_MIN / 4;
}

/* Brings the slot's history up to this event. A track that is back after a gap counts as new. */
static struct object_history *follow(struct inclusion *inclusion, const struct tracker_track *track,
                                     int64_t now_us)
{
    struct object_history *history = &inclusion->histories[track->slot];
    bool is_new = history->track_id != track->id;
    if (is_new) {
        if (history->track_id)
            bits_remove(inclusion->ids_in_use, history->object_id);
        history->track_id = track->id;
        history->object_id = (uint16_t)track->id;
        while (bits_has(inclusion->ids_in_use, history->object_id))
            history->object_id++;
        bits_add(inclusion->ids_in_use, history->object_id);
    }
    if (is_new || history->event + 1 != inclusion->events) {
        history->unsent = true;
        /* Where not all fit, it ranks with those whose time has just run out. */
        history->sent_us = now_us - MOST_INTERVAL_US;
    }
    history->event = inclusion->events;
    return history;
}

/* The standard's type A. An object of no known class may be a person, and is sent as often. */
static bool is_vulnerable(const struct tracker_track *track)
{
    return track->kind != CMASS_KIND_VEHICLE;
}

static bool has_changed(const struct object_history *history, const struct tracker_track *track)
{
    struct vec then = history->velocity_mps;
    struct vec now = track->velocity_mps;
    /* The direction of a velocity that is all noise says nothing. */
    bool turned =
        vec_length(now) > LEAST_SPEED_CHANGE_MPS &&
        fabs(atan2(vec_cross(then, now), vec_dot(then, now))) >= LEAST_TURN_DEG * M_PI / 180;
    return turned || vec_distance(track->position, history->position) > LEAST_MOVE_M ||
           fabs(vec_length(now) - vec_length(then)) > LEAST_SPEED_CHANGE_MPS;
}

static int compare_urgency(const void *first, const void *second)
{
    const struct included *a = first;
    const struct included *b = second;
    if (a->sent_us != b->sent_us)
        return ORDER_OF(a->sent_us, b->sent_us);
    if (is_vulnerable(a->track) != is_vulnerable(b->track))
        return is_vulnerable(a->track) ? -1 : 1;
    return ORDER_OF(a->track->id, b->track->id);
}

/* `next_us` is the next chance to send: what would be overdue by then goes now. */
static size_t gather(struct inclusion *inclusion, const struct inclusion_rules *rules,
                     const struct tracker_frame *frame, int64_t now_us, int64_t next_us)
{
    size_t candidates = 0;
    bool all_vulnerable = false;
    for (size_t i = 0; i < frame->track_count; i++) {
        const struct tracker_track *track = &frame->tracks[i];
        if (track->is_station && !rules->stations)
            continue;
        const struct object_history *history = follow(inclusion, track, now_us);
        all_vulnerable |= is_vulnerable(track) && !history->unsent &&
                          next_us - history->sent_us > MOST_INTERVAL_US / 2;
        inclusion->objects[candidates++] =
            (struct included){track, history->object_id, history->sent_us};
    }

    size_t count = 0;
    for (size_t i = 0; i < candidates; i++) {
        const struct tracker_track *track = inclusion->objects[i].track;
        const struct object_history *history = &inclusion->histories[track->slot];
        if (rules->everything || history->unsent ||
            (is_vulnerable(track)
                 ? all_vulnerable
                 : next_us - history->sent_us > MOST_INTERVAL_US || has_changed(history, track)))
            inclusion->objects[count++] = inclusion->objects[i];
    }
    if (count <= rules->max_objects)
        return count;
    sort_in_place(inclusion->objects, count, sizeof *inclusion->objects, compare_urgency);
    return rules->max_objects;
}

struct selection inclusion_select(struct inclusion *inclusion, const struct inclusion_rules *rules,
                                  const struct tracker_frame *frame, int64_t now_us)
{
    /* Whole periods, and at least the standard's least interval. */
    int64_t period_us = rules->period_us;
    int64_t interval_us =
        rules->everything ? period_us : (LEAST_INTERVAL_US + period_us - 1) / period_us * period_us;
    if (now_us - inclusion->event_us < interval_us - period_us / 2 && interval_us > period_us)
        return (struct selection){0};
    inclusion->events++;
    inclusion->event_us = now_us;

    int64_t next_us = now_us + interval_us;
    struct selection selection = {.objects = inclusion->objects,
                                  .count = gather(inclusion, rules, frame, now_us, next_us)};
    for (size_t i = 0; i < selection.count; i++) {
        const struct tracker_track *track = selection.objects[i].track;
        struct object_history *history = &inclusion->histories[track->slot];
        history->unsent = false;
        history->sent_us = now_us;
        history->position = track->position;
        history->velocity_mps = track->velocity_mps;
    }
    selection.due = selection.count > 0 || next_us - inclusion->message_us > MOST_INTERVAL_US;
    selection.with_sensors = selection.due && next_us - inclusion->sensors_us > MOST_INTERVAL_US;
    if (selection.due)
        inclusion->message_us = now_us;
    if (selection.with_sensors)
        inclusion->sensors_us = now_us;
    return selection;
}
