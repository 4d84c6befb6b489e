/* Sensor registration: each sender's GNSS error, from the tracks and from its own objects. */
#include "perception/tracker/core.h"

#define SEARCH_TRIES 24
#define JUMP_NATS 6.0    /* A fix jumps once in some 400 lists. */
#define JUMP_VAR 4.0     /* By 2 m. */
#define SETTLED_NATS 4.0 /* The usual likeness of a view that agrees with its track. */

/* Faster objects change their speed too much to show how a fix drifts. */
#define LANDMARK_MPS 1.6
#define LANDMARK_SLIP_M2PS 0.01 /* How fast even one that stands loses its place. */
#define LONGEST_GAP_S 3.0
/* Of the variance of a drift's estimate: it counts against the views. */
#define UNFOLLOWED_SHARE 0.2
#define DRIFT_RATE 0.06
#define LEAST_DRIFT_M2PS 0.002
#define MOST_DRIFT_M2PS 0.3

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
    if (sender->offset_var < SETTLED_VAR) {
        sender->moved = vec_step(sender->moved, sum, gain / weight);
        sender->learned = vec_step(sender->learned, sum, gain / weight);
    }
    sender->offset_var *= 1 - gain;
    sender->tied |= sender->offset_var < SETTLED_VAR;

    double limit_m = MAX_SIGMAS * sqrt(greater(sender->gnss_var, USUAL_GNSS_VAR));
    double length_m = vec_length(sender->offset);
    if (length_m > limit_m)
        sender->offset = vec_scale(sender->offset, limit_m / length_m);
}

/* False unless it is a slow object that the sender had before. */
static bool foresee_landmark(const struct sighting *sighting, struct kinematics *state)
{
    const struct view *view = sighting->view;
    if (!view || view->state.time_s >= sighting->time_s ||
        vec_square(view->state.velocity) > square(LANDMARK_MPS))
        return false;
    *state = view_at(view, sighting->time_s);
    if (sighting->object->has_velocity)
        kinematics_see_velocity(state, sighting->velocity_mps, sighting->velocity_var);
    return vec_square(state->velocity) <= square(LANDMARK_MPS);
}

/*
 * Dead reckoning: where all of a sender's slow objects step aside from where their velocities would
 * have taken them, it is the sender's error that has moved.
 */
void offset_follow(struct sender *sender, const struct sighting *sightings, size_t count)
{
    if (!count || is_ours(sender) || sightings->time_s < sender->drift_s + SAME_LIST_S)
        return;
    double gap_s = lesser(sightings->time_s - sender->drift_s, LONGEST_GAP_S);
    double drift_var = sender->drift_m2ps * gap_s;
    double grip = 1 / sender->drift_m2ps;
    double weight = 0;
    struct vec sum = {0, 0};
    for (const struct sighting *sighting = sightings; sighting < sightings + count; sighting++) {
        struct kinematics state;
        if (!foresee_landmark(sighting, &state))
            continue;
        struct vec step = vec_sub(sighting->object->position, state.position);
        double var = state.position_var + sighting->position_var;
        double own = tail_weight(vec_square(step) / (var + drift_var)) / var;
        weight += own;
        sum = vec_step(sum, step, own);
        grip += 1 / (LANDMARK_SLIP_M2PS + state.velocity_var * gap_s);
    }
    double left_var = drift_var / (1 + drift_var * weight);
    struct vec drift = vec_scale(sum, left_var);
    sender->drift_s = sightings->time_s;
    sender->slip_m2ps = 1 / grip;
    sender->offset = vec_add(sender->offset, drift);
    for (struct view *view = sender->views; view; view = view->next_of_sender) {
        if (view->beacon)
            continue;
        view->state.position = vec_add(view->state.position, drift);
        view->state.position_var += UNFOLLOWED_SHARE * left_var;
    }
    /* A step of expectation maximisation. */
    double ratio = lesser((vec_square(drift) / 2 + left_var) / drift_var, 4);
    sender->drift_m2ps = clamp(sender->drift_m2ps * (1 + DRIFT_RATE * (ratio - 1)),
                               LEAST_DRIFT_M2PS, MOST_DRIFT_M2PS);
}
