/*
 * From a sender's views to tracks, by global nearest neighbour. A view is always compared with the
 * other senders' views of a track, never with its own part in it.
 */
#include "perception/tracker/core.h"

#define SETTLED_SQUARED 3.0 /* A view that is this near the others stays without a contest. */
#define STAY_NATS 1.5       /* A track's id is worth some disagreement. */
#define REPLACE_NATS (-2.0) /* For a track that the sender had under another view. */
#define SEARCH_M 5.5        /* Two senders' GNSS errors differ by less in 999 of 1,000 cases. */
#define SHIFTED_VAR 0.05    /* What a search for the sender's offset leaves of it, in m². */
#define VELOCITY_BIAS_MPS 0.3

/* False if no other sender has a part in the track. */
static bool compare(struct view *view, struct track *track, struct pairing *pairing)
{
    static const struct part none;
    const struct part *own = track->held ? &track->held->part : &none;
    double weight = track->sum.weight - own->weight;
    if (weight <= 1e-6 * track->sum.weight)
        return false;
    double inverse = 1 / weight;
    double velocity_weight = greater(track->sum.velocity_weight - own->velocity_weight, 1e-6);
    struct kinematics others = track->state;
    others.position = vec_step(others.position, own->position, -inverse);
    others.velocity = vec_step(others.velocity, own->velocity, -1 / velocity_weight);
    double offset_var = greater(track->sum.shared - own->shared, 0) * square(inverse);
    others.position_var = greater(inverse - offset_var, 0);
    others.velocity_var = greater(others.velocity_var, 1 / velocity_weight);
    others = kinematics_at(&others, view->state.time_s, track_agility(track));

    const struct kinematics *state = &view->state;
    *pairing = (struct pairing){
        .view = view,
        .track = track,
        .apart = vec_sub(vec_sub(state->position, view->sender->offset), others.position),
        .var = state->position_var + view->bias_var + others.position_var,
        .offset_var = offset_var,
        .velocity_squared = vec_square(vec_sub(state->velocity, others.velocity)) /
                            (state->velocity_var + others.velocity_var + square(VELOCITY_BIAS_MPS)),
    };
    return true;
}

static bool is_settled(struct view *view, struct pairing *pairing)
{
    return view->track && compare(view, view->track, pairing) &&
           vec_square(pairing->apart) < SETTLED_SQUARED * (pairing->var + SHIFTED_VAR) &&
           pairing->velocity_squared < 2 * SETTLED_SQUARED;
}

/* Where two senders disagree, the one that had it first keeps the track. */
static bool owns_track(const struct view *view)
{
    const struct track *track = view->track;
    uint32_t peers = track->live_count - (view->live && view->part.weight > 0);
    return peers == 0 || is_pole(view->sender) || (peers == 1 && track->eldest == view);
}

/* What the sender's other view on a track, or another station's beacon, says against this one. */
static double rivalry(const struct view *view, const struct track *track)
{
    if (track == view->track)
        return STAY_NATS;
    if (view->beacon && track->beacon && views_coexisted(view, track->beacon))
        return -INFINITY;
    const struct view *held = track->held;
    if (!held || held->contested)
        return 0;
    if (held->beacon || (views_coexisted(view, held) && held->live) ||
        held->state.time_s >= view->state.time_s)
        return -INFINITY;
    return REPLACE_NATS;
}

static double gain_of(const struct pairing *pairing, struct vec shift, double slack_var)
{
    return pairing->likeness +
           place_likeness(vec_sub(pairing->apart, shift), pairing->var + slack_var);
}

static double slack_of(const struct pairing *pairing)
{
    return pairing->view->sender->offset_var + pairing->offset_var;
}

static void offer_tracks(struct tracker *tracker, struct view *view, size_t index)
{
    struct auction_row *row = &tracker->rows[index];
    struct kinematics then = view_at(view, tracker->frame_s);
    size_t count = grid_near(tracker, vec_sub(then.position, view->sender->offset),
                             SEARCH_M + lesser(2 * sqrt(then.position_var), SEARCH_M));
    row->count = 0;
    for (size_t i = 0; i < count; i++) {
        struct track *track = tracker->near[i];
        double likeness = rivalry(view, track);
        struct pairing pairing;
        if (isinf(likeness) || !compare(view, track, &pairing))
            continue;
        pairing.likeness = likeness + kind_likeness(view->kind, track->kind) +
                           velocity_likeness(pairing.velocity_squared);
        int at = auction_offer(row, (uint32_t)(track - tracker->tracks),
                               gain_of(&pairing, (struct vec){0, 0}, slack_of(&pairing)));
        if (at != AUCTION_NONE)
            tracker->options[index][at] = pairing;
    }
}

static void join(struct view *view, struct track *track)
{
    if (track->held)
        track->held->track = NULL;
    track->held = view;
    view->track = track;
    view->part = (struct part){0};
}

static void leave(struct view *view, struct track *next)
{
    struct track *track = view->track;
    if (!track)
        return;
    if (owns_track(view))
        track->heir = next;
    track->held = NULL;
    view->track = NULL;
}

static bool found_track(struct tracker *tracker, struct view *view, size_t news)
{
    struct track *track = track_add(tracker, view->sender);
    if (!track)
        return false;
    join(view, track);
    view->next_of_track = NULL;
    view->live = true;
    if (view->hits == 1 && !view->beacon && !is_points(view->sender))
        births_open(tracker, view, news);
    track->views = view;
    track->born_s = view->first_s;
    fuse_track(track);
    track->place = vec_step(track->state.position, track->state.velocity,
                            tracker->frame_s - track->state.time_s);
    grid_add(tracker, track);
    return true;
}

/* Carries out the auction's result. Returns how many views found no room. */
static size_t move_views(struct tracker *tracker, struct view **views, size_t rows)
{
    struct track *next[TRACKER_MAX_OBJECTS];
    for (size_t i = 0; i < rows; i++) {
        int won = tracker->rows[i].won;
        struct view *view = views[i];
        view->contested = false;
        next[i] = view->track && owns_track(view) ? view->track : NULL;
        if (won != AUCTION_NONE)
            next[i] = tracker->options[i][won].track;
        if (next[i] != view->track)
            leave(view, next[i]);
    }
    for (size_t i = 0; i < rows; i++)
        if (tracker->rows[i].won != AUCTION_NONE && next[i] != views[i]->track)
            join(views[i], next[i]);
    size_t news = 0;
    for (size_t i = 0; i < rows; i++)
        news += !views[i]->track;
    size_t homeless = 0;
    for (size_t i = 0; i < rows; i++)
        if (!views[i]->track && !found_track(tracker, views[i], news))
            homeless++;
    return homeless;
}

static void hold_tracks(const struct sender *sender, bool hold)
{
    for (struct view *view = sender->views; view; view = view->next_of_sender)
        if (view->track)
            view->track->held = hold ? view : NULL;
}

size_t associate_views(struct tracker *tracker, struct sender *sender, size_t count)
{
    hold_tracks(sender, true);
    struct view *views[TRACKER_MAX_OBJECTS];
    size_t rows = 0;
    size_t paired = 0;
    for (size_t i = 0; i < count; i++) {
        struct view *view = tracker->sightings[i].view;
        view->contested = !is_settled(view, &tracker->pairings[paired]);
        if (view->contested)
            views[rows++] = view;
        else
            paired++;
    }
    for (size_t i = 0; i < rows; i++)
        offer_tracks(tracker, views[i], i);

    struct vec shift = {0, 0};
    if (offset_search(tracker, sender, rows, paired, &shift))
        for (size_t i = 0; i < rows; i++)
            for (int j = 0; j < tracker->rows[i].count; j++)
                tracker->rows[i].gains[j] = gain_of(&tracker->options[i][j], shift, SHIFTED_VAR);
    auction_run(tracker->rows, rows, tracker->columns);

    /* New tracks start where the offset that this list teaches puts them. */
    for (size_t i = 0; i < rows; i++)
        if (tracker->rows[i].won != AUCTION_NONE)
            tracker->pairings[paired++] = tracker->options[i][tracker->rows[i].won];
    offset_learn(sender, tracker->pairings, paired, shift);
    size_t homeless = move_views(tracker, views, rows);
    hold_tracks(sender, false);
    return homeless;
}
