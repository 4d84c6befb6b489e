/*
 * Walls give each bin of bearing a depth. Bodies then go from near to far: each is sampled against
 * the skyline of those before it, and raises it.
 */
#include "lib/forecast/see/vista.h"

#include "lib/sight/boxes.h"

#define MAX_WALLS 16384
#define MOUNT_M 0.05F
#define SLICES 6
#define SIDE_M 0.6F /* How far beside a target its surroundings are sampled. */
#define VAGUE_M 0.7F
#define DISTANCE_STEPS 256

/* What clear surroundings are worth to a target that seems hidden. */
#define SURROUNDINGS_SHARE 0.3F
#define HIDDEN_SHARE 0.03F /* Of the points of a target that seems hidden, if any come. */

struct vista {
    struct vec origin;
    const struct clearing *clearing;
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

struct vista *vista_new(struct pool *pool, size_t max_bodies)
{
    struct vista *vista = pool_take(pool, 1, sizeof *vista);
    if (!vista)
        return NULL;
    boxes_init(&vista->wall_boxes, pool, MAX_WALLS);
    boxes_init(&vista->body_boxes, pool, max_bodies);
    POOL_ARRAY(pool, vista->bodies, max_bodies);
    POOL_ARRAY(pool, vista->spans, blocks_of(max_bodies));
    POOL_ARRAY(pool, vista->picked, max_bodies + 1);
    POOL_ARRAY(pool, vista->order, max_bodies);
    POOL_ARRAY(pool, vista->sightings, max_bodies);
    horizon_init(&vista->horizon);
    return vista;
}

void vista_begin(struct vista *vista, struct vec origin, const struct clearing *clearing)
{
    vista->clearing = clearing;
    vista->origin = origin;
    boxes_begin(&vista->wall_boxes, origin);
    boxes_begin(&vista->body_boxes, origin);
    vista->arranged = false;
}

void vista_add_wall(void *context, const struct wall *wall)
{
    struct vista *vista = context;
    struct footprint shape = wall_footprint(wall);
    if (vista->wall_boxes.count < MAX_WALLS)
        boxes_add(&vista->wall_boxes, &shape);
}

void vista_add_body(struct vista *vista, struct body body)
{
    vista->bodies[vista->body_boxes.count] = body;
    boxes_add(&vista->body_boxes, body.footprint);
}

static float eye_height_m(const struct footprint *carrier)
{
    return (float)carrier->height_m + MOUNT_M;
}

static float beams_on(float eye_m, float height_m, float nearness)
{
    return greater_f(beams_below((height_m - eye_m) * nearness) - beams_below(-eye_m * nearness),
                     0.01F);
}

float vista_clear_points(const struct footprint *carrier, const struct footprint *target)
{
    struct vec offset = vec_sub(target->centre, carrier->centre);
    float nearness = 1 / greater_f((float)vec_length(offset), 1);
    float width_m = 2 * (float)footprint_reach_m(target, vec_scale(vec_left(offset), nearness));
    return rough_log(greater_f(COLUMNS_A_RADIAN * width_m * nearness, 0.1F) *
                     beams_on(eye_height_m(carrier), (float)target->height_m, nearness));
}

static void raise_walls(struct vista *vista, struct vec eye)
{
    struct boxes *boxes = &vista->wall_boxes;
    if (boxes->count == 0)
        horizon_add_veil(&vista->horizon, vista->clearing, eye);
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, vista->horizon.range_m);
    for (size_t i = 0; i < count; i++)
        horizon_add_walls(&vista->horizon, &boxes->blocks[boxes->picked_blocks[i]]);
}

static size_t pick_bodies(struct vista *vista, struct vec eye)
{
    struct boxes *boxes = &vista->body_boxes;
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, vista->horizon.range_m);
    size_t picked = 0;
    for (size_t i = 0; i < count; i++) {
        size_t block = boxes->picked_blocks[i];
        bearings_of_boxes(&boxes->blocks[block], &vista->spans[block], boxes->eye_x, boxes->eye_y);
        for (size_t lane = 0; lane < BLOCK; lane++) {
            vista->picked[picked] = (uint32_t)(block * BLOCK + lane);
            picked += vista->spans[block].near_m[lane] <= vista->horizon.range_m;
        }
    }
    return picked;
}

static size_t distance_step(const struct vista *vista, size_t body)
{
    float x = LANE(vista->body_boxes.blocks, body, x) - vista->horizon.eye_x;
    float y = LANE(vista->body_boxes.blocks, body, y) - vista->horizon.eye_y;
    return (size_t)lesser_f(sqrtf(x * x + y * y) * (DISTANCE_STEPS / (vista->horizon.range_m + 1)),
                            DISTANCE_STEPS - 1);
}

/* A counting sort of the picked bodies. */
static void order_bodies(struct vista *vista, size_t count)
{
    const uint32_t *picked = vista->picked;
    uint32_t starts[DISTANCE_STEPS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[distance_step(vista, picked[i]) + 1]++;
    for (size_t step = 1; step < DISTANCE_STEPS; step++)
        starts[step] += starts[step - 1];
    for (size_t i = 0; i < count; i++)
        vista->order[starts[distance_step(vista, picked[i])]++] = picked[i];
}

static const struct body *body_at(const struct vista *vista, size_t body)
{
    return &vista->bodies[vista->body_boxes.numbers[body]];
}

/* A body's face to the eye, in beams. */
struct face {
    float nearness;
    float bottom;
    float top;
};

/* The beams on the face at a bearing, or -1 behind a wall. */
static inline float beams_at(const struct vista *vista, const struct face *face, float bearing)
{
    int bin = (int)bearing & (BEARINGS - 1);
    float beams = greater_f(face->top - greater_f(face->bottom, vista->horizon.skyline[bin]), 0);
    return vista->horizon.wall_nearness[bin] > face->nearness ? -1 : beams;
}

static uint32_t shade_of(float clear, float around, bool vague)
{
    uint32_t cover = (uint32_t)(clear >= 0.03F) + (clear >= 0.25F) + (clear >= 0.75F);
    uint32_t surroundings = (uint32_t)(around >= 0.1F) + (around >= 0.9F);
    return (cover * SURROUNDINGS + surroundings) * 2 + vague;
}

/* False if it is wholly behind walls. */
static bool guess_points(const struct vista *vista, size_t body, const struct face *face,
                         struct guess *guess)
{
    float from = LANE(vista->spans, body, from);
    float to = LANE(vista->spans, body, to);
    int middle = (int)((from + to) / 2) & (BEARINGS - 1);
    float bins_a_radian =
        bearing_bins_a_radian(vista->horizon.bin_x[middle], vista->horizon.bin_y[middle]);
    float stray_m = body_at(vista, body)->stray_m;
    float side = lesser_f((SIDE_M + 0.5F * stray_m) * face->nearness, 0.5F) * bins_a_radian;
    const float beside[] = {from - side, from - side / 3, to + side / 3, to + side};

    float clear = 0;
    float around = 0;
    float most = -1;
    for (int slice = 0; slice < SLICES; slice++) {
        float beams = beams_at(vista, face, from + (to - from) * ((float)slice + 0.5F) / SLICES);
        clear += greater_f(beams, 0);
        most = greater_f(most, beams);
    }
    for (int i = 0; i < 4; i++) {
        float beams = beams_at(vista, face, beside[i]);
        around += greater_f(beams, 0);
        most = greater_f(most, beams);
    }
    if (most < 0)
        return false;

    float full = greater_f(face->top - face->bottom, 0.01F);
    clear /= SLICES * full;
    around /= 4 * full;
    float columns = greater_f(COLUMNS_A_RADIAN * (to - from) / bins_a_radian, 0.1F);
    float share = greater_f(greater_f(clear, SURROUNDINGS_SHARE * around), HIDDEN_SHARE);
    *guess = (struct guess){rough_log(columns * full * share),
                            horizon_shade(&vista->horizon, middle, face->nearness,
                                          shade_of(clear, around, stray_m > VAGUE_M))};
    return true;
}

static struct face face_of(const struct vista *vista, size_t body)
{
    float near_m = LANE(vista->spans, body, near_m);
    float far_m = LANE(vista->spans, body, far_m);
    float front_m = greater_f(near_m + 0.25F * (far_m - near_m), 0.5F);
    float rise_m = (float)body_at(vista, body)->footprint->height_m - vista->horizon.eye_height_m;
    /* From above, the roof's far edge is the top. */
    return (struct face){1 / front_m, beams_below(-vista->horizon.eye_height_m / front_m),
                         beams_below(rise_m / (rise_m < 0 ? far_m : front_m))};
}

VECTORISED size_t vista_look(struct vista *vista, const struct footprint *carrier, double range_m,
                             const struct sighting **sightings)
{
    horizon_begin(&vista->horizon, vec_sub(carrier->centre, vista->origin), eye_height_m(carrier),
                  (float)range_m);
    if (!vista->arranged) {
        boxes_arrange(&vista->wall_boxes);
        boxes_arrange(&vista->body_boxes);
        vista->arranged = true;
    }
    raise_walls(vista, carrier->centre);

    size_t bodies = pick_bodies(vista, carrier->centre);
    order_bodies(vista, bodies);
    size_t count = 0;
    for (size_t i = 0; i < bodies; i++) {
        size_t body = vista->order[i];
        /* One that holds the eye is its own vehicle. */
        if (LANE(vista->spans, body, near_m) <= 0)
            continue;
        struct face face = face_of(vista, body);
        struct sighting *sighting = &vista->sightings[count];
        sighting->target = body_at(vista, body)->target;
        if (sighting->target != NOT_A_TARGET && guess_points(vista, body, &face, &sighting->guess))
            count++;
        if (body_at(vista, body)->blocks)
            horizon_add_body(&vista->horizon, LANE(vista->spans, body, from),
                             LANE(vista->spans, body, to), face.top, face.nearness);
    }
    *sightings = vista->sightings;
    return count;
}

const struct horizon *vista_horizon(const struct vista *vista)
{
    return &vista->horizon;
}
