/* Which tracks are passed on: a track score, the word of witnesses, and each sender's record. */
#include "perception/tracker/core.h"

/* ETSI TS 103 324 has an object named again after a second, or after 4 m. */
#define RESTED_S 1.0
#define RESTED_M 4.0
#define LATE_S 0.4 /* The 300 ms that a list may take, and a frame. */
#define SILENT_S 0.6

#define HIT_NATS 3.0
#define MISS_NATS 2.0
#define MOST_NATS 5.0

/* What the detector found in points. */
#define POINTS_MISSES 4
#define POINTS_MISS_NATS 0.7
#define FIRST_SIGHT_NATS (-1.5) /* So it passes at once from a confidence of 0.82 on. */
#define RESIGHT_NATS 0.75       /* For the second time, and for the third. */
#define MOVING_NATS 1.5         /* Most false objects are things that stand by the road. */
#define COAST_S 1.0
#define COAST_M 1.5

/* A new sender's record: it takes more than two objects that vanish to outweigh it. */
#define PRIOR_KEPT 2.5
#define PRIOR_VANISHED 0.5
#define RECORD_S 20.0
#define LYING_S 3.0 /* Of refuted tracks, beyond as many seconds of confirmed ones. */

#define WITNESSES 2
#define WITNESS_TRIES 6
#define WITNESS_AGAIN_S 0.3
#define WITNESS_FRESH_S 1.5
#define SURE_RANGE_M 30.0 /* Any sensor that is fit to send lists sees this far. */
#define MAX_RANGE_M 60.0
#define OWN_BODY_M 3.5 /* From a station's reference point to its centre, with some error. */
#define MARGIN_M 0.5   /* By which a line of sight must clear a road user. */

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

static void judge_trial(struct view *view)
{
    struct sender *sender = view->sender;
    if (view->hits > 1 || view->track->live_count > 1) {
        sender->kept++;
        if (view->trial == TRIAL_LOST)
            sender->vanished = greater(sender->vanished - 1, 0);
        view->trial = TRIAL_NONE;
    } else if (view->trial == TRIAL_OPEN && view->missed > 0.9 && sender->follows) {
        sender->vanished++;
        view->trial = TRIAL_LOST;
    }
}

void judge_coverage(struct sender *sender, const struct tracker_list *list)
{
    for (struct view *view = sender->views; view; view = view->next_of_sender)
        if (!list->covers || list->covers(list->context, view_at(view, sender->list_s).position))
            view->missed++;
}

void judge_view(const struct tracker *tracker, struct view *view)
{
    if (is_points(view->sender)) {
        view->live = view->listed || (view->missed < POINTS_MISSES &&
                                      tracker->now_s - view->state.time_s < COAST_S &&
                                      view_at(view, tracker->now_s).position_var < square(COAST_M));
        return;
    }
    double every_s = interval_s(view);
    double since_s = view->beacon ? 0 : view->sender->list_s - view->state.time_s;
    view->missed = view->list == view->sender->lists ? 0 : (float)(greater(since_s, 0) / every_s);
    view->live = view->listed ||
                 (view->missed < MOST_NATS / MISS_NATS &&
                  tracker->now_s - view->state.time_s < LATE_S + greater(2 * every_s, SILENT_S));
    if (view->trial != TRIAL_NONE)
        judge_trial(view);
}

static void judge_senders(struct tracker *tracker, double elapsed_s)
{
    double fade = exp(-elapsed_s / RECORD_S);
    tracker->witness_count = 0;
    tracker->stats.senders = tracker->stats.doubted_senders = 0;
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        if (!sender->used)
            continue;
        sender->kept *= fade;
        sender->vanished *= fade;
        sender->confirmed *= square(square(fade));
        sender->refuted *= square(square(fade));
        sender->reach_m *= fade;
        sender->credit =
            clamp(log((PRIOR_KEPT + sender->kept) / (PRIOR_VANISHED + sender->vanished)),
                  0.5 - HIT_NATS, MISS_NATS - 0.3);
        if (is_ours(sender))
            sender->credit = MISS_NATS - 0.3;
        sender->lying = !is_ours(sender) && sender->refuted > LYING_S + sender->confirmed;
        tracker->stats.senders++;
        tracker->stats.doubted_senders += sender->lying || sender->credit <= 0;
        if (sender->lists && !sender->lying && !is_points(sender) &&
            tracker->now_s - sender->list_s < WITNESS_FRESH_S)
            tracker->witnesses[tracker->witness_count++] = sender;
    }
}

static struct vec place_of(const struct tracker *tracker, const struct sender *sender)
{
    return vec_step(vec_sub(sender->position, sender->offset), sender->velocity,
                    tracker->now_s - sender->list_s);
}

static bool has_view(const struct track *track, const struct sender *sender)
{
    for (const struct view *view = track->views; view; view = view->next_of_track)
        if (view->sender == sender)
            return true;
    return false;
}

/* A vehicle that only lists is the nearest vehicle to its own position that it does not list. */
static void find_stations(struct tracker *tracker)
{
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        track->station = track->views && track->beacon ? track->beacon->sender : NULL;
    }
    for (size_t i = 0; i < tracker->witness_count; i++) {
        const struct sender *sender = tracker->witnesses[i];
        if (sender->source != TRACKER_FROM_VEHICLE)
            continue;
        struct vec place = place_of(tracker, sender);
        struct track *nearest = NULL;
        for (size_t j = grid_near(tracker, place, OWN_BODY_M); j-- > 0;) {
            struct track *track = tracker->near[j];
            if (track->views && track->live_count && track->kind != CMASS_KIND_PEDESTRIAN &&
                (track->station == sender || !has_view(track, sender)) &&
                (!nearest ||
                 vec_distance(track->place, place) < vec_distance(nearest->place, place)))
                nearest = track;
        }
        if (nearest && !nearest->station)
            nearest->station = sender;
    }
}

static bool in_sight(struct tracker *tracker, struct vec from, const struct track *target)
{
    struct vec to = target->place;
    if (walls_block(tracker->params.walls, from, to))
        return false;
    size_t count = grid_near(tracker, vec_scale(vec_add(from, to), 0.5),
                             vec_distance(from, to) / 2 + OWN_BODY_M);
    for (size_t i = 0; i < count; i++) {
        const struct track *track = tracker->near[i];
        /* A sender can't hide one claim behind another. */
        if (track == target || !track->views || !track->live_count ||
            (track->live_count == 1 && track->eldest->sender == target->eldest->sender))
            continue;
        struct footprint box = track_footprint(track);
        box.half_length_m += MARGIN_M;
        box.half_width_m += MARGIN_M;
        if (footprint_blocks(&box, from, to) && !footprint_contains(&box, from) &&
            !footprint_contains(&box, to))
            return false;
    }
    return true;
}

/* Whether the pole, or two other senders, should have listed it and have not. */
static bool is_refuted(struct tracker *tracker, const struct track *track)
{
    int against = 0;
    int tries = 0;
    for (size_t i = 0; i < tracker->witness_count && against < WITNESSES; i++) {
        const struct sender *witness = tracker->witnesses[i];
        struct vec from = place_of(tracker, witness);
        double range_m = clamp(0.7 * witness->reach_m, SURE_RANGE_M, MAX_RANGE_M);
        if (witness->range_m > 0)
            range_m = lesser(range_m, witness->range_m);
        double squared_m2 = vec_square(vec_sub(track->place, from));
        if (squared_m2 > square(range_m) || squared_m2 < square(OWN_BODY_M) ||
            has_view(track, witness) || (tries++ >= WITNESS_TRIES && !is_pole(witness)))
            continue;
        if (in_sight(tracker, from, track))
            against += is_pole(witness) ? WITNESSES : 1;
    }
    return against >= WITNESSES;
}

/* A detector makes the same mistake in every frame, so repeats count for little. */
static double points_score(const struct view *view)
{
    const struct kinematics *state = &view->state;
    bool moves =
        view->hits > 3 && vec_square(state->velocity) > greater(0.5, 9 * state->velocity_var);
    return view->evidence + FIRST_SIGHT_NATS + RESIGHT_NATS * lesser(view->hits - 1, 2) +
           MOVING_NATS * moves - POINTS_MISS_NATS * view->missed;
}

static double list_score(const struct view *view)
{
    double hits = view->hits - 1.0 + view->track->confirmed;
    return lesser(view->sender->credit + HIT_NATS * hits, MOST_NATS) -
           MISS_NATS * (view->missed > 0.9 ? view->missed : 0);
}

/* The best view's score, and a hit for each other sender that has it. -INFINITY without any. */
static double score_of(const struct track *track)
{
    double best = -INFINITY;
    int support = track->station && !track->beacon;
    for (const struct view *view = track->views; view; view = view->next_of_track) {
        if (!view->live)
            continue;
        support += view->missed < 1.5 && !view->sender->lying;
        if (!view->beacon)
            best = greater(best, is_points(view->sender) ? points_score(view) : list_score(view));
    }
    return lesser(best + HIT_NATS * greater(support - 1, 0), 2 * MOST_NATS);
}

static void credit_senders(const struct track *track, double elapsed_s)
{
    for (const struct view *view = track->views; view; view = view->next_of_track) {
        struct sender *sender = view->sender;
        if (!view->live || view->beacon)
            continue;
        sender->confirmed += elapsed_s;
        double squared_m2 = vec_square(vec_sub(view->state.position, sender->position));
        if (squared_m2 > square(sender->reach_m))
            sender->reach_m = sqrt(squared_m2);
    }
}

/* Whether one sender's word alone is enough. */
static bool stands_alone(struct tracker *tracker, struct track *track, double elapsed_s)
{
    struct view *view = track->eldest;
    if (is_ours(view->sender) || (track->station && track->station != view->sender))
        return true;
    if (fabs(tracker->now_s - track->checked_s) > WITNESS_AGAIN_S) {
        track->refuted = is_refuted(tracker, track);
        track->checked_s = tracker->now_s;
    }
    if (track->refuted && view->hits > 1)
        view->sender->refuted += elapsed_s;
    return !track->refuted && !view->sender->lying;
}

void judge_tracks(struct tracker *tracker, double elapsed_s)
{
    judge_senders(tracker, elapsed_s);
    find_stations(tracker);
    tracker->stats.tracks = tracker->stats.withheld = 0;
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct track *track = &tracker->tracks[i];
        track->passed = false;
        if (!track->views)
            continue;
        tracker->stats.tracks++;
        track->score = score_of(track);
        if (isinf(track->score))
            continue;
        if (track->live_count > 1)
            credit_senders(track, elapsed_s);
        track->passed =
            track->score > 0 && (track->live_count > 1 || stands_alone(tracker, track, elapsed_s));
        track->confirmed |= track->passed && track->score > HIT_NATS;
        tracker->stats.withheld += !track->passed;
    }
}
