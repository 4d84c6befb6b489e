/*
 * Walls give each bin of bearing a depth. Bodies then go from near to far: each is sampled against
 * the skyline of those before it, and raises it. Heights are counted in beams of a VLP-32.
 */
#include "lib/forecast/vista.h"

#include "lib/sight/bearings.h"

#define MAX_WALLS 16384
#define MOUNT_M 0.05F
#define COLUMNS_A_RADIAN 573.0F
#define PERSON_HEIGHT_M 1.7F
#define PERSON_WIDTH_M 0.6F
#define SLICES 6
#define SIDE_M 0.6F /* How far beside a target its surroundings are sampled. */
#define VAGUE_M 0.7F
#define DISTANCE_STEPS 256

struct vista {
    struct vec origin;
    struct box_block *wall_boxes;
    size_t wall_count;
    struct box_block *body_boxes;
    struct body *bodies;
    size_t body_count;
    float bin_x[BEARINGS]; /* The direction of each bin. */
    float bin_y[BEARINGS];

    /* From the current eye. */
    float eye_x;
    float eye_y;
    float eye_height_m;
    float range_m;
    struct span_block *spans;
    uint32_t *order;
    float wall_nearness[BEARINGS]; /* One over the distance. */
    float body_nearness[BEARINGS];
    float skyline[BEARINGS];
    struct sighting *sightings;
};

struct vista *vista_new(struct pool *pool, size_t max_bodies)
{
    struct vista *vista = pool_take(pool, 1, sizeof *vista);
    if (!vista)
        return NULL;
    POOL_ARRAY(pool, vista->wall_boxes, MAX_WALLS / BLOCK);
    POOL_ARRAY(pool, vista->body_boxes, max_bodies / BLOCK + 1);
    POOL_ARRAY(pool, vista->bodies, max_bodies);
    POOL_ARRAY(pool, vista->spans, (MAX_WALLS + max_bodies) / BLOCK + 1);
    POOL_ARRAY(pool, vista->order, max_bodies);
    POOL_ARRAY(pool, vista->sightings, max_bodies);
    for (int bin = 0; bin < BEARINGS; bin++) {
        struct vec direction = bearing_direction(bin);
        vista->bin_x[bin] = (float)direction.x;
        vista->bin_y[bin] = (float)direction.y;
    }
    return vista;
}

void vista_begin(struct vista *vista, struct vec origin)
{
    vista->origin = origin;
    vista->wall_count = 0;
    vista->body_count = 0;
}

void vista_add_wall(void *context, const struct wall *wall)
{
    struct vista *vista = context;
    struct footprint shape = wall_footprint(wall);
    if (vista->wall_count < MAX_WALLS)
        box_block_set(vista->wall_boxes, vista->wall_count++, &shape, vista->origin);
}

void vista_add_body(struct vista *vista, struct body body)
{
    box_block_set(vista->body_boxes, vista->body_count, body.footprint, vista->origin);
    vista->bodies[vista->body_count++] = body;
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
static int first_bin(const struct vista *vista, size_t index)
{
    return (int)(LANE(vista->spans, index, from) + 0.5F);
}

static int end_bin(const struct vista *vista, size_t index)
{
    return (int)(LANE(vista->spans, index, to) + 0.5F);
}

static void raise_wall(struct vista *vista, size_t wall)
{
    float normal_x = -LANE(vista->wall_boxes, wall, ahead_y);
    float normal_y = LANE(vista->wall_boxes, wall, ahead_x);
    float distance_m = (LANE(vista->wall_boxes, wall, x) - vista->eye_x) * normal_x +
                       (LANE(vista->wall_boxes, wall, y) - vista->eye_y) * normal_y;
    if (fabsf(distance_m) < 0.01F)
        return;
    normal_x /= distance_m;
    normal_y /= distance_m;
    for (int step = first_bin(vista, wall), end = end_bin(vista, wall); step < end; step++) {
        int bin = step & (BEARINGS - 1);
        float nearness = vista->bin_x[bin] * normal_x + vista->bin_y[bin] * normal_y;
        vista->wall_nearness[bin] = greater_f(vista->wall_nearness[bin], nearness);
    }
}

static float distance_to(const struct vista *vista, size_t body)
{
    float x = LANE(vista->body_boxes, body, x) - vista->eye_x;
    float y = LANE(vista->body_boxes, body, y) - vista->eye_y;
    return sqrtf(x * x + y * y);
}

/* A counting sort of the bodies in range. One that holds the eye is its own vehicle. */
static size_t order_bodies(struct vista *vista)
{
    uint32_t starts[DISTANCE_STEPS + 2] = {0};
    float steps_a_metre = DISTANCE_STEPS / (vista->range_m + 1);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t body = 0; body < vista->body_count; body++) {
            float near_m = LANE(vista->spans, body, near_m);
            if (near_m <= 0 || near_m > vista->range_m)
                continue;
            size_t step =
                (size_t)lesser_f(distance_to(vista, body) * steps_a_metre, DISTANCE_STEPS - 1);
            if (pass == 0)
                starts[step + 1]++;
            else
                vista->order[starts[step]++] = (uint32_t)body;
        }
        for (size_t step = 1; pass == 0 && step <= DISTANCE_STEPS; step++)
            starts[step] += starts[step - 1];
    }
    return starts[DISTANCE_STEPS];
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
    float stray_m = vista->bodies[body].stray_m;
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
    float share = greater_f(greater_f(clear, 0.3F * around), 0.03F);
    *guess = (struct guess){rough_log(columns * full * share),
                            shade_of(clear, around, stray_m > VAGUE_M)};
    return true;
}

static void raise_skyline(struct vista *vista, size_t body, const struct face *face)
{
    for (int step = first_bin(vista, body), end = end_bin(vista, body); step < end; step++) {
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
    float rise_m = (float)vista->bodies[body].footprint->height_m - vista->eye_height_m;
    /* From above, the roof's far edge is the top. */
    return (struct face){1 / front_m, beams_below(-vista->eye_height_m / front_m),
                         beams_below(rise_m / (rise_m < 0 ? far_m : front_m))};
}

size_t vista_look(struct vista *vista, const struct footprint *carrier, double range_m,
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

    bearings_of_boxes(vista->wall_boxes, vista->spans, vista->wall_count, eye);
    for (size_t wall = 0; wall < vista->wall_count; wall++)
        if (LANE(vista->spans, wall, near_m) < vista->range_m)
            raise_wall(vista, wall);

    bearings_of_boxes(vista->body_boxes, vista->spans, vista->body_count, eye);
    size_t count = 0;
    for (size_t i = 0, in_range = order_bodies(vista); i < in_range; i++) {
        size_t body = vista->order[i];
        struct face face = face_of(vista, body);
        struct sighting *sighting = &vista->sightings[count];
        sighting->target = vista->bodies[body].target;
        if (sighting->target != NOT_A_TARGET && guess_points(vista, body, &face, &sighting->guess))
            count++;
        if (vista->bodies[body].blocks)
            raise_skyline(vista, body, &face);
    }
    *sightings = vista->sightings;
    return count;
}

bool vista_glimpse(const struct vista *vista, struct vec spot, float radius_m,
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
        float chance = clamp_f(seen, 0.1F, 1);
        open += chance;
        beams += chance * greater_f(seen, 0.5F);
    }
    *glimpse = (struct glimpse){
        rough_log(COLUMNS_A_RADIAN * PERSON_WIDTH_M * nearness * beams / open), open / 3};
    return true;
}
