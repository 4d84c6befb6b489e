/* Track-to-track fusion: a robust convex combination of the views, made afresh in every frame. */
#include "lib/base/bits.h"
#include "perception/tracker/core.h"

#include <string.h>

#define VELOCITY_BIAS_MPS 0.1
#define SIZE_STEP 0.15    /* A view pulls a size by at most this share of it, as in Huber's mean. */
#define LARGEST_VRU_M 4.0 /* Also where only one sender states a size. */
#define POLE_VOTES 1000.0
#define STEADY_VAR                                                                                 \
    0.2 /* Swerves up to this are noise, so a lost track keeps its mean velocity.                  \
         */
#define TWIN_M 4.0
#define TWIN_NATS 2.0 /* More than a view needs to stay, so that tracks don't join and part. */
#define TWIN_VAR 0.04

static bool counts(const struct track *track, const struct view *view)
{
    return view->live || !track->live_count;
}

static double votes_of(const struct view *view)
{
    return is_pole(view->sender) ? POLE_VOTES : view->sender->trust;
}

static bool is_senior(const struct view *view, const struct view *other)
{
    if (view->sender->lying != other->sender->lying)
        return other->sender->lying;
    return view->first_s < other->first_s;
}

/* Returns the time of the newest view that counts. */
static double survey(struct track *track)
{
    double newest_s[2] = {-INFINITY, -INFINITY};
    track->live_count = track->believed_count = 0;
    track->listed_count = 0;
    track->eldest = track->beacon = NULL;
    memset(track->sender_bits, 0, sizeof track->sender_bits);
    for (struct view *view = track->views; view; view = view->next_of_track) {
        bits_add(track->sender_bits, view->sender->slot % SENDER_BITS);
        track->listed_count += view->listed && !is_points(view->sender);
        newest_s[view->live] = greater(newest_s[view->live], view->state.time_s);
        if (!view->live)
            continue;
        track->live_count++;
        track->believed_count += is_believed(view);
        if (!track->eldest || is_senior(view, track->eldest))
            track->eldest = view;
        if (view->beacon)
            track->beacon = view;
    }
    return newest_s[track->live_count > 0];
}

/* Sums the views' parts, which hold plain positions and velocities meanwhile. */
static void average(struct track *track)
{
    struct part sum = {0};
    for (const struct view *view = track->views; view; view = view->next_of_track) {
        const struct part *part = &view->part;
        sum.weight += part->weight;
        sum.velocity_weight += part->velocity_weight;
        sum.position = vec_step(sum.position, part->position, part->weight);
        sum.velocity = vec_step(sum.velocity, part->velocity, part->velocity_weight);
    }
    track->sum = sum;
    track->state.position = vec_scale(sum.position, 1 / sum.weight);
    track->state.velocity = vec_scale(sum.velocity, 1 / sum.velocity_weight);
}

static void discount_outliers(struct track *track)
{
    for (struct view *view = track->views; view; view = view->next_of_track) {
        struct part *part = &view->part;
        double squared =
            part->weight * vec_square(vec_sub(part->position, track->state.position)) +
            part->velocity_weight * vec_square(vec_sub(part->velocity, track->state.velocity));
        double share = is_pole(view->sender) ? 1 : tail_weight(greater(squared - 4, 0));
        part->weight *= share;
        part->velocity_weight *= share;
    }
}

static void fuse_motion(struct track *track, double time_s)
{
    double least_velocity_var = INFINITY;
    for (struct view *view = track->views; view; view = view->next_of_track) {
        view->part = (struct part){0};
        if (!counts(track, view))
            continue;
        const struct sender *sender = view->sender;
        struct kinematics state = view_at(view, time_s);
        view->part = (struct part){
            .weight = sender->trust / (state.position_var + view->bias_var + sender->offset_var),
            .velocity_weight = sender->trust / (state.velocity_var + square(VELOCITY_BIAS_MPS)),
            .position = vec_sub(state.position, sender->offset),
            .velocity = state.velocity,
        };
        least_velocity_var = lesser(least_velocity_var, state.velocity_var);
    }
    average(track);
    if (track->live_count > 2) {
        discount_outliers(track);
        average(track);
    }

    track->group_var = 0;
    for (struct view *view = track->views; view; view = view->next_of_track) {
        struct part *part = &view->part;
        part->position = vec_scale(vec_sub(part->position, track->state.position), part->weight);
        part->velocity =
            vec_scale(vec_sub(part->velocity, track->state.velocity), part->velocity_weight);
        part->shared = square(part->weight) * view->sender->offset_var;
        track->sum.shared += part->shared;
        track->group_var += part->weight * view->sender->group_var;
    }
    track->group_var /= track->sum.weight;
    track->state.time_s = time_s;
    track->state.position_var = 1 / track->sum.weight;
    track->state.covariance = 0;
    /* All views miss the same swerves, so many are not much better than the best. */
    track->state.velocity_var = greater(1 / track->sum.velocity_weight, least_velocity_var / 2);
}

static bool shows_heading(const struct track *track)
{
    return vec_length(track->state.velocity) >
           lesser(STANDING_MPS, 2.5 * sqrt(track->state.velocity_var));
}

static void fuse_box(struct track *track)
{
    double kinds[KINDS] = {0};
    double sizes_m[3] = {0};
    double votes[3] = {0};
    const struct view *pointer = NULL;
    kinds[track->kind] = 0.5;
    for (const struct view *view = track->views; view; view = view->next_of_track) {
        if (!counts(track, view))
            continue;
        double vote = votes_of(view);
        kinds[view->kind] += vote;
        for (size_t i = 0; i < COUNT_OF(votes); i++) {
            double known_m = track->size_m[i];
            double size_m = view->size_m[i];
            if (size_m == 0)
                continue;
            if (known_m > 0)
                size_m = clamp(size_m, known_m * (1 - SIZE_STEP), known_m * (1 + SIZE_STEP));
            sizes_m[i] += vote * size_m;
            votes[i] += vote;
        }
        if (view->has_heading && (!pointer || is_pole(view->sender) ||
                                  (!is_pole(pointer->sender) && view->first_s < pointer->first_s)))
            pointer = view;
    }
    kinds[CMASS_KIND_UNKNOWN] = 0;
    for (int kind = 0; kind < KINDS; kind++)
        if (kinds[kind] > kinds[track->kind])
            track->kind = (enum cmass_kind)kind;
    bool is_small = track->kind == CMASS_KIND_PEDESTRIAN || track->kind == CMASS_KIND_CYCLIST;
    double largest_m = is_small ? LARGEST_VRU_M : INFINITY;
    for (size_t i = 0; i < COUNT_OF(votes); i++)
        if (votes[i] > 0)
            track->size_m[i] = lesser(sizes_m[i] / votes[i], largest_m);
    if (pointer && !shows_heading(track))
        track->ahead = vec_of_heading(pointer->heading_deg);
}

void fuse_track(struct track *track)
{
    fuse_motion(track, survey(track));
    if (!track->live_count && track->established && track->rest_s == 0 &&
        track->swerve_var < STEADY_VAR)
        track->state.velocity = track->usual_mps;
    /* What many agree on changes slowly. */
    if (track->live_count <= 3 || track->fusions++ % 4 == 0)
        fuse_box(track);
    if (shows_heading(track))
        track->ahead = vec_scale(track->state.velocity, 1 / vec_length(track->state.velocity));
}

/* Whether some sender has them as two road users, or two stations say that they are. */
bool told_apart(const struct track *a, const struct track *b)
{
    bool apart = a->beacon && b->beacon && views_coexisted(a->beacon, b->beacon);
    for (struct view *view = a->views; view; view = view->next_of_track)
        view->sender->twin = view;
    for (const struct view *view = b->views; view; view = view->next_of_track) {
        const struct view *twin = view->sender->twin;
        apart |= twin && views_coexisted(twin, view) && counts(a, twin) && counts(b, view);
    }
    for (struct view *view = a->views; view; view = view->next_of_track)
        view->sender->twin = NULL;
    return apart;
}

/* The track that was passed on first takes the other's views: the newer of each sender's. */
static void merge(struct track *a, struct track *b)
{
    bool a_stays = a->id && b->id ? a->id < b->id : a->id || (!b->id && a->born_s <= b->born_s);
    struct track *stays = a_stays ? a : b;
    struct track *goes = a_stays ? b : a;
    struct view *chains[] = {stays->views, goes->views};
    stays->views = goes->views = NULL;
    for (size_t i = 0; i < COUNT_OF(chains); i++) {
        for (struct view *view = chains[i]; view; view = view->next_of_track) {
            struct view **twin = &view->sender->twin;
            if (!*twin || (*twin)->state.time_s < view->state.time_s)
                *twin = view;
        }
    }
    for (size_t i = 0; i < COUNT_OF(chains); i++) {
        for (struct view *view = chains[i], *next; view; view = next) {
            next = view->next_of_track;
            view->track = view->sender->twin == view ? stays : NULL;
            if (view->track) {
                view->sender->twin = NULL;
                view->next_of_track = stays->views;
                stays->views = view;
            }
        }
    }
    stays->established |= goes->established;
    goes->sum = (struct part){0};
    goes->passed = false;
    fuse_track(stays);
}

static bool are_twins(const struct track *a, const struct track *b)
{
    double time_s = greater(a->state.time_s, b->state.time_s);
    struct kinematics one = kinematics_at(&a->state, time_s, agility(a->kind));
    struct kinematics other = kinematics_at(&b->state, time_s, agility(b->kind));
    struct vec apart = vec_sub(one.position, other.position);
    double var = one.position_var + other.position_var + TWIN_VAR;
    if (vec_square(apart) > 16 * var)
        return false;
    double squared = vec_square(vec_sub(one.velocity, other.velocity)) /
                     (one.velocity_var + other.velocity_var + TWIN_VAR);
    return place_likeness(apart, var) + velocity_likeness(squared) +
                   kind_likeness(a->kind, b->kind) >
               TWIN_NATS &&
           !told_apart(a, b);
}

void fuse_tracks(struct tracker *tracker)
{
    struct track *end = tracker->tracks + tracker->track_end;
    for (struct track *track = tracker->tracks; track < end; track++) {
        if (track->heir && track->heir->views && !track->views)
            merge(track, track->heir);
        track->heir = NULL;
    }
    struct view **fetched =
        tracker->by_track + (tracker->track_end ? tracker->tracks->view_count : 0);
    for (struct track *track = tracker->tracks; track < end; track++) {
        for (uint32_t i = 0; track + 1 < end && i < track[1].view_count; i++)
            fetch(*fetched++, sizeof(struct view));
        if (!track->views)
            continue;
        fuse_track(track);
        track->place = vec_step(track->state.position, track->state.velocity,
                                tracker->now_s - track->state.time_s);
        size_t count = track->live_count ? grid_near(tracker, track->place, TWIN_M) : 0;
        grid_add(tracker, track);
        for (size_t i = 0; i < count && track->views; i++)
            if (tracker->near[i]->views && tracker->near[i]->live_count &&
                are_twins(track, tracker->near[i]))
                merge(track, tracker->near[i]);
    }
}
