/* From a sender's objects to its own views. Its GNSS error is in both, and so does not matter. */
#include "perception/tracker/core.h"

#include <string.h>

#define ID_SLOTS (2UL * VIEWS_PER_SENDER)
#define SURE_SQUARED 12.0 /* The same id this near is the same object: 99.75% of chi-squared. */
#define FAR_SQUARED 150.0 /* No id outweighs this. */
#define SAME_ID_NATS 6.0
#define OTHER_ID_NATS (-2.0)
#define STEADY_IDS 0.7
#define LEAP_M 4.0 /* How far from its forecast an object may be found under its id. */
#define LEAP_MPS 12.0
#define LEAP_NATS 3.0
#define HABIT_RATE 0.03 /* Habits are means over some 30 objects. */
#define FAST_MPS 3.0
#define LEAST_ROUGHNESS 1e-5
#define MOST_ROUGHNESS 0.1
#define MAX_NOISE 25.0
#define MOST_KIND_VOTES 5
#define USUAL_CONFIDENCE 0.6
#define EVIDENCE_RATE 0.15
#define JITTER_RATE 0.3
#define TRAVELLED_HITS 8
#define TRAVELLED_M 2.5
#define WALKING_MPS 0.8

/* What does not average out over a sender's lists. */
#define BIAS_M 0.12
#define POLE_BIAS_M 0.05
#define POINTS_BIAS_M 0.3    /* Its views are aligned anew in each frame. */
#define BIAS_PER_LENGTH 0.04 /* A box's centre depends on the side that is seen. */
#define BIAS_PER_RANGE 0.003 /* The sender's heading is 0.2° off. */

/* A sender's views, in the order of its chain, and a hash of their ids. */
struct own {
    struct view *views[VIEWS_PER_SENDER];
    bool taken[VIEWS_PER_SENDER];
    size_t count;
    uint16_t by_id[ID_SLOTS]; /* An index plus 1. */
};

static size_t slot_of(const struct own *own, uint32_t id)
{
    size_t slot = (id * 0x9e3779b1U >> 16) % ID_SLOTS;
    while (own->by_id[slot] && own->views[own->by_id[slot] - 1]->id != id)
        slot = (slot + 1) % ID_SLOTS;
    return slot;
}

static void gather(const struct tracker *tracker, struct own *own, const struct sender *sender)
{
    memset(own->by_id, 0, sizeof own->by_id);
    own->count = 0;
    for (struct view *view = sender->views; view; view = view->next_of_sender) {
        if (view->beacon || !view->track)
            continue;
        if (view->live && view->hits > 1) {
            fetch(view->track, offsetof(struct track, eldest));
            fetch(&tracker->spoken[view->track - tracker->tracks], sizeof(struct spoken));
        }
        own->taken[own->count] = false;
        own->views[own->count++] = view;
        uint16_t *entry = &own->by_id[slot_of(own, view->id)];
        if (!*entry || own->views[*entry - 1]->state.time_s < view->state.time_s)
            *entry = (uint16_t)own->count;
    }
}

static double squared_from(const struct kinematics *state, const struct sighting *sighting)
{
    return vec_square(vec_sub(sighting->object->position, state->position)) /
           (state->position_var + sighting->position_var);
}

/* A vehicle may upload one sweep in two frames, so the time does not tell for points. */
static bool repeats(const struct view *view, const struct sighting *sighting)
{
    return is_points(view->sender) ? view->list == view->sender->lists
                                   : view->state.time_s == sighting->time_s;
}

/* A sender that has just found an object may not know its speed yet. */
static bool keeps_its_id(const struct view *view, const struct sighting *sighting, struct vec apart)
{
    double leap_m = LEAP_M + LEAP_MPS * fabs(sighting->time_s - view->state.time_s);
    return view->id == sighting->object->id && view->sender->keeps_ids > STEADY_IDS &&
           view->kind == sighting->object->kind && vec_square(apart) < square(leap_m);
}

static void offer_views(const struct own *own, const struct sighting *sighting,
                        struct auction_row *row)
{
    const struct tracker_object *object = sighting->object;
    for (size_t i = 0; i < own->count; i++) {
        const struct view *view = own->views[i];
        /* Another segment of this list may have taken it. */
        if (own->taken[i] || repeats(view, sighting))
            continue;
        struct kinematics state = view_at(view, sighting->time_s);
        struct vec apart = vec_sub(object->position, state.position);
        double var = state.position_var + sighting->position_var;
        if (keeps_its_id(view, sighting, apart)) {
            auction_offer(row, (uint32_t)i,
                          greater(place_likeness(apart, var) + SAME_ID_NATS, LEAP_NATS));
            continue;
        }
        if (vec_square(apart) > FAR_SQUARED * var)
            continue;
        double gain = place_likeness(apart, var) + kind_likeness(view->kind, object->kind) +
                      square(view->sender->keeps_ids) *
                          (view->id == object->id ? SAME_ID_NATS : OTHER_ID_NATS);
        if (object->has_velocity)
            gain += velocity_likeness(vec_square(vec_sub(sighting->velocity_mps, state.velocity)) /
                                      (state.velocity_var + sighting->velocity_var));
        else if (view->hits == 1 && view->kind != CMASS_KIND_PEDESTRIAN)
            /* It may have gone anywhere, so a wide gate is no fault. Points have more clutter. */
            gain += is_points(view->sender) ? 1 : 3;
        if (gain > 0)
            auction_offer(row, (uint32_t)i, gain);
    }
}

static void match(struct tracker *tracker, const struct sender *sender, size_t count)
{
    struct own own;
    gather(tracker, &own, sender);
    for (size_t i = 0; i < count; i++) {
        struct sighting *sighting = &tracker->sightings[i];
        size_t entry = own.by_id[slot_of(&own, sighting->object->id)];
        if (!entry || own.taken[entry - 1] || is_points(sender))
            continue;
        struct view *view = own.views[entry - 1];
        struct kinematics state = view_at(view, sighting->time_s);
        if ((sender->keeps_ids > STEADY_IDS || repeats(view, sighting)) &&
            squared_from(&state, sighting) < SURE_SQUARED) {
            sighting->view = view;
            own.taken[entry - 1] = true;
        }
    }
    for (size_t i = 0; i < count; i++) {
        tracker->rows[i].count = 0;
        if (!tracker->sightings[i].view)
            offer_views(&own, &tracker->sightings[i], &tracker->rows[i]);
    }
    auction_run(tracker->rows, count, tracker->columns);
    for (size_t i = 0; i < count; i++) {
        const struct auction_row *row = &tracker->rows[i];
        if (row->won != AUCTION_NONE)
            tracker->sightings[i].view = own.views[row->columns[row->won]];
    }
}

static void vote(struct view *view, enum cmass_kind kind)
{
    if (kind == view->kind)
        view->kind_votes += view->kind_votes < MOST_KIND_VOTES;
    else if (view->kind_votes > 0 && view->kind != CMASS_KIND_UNKNOWN)
        view->kind_votes--;
    else
        view->kind = kind;
}

static void weigh(struct view *view, double confidence)
{
    double chance = confidence > 0 ? clamp(confidence, 0.02, 0.98) : USUAL_CONFIDENCE;
    double rate = greater(1.0 / view->hits, EVIDENCE_RATE);
    view->evidence += (float)(rate * (log(chance / (1 - chance)) - view->evidence));
    double least_mps = view->kind == CMASS_KIND_PEDESTRIAN ? WALKING_MPS : DRIVING_MPS;
    view->has_travelled |= view->hits > TRAVELLED_HITS &&
                           vec_square(view->state.velocity) > square(least_mps) &&
                           vec_distance(view->state.position, view->origin) > TRAVELLED_M;
    view->missed = 0;
}

static void describe(struct view *view, const struct sighting *sighting)
{
    const struct tracker_object *object = sighting->object;
    const struct sender *sender = view->sender;
    view->id = object->id;
    view->seen = object->position;
    view->seen_mps = object->has_velocity ? object->velocity_mps : (struct vec){0, 0};
    view->list = sender->lists;
    if (object->kind != CMASS_KIND_UNKNOWN)
        vote(view, object->kind);
    if (is_points(sender))
        weigh(view, object->confidence);
    view->has_heading = object->has_heading;
    view->heading_deg = object->has_heading ? (float)object->heading_deg : 0;
    const double sizes_m[] = {object->length_m, object->width_m, object->height_m};
    for (size_t i = 0; i < COUNT_OF(sizes_m); i++)
        if (sizes_m[i] > 0)
            view->size_m[i] = (float)sizes_m[i];
    view->bias_var = square(POLE_BIAS_M);
    if (!is_pole(sender))
        view->bias_var = square(BIAS_M) + square(BIAS_PER_LENGTH * view->size_m[0]);
    if (is_points(sender) && !sender->surveyed)
        view->bias_var += square(POINTS_BIAS_M);
    view->bias_var += sender->roughness[0] * vec_square(view->state.velocity) / 2;
    if (sender->source == TRACKER_FROM_VEHICLE && !view->beacon)
        view->bias_var +=
            square(BIAS_PER_RANGE) * vec_square(vec_sub(object->position, sender->position));
}

static void start(struct view *view, const struct sighting *sighting)
{
    const struct tracker_object *object = sighting->object;
    double usual_speed_mps = object->kind == CMASS_KIND_PEDESTRIAN ? 1.5 : 8;
    view->state = (struct kinematics){
        .time_s = sighting->time_s,
        .position = object->position,
        .velocity = object->has_velocity ? sighting->velocity_mps : (struct vec){0, 0},
        .position_var = sighting->position_var,
        .velocity_var = object->has_velocity ? sighting->velocity_var : square(usual_speed_mps),
    };
    view->first_s = sighting->time_s;
    view->origin = object->position;
    view->hits = 1;
    describe(view, sighting);
}

static void learn(double *mean, double sample)
{
    *mean += HABIT_RATE * (sample - *mean);
}

/* Grows while innovations are larger than the variances allow. */
static void learn_noise(struct sender *sender, int which, bool fast, double squared)
{
    double factor = 1 + HABIT_RATE * (lesser(squared / 2, 4) - 1);
    if (fast)
        sender->roughness[which] =
            clamp(sender->roughness[which] * factor, LEAST_ROUGHNESS, MOST_ROUGHNESS);
    else
        sender->noise[which] = clamp(sender->noise[which] * factor, 1, MAX_NOISE);
}

/* Whether objects go as far as their stated speed takes them. */
static void learn_pace(const struct view *view, const struct sighting *sighting)
{
    struct pace *pace = &view->sender->pace[view->beacon];
    const struct tracker_object *object = sighting->object;
    struct vec stated = vec_scale(vec_add(view->seen_mps, object->velocity_mps),
                                  (sighting->time_s - view->state.time_s) / 2);
    pace->gone += vec_dot(vec_sub(object->position, view->seen), stated) - HABIT_RATE * pace->gone;
    pace->stated += vec_square(stated) - HABIT_RATE * pace->stated;
}

/* A measurement from before the view's time is carried forward to it, and loses weight. */
static void update_late(struct view *view, const struct sighting *sighting)
{
    double late_s = view->state.time_s - sighting->time_s;
    double velocity_var = view->state.velocity_var + agility(view->kind) * late_s;
    kinematics_see_position(&view->state,
                            vec_step(sighting->object->position, view->state.velocity, late_s),
                            sighting->position_var + velocity_var * square(late_s));
}

static void update(struct view *view, const struct sighting *sighting)
{
    const struct tracker_object *object = sighting->object;
    struct sender *sender = view->sender;
    if (sighting->time_s < view->state.time_s) {
        update_late(view, sighting);
        /* An upload is older than the pole's last sweep, and yet news. */
        if (is_points(sender))
            describe(view, sighting);
        return;
    }
    if (!view->beacon && !is_points(sender)) {
        learn(&sender->keeps_ids, view->id == object->id);
        double *repeats = &sender->repeats[view_stands(view)];
        unsigned *samples = &sender->repeat_samples[view_stands(view)];
        *samples += *samples < UINT16_MAX;
        *repeats += greater(3 * HABIT_RATE, 1.0 / (*samples + 1)) *
                    ((sender->lists - view->list <= 1) - *repeats);
    }

    /* What is far outside the gate is a jump or a swerve, and is followed at once. */
    view->rest_s = 0;
    struct kinematics state = view_at(view, sighting->time_s);
    bool fast = vec_square(state.velocity) > square(FAST_MPS);
    if (object->has_velocity) {
        if (vec_square(view->seen_mps) > square(FAST_MPS))
            learn_pace(view, sighting);
        double change = vec_square(vec_sub(sighting->velocity_mps, state.velocity));
        double squared = change / (state.velocity_var + sighting->velocity_var);
        learn_noise(sender, 1, fast, squared);
        if (squared > SURE_SQUARED)
            state.velocity_var += change / 2;
        kinematics_see_velocity(&state, sighting->velocity_mps, sighting->velocity_var);
    }
    double squared = squared_from(&state, sighting);
    learn_noise(sender, 0, fast, squared);
    double leap_m2 = vec_square(vec_sub(object->position, state.position));
    view->jitter_m2 += (float)(JITTER_RATE * (leap_m2 - view->jitter_m2));
    if (squared > 2 * SURE_SQUARED)
        state.position_var += leap_m2 / 2;
    kinematics_see_position(&state, object->position, sighting->position_var);
    view->state = state;
    view->hits += view->hits < UINT32_MAX;
    describe(view, sighting);
}

/* Gives the sighting to its view, or to a new one. */
static enum tracker_result take(struct tracker *tracker, struct sender *sender,
                                struct sighting *sighting, bool beacon)
{
    if (sighting->view) {
        if (repeats(sighting->view, sighting))
            return TRACKER_REPEATED;
        update(sighting->view, sighting);
        return TRACKER_TAKEN;
    }
    sighting->view = view_add(tracker, sender);
    if (!sighting->view)
        return TRACKER_NO_ROOM;
    sighting->view->beacon = beacon;
    start(sighting->view, sighting);
    return TRACKER_TAKEN;
}

/* A sender's own measurement is like our broadcast now and then, but seldom twice running. */
static bool is_echo(struct tracker *tracker, const struct sighting *sighting)
{
    struct view *view = sighting->view;
    if (!view)
        return echo_of_any(tracker, sighting);
    enum echo echo = echo_of(tracker, view->track, sighting);
    bool again = view->echoed;
    view->echoed = echo != ECHO_NO;
    return echo == ECHO_SURE || (view->echoed && again);
}

size_t follow_objects(struct tracker *tracker, struct sender *sender, size_t count)
{
    match(tracker, sender, count);
    size_t own = 0;
    for (size_t i = 0; i < count; i++)
        if (is_ours(sender) || !is_echo(tracker, &tracker->sightings[i]))
            tracker->sightings[own++] = tracker->sightings[i];
    tracker->stats.objects[TRACKER_ECHO] += count - own;
    offset_follow(sender, tracker->sightings, own);

    size_t kept = 0;
    for (size_t i = 0; i < own; i++) {
        struct sighting *sighting = &tracker->sightings[i];
        enum tracker_result result = take(tracker, sender, sighting, false);
        if (result != TRACKER_TAKEN) {
            tracker->stats.objects[result]++;
            continue;
        }
        sighting->view->listed = true;
        tracker->sightings[kept++] = *sighting;
    }
    for (size_t i = 0; i < COUNT_OF(sender->roughness); i++)
        learn(&tracker->roughness[i], sender->roughness[i]);
    return kept;
}

enum tracker_result follow_beacon(struct tracker *tracker, struct sender *sender)
{
    struct sighting *sighting = &tracker->sightings[0];
    for (struct view *view = sender->views; view; view = view->next_of_sender)
        if (view->beacon && view->track)
            sighting->view = view;
    return take(tracker, sender, sighting, true);
}
