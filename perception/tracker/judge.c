/* Which views still count, and which tracks are passed on. */
#include "perception/tracker/core.h"

/* ETSI TS 103 324 has an object named again after a second, or after 4 m. */
#define RESTED_S 1.0
#define RESTED_M 4.0
#define LATE_S 0.4 /* The 300 ms that a list may take, and a frame. */
#define SILENT_S 0.6
#define MOST_MISSES 2.5

/* A score is the log-odds that a track is real. */
#define PASS_NATS 2.0 /* To be passed on; and then above 0, to stay so. */
#define SURE_NATS 5.0
#define SECOND_NATS 3.0 /* For each further sender. */
#define MISS_NATS 2.0

/* What the detector found in points. */
#define POINTS_PASS_NATS 2.5
#define POINTS_MISSES 4
#define POINTS_MISS_NATS 0.7
#define FIRST_SIGHT_NATS 1.0 /* So it passes at once from a confidence of 0.82 on. */
#define RESIGHT_NATS 0.75    /* For the second time, and for the third. */
#define MOVING_NATS 1.5      /* Most false objects are things that stand by the road. */
#define MOVED_M 1.0
#define JITTER_M2 1.5 /* Boxes that leap about by more are of pieces, or of several things. */
#define POINTS_LIVE_S 1.0
/* The least evidence for what has never moved: a barrier is like a car, a bush like a rider. */
static const double STANDING_NATS[KINDS] = {[CMASS_KIND_UNKNOWN] = 0,
                                            [CMASS_KIND_VEHICLE] = 1,
                                            [CMASS_KIND_PEDESTRIAN] = 1.5,
                                            [CMASS_KIND_CYCLIST] = 2};

/* A track that nobody has any more is carried on while both hold. */
#define COAST_S 2.5
#define COAST_VAR 1.5
/* Or for this long, and half its age, if its velocity has been steady enough. */
#define STEADY_COAST_S 4.0
#define HABIT_S 1.5
/* One that has stood for a while is held for longer: twice as long again as it stood beyond that.
 */
#define STOOD_S 1.5
#define MOST_REST_S 8.0
#define STIRRING_MPS 0.6

/* So near to a track that is passed on, another of its kind may be the same one, badly placed. */
#define SHADOW_M 1.5
#define VEHICLE_SHADOW_M 2.0 /* Aside, and twice as far ahead. */
#define SHADOW_S 0.2         /* Of its way, ahead and behind. */
#define SHADOW_LASTS_S 1.0   /* As a receiver holds an object. */

#define FLOOD_TRACKS 4

#define INDOORS_M 1.5
#define INDOORS_MPS 3.0

/* How long the sender takes to name an object again that it still has. */
static double interval_s(const struct view *view)
{
    const struct sender *sender = view->sender;
    if (view->beacon)
        return RESTED_S;
    if (sender->repeats[view_stands(view)] > 0.6)
        return sender->period_s;
    double rest_s = RESTED_M / greater(vec_length(view->state.velocity), RESTED_M / RESTED_S);
    return greater(rest_s + sender->period_s / 2, sender->period_s);
}

void judge_coverage(struct sender *sender, const struct tracker_list *list)
{
    for (struct view *view = sender->views; view; view = view->next_of_sender)
        if (!list->covers || list->covers(list->context, view_at(view, sender->list_s).position))
            view->missed++;
}

static bool is_live(const struct tracker *tracker, struct view *view)
{
    double age_s = tracker->now_s - view->state.time_s;
    if (is_points(view->sender))
        return view->listed || (view->missed < POINTS_MISSES && age_s < POINTS_LIVE_S &&
                                view_at(view, tracker->now_s).position_var < COAST_VAR);
    bool is_named = view->beacon || view->list == view->sender->lists;
    view->missed = 0;
    if (is_named && view->listed)
        return true;
    double every_s = interval_s(view);
    if (!is_named)
        view->missed = (float)(greater(view->sender->list_s - view->state.time_s, 0) / every_s);
    return view->listed ||
           (view->missed < MOST_MISSES && age_s < LATE_S + greater(1.5 * every_s, SILENT_S));
}

void judge_view(struct tracker *tracker, struct view *view)
{
    const struct track *track = view->track;
    struct sender *sender = view->sender;
    view->live = is_live(tracker, view);
    view->still = track->rest_s > 0 && view_stands(view);
    if (view->still && !view->live && view->rest_s == 0) {
        view->rest_s = (float)track->rest_s;
        view->state.velocity = (struct vec){0, 0};
        view->state.covariance = view->state.velocity_var = 0;
    }
    if (view->live && !view->beacon && track->believed_count + sender->lying > 1) {
        double squared_m2 = vec_square(vec_sub(view->state.position, sender->position));
        if (squared_m2 > square(sender->reach_m))
            sender->reach_m = sqrt(squared_m2);
        sender->shared_count++;
    }
    bool is_real = view->hits >= TRIAL_HITS || track->believed_count > 1 || track->established;
    /* A sender that has fallen silent has not taken anything back. */
    if (view->on_trial)
        births_judge(tracker, view, is_real, view->missed > 0.9);
}

/* A detector makes the same mistake in every frame, so repeats count for little. */
static double points_score(const struct view *view)
{
    const struct kinematics *state = &view->state;
    bool moves = view->hits > 3 &&
                 vec_square(state->velocity) > greater(0.5, 4 * state->velocity_var) &&
                 vec_distance(state->position, view->origin) > MOVED_M;
    if ((!view->track->passed && view->jitter_m2 > JITTER_M2) ||
        (!moves && !view->has_travelled && view->evidence < STANDING_NATS[view->kind]))
        return 0;
    return view->evidence + FIRST_SIGHT_NATS + RESIGHT_NATS * lesser(view->hits - 1, 2) +
           MOVING_NATS * moves - POINTS_MISS_NATS * view->missed;
}

static double view_score(const struct tracker *tracker, const struct view *view)
{
    if (is_points(view->sender))
        return points_score(view);
    if (view->hits >= TRIAL_HITS || view->track->established)
        return SURE_NATS;
    return births_odds(tracker, view) - MISS_NATS * (view->missed > 0.9 ? view->missed : 0);
}

/*
 * The best view's score, and more for each other sender. Points count for less, since they may be
 * those that a list was made from. -INFINITY if it has no live view but a beacon.
 */
static double score_of(const struct tracker *tracker, const struct track *track)
{
    double best = -INFINITY;
    double support = track->station && !track->beacon;
    for (const struct view *view = track->views; view && (best < SURE_NATS || support < 2);
         view = view->next_of_track) {
        if (!view->live)
            continue;
        if (view->missed < 1.5 && !view->sender->lying)
            support += is_points(view->sender) ? 0.4 * is_believed(view) : 1;
        if (!view->beacon)
            best = greater(best, view_score(tracker, view));
    }
    return lesser(best + SECOND_NATS * greater(support - 1, 0), 2 * SURE_NATS);
}

/* Whether one sender's word alone is enough. */
static bool stands_alone(struct tracker *tracker, struct track *track, double elapsed_s)
{
    struct view *view = track->eldest;
    const struct sender *station = track->station;
    if (is_ours(view->sender) || (station && station != view->sender && !view->sender->lying))
        return true;
    bool refuted = witnesses_refute(tracker, track);
    if ((refuted || track->misplaced) && view->hits > 1)
        view->sender->refuted += elapsed_s;
    view->sender->refuted_count += refuted;
    return !refuted && !view->sender->lying;
}

static bool is_shadowed(struct tracker *tracker, const struct track *track)
{
    bool is_vehicle = track->kind == CMASS_KIND_VEHICLE;
    double aside_m = is_vehicle ? VEHICLE_SHADOW_M : SHADOW_M;
    double ahead_m = (1 + is_vehicle) * aside_m + SHADOW_S * vec_length(track->state.velocity);
    for (size_t i = grid_near(tracker, track->place, ahead_m); i-- > 0;) {
        const struct track *other = tracker->near[i];
        if (!other->views || !other->id || other->kind != track->kind ||
            tracker->now_s - other->passed_s > SHADOW_LASTS_S)
            continue;
        struct vec apart = vec_sub(track->place, other->place);
        struct vec scaled = {vec_dot(apart, track->ahead) / ahead_m,
                             vec_cross(apart, track->ahead) / aside_m};
        if (vec_square(scaled) < 1 && !told_apart(track, other))
            return true;
    }
    return false;
}

/*
 * Detectors take pieces of walls for vehicles, and above all pieces that are cut at a tile's edge,
 * which even seem to move. A walker may be a GNSS error from a wall.
 */
static bool is_indoors(const struct tracker *tracker, const struct track *track)
{
    static const struct vec sides[] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    if (track->station ||
        (track->believed_count > 2 && vec_square(track->usual_mps) > square(INDOORS_MPS)))
        return false;
    bool is_vehicle = track->kind == CMASS_KIND_VEHICLE;
    bool touches = is_vehicle && track->believed_count <= 1 && is_points(track->eldest->sender);
    size_t count = is_vehicle && !touches ? 1 : COUNT_OF(sides);
    for (size_t i = 0; i < count; i++)
        if (walls_enclose(tracker->params.walls, vec_step(track->place, sides[i], INDOORS_M)) ==
            touches)
            return touches;
    return !touches;
}

static bool coasts(struct tracker *tracker, struct track *track)
{
    double since_s = tracker->now_s - track->state.time_s;
    double steady_s = lesser((track->state.time_s - track->born_s) / 2, STEADY_COAST_S);
    bool is_steady = since_s < steady_s && track->swerve_var * square(since_s) < COAST_VAR;
    if (!track->passed || !track->established || (!is_steady && since_s > COAST_S + track->rest_s))
        return false;
    for (const struct view *view = track->views; view; view = view->next_of_track)
        if (is_points(view->sender) && view->missed >= POINTS_MISSES &&
            view->state.time_s >= track->state.time_s && view->hits < 3 * TRIAL_HITS)
            return false;
    double var = track_at(track, tracker->now_s).position_var;
    bool stands = vec_square(track->state.velocity) < square(STANDING_MPS);
    return (is_steady || var < (stands ? 5 : 1) * COAST_VAR) && !witnesses_refute(tracker, track);
}

static void judge_live(struct tracker *tracker, struct track *track, double elapsed_s)
{
    double time_s = track->state.time_s;
    if (!track->established || vec_square(track->state.velocity) > square(STIRRING_MPS))
        track->moved_s = time_s;
    struct vec swerve = vec_sub(track->state.velocity, track->usual_mps);
    double rate = track->established ? lesser(elapsed_s / HABIT_S, 1) : 1;
    track->usual_mps = vec_step(track->usual_mps, swerve, rate);
    track->swerve_var += rate * (track->established * vec_square(swerve) - track->swerve_var);
    track->rest_s = clamp(2 * (time_s - track->moved_s - STOOD_S), 0, MOST_REST_S);
    double pass_nats = births_are_harmless(tracker) ? 0 : PASS_NATS;
    if (is_points(track->eldest->sender))
        pass_nats = POINTS_PASS_NATS;
    track->passed = track->score > (track->passed ? 0 : pass_nats) &&
                    (track->believed_count > 1 || stands_alone(tracker, track, elapsed_s)) &&
                    (track->id || !is_shadowed(tracker, track)) && !is_indoors(tracker, track);
    tracker->stats.withheld += !track->passed;
    if (!track->passed)
        return;
    track->established |= track->believed_count > 1 ||
                          (track->eldest->hits >= TRIAL_HITS && is_believed(track->eldest));
    if (track->established)
        births_tread(tracker, track);
    /* One sender's word must not move what others see. */
    if (track->believed_count > 1 && track->eldest->sender->on_lanes)
        lanes_follow(tracker, track);
}

/* A sender's record takes time. Many refuted claims at once discredit the rest of its news. */
static void withhold_floods(struct tracker *tracker)
{
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        if (track->passed && !track->id && track->believed_count == 1 &&
            track->eldest->sender->refuted_count >= FLOOD_TRACKS) {
            track->passed = false;
            tracker->stats.withheld++;
        }
    }
}

void judge_tracks(struct tracker *tracker, double elapsed_s)
{
    births_age(tracker, elapsed_s);
    witnesses_gather(tracker, elapsed_s);
    tracker->stats.tracks = tracker->stats.withheld = 0;
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        if (i + 2 < tracker->track_end && track[2].views)
            fetch(track[2].views, offsetof(struct view, first_s));
        if (!track->views) {
            track->passed = false;
            continue;
        }
        tracker->stats.tracks++;
        double score = score_of(tracker, track);
        if (isinf(score)) {
            track->passed = coasts(tracker, track);
            if (track->beacon && !track->beacon->sender->lying)
                births_tread(tracker, track);
        } else {
            track->score = score;
            judge_live(tracker, track, elapsed_s);
        }
        if (track->passed)
            track->passed_s = tracker->now_s;
    }
    withhold_floods(tracker);
}
