/*
 * How likely a new object is to be real while one sender alone has it. The odds are counted, not
 * assumed: each such object is on trial until it lasts, another sender has it, or it vanishes.
 */
#include "perception/tracker/core.h"

#define PATH_CELL_M 2.5
#define PATH_BEYOND_CELLS 6
#define PATH_SECTORS 8
#define WELL_TRODDEN 3     /* Tracks. */
#define PATH_FADE_S 3600.0 /* In this time, a path loses one of them. */

/* What a new unit believes: until an object has vanished, a new one passes at once. */
#define PRIOR_REAL 2.0
#define PRIOR_FALSE 0.1
/* What vanishes anywhere counts a little against every sort of birth. */
#define BORROWED_SHARE 0.2
#define MOST_BORROWED 0.7
/* The chance that a false object is listed again, as if from so many. */
#define PRIOR_LASTING 0.55
#define PRIOR_GHOSTS 1.0
/* A trait is taken to tell nothing, as if from so many real objects and so many false ones. */
#define PRIOR_TRAIT 2.0
#define PRIOR_FALSE_TRAIT 10.0
#define RANGE_STEP_M 12.0
/* Until false objects are known to come, one that was listed so often was likelier hidden. */
#define EXCUSED_HITS 3
#define EXCUSED_WEIGHT 0.1
#define MOST_EXCUSED 0.35
/* Beyond these, what a sender loses says nothing of others: new objects in one list, and its habit.
 */
#define MOST_HABIT 5.0
#define MOST_NEWS 6
/* A false object that is passed on is held for so long. Up to this share of all, that is borne. */
#define HELD_S 1.3
#define HARMLESS_SHARE 0.03
#define REMEMBERED_TRIALS 300.0 /* Of each sort. */
#define REMEMBERED_S 300.0
#define PRIOR_VANISHED 2.0 /* A sender is taken for an average one by so many objects. */

static bool has_way(struct vec velocity)
{
    return vec_square(velocity) > square(2 * STANDING_MPS);
}

static uint32_t path_at(const struct tracker *tracker, struct vec place, struct vec velocity,
                        enum cmass_kind kind)
{
    struct vec at = vec_sub(place, tracker->params.centre);
    uint32_t way = PATH_SECTORS;
    if (has_way(velocity))
        way = (uint32_t)((velocity.x > 0) << 2 | (velocity.y > 0) << 1 |
                         (fabs(velocity.x) > fabs(velocity.y)));
    uint64_t key = (uint64_t)(at.x / PATH_CELL_M + 65536) << 32 |
                   (uint64_t)(at.y / PATH_CELL_M + 65536) << 8 | way << 2 | kind;
    return (uint32_t)(key * 0x9e3779b97f4a7c15U >> 40) % PATH_SLOTS;
}

static void tread(struct tracker *tracker, struct track *track, double ahead_m)
{
    uint32_t path = path_at(tracker, vec_step(track->place, track->ahead, ahead_m),
                            track->state.velocity, track->kind);
    if (path != track->paths[0] && path != track->paths[1]) {
        track->paths[1] = track->paths[0];
        track->paths[0] = path;
        if (tracker->births.paths[path] < 2 * WELL_TRODDEN)
            tracker->births.paths[path]++;
    }
}

/* New objects appear where tracks begin and end, so a path goes on beyond both. */
void births_tread(struct tracker *tracker, struct track *track)
{
    int cells = 0;
    if (has_way(track->state.velocity))
        cells = track->kind == CMASS_KIND_PEDESTRIAN ? PATH_BEYOND_CELLS / 2 : PATH_BEYOND_CELLS;
    for (int i = track->treads || !cells ? cells : -cells; i <= cells; i++)
        tread(tracker, track, i * PATH_CELL_M);
    track->treads = cells > 0;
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

/* Its false objects, over those of an average sender. */
static double habit_of(const struct sender *sender)
{
    return (PRIOR_VANISHED + sender->vanished) / (PRIOR_VANISHED + sender->expected);
}

void births_open(struct tracker *tracker, struct view *view, size_t news)
{
    int count = trodden(tracker, view);
    view->on_trial = true;
    view->atypical = news > MOST_NEWS || habit_of(view->sender) > MOST_HABIT;
    double range_m = vec_distance(view->state.position, view->sender->position);
    view->traits[0] = (uint8_t)(2 * view->kind + has_way(view->state.velocity));
    view->traits[1] = (uint8_t)lesser(range_m / RANGE_STEP_M, TRAIT_VALUES - 1);
    if (is_pole(view->sender))
        view->birth = BIRTH_AT_POLE;
    else if (view->sender->lists <= 1)
        view->birth = count > 0 ? BIRTH_FIRST_ON_PATH : BIRTH_IN_FIRST_LIST;
    else
        view->birth = count >= WELL_TRODDEN ? BIRTH_ON_PATH
                      : count > 0           ? BIRTH_ON_TRAIL
                                            : BIRTH_ELSEWHERE;
}

static void add(double *count, double weight)
{
    *count = greater(*count + weight, 0);
}

static void fade(double *counts, size_t count, double factor)
{
    for (size_t i = 0; i < count; i++)
        counts[i] *= factor;
}

/* A negative weight takes an outcome back. */
static void count(struct births *births, struct view *view, bool real, double weight)
{
    if (!real)
        add(&view->sender->vanished, weight);
    if (!real && view->atypical)
        return;
    double *outcomes = births->outcomes[view->birth];
    if (outcomes[false] + outcomes[true] > REMEMBERED_TRIALS)
        fade(outcomes, 2, 1 - weight / REMEMBERED_TRIALS);
    add(&outcomes[real], weight);
    for (size_t i = 0; i < TRAITS; i++)
        add(&births->traits[i][view->traits[i]][real], weight);
    add(&births->all[real], weight);
    for (uint32_t i = 0; i < view->vanished_at; i++)
        add(&births->vanished[i], weight);
}

void births_judge(struct tracker *tracker, struct view *view, bool real, bool missed)
{
    struct births *births = &tracker->births;
    if (view->vanished_at && (real || view->hits > view->vanished_at)) {
        count(births, view, false, view->excused ? -EXCUSED_WEIGHT : -1);
        view->vanished_at = 0;
    }
    if (real) {
        count(births, view, true, 1);
        view->on_trial = false;
    } else if (missed && !view->vanished_at) {
        view->vanished_at = (uint8_t)view->hits;
        view->excused = view->hits >= EXCUSED_HITS && births->vanished[0] < MOST_EXCUSED;
        count(births, view, false, view->excused ? EXCUSED_WEIGHT : 1);
    }
}

void births_count_list(struct tracker *tracker, struct sender *sender)
{
    struct births *births = &tracker->births;
    sender->expected += births->vanished[0] / ++births->lists;
}

/* How much commoner its traits are among real objects than among false ones, as in naive Bayes. */
static double traits_ratio(const struct births *births, const struct view *view)
{
    double ratio = 1;
    for (size_t i = 0; i < TRAITS; i++) {
        const double *counts = births->traits[i][view->traits[i]];
        double expected = (births->all[true] * counts[false] + PRIOR_FALSE_TRAIT * counts[true]) /
                          (births->all[false] + PRIOR_FALSE_TRAIT);
        ratio *= (counts[true] + PRIOR_TRAIT) / (expected + PRIOR_TRAIT);
    }
    return ratio;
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
    if (is_pole(sender))
        return log((PRIOR_REAL + outcomes[true]) / ((PRIOR_FALSE + outcomes[false]) * lasting));
    return log((PRIOR_REAL + outcomes[true]) * traits_ratio(births, view) /
               ((PRIOR_FALSE + borrowed + outcomes[false]) * lasting * habit_of(sender)));
}

bool births_are_harmless(const struct tracker *tracker)
{
    const struct births *births = &tracker->births;
    return births->vanished[0] * HELD_S < HARMLESS_SHARE * births->passed_s;
}

void births_age(struct tracker *tracker, double elapsed_s)
{
    struct births *births = &tracker->births;
    double factor = exp(-elapsed_s / REMEMBERED_S);
    for (size_t i = 0; i < BIRTHS; i++)
        fade(births->outcomes[i], 2, factor);
    for (size_t i = 0; i < TRAITS; i++)
        for (size_t j = 0; j < TRAIT_VALUES; j++)
            fade(births->traits[i][j], 2, factor);
    fade(births->all, 2, factor);
    fade(births->vanished, TRIAL_HITS, factor);
    births->lists *= factor;
    births->passed_s = births->passed_s * factor + (double)tracker->frame.track_count * elapsed_s;
    births->owed += PATH_SLOTS * elapsed_s / PATH_FADE_S;
    uint32_t due = (uint32_t)births->owed;
    births->owed -= due;
    for (; due > 0; due--) {
        uint8_t *count = &births->paths[births->next_path++ % PATH_SLOTS];
        *count = (uint8_t)(*count - (*count > 0));
    }
}
