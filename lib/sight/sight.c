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

#define SIDE_RAYS 4

static const double side_shares[SIDE_RAYS] = {OUTER_RAY, -OUTER_RAY, OUTER_RAY / 2, -OUTER_RAY / 2};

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

/* A block of blockers, as the current eye has it. */
struct caster {
    struct span_block spans;
    const struct blocker *blockers;
};

struct target {
    struct footprint footprint;
    const struct footprint *address;
    size_t number;
};

struct sight {
    struct pool pool;
    const struct walls *map;
    struct blockers walls;
    double wall_radius_m; /* Around their origin; below 0 until they are gathered. */

    struct blockers vehicles;
    struct target *targets;
    struct target *placed_targets; /* In the order of the boxes' blocks. */
    struct boxes target_boxes;
    double widest_target_m;
    bool arranged;

    /* From the current eye. */
    struct vec eye;
    struct shadows shadows;
    struct lineup lineup;
    const struct blocker **lined_up; /* By place in the lineup. */
    struct caster *casters;
    size_t caster_count;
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
    POOL_ARRAY(pool, sight->placed_targets, max_bodies);
    boxes_init(&sight->target_boxes, pool, max_bodies);
    lineup_init(&sight->lineup, pool, max_blocks);
    POOL_ARRAY(pool, sight->casters, max_blocks);
    sight->lined_up = pool_take(pool, max_blocks * BLOCK, sizeof(const struct blocker *));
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
    sight->targets[sight->target_boxes.count] = (struct target){*footprint, footprint, number};
    boxes_add(&sight->target_boxes, footprint);
    sight->widest_target_m =
        greater(sight->widest_target_m, footprint->half_length_m + footprint->half_width_m);
}

static void cast_between(struct sight *sight, struct blockers *blockers, float from_m, float to_m)
{
    struct boxes *boxes = &blockers->boxes;
    size_t count = boxes_pick_lit_blocks(boxes, &sight->shadows, from_m, to_m);
    for (size_t i = 0; i < count; i++) {
        struct caster *caster = &sight->casters[sight->caster_count++];
        size_t block = boxes->picked_blocks[i];
        caster->blockers = blockers->placed + block * BLOCK;
        bearings_of_boxes(&boxes->blocks[block], &caster->spans, boxes->eye_x, boxes->eye_y);
        shadows_cast(&sight->shadows, &caster->spans);
    }
}

/* A blocker that is wholly in shadow stops no ray that another has not. */
static void line_up(struct sight *sight, const struct caster *caster, float longest_ray_m)
{
    for (uint64_t lit = shadows_spare(&sight->shadows, &caster->spans, longest_ray_m); lit;) {
        size_t lane = bits_pop(&lit, 0);
        const struct blocker *blocker = &caster->blockers[lane];
        if (caster->spans.near_m[lane] <= 0 && blocker->vehicle &&
            footprint_contains(&blocker->footprint, sight->eye))
            continue;
        sight->lined_up[sight->lineup.count] = blocker;
        lineup_add(&sight->lineup, &caster->spans, lane);
    }
}

static void survey_blockers(struct sight *sight, double range_m)
{
    float longest_ray_m = (float)vec_length((struct vec){range_m, sight->widest_target_m});
    const float stages_m[] = {-INFINITY, lesser_f(NEAR_M, longest_ray_m),
                              lesser_f(2 * NEAR_M, longest_ray_m), longest_ray_m};
    sight->shadows = (struct shadows){0};
    sight->caster_count = 0;
    boxes_look_from(&sight->vehicles.boxes, sight->eye);
    boxes_look_from(&sight->walls.boxes, sight->eye);
    for (size_t stage = 1; stage < COUNT_OF(stages_m); stage++) {
        cast_between(sight, &sight->vehicles, stages_m[stage - 1], stages_m[stage]);
        cast_between(sight, &sight->walls, stages_m[stage - 1], stages_m[stage]);
        shadows_lengthen(&sight->shadows);
    }
    lineup_begin(&sight->lineup, longest_ray_m);
    for (size_t i = 0; i < sight->caster_count; i++)
        line_up(sight, &sight->casters[i], longest_ray_m);
}

static inline bool stops(const struct blocker *blocker, struct vec eye, struct vec end)
{
    return blocker->vehicle ? footprint_blocks(&blocker->footprint, eye, end)
                            : wall_crosses(&blocker->wall, eye, end);
}

/* Whether any of the rays beside the middle one passes. They meet each blocker together. */
static bool side_ray_passes(const struct sight *sight, size_t found, const struct target *target,
                            struct vec across)
{
    double half_width_m = footprint_reach_m(&target->footprint, across);
    double east[SIDE_RAYS];
    double north[SIDE_RAYS];
    double open[SIDE_RAYS];
    for (int ray = 0; ray < SIDE_RAYS; ray++) {
        east[ray] = target->footprint.centre.x + across.x * (side_shares[ray] * half_width_m);
        north[ray] = target->footprint.centre.y + across.y * (side_shares[ray] * half_width_m);
        open[ray] = 1;
    }
    for (size_t i = 0; i < found; i++) {
        struct blocker blocker = *sight->lined_up[sight->lineup.found[i]];
        if (!blocker.vehicle)
            for (int ray = 0; ray < SIDE_RAYS; ray++)
                open[ray] =
                    wall_crosses(&blocker.wall, sight->eye, (struct vec){east[ray], north[ray]})
                        ? 0
                        : open[ray];
        else if (blocker.vehicle != target->address)
            for (int ray = 0; ray < SIDE_RAYS; ray++)
                open[ray] = footprint_blocks(&blocker.footprint, sight->eye,
                                             (struct vec){east[ray], north[ray]})
                                ? 0
                                : open[ray];
        if (open[0] + open[1] + open[2] + open[3] == 0)
            return false;
    }
    return true;
}

static bool is_in_sight(struct sight *sight, double range_m, const struct target *target,
                        const struct span_block *spans, size_t lane)
{
    struct vec offset = vec_sub(target->footprint.centre, sight->eye);
    double distance_m = vec_length(offset);
    if (distance_m > range_m)
        return false;
    if (distance_m < 1e-6)
        return true;

    size_t found = lineup_find(&sight->lineup, spans, lane);
    uint32_t *places = sight->lineup.found;
    for (size_t i = 0; i < found; i++) {
        uint32_t place = places[i];
        const struct blocker *blocker = sight->lined_up[place];
        if (stops(blocker, sight->eye, target->footprint.centre) &
            (blocker->vehicle != target->address)) {
            /* What stops the middle ray most likely stops the others. */
            places[i] = places[0];
            places[0] = place;
            return side_ray_passes(sight, found, target,
                                   vec_left(vec_scale(offset, 1 / distance_m)));
        }
    }
    return true;
}

VECTORISED static void look_at_block(struct sight *sight, size_t block, double range_m,
                                     uint64_t *in_sight)
{
    const struct boxes *boxes = &sight->target_boxes;
    struct span_block spans;
    bearings_of_faces(&boxes->blocks[block], &spans, boxes->eye_x, boxes->eye_y, (float)OUTER_RAY);
    for (uint64_t lit = shadows_spare(&sight->shadows, &spans, (float)range_m); lit;) {
        size_t lane = bits_pop(&lit, 0);
        const struct target *target = &sight->placed_targets[block * BLOCK + lane];
        if (is_in_sight(sight, range_m, target, &spans, lane))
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
        for (size_t i = 0; i < boxes->count; i++)
            sight->placed_targets[i] = sight->targets[boxes->numbers[i]];
        sight->arranged = true;
    }
    sight->eye = eye;
    survey_blockers(sight, range_m);
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_lit_blocks(boxes, &sight->shadows, -INFINITY, (float)range_m);
    for (size_t i = 0; i < count; i++)
        look_at_block(sight, boxes->picked_blocks[i], range_m, in_sight);
}
