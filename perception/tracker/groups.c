/*
 * Common tracks show only how senders' errors differ. A Kalman filter follows what all tracks of a
 * group are off by: nothing where the pole's sensor is in it, and else what the offsets suggest,
 * whose mean over senders and over time should be zero.
 */
#include "perception/tracker/core.h"

#include <string.h>

#define LEAST_GNSS_VAR 0.5 /* No sender counts for more by stating less. */
#define USUAL_MOVE_M 0.3   /* Of an offset in a second, at most. */
#define CATCH_UP_S 0.3     /* How soon a group profits from a sender that has joined. */
#define LONGEST_MEMORY_S 120.0
#define SURVEYED_VAR 0.02 /* What is left when the pole's sensor has gone from a group. */
/* Of a group, and of an offset against it, besides what landmarks miss. */
#define GROUP_SLIP_M2PS 0.006
#define OFFSET_SLIP_M2PS 0.004
/* A fix that has wandered by so many variances is a new one. In theory 4, but drifts are
 * underrated. */
#define RENEWAL_VARS 2.5
#define LOYALTY 1.5      /* Another group takes the lanes over if it is known so much better. */
#define SILENT_GRIP 20.0 /* What a silent sender has listed stays where it was. */

static struct sender *root_of(struct sender *sender)
{
    while (sender->group != sender) {
        sender->group = sender->group->group;
        sender = sender->group;
    }
    return sender;
}

static struct group *group_of(const struct tracker *tracker, struct sender *sender)
{
    return &tracker->groups[root_of(sender) - tracker->senders];
}

void groups_join(struct sender *a, struct sender *b)
{
    if (a->group == b->group)
        return;
    struct sender *root = root_of(a);
    root_of(b)->group = root;
}

/* The others would follow a sender whose offset runs away, and so it loses its weight. */
static double trust_in(const struct sender *sender)
{
    if (is_ours(sender))
        return 1;
    double squared = vec_square(sender->offset) / greater(sender->gnss_var, USUAL_GNSS_VAR);
    double pace = vec_square(sender->moved) / square(USUAL_MOVE_M);
    double trust = clamp((square(MAX_SIGMAS - 0.5) - squared) / 7, 0, 1) / greater(square(pace), 1);
    return sender->lying ? LEAST_TRUST : greater(trust, LEAST_TRUST);
}

static bool is_silent(const struct tracker *tracker, const struct sender *sender)
{
    return tracker->now_s - sender->heard_s > SILENCE_S;
}

/*
 * An offset measures the group's error: fully when the sender joins, and again as far as its own
 * error has wandered since. Points carry the errors of stations that count already.
 */
static void add_evidence(struct group *group, struct sender *sender, bool silent, double elapsed_s)
{
    double var = greater(sender->gnss_var, LEAST_GNSS_VAR);
    double info = (sender->lying || is_points(sender) ? LEAST_TRUST : 1) / var;
    double share = sender->tied ? sender->fresh * lesser(elapsed_s / CATCH_UP_S, 1) : 0;
    sender->fresh -= share;
    if (!silent)
        share +=
            elapsed_s * greater(sender->drift_m2ps / (RENEWAL_VARS * var), 1 / LONGEST_MEMORY_S);
    double robust = share * info * square(tail_weight(vec_square(sender->offset) / (2 * var)));
    group->pull = vec_step(group->pull, sender->offset, robust);
    group->pull_weight += robust;
    group->news += share * info;
    group->fresh += sender->fresh * info;
    group->info = greater(group->info, sender->group_info);
}

/*
 * Senders that learn from each other would wander off together, as all of them trail a car that
 * speeds up. So the mean of their steps is taken back, weighted by how well each holds its place.
 */
static void add_steps(const struct tracker *tracker, struct group *group, struct sender *sender)
{
    if (tracker->now_s - sender->drift_s > SILENCE_S)
        sender->slip_m2ps = sender->drift_m2ps;
    double grip = (sender->offset_var < SETTLED_VAR ? 1 : LEAST_TRUST) / sender->slip_m2ps;
    grip = sender->trust * (is_silent(tracker, sender) ? SILENT_GRIP : grip);
    group->active |= !is_silent(tracker, sender);
    group->grip += grip;
    group->learned = vec_step(group->learned, sender->learned, grip);
}

static double slip_of(const struct group *group)
{
    return GROUP_SLIP_M2PS + (group->active ? lesser(1 / group->grip, DRIFT_M2PS) : 0);
}

/* The lanes serve the best known group that has no surveyor. Returns it, or NULL. */
static const struct group *choose_for_lanes(struct tracker *tracker)
{
    const struct group *best = NULL;
    double most = 0;
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        const struct group *group = &tracker->groups[i];
        double info = group->info * (group->on_lanes ? LOYALTY : 1);
        if (group->active && !group->surveyor && (group->on_lanes || group->fresh < group->info) &&
            info > most) {
            best = group;
            most = info;
        }
    }
    if (best && !best->on_lanes)
        lanes_adopt(&tracker->lanes, 1 / best->info);
    return best;
}

/* `lanes_error` is the group's error if the lanes serve it, and else NULL. */
static void correct(struct sender *sender, const struct group *group, const struct lanes *lanes,
                    const struct vec *lanes_error, double elapsed_s)
{
    sender->on_lanes = lanes_error != NULL;
    if (group->surveyor) {
        sender->offset = vec_sub(sender->offset, group->survey);
        sender->group_var = 0;
        sender->group_info = 1 / SURVEYED_VAR;
        return;
    }
    sender->offset = vec_step(sender->offset, group->learned, -1 / group->grip);
    if (lanes_error) {
        sender->offset = vec_add(sender->offset, *lanes_error);
        sender->group_var = lanes_group_var(lanes);
        sender->group_info = 1 / sender->group_var;
        return;
    }
    sender->group_info =
        (group->info + group->news) / (1 + group->info * slip_of(group) * elapsed_s);
    /* Until a group has drawn on its senders' first fixes, they are all that it knows. */
    sender->group_var = 1 / (sender->group_info + (group->fresh < group->info ? 0 : group->fresh));
    if (group->pull_weight > 0)
        sender->offset = vec_step(sender->offset, group->pull,
                                  -group->news * sender->group_var / group->pull_weight);
}

void groups_centre(struct tracker *tracker, double elapsed_s)
{
    struct sender *end = tracker->senders + tracker->sender_end;
    memset(tracker->groups, 0, tracker->sender_end * sizeof *tracker->groups);
    for (struct sender *sender = tracker->senders; sender < end; sender++) {
        if (!sender->used)
            continue;
        struct group *group = group_of(tracker, sender);
        if (sender->surveyed && (!group->surveyor || is_pole(sender))) {
            group->surveyor = sender;
            group->survey = sender->offset;
        }
        add_evidence(group, sender, is_silent(tracker, sender), elapsed_s);
        add_steps(tracker, group, sender);
        group->on_lanes |= sender->on_lanes && sender->views;
    }
    const struct group *served = choose_for_lanes(tracker);
    struct vec error = {0, 0};
    if (served)
        error = lanes_step(&tracker->lanes, served, slip_of(served), elapsed_s);
    for (struct sender *sender = tracker->senders; sender < end; sender++) {
        if (!sender->used)
            continue;
        if (!is_silent(tracker, sender))
            sender->offset_var =
                lesser(sender->offset_var + (OFFSET_SLIP_M2PS + sender->slip_m2ps) * elapsed_s,
                       greater(sender->gnss_var, DRIFT_M2PS));
        sender->moved = vec_scale(sender->moved, greater(1 - elapsed_s, 0));
        sender->learned = (struct vec){0, 0};
        sender->trust = trust_in(sender);
        const struct group *group = group_of(tracker, sender);
        correct(sender, group, &tracker->lanes, group == served ? &error : NULL, elapsed_s);
    }
}
