#include "lib/sight/boxes.h"

#include "lib/base/util.h"

#define STRIP_M 32.0F
#define STRIPS 16
#define STEP_M 8.0F
#define STEPS 64

struct block_bounds {
    float west;
    float south;
    float east;
    float north;
};

void boxes_init(struct boxes *boxes, struct pool *pool, size_t capacity)
{
    size_t blocks = capacity / BLOCK + 1;
    POOL_ARRAY(pool, boxes->added, blocks);
    POOL_ARRAY(pool, boxes->blocks, blocks);
    POOL_ARRAY(pool, boxes->numbers, capacity);
    POOL_ARRAY(pool, boxes->bounds, blocks);
    POOL_ARRAY(pool, boxes->spans, blocks);
    POOL_ARRAY(pool, boxes->picked, capacity + 1);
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
static size_t place_of(const struct boxes *boxes, size_t number)
{
    size_t strip =
        (size_t)clamp_f(LANE(boxes->added, number, y) / STRIP_M + STRIPS / 2.0F, 0, STRIPS - 1);
    size_t step =
        (size_t)clamp_f(LANE(boxes->added, number, x) / STEP_M + STEPS / 2.0F, 0, STEPS - 1);
    return strip * STEPS + (strip % 2 ? STEPS - 1 - step : step);
}

static void settle(struct boxes *boxes, size_t index)
{
    size_t number = boxes->numbers[index];
    float x = LANE(boxes->blocks, index, x) = LANE(boxes->added, number, x);
    float y = LANE(boxes->blocks, index, y) = LANE(boxes->added, number, y);
    LANE(boxes->blocks, index, ahead_x) = LANE(boxes->added, number, ahead_x);
    LANE(boxes->blocks, index, ahead_y) = LANE(boxes->added, number, ahead_y);
    float length = LANE(boxes->blocks, index, half_length) =
        LANE(boxes->added, number, half_length);
    float width = LANE(boxes->blocks, index, half_width) = LANE(boxes->added, number, half_width);

    float reach = 1.001F * (length + width) + 1e-4F * (fabsf(x) + fabsf(y)) + 0.1F;
    struct block_bounds *bounds = &boxes->bounds[index / BLOCK];
    if (index % BLOCK == 0)
        *bounds = (struct block_bounds){x, y, x, y};
    *bounds = (struct block_bounds){
        lesser_f(bounds->west, x - reach), lesser_f(bounds->south, y - reach),
        greater_f(bounds->east, x + reach), greater_f(bounds->north, y + reach)};
}

void boxes_arrange(struct boxes *boxes)
{
    uint32_t starts[STRIPS * STEPS + 1] = {0};
    for (size_t number = 0; number < boxes->count; number++)
        starts[place_of(boxes, number) + 1]++;
    for (size_t place = 1; place < COUNT_OF(starts); place++)
        starts[place] += starts[place - 1];
    for (size_t number = 0; number < boxes->count; number++)
        boxes->numbers[starts[place_of(boxes, number)]++] = (uint32_t)number;
    for (size_t index = 0; index < boxes->count; index++)
        settle(boxes, index);
}

VECTORISED size_t boxes_pick(struct boxes *boxes, struct vec eye, float range_m, float face_share)
{
    float x = (float)(eye.x - boxes->origin.x);
    float y = (float)(eye.y - boxes->origin.y);
    size_t picked = 0;
    for (size_t block = 0; block * BLOCK < boxes->count; block++) {
        const struct block_bounds *bounds = &boxes->bounds[block];
        float east_m = x - clamp_f(x, bounds->west, bounds->east);
        float north_m = y - clamp_f(y, bounds->south, bounds->north);
        if (east_m * east_m + north_m * north_m > 1.001F * range_m * range_m)
            continue;
        struct span_block *spans = &boxes->spans[block];
        if (face_share > 0)
            bearings_of_faces(&boxes->blocks[block], spans, x, y, face_share);
        else
            bearings_of_boxes(&boxes->blocks[block], spans, x, y);

        /* Without a branch on the outcome, which no processor could predict. */
        size_t lanes = boxes->count - block * BLOCK < BLOCK ? boxes->count % BLOCK : BLOCK;
        for (size_t lane = 0; lane < lanes; lane++) {
            boxes->picked[picked] = (uint32_t)(block * BLOCK + lane);
            picked += spans->near_m[lane] <= range_m;
        }
    }
    return picked;
}
