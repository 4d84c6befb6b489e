/*
 * Walls give each bin of bearing a depth. Bodies then go from near to far: each is sampled against
 * the skyline of those before it, and raises it.
 */
#include "lib/forecast/see/projection.h"

#include "lib/sight/boxes.h"

#define MAX_WALLS 16384
#define SLICES 6
#define DISTANCE_STEPS 256

struct projection {
    struct vec origin;
    const struct free_space *free_space;
    struct boxes wall_boxes;
    struct boxes body_boxes;
    struct body *bodies;
    bool arranged;

    /* From the current eye. */
    struct horizon horizon;
    struct span_block *spans; /* Of the bodies. */
    uint32_t *picked;
    uint32_t *order;
    struct sighting *sightings;
};

struct projection *projection_new(struct pool *pool, size_t max_bodies)
{
    struct projection *projection = pool_take(pool, 1, sizeof *projection);
    if (!projection)
        return NULL;
    boxes_init(&projection->wall_boxes, pool, MAX_WALLS);
    boxes_init(&projection->body_boxes, pool, max_bodies);
    POOL_ARRAY(pool, projection->bodies, max_bodies);
    POOL_ARRAY(pool, projection->spans, blocks_of(max_bodies));
    POOL_ARRAY(pool, projection->picked, max_bodies + 1);
    POOL_ARRAY(pool, projection->order, max_bodies);
    POOL_ARRAY(pool, projection->sightings, max_bodies);
    horizon_init(&projection->horizon);
    return projection;
}

void projection_begin(struct projection *projection, struct vec origin,
                      const struct free_space *free_space)
{
    projection->free_space = free_space;
    projection->origin = origin;
    boxes_begin(&projection->wall_boxes, origin);
    boxes_begin(&projection->body_boxes, origin);
    projection->arranged = false;
}

void projection_add_wall(void *context, const struct wall *wall)
{
    struct projection *projection = context;
    struct footprint shape = wall_footprint(wall);
    if (projection->wall_boxes.count < MAX_WALLS)
        boxes_add(&projection->wall_boxes, &shape);
}

void projection_add_body(struct projection *projection, struct body body)
{
    projection->bodies[projection->body_boxes.count] = body;
    boxes_add(&projection->body_boxes, body.footprint);
}

size_t projection_size(const struct projection *projection)
{
    return projection->wall_boxes.count + projection->body_boxes.count;
}

static void raise_walls(struct projection *projection, struct vec eye)
{
    struct boxes *boxes = &projection->wall_boxes;
    if (boxes->count == 0)
        horizon_add_unknown(&projection->horizon, projection->free_space, eye);
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, projection->horizon.range_m);
    for (size_t i = 0; i < count; i++)
        horizon_add_walls(&projection->horizon, &boxes->blocks[boxes->picked_blocks[i]]);
}

static size_t pick_bodies(struct projection *projection, struct vec eye)
{
    struct boxes *boxes = &projection->body_boxes;
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, projection->horizon.range_m);
    size_t picked = 0;
    for (size_t i = 0; i < count; i++) {
        size_t block = boxes->picked_blocks[i];
        bearings_of_boxes(&boxes->blocks[block], &projection->spans[block], boxes->eye_x,
                          boxes->eye_y);
        for (size_t lane = 0; lane < BLOCK; lane++) {
            projection->picked[picked] = (uint32_t)(block * BLOCK + lane);
            picked += projection->spans[block].near_m[lane] <= projection->horizon.range_m;
        }
    }
    return picked;
}

static size_t distance_step(const struct projection *projection, size_t body)
{
    float x = LANE(projection->body_boxes.blocks, body, x) - projection->horizon.eye_x;
    float y = LANE(projection->body_boxes.blocks, body, y) - projection->horizon.eye_y;
    return (size_t)lesser_f(sqrtf(x * x + y * y) *
                                (DISTANCE_STEPS / (projection->horizon.range_m + 1)),
                            DISTANCE_STEPS - 1);
}

/* A counting sort of the picked bodies. */
static void order_bodies(struct projection *projection, size_t count)
{
    const uint32_t *picked = projection->picked;
    uint32_t starts[DISTANCE_STEPS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[distance_step(projection, picked[i]) + 1]++;
    for (size_t step = 1; step < DISTANCE_STEPS; step++)
        starts[step] += starts[step - 1];
    for (size_t i = 0; i < count; i++)
        projection->order[starts[distance_step(projection, picked[i])]++] = picked[i];
}

static const struct body *body_at(const struct projection *projection, size_t body)
{
    return &projection->bodies[projection->body_boxes.numbers[body]];
}

/* A body's face to the eye, in beams. */
struct face {
    float nearness;
    float bottom;
    float top;
};

/* False if it is wholly behind walls. */
static bool count_points(const struct projection *projection, size_t body, const struct face *face,
                         struct geometry *geometry)
{
    const struct horizon *horizon = &projection->horizon;
    float from = LANE(projection->spans, body, from);
    float to = LANE(projection->spans, body, to);
    float beams = 0;
    bool open = false;
    for (int slice = 0; slice < SLICES; slice++) {
        int bin = (int)(from + (to - from) * ((float)slice + 0.5F) / SLICES) & (BEARINGS - 1);
        bool before_wall = horizon->wall_nearness[bin] <= face->nearness;
        open |= before_wall;
        beams += (float)before_wall *
                 greater_f(face->top - greater_f(face->bottom, horizon->skyline[bin]), 0);
    }
    if (!open)
        return false;
    int middle = (int)((from + to) / 2) & (BEARINGS - 1);
    float radians =
        (to - from) / bearing_bins_a_radian(horizon->bin_x[middle], horizon->bin_y[middle]);
    float full = greater_f(face->top - face->bottom, 0.01F);
    float clear = beams / (SLICES * full);
    uint32_t occlusion =
        (uint32_t)(clear >= HIDDEN_SHARE) + (clear >= MOSTLY_HIDDEN_SHARE) + (clear >= CLEAR_SHARE);
    *geometry = (struct geometry){rough_log(greater_f(COLUMNS_A_RADIAN * radians, 0.1F) * full *
                                            greater_f(clear, HIDDEN_SHARE)),
                                  horizon_occlusion(horizon, middle, face->nearness, occlusion)};
    return true;
}

static struct face face_of(const struct projection *projection, size_t body)
{
    float near_m = LANE(projection->spans, body, near_m);
    float far_m = LANE(projection->spans, body, far_m);
    float front_m = greater_f(near_m + FACE_DEPTH * (far_m - near_m), 0.5F);
    float rise_m =
        (float)body_at(projection, body)->footprint->height_m - projection->horizon.eye_height_m;
    /* From above, the roof's far edge is the top. */
    return (struct face){1 / front_m, beams_below(-projection->horizon.eye_height_m / front_m),
                         beams_below(rise_m / (rise_m < 0 ? far_m : front_m))};
}

VECTORISED size_t projection_look(struct projection *projection, const struct footprint *carrier,
                                  double range_m, const struct sighting **sightings)
{
    horizon_begin(&projection->horizon, vec_sub(carrier->centre, projection->origin),
                  (float)carrier->height_m + MOUNT_M, (float)range_m);
    if (!projection->arranged) {
        boxes_arrange(&projection->wall_boxes);
        boxes_arrange(&projection->body_boxes);
        projection->arranged = true;
    }
    raise_walls(projection, carrier->centre);

    size_t bodies = pick_bodies(projection, carrier->centre);
    order_bodies(projection, bodies);
    size_t count = 0;
    for (size_t i = 0; i < bodies; i++) {
        size_t body = projection->order[i];
        /* One that holds the eye is its own vehicle. */
        if (LANE(projection->spans, body, near_m) <= 0)
            continue;
        struct face face = face_of(projection, body);
        struct sighting *sighting = &projection->sightings[count];
        sighting->target = body_at(projection, body)->target;
        if (sighting->target != NOT_A_TARGET &&
            count_points(projection, body, &face, &sighting->geometry))
            count++;
        if (body_at(projection, body)->blocks)
            horizon_add_body(&projection->horizon, LANE(projection->spans, body, from),
                             LANE(projection->spans, body, to), face.top, face.nearness);
    }
    *sightings = projection->sightings;
    return count;
}

const struct horizon *projection_horizon(const struct projection *projection)
{
    return &projection->horizon;
}
