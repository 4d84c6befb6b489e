/*
 * From each eye, blockers cast shadows, the near ones first. A block of blockers or targets that
 * lies wholly in shadow is done with, and so is such a target. Only the remaining targets meet
 * exact rays, against the few blockers that the lineup finds before them.
 */
#include "lib/sight/sight.h"

#include "lib/base/bits.h"
#include "lib/base/pool.h"
#include "lib/base/util.h"
#include "lib/sight/boxes.h"
#include "lib/sight/lineup.h"
#include "lib/sight/shadows.h"

#include <stdlib.h>

#define OUTER_RAY 0.9
/* Walls are gathered this much farther than a scene needs, so that later scenes can keep them. */
#define SPARE_WALLS_M 40.0
#define NEAR_M 24.0F /* Blocks within this are not tried against shadows: there are too few. */

static const double ray_shares[] = {0, OUTER_RAY, -OUTER_RAY, OUTER_RAY / 2, -OUTER_RAY / 2};

struct blocker {
    const struct footprint *vehicle; /* Only its address is used. NULL for a wall. */
    union {
        struct wall wall;
        struct footprint footprint;
    };
};

struct blockers {
    struct boxes boxes;
    struct blocker *added;
    struct blocker *placed; /* In the order of the boxes' blocks. */
};

struct target {
    const struct footprint *footprint;
    size_t number;
};

struct sight {
    struct pool pool;
    const struct walls *map;
    struct blockers walls;
    double wall_radius_m; /* Around their origin; below 0 until they are gathered. */

    struct blockers vehicles;
    struct target *targets;
    struct boxes target_boxes;
    double widest_target_m;
    bool arranged;

    /* From the current eye. */
    struct vec eye;
    struct shadows shadows;
    struct lineup lineup;
    const struct blocker **sources; /* Of each block in the lineup. */
};

static void blockers_init(struct blockers *blockers, struct pool *pool, size_t capacity)
{
    boxes_init(&blockers->boxes, pool, capacity);
    POOL_ARRAY(pool, blockers->added, capacity);
    POOL_ARRAY(pool, blockers->placed, capacity);
}

static void blockers_arrange(struct blockers *blockers)
{
    boxes_arrange(&blockers->boxes);
    for (size_t i = 0; i < blockers->boxes.count; i++)
        blockers->placed[i] = blockers->added[blockers->boxes.numbers[i]];
}

struct sight *sight_new(size_t max_bodies, const struct walls *walls)
{
    struct sight *sight = calloc(1, sizeof *sight);
    if (!sight)
        return NULL;
    struct pool *pool = &sight->pool;
    size_t max_blocks = blocks_of(max_bodies) + blocks_of(walls_count(walls));
    sight->map = walls;
    sight->wall_radius_m = -1;
    blockers_init(&sight->walls, pool, walls_count(walls));
    blockers_init(&sight->vehicles, pool, max_bodies);
    POOL_ARRAY(pool, sight->targets, max_bodies);
    boxes_init(&sight->target_boxes, pool, max_bodies);
    lineup_init(&sight->lineup, pool, max_blocks);
    sight->sources = pool_take(pool, max_blocks, sizeof(const struct blocker *));
    if (pool->failed) {
        sight_free(sight);
        return NULL;
    }
    return sight;
}

void sight_free(struct sight *sight)
{
    if (sight)
        pool_free(&sight->pool);
    free(sight);
}

static void add_blocker(struct blockers *blockers, struct blocker blocker,
                        const struct footprint *shape)
{
    blockers->added[blockers->boxes.count] = blocker;
    boxes_add(&blockers->boxes, shape);
}

static void add_wall(void *context, const struct wall *wall)
{
    struct footprint shape = wall_footprint(wall);
    add_blocker(context, (struct blocker){.wall = *wall}, &shape);
}

static void gather_walls(struct sight *sight, struct vec centre, double radius_m)
{
    struct boxes *boxes = &sight->walls.boxes;
    double spare_m = sight->wall_radius_m - radius_m - vec_distance(centre, boxes->origin);
    if (within(spare_m, 0, 4 * SPARE_WALLS_M))
        return;
    sight->wall_radius_m = radius_m + SPARE_WALLS_M;
    boxes_begin(boxes, centre);
    walls_near(sight->map, centre, sight->wall_radius_m, add_wall, &sight->walls);
    blockers_arrange(&sight->walls);
}

void sight_begin(struct sight *sight, struct vec centre, double radius_m)
{
    gather_walls(sight, centre, radius_m);
    boxes_begin(&sight->vehicles.boxes, centre);
    boxes_begin(&sight->target_boxes, centre);
    sight->arranged = false;
    sight->widest_target_m = 0;
}

void sight_add_vehicle(struct sight *sight, const struct footprint *footprint)
{
    add_blocker(&sight->vehicles, (struct blocker){.vehicle = footprint, .footprint = *footprint},
                footprint);
}

void sight_add_target(struct sight *sight, const struct footprint *footprint, size_t number)
{
    sight->targets[sight->target_boxes.count] = (struct target){footprint, number};
    boxes_add(&sight->target_boxes, footprint);
    sight->widest_target_m =
        greater(sight->widest_target_m, footprint->half_length_m + footprint->half_width_m);
}

static bool is_in_shadow(const struct sight *sight, const struct boxes *boxes, size_t block)
{
    return shadows_hide(&sight->shadows, &boxes->hull_spans[block / BLOCK], block % BLOCK);
}

static const struct blocker *blocker_at(const struct sight *sight, size_t place)
{
    return &sight->sources[place / BLOCK][place % BLOCK];
}

static void line_up(struct sight *sight, const struct blockers *blockers, size_t block)
{
    const struct boxes *boxes = &blockers->boxes;
    struct span_block spans;
    bearings_of_boxes(&boxes->blocks[block], &spans, boxes->eye_x, boxes->eye_y);
    shadows_cast(&sight->shadows, &spans);

    size_t number = sight->lineup.count;
    sight->sources[number] = blockers->placed + block * BLOCK;
    for (uint64_t touching = lineup_add(&sight->lineup, &spans); touching;) {
        size_t place = number * BLOCK + bits_pop(&touching, 0);
        const struct footprint *vehicle = blocker_at(sight, place)->vehicle;
        if (vehicle && footprint_contains(vehicle, sight->eye))
            lineup_strike(&sight->lineup, place);
    }
}

static void line_up_between(struct sight *sight, struct blockers *blockers, float from_m,
                            float to_m)
{
    struct boxes *boxes = &blockers->boxes;
    size_t count = boxes_pick_blocks(boxes, from_m, to_m);
    for (size_t i = 0; i < count; i++)
        if (from_m < 0 || !is_in_shadow(sight, boxes, boxes->picked_blocks[i]))
            line_up(sight, blockers, boxes->picked_blocks[i]);
}

static void survey_blockers(struct sight *sight, double range_m)
{
    float longest_ray_m = (float)vec_length((struct vec){range_m, sight->widest_target_m});
    const float stages_m[] = {-INFINITY, lesser_f(NEAR_M, longest_ray_m),
                              lesser_f(2 * NEAR_M, longest_ray_m), longest_ray_m};
    sight->shadows = (struct shadows){0};
    lineup_begin(&sight->lineup, longest_ray_m);
    boxes_look_from(&sight->vehicles.boxes, sight->eye);
    boxes_look_from(&sight->walls.boxes, sight->eye);
    for (size_t stage = 1; stage < COUNT_OF(stages_m); stage++) {
        line_up_between(sight, &sight->vehicles, stages_m[stage - 1], stages_m[stage]);
        line_up_between(sight, &sight->walls, stages_m[stage - 1], stages_m[stage]);
        shadows_lengthen(&sight->shadows);
    }
}

/* Of the boxes that the lineup found, the one that stops a ray is tried first on the next. */
static bool is_stopped(struct sight *sight, size_t found, const struct footprint *target,
                       struct vec end)
{
    uint32_t *places = sight->lineup.found;
    for (size_t i = 0; i < found; i++) {
        uint32_t place = places[i];
        const struct blocker *blocker = blocker_at(sight, place);
        if (blocker->vehicle ? footprint_blocks(&blocker->footprint, sight->eye, end) &
                                   (blocker->vehicle != target)
                             : wall_crosses(&blocker->wall, sight->eye, end)) {
            places[i] = places[0];
            places[0] = place;
            return true;
        }
    }
    return false;
}

static bool is_in_sight(struct sight *sight, double range_m, const struct footprint *target,
                        const struct span_block *spans, size_t lane)
{
    struct vec offset = vec_sub(target->centre, sight->eye);
    double distance_m = vec_length(offset);
    if (distance_m > range_m)
        return false;
    if (distance_m < 1e-6)
        return true;

    struct vec across = vec_left(vec_scale(offset, 1 / distance_m));
    double half_width_m = footprint_reach_m(target, across);
    size_t found = lineup_find(&sight->lineup, spans, lane);
    for (size_t ray = 0; ray < COUNT_OF(ray_shares); ray++)
        if (!is_stopped(sight, found, target,
                        vec_add(target->centre, vec_scale(across, ray_shares[ray] * half_width_m))))
            return true;
    return false;
}

static void look_at_block(struct sight *sight, size_t block, double range_m, uint64_t *in_sight)
{
    const struct boxes *boxes = &sight->target_boxes;
    struct span_block spans;
    bearings_of_faces(&boxes->blocks[block], &spans, boxes->eye_x, boxes->eye_y, (float)OUTER_RAY);
    for (uint64_t lit = shadows_spare(&sight->shadows, &spans, (float)range_m); lit;) {
        size_t lane = bits_pop(&lit, 0);
        const struct target *target = &sight->targets[boxes->numbers[block * BLOCK + lane]];
        if (is_in_sight(sight, range_m, target->footprint, &spans, lane))
            bits_add(in_sight, target->number);
    }
}

void sight_look(struct sight *sight, struct vec eye, double range_m, uint64_t *in_sight)
{
    struct boxes *boxes = &sight->target_boxes;
    if (boxes->count == 0)
        return;
    if (!sight->arranged) {
        blockers_arrange(&sight->vehicles);
        boxes_arrange(boxes);
        sight->arranged = true;
    }
    sight->eye = eye;
    survey_blockers(sight, range_m);
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, (float)range_m);
    for (size_t i = 0; i < count; i++)
        if (!is_in_shadow(sight, boxes, boxes->picked_blocks[i]))
            look_at_block(sight, boxes->picked_blocks[i], range_m, in_sight);
}
