/*
 * Walls give each bin of bearing a depth. Bodies then go from near to far: each is sampled against
 * the skyline of those before it, and raises it. Heights are counted in beams of a VLP-32.
 */
#include "lib/forecast/vista.h"

#include "lib/sight/boxes.h"

#define MAX_WALLS 16384
#define MOUNT_M 0.05F
#define COLUMNS_A_RADIAN 573.0F
#define PERSON_HEIGHT_M 1.7F
#define PERSON_WIDTH_M 0.6F
#define SLICES 6
#define SIDE_M 0.6F /* How far beside a target its surroundings are sampled. */
#define VAGUE_M 0.7F
#define DISTANCE_STEPS 256
#define PROBE_BINS 4

/* What clear surroundings are worth to a target that seems hidden. */
#define SURROUNDINGS_SHARE 0.3F
#define HIDDEN_SHARE 0.03F /* Of the points of a target that seems hidden, if any come. */
#define HIDDEN_OPEN 0.1F

struct vista {
    struct vec origin;
    const struct clearing *clearing;
    struct boxes wall_boxes;
    struct boxes body_boxes;
    struct body *bodies;
    bool arranged;
    float bin_x[BEARINGS]; /* The direction of each bin. */
    float bin_y[BEARINGS];

    /* From the current eye. */
    float eye_x;
    float eye_y;
    float eye_height_m;
    float range_m;
    struct span_block *spans; /* Of the bodies. */
    uint32_t *picked;
    uint32_t *order;
    float wall_nearness[BEARINGS]; /* One over the distance. */
    float body_nearness[BEARINGS];
    float skyline[BEARINGS];
    float veil_m[BEARINGS / PROBE_BINS][2];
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
    for (int bin = 0; bin < BEARINGS; bin++) {
        struct vec direction = bearing_direction(bin);
        vista->bin_x[bin] = (float)direction.x;
        vista->bin_y[bin] = (float)direction.y;
    }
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

/* The beams are a third of a degree apart near the level, and thin out above and below. */
static inline float beams_below(float slope)
{
    if (slope < -0.07F)
        return -0.56F / slope;
    return slope < 0.03F ? 20 + slope * (12 / 0.07F) : 32 - 0.206F / slope;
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

/* The bins whose middles lie in the span. */
static int first_bin(const struct span_block *spans, size_t index)
{
    return (int)(LANE(spans, index, from) + 0.5F);
}

static int end_bin(const struct span_block *spans, size_t index)
{
    return (int)(LANE(spans, index, to) + 0.5F);
}

static void raise_wall(struct vista *vista, const struct span_block *spans, size_t wall)
{
    float normal_x = -LANE(vista->wall_boxes.blocks, wall, ahead_y);
    float normal_y = LANE(vista->wall_boxes.blocks, wall, ahead_x);
    float distance_m = (LANE(vista->wall_boxes.blocks, wall, x) - vista->eye_x) * normal_x +
                       (LANE(vista->wall_boxes.blocks, wall, y) - vista->eye_y) * normal_y;
    if (fabsf(distance_m) < 0.01F)
        return;
    normal_x /= distance_m;
    normal_y /= distance_m;
    for (int step = first_bin(spans, wall % BLOCK), end = end_bin(spans, wall % BLOCK); step < end;
         step++) {
        int bin = step & (BEARINGS - 1);
        float nearness = vista->bin_x[bin] * normal_x + vista->bin_y[bin] * normal_y;
        vista->wall_nearness[bin] = greater_f(vista->wall_nearness[bin], nearness);
    }
}

static void raise_walls(struct vista *vista, struct vec eye)
{
    struct boxes *boxes = &vista->wall_boxes;
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, vista->range_m);
    for (size_t i = 0; i < count; i++) {
        size_t block = boxes->picked_blocks[i];
        struct span_block spans;
        bearings_of_boxes(&boxes->blocks[block], &spans, boxes->eye_x, boxes->eye_y);
        for (size_t lane = 0; lane < BLOCK; lane++)
            if (spans.near_m[lane] <= vista->range_m)
                raise_wall(vista, &spans, block * BLOCK + lane);
    }
}

static size_t pick_bodies(struct vista *vista, struct vec eye)
{
    struct boxes *boxes = &vista->body_boxes;
    boxes_look_from(boxes, eye);
    size_t count = boxes_pick_blocks(boxes, -INFINITY, vista->range_m);
    size_t picked = 0;
    for (size_t i = 0; i < count; i++) {
        size_t block = boxes->picked_blocks[i];
        bearings_of_boxes(&boxes->blocks[block], &vista->spans[block], boxes->eye_x, boxes->eye_y);
        for (size_t lane = 0; lane < BLOCK; lane++) {
            vista->picked[picked] = (uint32_t)(block * BLOCK + lane);
            picked += vista->spans[block].near_m[lane] <= vista->range_m;
        }
    }
    return picked;
}

static void probe_clearing(struct vista *vista, struct vec eye)
{
    for (int bin = PROBE_BINS / 2; bin < BEARINGS; bin += PROBE_BINS)
        clearing_probe(vista->clearing, eye, (struct vec){vista->bin_x[bin], vista->bin_y[bin]},
                       vista->range_m, vista->veil_m[bin / PROBE_BINS]);
}

/* The shade of a view, if unknown ground veils it; else the one given. */
static inline uint32_t veil(const struct vista *vista, int bin, float nearness, uint32_t shade)
{
    const float *depths_m = vista->veil_m[bin / PROBE_BINS];
    if (vista->wall_boxes.count > 0 || depths_m[0] * nearness > 1)
        return shade;
    return SHADE_VEILED + (depths_m[1] * nearness > 1 ? 0U : 2U) + shade % 2;
}

static size_t distance_step(const struct vista *vista, size_t body)
{
    float x = LANE(vista->body_boxes.blocks, body, x) - vista->eye_x;
    float y = LANE(vista->body_boxes.blocks, body, y) - vista->eye_y;
    return (size_t)lesser_f(sqrtf(x * x + y * y) * (DISTANCE_STEPS / (vista->range_m + 1)),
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
    float beams = greater_f(face->top - greater_f(face->bottom, vista->skyline[bin]), 0);
    return vista->wall_nearness[bin] > face->nearness ? -1 : beams;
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
    float bins_a_radian = bearing_bins_a_radian(vista->bin_x[middle], vista->bin_y[middle]);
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
    *guess = (struct guess){
        rough_log(columns * full * share),
        veil(vista, middle, face->nearness, shade_of(clear, around, stray_m > VAGUE_M))};
    return true;
}

static void raise_skyline(struct vista *vista, size_t body, const struct face *face)
{
    for (int step = first_bin(vista->spans, body), end = end_bin(vista->spans, body); step < end;
         step++) {
        int bin = step & (BEARINGS - 1);
        vista->skyline[bin] = greater_f(vista->skyline[bin], face->top);
        vista->body_nearness[bin] = greater_f(vista->body_nearness[bin], face->nearness);
    }
}

static struct face face_of(const struct vista *vista, size_t body)
{
    float near_m = LANE(vista->spans, body, near_m);
    float far_m = LANE(vista->spans, body, far_m);
    float front_m = greater_f(near_m + 0.25F * (far_m - near_m), 0.5F);
    float rise_m = (float)body_at(vista, body)->footprint->height_m - vista->eye_height_m;
    /* From above, the roof's far edge is the top. */
    return (struct face){1 / front_m, beams_below(-vista->eye_height_m / front_m),
                         beams_below(rise_m / (rise_m < 0 ? far_m : front_m))};
}

VECTORISED size_t vista_look(struct vista *vista, const struct footprint *carrier, double range_m,
                             const struct sighting **sightings)
{
    struct vec eye = vec_sub(carrier->centre, vista->origin);
    vista->eye_x = (float)eye.x;
    vista->eye_y = (float)eye.y;
    vista->eye_height_m = eye_height_m(carrier);
    vista->range_m = (float)range_m;
    memset(vista->wall_nearness, 0, sizeof vista->wall_nearness);
    memset(vista->body_nearness, 0, sizeof vista->body_nearness);
    memset(vista->skyline, 0, sizeof vista->skyline);

    if (!vista->arranged) {
        boxes_arrange(&vista->wall_boxes);
        boxes_arrange(&vista->body_boxes);
        vista->arranged = true;
    }
    raise_walls(vista, carrier->centre);
    if (vista->wall_boxes.count == 0)
        probe_clearing(vista, carrier->centre);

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
            raise_skyline(vista, body, &face);
    }
    *sightings = vista->sightings;
    return count;
}

VECTORISED bool vista_glimpse(const struct vista *vista, struct vec spot, float radius_m,
                              struct glimpse *glimpse)
{
    float x = (float)(spot.x - vista->origin.x) - vista->eye_x;
    float y = (float)(spot.y - vista->origin.y) - vista->eye_y;
    float squared = x * x + y * y;
    if (squared > vista->range_m * vista->range_m)
        return false;
    float nearness = 1 / sqrtf(greater_f(squared, 4));
    float middle = bearing(x, y);
    float side =
        lesser_f(radius_m * nearness, 0.5F) * bearing_bins_a_radian(x * nearness, y * nearness);
    int bins[3];
    bool walled = true;
    for (int i = 0; i < 3; i++) {
        bins[i] = (int)(middle + (float)(i - 1) * side) & (BEARINGS - 1);
        walled &= vista->wall_nearness[bins[i]] > nearness;
    }
    if (walled)
        return false;

    float bottom = beams_below(-vista->eye_height_m * nearness);
    float top = beams_below((PERSON_HEIGHT_M - vista->eye_height_m) * nearness);
    float beams = 0;
    float open = 0;
    for (int i = 0; i < 3; i++) {
        if (vista->wall_nearness[bins[i]] > nearness)
            continue;
        float low = vista->body_nearness[bins[i]] > nearness ? vista->skyline[bins[i]] : 0;
        float seen = top - greater_f(low, bottom);
        float chance = clamp_f(seen, HIDDEN_OPEN, 1);
        open += chance;
        beams += chance * greater_f(seen, 0.5F);
    }
    *glimpse =
        (struct glimpse){rough_log(COLUMNS_A_RADIAN * PERSON_WIDTH_M * nearness * beams / open),
                         open / 3, veil(vista, bins[1], nearness, SHADE_CLEAR)};
    return true;
}
