/*
 * Sensor registration. Common tracks show how senders' GNSS errors differ. What all of them share
 * is taken to be nothing, or what the pole's own sensor says.
 */
#include "perception/tracker/core.h"

#define SEARCH_TRIES 24
#define JUMP_NATS 6.0    /* A fix jumps once in some 400 lists. */
#define JUMP_VAR 4.0     /* By 2 m. */
#define SETTLED_NATS 4.0 /* The usual likeness of a view that agrees with its track. */
#define MAX_SIGMAS 4.5
#define USUAL_GNSS_VAR 1.0 /* No sender counts for more by stating less. */
#define SETTLED_VAR 0.1
#define USUAL_MOVE_M 0.3 /* Of an offset in a second, at most. */
#define CENTRING_S 5.0   /* How long a group remembers the senders that have left it. */
#define CATCH_UP_S 0.3   /* How soon it profits from those that have joined. */

/* The evidence for a shift, and the mean of the pairings that support it. */
static double try_shift(const struct tracker *tracker, size_t rows, struct vec *shift,
                        size_t *support)
{
    double sum = 0;
    struct vec mean = {0, 0};
    *support = 0;
    for (size_t i = 0; i < rows; i++) {
        const struct pairing *best = NULL;
        double most = 0;
        for (int j = 0; j < tracker->rows[i].count; j++) {
            const struct pairing *pairing = &tracker->options[i][j];
            struct vec apart = vec_sub(pairing->apart, *shift);
            if (vec_square(apart) > 25 * pairing->var)
                continue;
            double gain = pairing->likeness + place_likeness(apart, pairing->var);
            if (gain > most) {
                most = gain;
                best = pairing;
            }
        }
        if (best) {
            sum += most;
            mean = vec_add(mean, best->apart);
            ++*support;
        }
    }
    if (*support)
        *shift = vec_scale(mean, 1.0 / (double)*support);
    return sum;
}

/*
 * For a sender that is new, or whose fix has jumped: tries the shifts that would put one of its
 * views on a track, as RANSAC does. False if none is borne out by a second view.
 */
bool offset_search(const struct tracker *tracker, const struct sender *sender, size_t rows,
                   size_t settled, struct vec *shift)
{
    size_t open = 0;
    for (size_t i = 0; i < rows; i++)
        open += tracker->rows[i].count > 0;
    if (open < 2 || open <= settled)
        return false;

    size_t support;
    double most =
        SETTLED_NATS * (double)settled + try_shift(tracker, rows, &(struct vec){0, 0}, &support);
    bool found = false;
    int tries = 0;
    for (size_t i = 0; i < rows && tries < SEARCH_TRIES; i++) {
        for (int j = 0; j < tracker->rows[i].count; j++) {
            const struct pairing *pairing = &tracker->options[i][j];
            if (pairing->likeness < -2)
                continue;
            tries++;
            struct vec tried = pairing->apart;
            double score = try_shift(tracker, rows, &tried, &support);
            double var = sender->offset_var + pairing->offset_var;
            score -= lesser(vec_square(tried) / (2 * var) + log(1 + var / pairing->var),
                            vec_square(tried) / (2 * JUMP_VAR) + JUMP_NATS);
            if (support >= 2 && score > most) {
                most = score;
                *shift = tried;
                found = true;
            }
        }
    }
    return found;
}

void offset_learn(struct sender *sender, const struct pairing *pairings, size_t count,
                  struct vec shift)
{
    if (!count)
        return;
    double weight = 0;
    double others_var = 0;
    struct vec sum = {0, 0};
    for (size_t i = 0; i < count; i++) {
        const struct pairing *pairing = &pairings[i];
        double squared =
            vec_square(vec_sub(pairing->apart, shift)) / (pairing->var + sender->offset_var);
        double own = tail_weight(squared) / pairing->var;
        weight += own;
        others_var += own * pairing->offset_var;
        sum = vec_step(sum, pairing->apart, own);
    }
    if (vec_square(shift) > 9 * (sender->offset_var + others_var / weight))
        sender->offset_var = vec_square(shift);
    double gain = sender->offset_var / (sender->offset_var + (1 + others_var) / weight);
    sender->offset = vec_step(sender->offset, sum, gain / weight);
    if (sender->offset_var < SETTLED_VAR)
        sender->moved = vec_step(sender->moved, sum, gain / weight);
    sender->offset_var *= 1 - gain;

    double limit_m = MAX_SIGMAS * sqrt(greater(sender->gnss_var, USUAL_GNSS_VAR));
    double length_m = vec_length(sender->offset);
    if (length_m > limit_m)
        sender->offset = vec_scale(sender->offset, limit_m / length_m);
}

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

static void find_groups(struct tracker *tracker)
{
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        tracker->senders[i].group = &tracker->senders[i];
        tracker->groups[i] = (struct group){0};
    }
    for (uint32_t i = 0; i < tracker->track_end; i++) {
        struct sender *root = NULL;
        for (struct view *view = tracker->tracks[i].views; view; view = view->next_of_track) {
            if (!root)
                root = root_of(view->sender);
            else
                root_of(view->sender)->group = root;
        }
    }
}

static void add_to_group(struct group *group, const struct sender *sender)
{
    if (group->surveyed)
        return;
    if (sender->surveyed) {
        *group = (struct group){.pull = sender->offset, .surveyed = true};
        return;
    }
    /* Points carry the errors of stations that count already. */
    double var = greater(sender->gnss_var, USUAL_GNSS_VAR);
    double weight = (sender->lying || is_points(sender) ? LEAST_TRUST : 1) / var;
    double robust = weight * square(tail_weight(vec_square(sender->offset) / var));
    group->pull = vec_step(group->pull, sender->offset, robust);
    group->pull_weight += robust;
    group->weight += weight;
    group->spread += square(weight) * sender->gnss_var;
    group->var += sender->group_var / sender->offset_var;
    group->var_weight += 1 / sender->offset_var;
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

/* Moves the offsets of each group towards a robust mean of zero, and lets them drift. */
void offsets_centre(struct tracker *tracker, double elapsed_s)
{
    find_groups(tracker);
    for (uint32_t i = 0; i < tracker->sender_end; i++)
        if (tracker->senders[i].used)
            add_to_group(group_of(tracker, &tracker->senders[i]), &tracker->senders[i]);
    for (uint32_t i = 0; i < tracker->sender_end; i++) {
        struct sender *sender = &tracker->senders[i];
        if (!sender->used)
            continue;
        sender->offset_var = lesser(sender->offset_var + DRIFT_M2PS * elapsed_s,
                                    greater(sender->gnss_var, DRIFT_M2PS));
        sender->moved = vec_scale(sender->moved, greater(1 - elapsed_s, 0));
        sender->trust = trust_in(sender);
        const struct group *group = group_of(tracker, sender);
        if (group->surveyed) {
            sender->offset = vec_sub(sender->offset, group->pull);
            sender->group_var = 0;
            continue;
        }
        double var = group->var / group->var_weight;
        double mean_var = group->spread / square(group->weight);
        double gained = var > mean_var ? 1 - mean_var / var : 0;
        double share = lesser(greater(1 / CENTRING_S, gained / CATCH_UP_S) * elapsed_s, 1);
        sender->offset = vec_step(sender->offset, group->pull, -share / group->pull_weight);
        sender->group_var = mean_var + square(1 - share) * (var - mean_var);
    }
}
