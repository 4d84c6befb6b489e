#include "tests/tracker/scene.h"

#include "lib/base/random.h"

#define START_US 1767225600000000

struct scene scene;

static void stop(void)
{
    tracker_free(scene.tracker);
    scene.tracker = NULL;
}

void scene_restart(struct tracker_params params, uint64_t seed)
{
    stop();
    scene = (struct scene){.tracker = tracker_new(&params), .now_us = START_US, .draws = seed};
    ck_assert_ptr_nonnull(scene.tracker);
}

static void start(void)
{
    scene_restart((struct tracker_params)TRACKER_PARAMS_INIT, 1);
}

TCase *scene_case(const char *name)
{
    TCase *cases = tcase_create(name);
    tcase_add_checked_fixture(cases, start, stop);
    return cases;
}

size_t scene_actor(enum cmass_kind kind, struct vec start, struct vec velocity_mps)
{
    scene.actors[scene.actor_count] = (struct actor){kind, start, velocity_mps};
    return scene.actor_count++;
}

void scene_ring(void)
{
    for (int i = 0; i < 6; i++)
        scene_actor(CMASS_KIND_PEDESTRIAN, vec_scale(vec_of_heading(40 * i), 15),
                    (struct vec){0, 0});
}

struct observer *scene_observer(struct vec place)
{
    struct observer *observer = &scene.observers[scene.observer_count++];
    *observer = (struct observer){.station_id = 100 + (uint32_t)scene.observer_count,
                                  .place = place,
                                  .sees = EVERYONE,
                                  .noise_m = 0.15,
                                  .stated_m = 0.15};
    return observer;
}

static struct vec place_at(size_t actor, int64_t time_us)
{
    const struct actor *own = &scene.actors[actor];
    return vec_add(own->start, vec_scale(own->velocity_mps, (double)(time_us - START_US) / 1e6));
}

struct vec scene_place(size_t actor)
{
    return place_at(actor, scene.now_us - FRAME_US);
}

struct tracker_object scene_object(uint32_t id, enum cmass_kind kind, struct vec place)
{
    return (struct tracker_object){
        .id = id, .kind = kind, .time_us = scene.now_us, .position = place, .has_velocity = true};
}

enum tracker_result scene_list(const struct observer *observer,
                               const struct tracker_object *objects, size_t count)
{
    struct tracker_list list = {.station_id = observer->station_id,
                                .source = observer->source,
                                .time_us = scene.now_us - observer->late_us,
                                .position = vec_add(observer->place, observer->gnss_m),
                                .objects = objects,
                                .object_count = count};
    return tracker_add_list(scene.tracker, &list, scene.now_us);
}

static struct vec blurred(struct vec value, double sigma)
{
    value.x += sigma * random_normal(&scene.draws);
    value.y += sigma * random_normal(&scene.draws);
    return value;
}

static void observe(const struct observer *observer)
{
    struct tracker_object objects[SCENE_USERS];
    size_t count = 0;
    int64_t time_us = scene.now_us - observer->late_us;
    for (size_t i = 0; i < scene.actor_count; i++) {
        if (!(observer->sees >> i & 1))
            continue;
        struct vec place =
            vec_add(vec_add(place_at(i, time_us), observer->gnss_m), observer->moves_m[i]);
        struct tracker_object *object = &objects[count++];
        *object = scene_object(observer->first_id + (uint32_t)i, scene.actors[i].kind,
                               blurred(place, observer->noise_m));
        object->time_us = time_us;
        object->length_m = object->kind == CMASS_KIND_PEDESTRIAN ? 0.6 : 0;
        object->position_sigma_m = observer->stated_m;
        object->velocity_mps = blurred(scene.actors[i].velocity_mps, 2 * observer->noise_m);
        object->velocity_sigma_mps = 2 * observer->stated_m;
    }
    if (scene_list(observer, objects, count) != TRACKER_TAKEN)
        ck_abort_msg("the list of station %u was refused", observer->station_id);
}

void scene_run(int frames)
{
    for (; frames > 0; frames--, scene.now_us += FRAME_US) {
        for (size_t i = 0; i < scene.observer_count; i++)
            if (!scene.observers[i].silent)
                observe(&scene.observers[i]);
        scene.frame = tracker_step(scene.tracker, scene.now_us);
    }
}

size_t scene_count(struct vec place, double radius_m)
{
    size_t count = 0;
    for (size_t i = 0; i < scene.frame->track_count; i++)
        count += vec_distance(scene.frame->tracks[i].position, place) <= radius_m;
    return count;
}

const struct tracker_track *scene_track(struct vec place, double radius_m)
{
    const struct tracker_track *nearest = NULL;
    for (size_t i = 0; i < scene.frame->track_count; i++) {
        double distance_m = vec_distance(scene.frame->tracks[i].position, place);
        if (distance_m <= radius_m) {
            nearest = &scene.frame->tracks[i];
            radius_m = distance_m;
        }
    }
    return nearest;
}

double scene_error_m(size_t actor)
{
    const struct tracker_track *track = scene_track(scene_place(actor), 5);
    if (!track)
        ck_abort_msg("actor %zu has no track", actor);
    return track ? vec_distance(track->position, scene_place(actor)) : INFINITY;
}
