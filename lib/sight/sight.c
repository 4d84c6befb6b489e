/*
 * From each eye, blockers first cast shadows into a coarse polar map. Whatever lies wholly in
 * shadow, blocker or target, is done with. The remaining blockers are binned by bearing, and only
 * the remaining targets meet exact rays, against the few blockers of their own bins.
 */
#include "lib/sight/sight.h"

#include "lib/base/bits.h"
#include "lib/base/pool.h"
#include "lib/base/util.h"
#include "lib/sight/boxes.h"

#include <stdlib.h>
#include <string.h>

#define RINGS 32
#define RING_M 3.2F
#define SHADOW_WORDS (BEARINGS / 32)
#define SECTORS 64
#define SECTOR_BINS (BEARINGS / SECTORS)
#define RAYS 5
#define OUTER_RAY 0.9

static const double ray_shares[RAYS] = {0, OUTER_RAY, -OUTER_RAY, OUTER_RAY / 2, -OUTER_RAY / 2};

/* One or the other. */
struct blocker {
    const struct wall *wall;
    const struct footprint *vehicle;
};

struct target {
    const struct footprint *footprint;
    size_t number;
};

/* A blocker that the current eye may see. */
struct exposed {
    struct blocker blocker;
    float near_m;
    int16_t first;
    int16_t count;
};

struct sight {
    struct pool pool;
    const struct walls *walls;

    struct blocker *blockers;
    struct boxes blocker_boxes;
    struct target *targets;
    struct boxes target_boxes;
    double widest_target_m;
    bool arranged;

    /* From the current eye. */
    /* Bins that are closed before the ring begins. The spare ring takes shadows beyond the last. */
    uint32_t shadow[RINGS + 1][SHADOW_WORDS];
    struct exposed *exposed;
    uint64_t *sectors; /* Bit sets of `exposed`: word w of sector s is at w * SECTORS + s. */
    size_t sector_words;
};

struct sight *sight_new(size_t max_bodies, const struct walls *walls)
{
    struct sight *sight = calloc(1, sizeof *sight);
    if (!sight)
        return NULL;
    size_t max_blockers = max_bodies + walls_count(walls);
    sight->walls = walls;
    POOL_ARRAY(&sight->pool, sight->blockers, max_blockers);
    boxes_init(&sight->blocker_boxes, &sight->pool, max_blockers);
    POOL_ARRAY(&sight->pool, sight->targets, max_bodies);
    boxes_init(&sight->target_boxes, &sight->pool, max_bodies);
    POOL_ARRAY(&sight->pool, sight->exposed, max_blockers);
    POOL_ARRAY(&sight->pool, sight->sectors, bits_words(max_blockers) * SECTORS);
    if (sight->pool.failed) {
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

static void add_blocker(struct sight *sight, struct blocker blocker, const struct footprint *shape)
{
    sight->blockers[sight->blocker_boxes.count] = blocker;
    boxes_add(&sight->blocker_boxes, shape);
}

static void add_wall(void *context, const struct wall *wall)
{
    struct footprint shape = wall_footprint(wall);
    add_blocker(context, (struct blocker){.wall = wall}, &shape);
}

void sight_begin(struct sight *sight, struct vec centre, double radius_m)
{
    boxes_begin(&sight->blocker_boxes, centre);
    boxes_begin(&sight->target_boxes, centre);
    sight->arranged = false;
    sight->widest_target_m = 0;
    walls_near(sight->walls, centre, radius_m, add_wall, sight);
}

void sight_add_vehicle(struct sight *sight, const struct footprint *footprint)
{
    add_blocker(sight, (struct blocker){.vehicle = footprint}, footprint);
}

void sight_add_target(struct sight *sight, const struct footprint *footprint, size_t number)
{
    sight->targets[sight->target_boxes.count] = (struct target){footprint, number};
    boxes_add(&sight->target_boxes, footprint);
    sight->widest_target_m =
        greater(sight->widest_target_m, footprint->half_length_m + footprint->half_width_m);
}

#define SPAN(boxes, index, member) LANE((boxes)->spans, index, member)

/* Up to 32 bins from `first`, placed for the word that holds it and the next. */
static inline uint64_t window(int32_t first, int32_t count)
{
    return ((UINT64_C(1) << (count < 32 ? count : 32)) - 1) << (first & 31);
}

static void cast_shadows(struct sight *sight, const struct boxes *boxes, size_t picked)
{
    memset(sight->shadow, 0, sizeof sight->shadow);
    for (size_t i = 0; i < picked; i++) {
        size_t index = boxes->picked[i];
        uint32_t *shadow =
            sight->shadow[(int)lesser_f(SPAN(boxes, index, far_m) * (1 / RING_M) + 1, RINGS)];
        int32_t first = SPAN(boxes, index, inner_first);
        int32_t count = SPAN(boxes, index, inner_count);
        count = count > 0 ? count : 0;
        do {
            uint64_t bins = window(first, count);
            uint32_t word = (uint32_t)first / 32;
            shadow[word % SHADOW_WORDS] |= (uint32_t)bins;
            shadow[(word + 1) % SHADOW_WORDS] |= (uint32_t)(bins >> 32);
            first += 32;
        } while ((count -= 32) > 0);
    }
    for (size_t ring = 1; ring < RINGS; ring++)
        for (size_t word = 0; word < SHADOW_WORDS; word++)
            sight->shadow[ring][word] |= sight->shadow[ring - 1][word];
}

/* Drops the narrow picked boxes that lie wholly in shadow, and returns how many are left. */
static size_t keep_lit(const struct sight *sight, struct boxes *boxes, size_t picked)
{
    size_t kept = 0;
    for (size_t i = 0; i < picked; i++) {
        uint32_t index = boxes->picked[i];
        const uint32_t *shadow =
            sight->shadow[(int)clamp_f(SPAN(boxes, index, near_m) * (1 / RING_M), 0, RINGS - 1)];
        int32_t first = SPAN(boxes, index, first);
        int32_t count = SPAN(boxes, index, count);
        uint32_t word = (uint32_t)first / 32;
        uint64_t closed = shadow[word % SHADOW_WORDS] | (uint64_t)shadow[(word + 1) % SHADOW_WORDS]
                                                            << 32;
        boxes->picked[kept] = index;
        kept += ((window(first, count) & ~closed) != 0) | (count > 32);
    }
    return kept;
}

static uint32_t first_sector(const struct boxes *boxes, size_t index)
{
    return (uint32_t)SPAN(boxes, index, first) / SECTOR_BINS;
}

static uint32_t last_sector(const struct boxes *boxes, size_t index)
{
    return (uint32_t)(SPAN(boxes, index, first) + SPAN(boxes, index, count) - 1) / SECTOR_BINS;
}

static void survey_blockers(struct sight *sight, struct vec eye, double range_m)
{
    struct boxes *boxes = &sight->blocker_boxes;
    float longest_ray_m = (float)vec_length((struct vec){range_m, sight->widest_target_m});
    size_t count = boxes_pick(boxes, eye, longest_ray_m, 0);
    cast_shadows(sight, boxes, count);
    count = keep_lit(sight, boxes, count);

    sight->sector_words = bits_words(count);
    memset(sight->sectors, 0, sight->sector_words * SECTORS * sizeof *sight->sectors);
    for (size_t i = 0; i < count; i++) {
        size_t index = boxes->picked[i];
        struct blocker blocker = sight->blockers[boxes->numbers[index]];
        float near_m = SPAN(boxes, index, near_m);
        if (near_m <= 0 && blocker.vehicle && footprint_contains(blocker.vehicle, eye))
            continue;
        sight->exposed[i] = (struct exposed){blocker, near_m, (int16_t)SPAN(boxes, index, first),
                                             (int16_t)SPAN(boxes, index, count)};
        uint64_t *sectors = sight->sectors + i / 64 * SECTORS;
        uint32_t last = last_sector(boxes, index);
        for (uint32_t sector = first_sector(boxes, index); sector <= last; sector++)
            sectors[sector % SECTORS] |= UINT64_C(1) << i % 64;
    }
}

/* Of the rays in the mask `open`, those that pass the blocker. */
static unsigned pass(struct blocker blocker, struct vec eye, const struct vec ends[RAYS],
                     unsigned open)
{
    for (unsigned rest = open; rest; rest &= rest - 1) {
        int ray = __builtin_ctz(rest);
        bool blocked = blocker.wall ? wall_crosses(blocker.wall, eye, ends[ray])
                                    : footprint_blocks(blocker.vehicle, eye, ends[ray]);
        open &= ~((unsigned)blocked << ray);
    }
    return open;
}

static bool may_hide(const struct exposed *exposed, const struct boxes *targets, size_t index)
{
    int32_t ahead = (exposed->first - SPAN(targets, index, first)) & (BEARINGS - 1);
    bool overlaps = (ahead < SPAN(targets, index, count)) | (ahead + exposed->count > BEARINGS);
    return overlaps & (exposed->near_m < SPAN(targets, index, far_m));
}

static bool is_in_sight(const struct sight *sight, struct vec eye, double range_m, size_t index)
{
    const struct boxes *boxes = &sight->target_boxes;
    const struct footprint *target = sight->targets[boxes->numbers[index]].footprint;
    struct vec offset = vec_sub(target->centre, eye);
    double distance_m = vec_length(offset);
    if (distance_m > range_m)
        return false;
    if (distance_m < 1e-6)
        return true;

    struct vec across = vec_left(vec_scale(offset, 1 / distance_m));
    double half_width_m = footprint_reach_m(target, across);
    struct vec ends[RAYS];
    for (int ray = 0; ray < RAYS; ray++)
        ends[ray] = vec_add(target->centre, vec_scale(across, ray_shares[ray] * half_width_m));

    unsigned open = (1U << RAYS) - 1;
    uint32_t last = last_sector(boxes, index);
    for (size_t word = 0; open && word < sight->sector_words; word++) {
        uint64_t between = 0;
        for (uint32_t sector = first_sector(boxes, index); sector <= last; sector++)
            between |= sight->sectors[word * SECTORS + sector % SECTORS];
        while (open && between) {
            const struct exposed *exposed = &sight->exposed[bits_pop(&between, word)];
            if (may_hide(exposed, boxes, index) & (exposed->blocker.vehicle != target))
                open = pass(exposed->blocker, eye, ends, open);
        }
    }
    return open != 0;
}

VECTORISED void sight_look(struct sight *sight, struct vec eye, double range_m, uint64_t *in_sight)
{
    struct boxes *boxes = &sight->target_boxes;
    if (boxes->count == 0)
        return;
    if (!sight->arranged) {
        boxes_arrange(&sight->blocker_boxes);
        boxes_arrange(boxes);
        sight->arranged = true;
    }
    survey_blockers(sight, eye, range_m);
    size_t count = keep_lit(sight, boxes, boxes_pick(boxes, eye, (float)range_m, (float)OUTER_RAY));
    for (size_t i = 0; i < count; i++)
        if (is_in_sight(sight, eye, range_m, boxes->picked[i]))
            bits_add(in_sight, sight->targets[boxes->numbers[boxes->picked[i]]].number);
}
