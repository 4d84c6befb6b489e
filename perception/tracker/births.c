/*
 * How likely a new object is to be real while one sender alone has it. The odds are counted, not
 * assumed: each such object is on trial until it lasts, another sender has it, or it vanishes.
 */
#include "perception/tracker/core.h"

#define PATH_CELL_M 2.5
#define PATH_SECTORS 8
#define WELL_TRODDEN 3     /* Tracks. */
#define PATH_FADE_S 3600.0 /* In this time, a path loses one of them. */

/* What a new unit believes: until an object has vanished, a new one passes at once. */
#define PRIOR_REAL 2.0
#define PRIOR_FALSE 0.1
#define BORROWED_SHARE                                                                             \
    0.2 /* What vanishes anywhere counts a little against every sort of birth.                     \
         */
#define MOST_BORROWED 0.7
#define PRIOR_LASTING                                                                              \
    0.55 /* The chance that a false object is listed again, as if from so many:                    \
          */
#define PRIOR_GHOSTS 3.0
#define REMEMBERED_TRIALS 300.0 /* Of each sort. */
#define REMEMBERED_S 300.0
#define PRIOR_VANISHED 2.0 /* A sender is taken for an average one by so many objects. */

static uint32_t path_at(const struct tracker *tracker, struct vec place, struct vec velocity,
                        enum cmass_kind kind)
{
    struct vec at = vec_sub(place, tracker->params.centre);
    uint32_t way = PATH_SECTORS;
    if (vec_square(velocity) > square(2 * STANDING_MPS))
        way = (uint32_t)((velocity.x > 0) << 2 | (velocity.y > 0) << 1 |
                         (fabs(velocity.x) > fabs(velocity.y)));
    uint64_t key = (uint64_t)(at.x / PATH_CELL_M + 65536) << 32 |
                   (uint64_t)(at.y / PATH_CELL_M + 65536) << 8 | way << 2 | kind;
    return (uint32_t)(key * 0x9e3779b97f4a7c15U >> 40) % PATH_SLOTS;
}

void births_tread(struct tracker *tracker, struct track *track)
{
    uint32_t path = path_at(tracker, track->place, track->state.velocity, track->kind);
    if (path != track->paths[0] && path != track->paths[1]) {
        track->paths[1] = track->paths[0];
        track->paths[0] = path;
        if (tracker->births.paths[path] < 2 * WELL_TRODDEN)
            tracker->births.paths[path]++;
    }
}

/* The most of three neighbouring paths, since a way may lie on the edge of its sector. */
static int trodden(const struct tracker *tracker, const struct view *view)
{
    struct vec place = vec_sub(view->state.position, view->sender->offset);
    struct vec velocity = view->state.velocity;
    int most = 0;
    for (int turn = -1; turn <= 1; turn++) {
        struct vec turned = vec_step(velocity, vec_left(velocity), 0.2 * turn);
        int count = tracker->births.paths[path_at(tracker, place, turned, view->kind)];
        most = count > most ? count : most;
    }
    return most;
}

void births_open(struct tracker *tracker, struct view *view)
{
    int count = trodden(tracker, view);
    view->on_trial = true;
    if (is_pole(view->sender))
        view->birth = BIRTH_AT_POLE;
    else if (view->sender->lists <= 1)
        view->birth = count > 0 ? BIRTH_FIRST_ON_PATH : BIRTH_IN_FIRST_LIST;
    else
        view->birth = count >= WELL_TRODDEN ? BIRTH_ON_PATH
                      : count > 0           ? BIRTH_ON_TRAIL
                                            : BIRTH_ELSEWHERE;
}

static void fade(double *counts, size_t count, double factor)
{
    for (size_t i = 0; i < count; i++)
        counts[i] *= factor;
}

void births_close(struct tracker *tracker, struct view *view, bool real)
{
    struct births *births = &tracker->births;
    double *outcomes = births->outcomes[view->birth];
    view->on_trial = false;
    if (outcomes[false] + outcomes[true] > REMEMBERED_TRIALS)
        fade(outcomes, 2, 1 - 1 / REMEMBERED_TRIALS);
    outcomes[real]++;
    if (real)
        return;
    for (uint32_t i = 0; i < view->hits && i < TRIAL_HITS; i++)
        births->vanished[i]++;
    view->sender->vanished++;
}

void births_count_list(struct tracker *tracker, struct sender *sender)
{
    struct births *births = &tracker->births;
    sender->expected += births->vanished[0] / ++births->lists;
}

double births_odds(const struct tracker *tracker, const struct view *view)
{
    const struct births *births = &tracker->births;
    const struct sender *sender = view->sender;
    const double *outcomes = births->outcomes[view->birth];
    uint32_t repeats = view->hits - 1;
    double borrowed = lesser(BORROWED_SHARE * births->vanished[0], MOST_BORROWED);
    double lasting = (births->vanished[repeats] + PRIOR_GHOSTS * pow(PRIOR_LASTING, repeats)) /
                     (births->vanished[0] + PRIOR_GHOSTS);
    double habit = (PRIOR_VANISHED + sender->vanished) / (PRIOR_VANISHED + sender->expected);
    if (is_pole(sender))
        return log((PRIOR_REAL + outcomes[true]) / ((PRIOR_FALSE + outcomes[false]) * lasting));
    return log((PRIOR_REAL + outcomes[true]) /
               ((PRIOR_FALSE + borrowed + outcomes[false]) * lasting * habit));
}

void births_age(struct tracker *tracker, double elapsed_s)
{
    struct births *births = &tracker->births;
    double factor = exp(-elapsed_s / REMEMBERED_S);
    for (size_t i = 0; i < BIRTHS; i++)
        fade(births->outcomes[i], 2, factor);
    fade(births->vanished, TRIAL_HITS, factor);
    births->lists *= factor;
    births->owed += PATH_SLOTS * elapsed_s / PATH_FADE_S;
    uint32_t due = (uint32_t)births->owed;
    births->owed -= due;
    for (; due > 0; due--) {
        uint8_t *count = &births->paths[births->next_path++ % PATH_SLOTS];
        *count = (uint8_t)(*count - (*count > 0));
    }
}
