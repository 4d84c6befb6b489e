#include "perception/tracker/core.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
#define MAX_TABLE 65535
#define MAX_RADIUS_M 2000.0
#define MAX_SPEED_MPS 100.0
#define MAX_SIZE_M 60.0
#define MAX_RANGE_M 1000.0 /* Of a sender, beyond the ground that is tracked. */

/* Stated speeds are scaled once the ways that objects go show them to be wrong by this share. */
#define PACE_TOLERANCE 0.15
#define PACE_PRIOR_M2 0.3

/* A velocity that is within its noise of the running mean is drawn so far towards that. */
#define USUAL_SHARE 0.7
#define SWERVE_SQUARED 4.0
#define RESTING_MPS 0.4

/* A sigma: what is taken if none is stated, and the least and the most that are believed. */
struct belief {
    double usual, least, most;
};
static const struct belief position_m = {0.25, 0.1, 3};
static const struct belief velocity_mps = {0.4, 0.1, 5};
static const struct belief gnss_m = {1, 0.5, 3};
static const struct belief survey_m = {0.05, 0.05, 0.05};

static double believed_var(double sigma, const struct belief *belief)
{
    return square(sigma > 0 ? clamp(sigma, belief->least, belief->most) : belief->usual);
}

static double seconds(int64_t time_us)
{
    return (double)time_us / 1e6;
}

/* Views are read at random, which huge pages speed up. A table that is little used gets none. */
static void ask_for_huge_pages(void *table, size_t size)
{
    size_t skipped = HUGE_PAGE + -(uintptr_t)table % HUGE_PAGE;
    if (size >= skipped + HUGE_PAGE)
        madvise((char *)table + skipped, (size - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

struct tracker *tracker_new(const struct tracker_params *params)
{
    if (!within(params->max_tracks, 1, MAX_TABLE) || !within(params->max_senders, 1, MAX_TABLE) ||
        !within(params->radius_m, 1, MAX_RADIUS_M) || !vec_is_on_plane(params->centre))
        return NULL;
    struct tracker *t = calloc(1, sizeof *t);
    if (!t)
        return NULL;
    size_t tracks = params->max_tracks;
    size_t senders = params->max_senders;
    t->params = *params;
    t->frame_s = NAN;
    if (!(t->senders = calloc(senders, sizeof *t->senders)) ||
        !(t->sender_keys = calloc(senders, sizeof *t->sender_keys)) ||
        !(t->groups = calloc(senders, sizeof *t->groups)) ||
        !(t->witnesses = calloc(senders, sizeof(struct sender *))) ||
        !(t->listing = calloc(senders, sizeof *t->listing)) ||
        !(t->tracks = calloc(tracks, sizeof *t->tracks)) ||
        !(t->spoken = calloc(tracks, sizeof *t->spoken)) ||
        !(t->near = calloc(tracks, sizeof(struct track *))) ||
        !(t->passed = calloc(tracks, sizeof *t->passed)) ||
        !(t->columns = calloc(tracks + VIEWS_PER_SENDER, sizeof *t->columns)) ||
        !(t->cursors = calloc(tracks, sizeof *t->cursors)) ||
        !(t->view_tracks = calloc(tracks * VIEWS_PER_TRACK, sizeof *t->view_tracks)) ||
        !(t->by_track = calloc(tracks * VIEWS_PER_TRACK, sizeof(struct view *))) ||
        !(t->views = calloc(tracks * VIEWS_PER_TRACK, sizeof *t->views)) ||
        !(t->listed = calloc(tracks * VIEWS_PER_TRACK, sizeof *t->listed))) {
        tracker_free(t);
        return NULL;
    }
    ask_for_huge_pages(t->views, tracks * VIEWS_PER_TRACK * sizeof *t->views);
    return t;
}

void tracker_free(struct tracker *t)
{
    if (!t)
        return;
    void *tables[] = {t->senders, t->sender_keys, t->groups,  t->witnesses,   t->listing,
                      t->tracks,  t->spoken,      t->near,    t->passed,      t->columns,
                      t->views,   t->listed,      t->cursors, t->view_tracks, t->by_track};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        free(tables[i]);
    free(t);
}

void tracker_set_walls(struct tracker *tracker, const struct walls *walls)
{
    tracker->params.walls = walls;
}

void tracker_reset(struct tracker *tracker)
{
    tracker->sender_end = tracker->view_end = tracker->track_end = 0;
    tracker->frame_s = NAN;
    tables_sweep(tracker);
}

/* A clock that has gone far since the last frame leaves nothing worth keeping. */
static void set_clock(struct tracker *tracker, int64_t now_us)
{
    tracker->now_s = seconds(now_us);
    if (fabs(tracker->now_s - tracker->frame_s) > SENDER_KEPT_S)
        tracker_reset(tracker);
    if (isnan(tracker->frame_s))
        tracker->frame_s = tracker->now_s;
}

static enum tracker_result check_fix(const struct tracker *tracker, int64_t time_us,
                                     struct vec position, double sigma_m, double beyond_m)
{
    if (!vec_is_on_plane(position) || !(sigma_m >= 0))
        return TRACKER_INVALID;
    double age_s = tracker->now_s - seconds(time_us);
    if (age_s > seconds(TRACKER_MAX_AGE_US))
        return TRACKER_STALE;
    if (-age_s > seconds(TRACKER_MAX_AHEAD_US))
        return TRACKER_EARLY;
    if (vec_square(vec_sub(position, tracker->params.centre)) >
        square(tracker->params.radius_m + beyond_m))
        return TRACKER_FAR;
    return TRACKER_TAKEN;
}

static enum tracker_result check_object(const struct tracker *tracker,
                                        const struct tracker_object *object)
{
    if ((unsigned)object->kind >= KINDS || !within(object->length_m, 0, MAX_SIZE_M) ||
        !within(object->width_m, 0, MAX_SIZE_M) || !within(object->height_m, 0, MAX_SIZE_M) ||
        !within(object->confidence, 0, 1) ||
        (object->has_heading && !within(object->heading_deg, -720, 720)) ||
        (object->has_velocity && !(vec_square(object->velocity_mps) <= square(MAX_SPEED_MPS) &&
                                   object->velocity_sigma_mps >= 0)))
        return TRACKER_INVALID;
    return check_fix(tracker, object->time_us, object->position, object->position_sigma_m, 0);
}

static struct sender *hear(struct tracker *tracker, const struct tracker_list *list)
{
    struct sender *sender = sender_for(tracker, list->station_id, list->source);
    if (!sender)
        return NULL;
    double silent_s = tracker->now_s - sender->heard_s;
    bool is_new = sender->gnss_var == 0;
    sender->surveyed = is_pole(sender) || (is_points(sender) && list->surveyed);
    sender->gnss_var = believed_var(list->position_sigma_m, sender->surveyed ? &survey_m : &gnss_m);
    if (is_new)
        sender->offset_var = sender->group_var = sender->gnss_var;
    else if (silent_s > SILENCE_S)
        sender->offset_var = lesser(sender->offset_var + DRIFT_M2PS * silent_s, sender->gnss_var);
    sender->heard_s = tracker->now_s;
    return sender;
}

static struct sighting sighting_of(const struct sender *sender, const struct tracker_object *object,
                                   bool beacon)
{
    const struct pace *pace = &sender->pace[beacon];
    double scale = clamp((PACE_PRIOR_M2 + pace->gone) / (PACE_PRIOR_M2 + pace->stated), 0.25, 4);
    struct vec velocity =
        vec_scale(object->velocity_mps, fabs(scale - 1) > PACE_TOLERANCE ? scale : 1);
    double speed_squared = object->has_velocity ? vec_square(velocity) : 0;
    /* Nearly all of a beacon's error is its sender's offset. */
    double sigma_m = beacon ? 0 : object->position_sigma_m;
    return (struct sighting){
        .velocity_mps = velocity,
        .object = object,
        .time_s = seconds(object->time_us),
        .position_var = sender->noise[0] * believed_var(sigma_m, &position_m) +
                        sender->roughness[0] * speed_squared,
        .velocity_var = sender->noise[1] * believed_var(object->velocity_sigma_mps, &velocity_mps) +
                        sender->roughness[1] * speed_squared,
    };
}

/* Segments, and lists that a newer one has overtaken, change nothing here. */
static void note_list(struct sender *sender, const struct tracker_list *list)
{
    double time_s = seconds(list->time_us);
    double gap_s = time_s - sender->list_s;
    sender->listing = !is_points(sender);
    if (sender->lists && gap_s < SAME_LIST_S)
        return;
    if (sender->lists) {
        sender->period_s += greater(0.2, 1.0 / sender->lists) *
                            (lesser(gap_s, lesser(3 * sender->period_s, 1.2)) - sender->period_s);
        struct vec velocity = vec_scale(vec_sub(list->position, sender->position), 1 / gap_s);
        if (vec_length(velocity) < MAX_SPEED_MPS)
            sender->velocity = velocity;
    }
    sender->lists = sender->lists == UINT32_MAX ? 2 : sender->lists + 1;
    sender->list_s = time_s;
    sender->source = list->source;
    sender->position = list->position;
    sender->range_m = list->range_m;
}

enum tracker_result tracker_add_list(struct tracker *tracker, const struct tracker_list *list,
                                     int64_t now_us)
{
    set_clock(tracker, now_us);
    if (list->object_count > TRACKER_MAX_OBJECTS || !(list->range_m >= 0))
        return TRACKER_INVALID;
    enum tracker_result result =
        check_fix(tracker, list->time_us, list->position, list->position_sigma_m, MAX_RANGE_M);
    if (result != TRACKER_TAKEN)
        return result;
    struct sender *sender = hear(tracker, list);
    if (!sender)
        return TRACKER_NO_ROOM;
    sender_fetch(sender);
    uint32_t lists = sender->lists;
    note_list(sender, list);
    if (is_points(sender) && sender->lists != lists)
        judge_coverage(sender, list);
    if (!is_points(sender) && sender->lists != lists)
        births_count_list(tracker, sender);

    size_t count = 0;
    for (size_t i = 0; i < list->object_count; i++) {
        const struct tracker_object *object = &list->objects[i];
        result = check_object(tracker, object);
        if (result == TRACKER_TAKEN)
            tracker->sightings[count++] = sighting_of(sender, object, false);
        else
            tracker->stats.objects[result]++;
    }
    count = follow_objects(tracker, sender, count);
    size_t homeless = associate_views(tracker, sender, count);
    tracker->stats.objects[TRACKER_NO_ROOM] += homeless;
    tracker->stats.objects[TRACKER_TAKEN] += count - homeless;
    return TRACKER_TAKEN;
}

enum tracker_result tracker_add_beacon(struct tracker *tracker, const struct tracker_object *self,
                                       int64_t now_us)
{
    set_clock(tracker, now_us);
    enum tracker_result result = check_object(tracker, self);
    if (result != TRACKER_TAKEN)
        return result;
    struct sender *sender =
        hear(tracker, &(struct tracker_list){.station_id = self->id,
                                             .position_sigma_m = self->position_sigma_m});
    if (!sender)
        return TRACKER_NO_ROOM;
    tracker->sightings[0] = sighting_of(sender, self, true);
    result = follow_beacon(tracker, sender);
    if (result == TRACKER_TAKEN && associate_views(tracker, sender, 1))
        return TRACKER_NO_ROOM;
    return result;
}

struct vec tracker_offset(const struct tracker *tracker, uint32_t station_id)
{
    uint32_t slot = sender_slot(tracker, station_id, TRACKER_FROM_VEHICLE);
    return slot < tracker->sender_end ? tracker->senders[slot].offset : (struct vec){0, 0};
}

/* A receiver carries an object on for up to a second, so noise in its velocity costs much. */
static struct kinematics steadied_at(const struct track *track, double time_s)
{
    struct kinematics state = track->state;
    if (track->rest_s > 0 && vec_square(state.velocity) < square(RESTING_MPS)) {
        state.velocity = (struct vec){0, 0};
    } else if (track->established) {
        struct vec back = vec_sub(track->usual_mps, state.velocity);
        double squared = vec_square(back) / (SWERVE_SQUARED * state.velocity_var);
        state.velocity = vec_step(state.velocity, back, USUAL_SHARE / (1 + square(squared)));
    }
    return kinematics_at(&state, time_s, track_agility(track));
}

static struct tracker_track pass_on(struct tracker *tracker, struct track *track)
{
    if (!track->id)
        track->id = ++tracker->last_id;
    struct kinematics state = steadied_at(track, tracker->now_s);
    struct vec ahead = track->ahead;
    if (vec_square(state.velocity) > square(STANDING_MPS))
        ahead = vec_scale(state.velocity, 1 / vec_length(state.velocity));
    struct footprint box = track_footprint(track);
    /* What the offsets add is in the group's variance. */
    double offsets_var = track->sum.shared / square(track->sum.weight);
    double var = state.position_var - offsets_var + greater(offsets_var, track->group_var);
    struct tracker_track out = {
        .id = track->id,
        .slot = (uint32_t)(track - tracker->tracks),
        .kind = track->kind,
        .position = state.position,
        .velocity_mps = vec_scale(ahead, greater(vec_dot(state.velocity, ahead), 0)),
        .heading_deg = vec_heading_deg(ahead),
        .position_sigma_m = sqrt(var),
        .velocity_sigma_mps = sqrt(state.velocity_var),
        .length_m = 2 * box.half_length_m,
        .width_m = 2 * box.half_width_m,
        .height_m = box.height_m,
        .existence = 1 / (1 + exp(-track->score)),
        .born_us = llround(track->born_s * 1e6),
        .measured_us = llround(track->state.time_s * 1e6),
        .is_station = track->station != NULL,
        .station_id = track->station ? track->station->station_id : 0,
    };
    echo_mark(tracker, &out, ahead);
    return out;
}

static void write_frame(struct tracker *tracker)
{
    struct tracker_frame *frame = &tracker->frame;
    *frame = (struct tracker_frame){.tracks = tracker->passed, .listing = tracker->listing};
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        if (sender->listing)
            tracker->listing[frame->listing_count++] = sender->station_id;
        sender->listing = false;
    }
    for (uint32_t i = 0, first = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        tracker->cursors[i] = track->passed ? first : UINT32_MAX;
        if (!track->passed)
            continue;
        struct tracker_track *out = &tracker->passed[frame->track_count++];
        *out = pass_on(tracker, track);
        out->listed = &tracker->listed[first];
        out->listed_count = track->listed_count;
        first += track->listed_count;
    }
    /* In the table's order, which is far faster than along the tracks' chains. */
    for (struct view *view = tracker->views; view < tracker->views + tracker->view_end; view++) {
        if (view->listed && view->track && !is_points(view->sender)) {
            uint32_t *cursor = &tracker->cursors[view->track - tracker->tracks];
            if (*cursor != UINT32_MAX)
                tracker->listed[(*cursor)++] = view->sender->station_id;
        }
        view->listed = false;
    }
}

const struct tracker_frame *tracker_step(struct tracker *tracker, int64_t now_us)
{
    set_clock(tracker, now_us);
    double elapsed_s = greater(tracker->now_s - tracker->frame_s, 0);
    tracker->frame_s = tracker->now_s;
    tables_sweep(tracker);
    groups_centre(tracker, elapsed_s);
    fuse_tracks(tracker);
    judge_tracks(tracker, elapsed_s);
    write_frame(tracker);
    return &tracker->frame;
}

const struct tracker_stats *tracker_stats(const struct tracker *tracker)
{
    return &tracker->stats;
}

const char *tracker_result_name(enum tracker_result result)
{
    static const char *const names[TRACKER_RESULTS] = {
        [TRACKER_TAKEN] = "taken", [TRACKER_INVALID] = "invalid", [TRACKER_STALE] = "stale",
        [TRACKER_EARLY] = "early", [TRACKER_FAR] = "far",         [TRACKER_REPEATED] = "repeated",
        [TRACKER_ECHO] = "echo",   [TRACKER_NO_ROOM] = "no_room",
    };
    return names[result];
}
