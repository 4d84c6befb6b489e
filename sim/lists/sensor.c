#include "sim/lists/sensor.h"

#include "lib/base/util.h"
#include "sim/lists/motion.h"
#include "sim/world/chance.h"

/* A false object lasts for one list, or with this chance for two to five. */
#define LASTING_SHARE 0.3
#define MEAN_GHOST_LISTS (1 - LASTING_SHARE + LASTING_SHARE * 3.5)
#define GHOST_NEAREST_M 5.0
#define GHOST_FARTHEST_M 50.0
#define GHOST_CLEARANCE_M 3.0 /* From the centre of every road user, when it appears. */
#define GHOST_TRIES 32

#define LIAR_GHOSTS 5
#define LIAR_SHIFT_M 3.0

#define ECHO_RANGE_M 70.0
#define ECHO_SAME_M 2.5 /* A sender takes what it hears this near to its own object for that. */

/* The upper half of a subject, which for a road user is 0. */
enum {
    SUBJECT_GHOST = 1,
    SUBJECT_ECHO
};

static const struct {
    enum cmass_kind kind;
    double top_speed_mps;
} GHOST_KINDS[] = {{CMASS_KIND_VEHICLE, 10}, {CMASS_KIND_PEDESTRIAN, 1.5}, {CMASS_KIND_CYCLIST, 5}};

static struct vec scatter(uint64_t *draws, double deviation)
{
    double east = deviation * random_normal(draws);
    return (struct vec){east, deviation * random_normal(draws)};
}

static struct vec gnss_error(const struct station *station)
{
    struct vec believed = {station->beacon.box.centre.east_m, station->beacon.box.centre.north_m};
    return vec_sub(believed, station->body.centre);
}

struct footprint sensor_carrier(const struct scan *scan)
{
    struct footprint body = scan->station->body;
    const struct body_motion *motion = cache_find(scan->motions, scan->station->road_user_id);
    if (motion)
        body.centre = vec_add(motion_place(motion, scan->frame_us - scan->time_us),
                              gnss_error(scan->station));
    return body;
}

static struct mention measured(struct scan *scan, struct mention mention)
{
    const struct list_noise *noise = &scan->noise;
    struct footprint *body = &mention.body;
    struct vec error = vec_add(gnss_error(scan->station), scatter(&scan->draws, noise->position_m));
    struct vec growth = scatter(&scan->draws, noise->size_m / 2);
    body->centre = vec_add(body->centre, error);
    body->ahead = vec_of_heading(vec_heading_deg(body->ahead) +
                                 noise->heading_deg * random_normal(&scan->draws));
    body->half_length_m = greater(body->half_length_m + growth.x, body->half_length_m / 2);
    body->half_width_m = greater(body->half_width_m + growth.y, body->half_width_m / 2);
    mention.velocity_mps =
        vec_add(mention.velocity_mps, scatter(&scan->draws, noise->velocity_mps));
    mention.measured_us = scan->time_us;
    return mention;
}

static size_t add_road_users(struct scan *scan, struct percept *percepts, size_t room)
{
    const struct model *model = &scan->world->model;
    size_t count = 0;
    for (size_t i = 0; i < scan->truth->object_count && count < room; i++) {
        const struct object *object = &scan->truth->objects[i];
        if (scan->station->evidence[i] < EVIDENCE_ENOUGH ||
            random_unit(&scan->draws) < model->lists.misses)
            continue;
        const struct body_motion *motion = cache_find(scan->motions, object->id);
        struct mention mention = {.kind = object->kind,
                                  .body = object->body,
                                  .velocity_mps = motion->velocity_mps,
                                  .road_user_id = object->id};
        mention.body.centre = motion_place(motion, scan->frame_us - scan->time_us);
        if (scan->lies) {
            uint64_t subject = chance_pair(scan->station->road_user_id, object->id);
            struct vec way = vec_of_heading(360 * chance_unit(model->seed, CHANCE_LIE, subject));
            mention.body.centre = vec_add(mention.body.centre, vec_scale(way, LIAR_SHIFT_M));
            mention.road_user_id = 0;
        }
        percepts[count++] = (struct percept){object->id, measured(scan, mention)};
    }
    return count;
}

static bool is_free_ground(const struct scan *scan, struct vec place)
{
    for (size_t i = 0; i < scan->truth->body_count; i++)
        if (vec_distance(place, scan->truth->bodies[i].centre) < GHOST_CLEARANCE_M)
            return false;
    return !walls_block(scan->world->walls, scan->station->body.centre, place);
}

/* On free ground in sight, and in the region if there is such ground, so that it is scored. */
static struct vec ghost_place(struct scan *scan)
{
    struct vec place = {0, 0};
    for (int tried = 0; tried < 2 * GHOST_TRIES; tried++) {
        struct vec way = vec_of_heading(random_between(&scan->draws, 0, 360));
        double range_m = random_between(&scan->draws, GHOST_NEAREST_M, GHOST_FARTHEST_M);
        place = vec_add(scan->station->body.centre, vec_scale(way, range_m));
        if ((tried >= GHOST_TRIES || region_holds(&scan->truth->region, place)) &&
            is_free_ground(scan, place))
            break;
    }
    return place;
}

static void add_ghost(struct scan *scan, struct ghosts *ghosts, uint32_t lists, bool may_move)
{
    if (ghosts->count == SENSOR_MAX_GHOSTS)
        return;
    size_t row = random_below(&scan->draws, COUNT_OF(GHOST_KINDS));
    struct cmass_box box = {.heading_deg = random_between(&scan->draws, 0, 360)};
    struct mention mention = {.kind = GHOST_KINDS[row].kind, .measured_us = scan->time_us};
    mention.body = footprint_of(&box, ghost_place(scan), mention.kind);
    /* Half of them stand. */
    double speed_mps = GHOST_KINDS[row].top_speed_mps * random_between(&scan->draws, -1, 1);
    mention.velocity_mps = vec_scale(mention.body.ahead, may_move ? greater(speed_mps, 0) : 0);
    ghosts->alive[ghosts->count++] = (struct ghost){ghosts->born++, lists, mention};
}

static void renew_ghosts(struct scan *scan, struct ghosts *ghosts)
{
    size_t kept = 0;
    for (size_t i = 0; i < ghosts->count; i++)
        if (--ghosts->alive[i].lists_left > 0)
            ghosts->alive[kept++] = ghosts->alive[i];
    ghosts->count = kept;

    while (scan->lies && ghosts->born < LIAR_GHOSTS)
        add_ghost(scan, ghosts, UINT32_MAX, false);
    double expected = scan->world->model.lists.false_objects / MEAN_GHOST_LISTS;
    for (int births = (int)(expected + random_unit(&scan->draws)); births > 0; births--) {
        bool lasts = random_unit(&scan->draws) < LASTING_SHARE;
        add_ghost(scan, ghosts, lasts ? 2 + random_below(&scan->draws, 4) : 1, true);
    }
}

/* An echo keeps the place that the unit gave it, so the sender's own errors are not in it. */
static size_t add_echoes(const struct scan *scan, struct percept *percepts, size_t own)
{
    size_t count = own;
    for (size_t i = 0; i < scan->echoed_count && count < V2X_MAX_OBJECTS; i++) {
        struct mention echo = scan->echoed[i].mention;
        echo.body.centre = mention_place(&echo, scan->time_us);
        echo.measured_us = scan->time_us;
        echo.echo = true;
        bool is_news = within(vec_distance(echo.body.centre, sensor_carrier(scan).centre),
                              ECHO_SAME_M, ECHO_RANGE_M);
        for (size_t k = 0; is_news && k < own; k++)
            is_news = vec_distance(echo.body.centre, percepts[k].mention.body.centre) > ECHO_SAME_M;
        if (is_news)
            percepts[count++] = (struct percept){chance_pair(SUBJECT_ECHO, echo.id), echo};
    }
    return count;
}

size_t sensor_sweep(struct scan *scan, struct ghosts *ghosts,
                    struct percept percepts[V2X_MAX_OBJECTS])
{
    renew_ghosts(scan, ghosts);
    size_t count = add_road_users(scan, percepts, V2X_MAX_OBJECTS - ghosts->count);
    for (const struct ghost *ghost = ghosts->alive; ghost < ghosts->alive + ghosts->count;
         ghost++) {
        struct mention mention = ghost->mention;
        mention.body.centre = mention_place(&mention, scan->time_us);
        percepts[count++] = (struct percept){chance_pair(SUBJECT_GHOST, (uint32_t)ghost->serial),
                                             measured(scan, mention)};
    }
    return add_echoes(scan, percepts, count);
}
