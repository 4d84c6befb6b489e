#include "lib/sight/boxes.h"

#include "lib/base/util.h"

#define STRIP_M 32.0F
#define STRIPS 16
#define STEP_M 8.0F
#define STEPS 64
#define NOWHERE_M 1e12F

void boxes_init(struct boxes *boxes, struct pool *pool, size_t capacity)
{
    size_t blocks = blocks_of(capacity);
    POOL_ARRAY(pool, boxes->added, blocks);
    POOL_ARRAY(pool, boxes->blocks, blocks);
    POOL_ARRAY(pool, boxes->numbers, capacity);
    POOL_ARRAY(pool, boxes->hulls, blocks_of(blocks));
    POOL_ARRAY(pool, boxes->hull_spans, blocks_of(blocks));
    POOL_ARRAY(pool, boxes->picked_blocks, blocks);
}

void boxes_begin(struct boxes *boxes, struct vec origin)
{
    boxes->origin = origin;
    boxes->count = 0;
}

void boxes_add(struct boxes *boxes, const struct footprint *footprint)
{
    size_t index = boxes->count++;
    LANE(boxes->added, index, x) = (float)(footprint->centre.x - boxes->origin.x);
    LANE(boxes->added, index, y) = (float)(footprint->centre.y - boxes->origin.y);
    LANE(boxes->added, index, ahead_x) = (float)footprint->ahead.x;
    LANE(boxes->added, index, ahead_y) = (float)footprint->ahead.y;
    LANE(boxes->added, index, half_length) = (float)footprint->half_length_m;
    LANE(boxes->added, index, half_width) = (float)footprint->half_width_m;
}

/* Along strips around the origin, to and fro. */
static inline size_t place_of(const struct boxes *boxes, size_t number)
{
    int strip =
        (int)clamp_f(LANE(boxes->added, number, y) / STRIP_M + STRIPS / 2.0F, 0, STRIPS - 1);
    int step = (int)clamp_f(LANE(boxes->added, number, x) / STEP_M + STEPS / 2.0F, 0, STEPS - 1);
    return (size_t)(strip * STEPS) + (size_t)(step ^ (strip % 2 * (STEPS - 1)));
}

static void settle(struct boxes *boxes, size_t index, size_t number)
{
    boxes->numbers[index] = (uint32_t)number;
    LANE(boxes->blocks, index, x) = LANE(boxes->added, number, x);
    LANE(boxes->blocks, index, y) = LANE(boxes->added, number, y);
    LANE(boxes->blocks, index, ahead_x) = LANE(boxes->added, number, ahead_x);
    LANE(boxes->blocks, index, ahead_y) = LANE(boxes->added, number, ahead_y);
    LANE(boxes->blocks, index, half_length) = LANE(boxes->added, number, half_length);
    LANE(boxes->blocks, index, half_width) = LANE(boxes->added, number, half_width);
}

/* The hull holds each box however it were turned, and so its face to any eye too. */
static void wrap_block(struct boxes *boxes, size_t number, size_t lanes)
{
    const struct box_block *block = &boxes->blocks[number];
    float west = INFINITY;
    float south = INFINITY;
    float east = -INFINITY;
    float north = -INFINITY;
    for (size_t lane = 0; lane < lanes; lane++) {
        float x = block->x[lane];
        float y = block->y[lane];
        float reach = 1.001F * (block->half_length[lane] + block->half_width[lane]) +
                      1e-4F * (fabsf(x) + fabsf(y)) + 0.1F;
        west = lesser_f(west, x - reach);
        south = lesser_f(south, y - reach);
        east = greater_f(east, x + reach);
        north = greater_f(north, y + reach);
    }
    LANE(boxes->hulls, number, x) = (west + east) / 2;
    LANE(boxes->hulls, number, y) = (south + north) / 2;
    LANE(boxes->hulls, number, ahead_x) = 1;
    LANE(boxes->hulls, number, half_length) = 1.001F * (east - west) / 2;
    LANE(boxes->hulls, number, half_width) = 1.001F * (north - south) / 2;
}

void boxes_arrange(struct boxes *boxes)
{
    if (boxes->count % BLOCK) {
        struct box_block *last = &boxes->blocks[boxes->count / BLOCK];
        *last = (struct box_block){0};
        for (size_t lane = 0; lane < BLOCK; lane++) {
            last->x[lane] = NOWHERE_M;
            last->ahead_x[lane] = 1;
        }
    }

    uint32_t starts[STRIPS * STEPS + 1] = {0};
    for (size_t number = 0; number < boxes->count; number++)
        starts[place_of(boxes, number) + 1]++;
    for (size_t place = 1; place < COUNT_OF(starts); place++)
        starts[place] += starts[place - 1];
    for (size_t number = 0; number < boxes->count; number++)
        settle(boxes, starts[place_of(boxes, number)]++, number);
    for (size_t first = 0; first < boxes->count; first += BLOCK)
        wrap_block(boxes, first / BLOCK,
                   boxes->count - first < BLOCK ? boxes->count - first : BLOCK);
}

void boxes_look_from(struct boxes *boxes, struct vec eye)
{
    boxes->eye_x = (float)(eye.x - boxes->origin.x);
    boxes->eye_y = (float)(eye.y - boxes->origin.y);
    for (size_t i = 0; i < blocks_of(blocks_of(boxes->count)); i++)
        bearings_of_boxes(&boxes->hulls[i], &boxes->hull_spans[i], boxes->eye_x, boxes->eye_y);
}

VECTORISED size_t boxes_pick_lit_blocks(struct boxes *boxes, const struct shadows *shadows,
                                        float from_m, float to_m)
{
    size_t picked = 0;
    size_t blocks = blocks_of(boxes->count);
    for (size_t first = 0; first < blocks; first += BLOCK) {
        const float *near_m = boxes->hull_spans[first / BLOCK].near_m;
        uint32_t lanes = 0;
        for (int lane = 0; lane < BLOCK; lane++)
            lanes |= (uint32_t)((near_m[lane] > from_m) & (near_m[lane] <= to_m)) << lane;
        if (blocks - first < BLOCK)
            lanes &= (1U << (blocks - first)) - 1;
        if (lanes && shadows)
            lanes &= ~shadows_hide(shadows, &boxes->hull_spans[first / BLOCK]);
        for (; lanes; lanes &= lanes - 1)
            boxes->picked_blocks[picked++] = (uint32_t)first + (uint32_t)__builtin_ctz(lanes);
    }
    return picked;
}

size_t boxes_pick_blocks(struct boxes *boxes, float from_m, float to_m)
{
    return boxes_pick_lit_blocks(boxes, NULL, from_m, to_m);
}
