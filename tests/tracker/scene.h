/* Road users at constant velocity, senders that list them with seeded errors, and one tracker. */
#ifndef TESTS_TRACKER_SCENE_H
#define TESTS_TRACKER_SCENE_H

#include "perception/tracker/tracker.h"
#include "tests/support/suite.h"

#define FRAME_US 100000
#define SCENE_USERS 64
#define SCENE_SENDERS 16
#define EVERYONE UINT64_MAX

struct actor {
    enum cmass_kind kind;
    struct vec start;
    struct vec velocity_mps;
};

/* It stands, and lists in every frame. */
struct observer {
    uint32_t station_id;
    enum tracker_source source;
    struct vec place;
    uint64_t sees;     /* A bit for each actor. */
    bool silent;       /* It sends no list at all. */
    struct vec gnss_m; /* Its error. */
    double noise_m;    /* On each position, and twice as much a second on each velocity. */
    double stated_m;   /* What it says that this is. */
    int64_t late_us;
    uint32_t first_id;
    struct vec moves_m[SCENE_USERS]; /* A lie about each actor. */
};

struct scene {
    struct tracker *tracker;
    const struct tracker_frame *frame;
    int64_t now_us;
    uint64_t draws;
    struct actor actors[SCENE_USERS];
    size_t actor_count;
    struct observer observers[SCENE_SENDERS];
    size_t observer_count;
};

extern struct scene scene;

/* Each of its tests starts with an empty scene. */
TCase *scene_case(const char *name);
void scene_restart(struct tracker_params params, uint64_t seed);

/* Returns its index. */
size_t scene_actor(enum cmass_kind kind, struct vec start, struct vec velocity_mps);
/* Six pedestrians, 10 m apart on an arc of 15 m around the origin. */
void scene_ring(void);
/* A vehicle that sees everyone, with 0.15 m of noise. */
struct observer *scene_observer(struct vec place);

struct vec scene_place(size_t actor);
struct tracker_object scene_object(uint32_t id, enum cmass_kind kind, struct vec place);
enum tracker_result scene_list(const struct observer *observer,
                               const struct tracker_object *objects, size_t count);
/* Each frame: every observer lists, then the tracker steps, and the clock goes on. */
void scene_run(int frames);

/* The tracks of the last frame within the radius of a place, and the nearest one or NULL. */
size_t scene_count(struct vec place, double radius_m);
const struct tracker_track *scene_track(struct vec place, double radius_m);
/* From an actor, as it was in the last frame, to the nearest track. It must have one within 5 m. */
double scene_error_m(size_t actor);

TCase *trust_cases(void);

#endif
