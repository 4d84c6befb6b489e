/*
 * Everything is upright, so all beams of a column cross a solid's outline at the same two
 * distances. Only the columns and the beams that can meet a solid are tried.
 */
#include "sim/points/caster.h"

#include "lib/base/random.h"
#include "sim/memory.h"

#include <stdlib.h>

#define STEP (PANORAMA_COLUMNS / CASTER_COLUMNS)
#define NOISES 4096
#define GROUND_ALBEDO 0.1F
#define WALL_ALBEDO 0.4F
/* A return fades with the square of the range. Of an albedo of 0.1, half are lost here. */
#define HALF_LOST_M 80.0F
#define LEAF_DEPTH_M 0.6F

struct hit {
    float distance_m; /* On the ground. */
    float albedo;
    int32_t owner;
};

struct caster {
    struct panorama panorama;
    float noises[NOISES];
    const struct eye *eye;
    unsigned beams;
    float slopes[LIDAR_MAX_BEAMS]; /* Rising. */
    struct hit hits[CASTER_COLUMNS * LIDAR_MAX_BEAMS];
};

struct cast_sweep sweep_new(void)
{
    size_t rays = (size_t)CASTER_COLUMNS * LIDAR_MAX_BEAMS;
    return (struct cast_sweep){memory_checked(cloud_new(rays)), NEW(int32_t, rays)};
}

void sweep_free(struct cast_sweep *sweep)
{
    cloud_free(sweep->cloud);
    free(sweep->owners);
}

struct caster *caster_new(void)
{
    struct caster *caster = NEW(struct caster, 1);
    panorama_init(&caster->panorama);
    uint64_t draws = 1;
    for (size_t i = 0; i < NOISES; i++)
        caster->noises[i] = CASTER_NOISE_M * (float)random_normal(&draws);
    return caster;
}

void caster_free(struct caster *caster)
{
    free(caster);
}

static void spread_beams(struct caster *caster, const struct beams *beams)
{
    caster->beams = beams->count ? beams->count : LIDAR_BEAMS;
    double gap_deg = (beams->highest_deg - beams->lowest_deg) / greater(caster->beams - 1, 1);
    for (unsigned i = 0; i < caster->beams; i++) {
        double up_deg = beams->count ? beams->lowest_deg + i * gap_deg : LIDAR_ELEVATIONS_DEG[i];
        caster->slopes[i] = (float)tan(up_deg * M_PI / 180);
    }
}

static void meet_ground_and_walls(struct caster *caster)
{
    float height_m = (float)caster->eye->body.height_m;
    struct hit open[LIDAR_MAX_BEAMS];
    for (unsigned i = 0; i < caster->beams; i++) {
        float slope = caster->slopes[i];
        open[i] = (struct hit){slope < 0 ? -height_m / slope : INFINITY, GROUND_ALBEDO, ON_GROUND};
    }
    struct hit *hit = caster->hits;
    for (size_t column = 0; column < CASTER_COLUMNS; column++) {
        struct hit wall = {1 / caster->panorama.nearness[column * STEP], WALL_ALBEDO, ON_WALL};
        float steepest = (CASTER_WALL_M - height_m) / wall.distance_m;
        for (unsigned i = 0; i < caster->beams; i++)
            *hit++ = wall.distance_m < open[i].distance_m && caster->slopes[i] < steepest ? wall
                                                                                          : open[i];
    }
}

struct crossing {
    float near_m, far_m;
};

/* Where a ray from `from` along `way` is between -1 and 1. */
static struct crossing clip(struct crossing span, float from, float way)
{
    float inverse = 1 / (way + copysignf(1e-9F, way));
    float one = (-1 - from) * inverse;
    float other = (1 - from) * inverse;
    return (struct crossing){greater_f(span.near_m, lesser_f(one, other)),
                             lesser_f(span.far_m, greater_f(one, other))};
}

/* Both arguments are in the solid's axes, in which its box reaches from -1 to 1. */
static struct crossing cross_outline(const struct prism *solid, const float from[2],
                                     const float way[2])
{
    float a = way[0] * way[0] + way[1] * way[1];
    float aside = from[0] * way[1] - from[1] * way[0];
    float inside = a * solid->ellipse * solid->ellipse - aside * aside;
    if (inside <= 0)
        return (struct crossing){0, 0};
    float middle_m = -(from[0] * way[0] + from[1] * way[1]) / a;
    float half_m = sqrtf(inside) / a;
    struct crossing span = {greater_f(middle_m - half_m, 0.1F), middle_m + half_m};
    return clip(clip(span, from[0], way[0]), from[1], way[1]);
}

static void meet_in_column(struct caster *caster, const struct prism *solid, size_t column,
                           struct crossing span, uint64_t *draws)
{
    float bottom_m = solid->bottom_m - (float)caster->eye->body.height_m;
    float top_m = (float)(solid->box.height_m - caster->eye->body.height_m);
    float lowest = bottom_m / (bottom_m < 0 ? span.near_m : span.far_m);
    float highest = top_m / (top_m > 0 ? span.near_m : span.far_m);
    struct hit *hits = &caster->hits[column * caster->beams];
    for (unsigned i = 0; i < caster->beams && caster->slopes[i] < highest; i++) {
        float slope = caster->slopes[i];
        if (slope <= lowest)
            continue;
        float rise_m = slope * span.near_m;
        float distance_m = rise_m > top_m      ? top_m / slope
                           : rise_m < bottom_m ? bottom_m / slope
                                               : span.near_m;
        if (solid->density < 1) {
            float depth = (float)random_unit(draws) / solid->density;
            if (depth >= 1)
                continue;
            distance_m += depth * depth * lesser_f(span.far_m - distance_m, LEAF_DEPTH_M);
        }
        if (distance_m < hits[i].distance_m)
            hits[i] = (struct hit){distance_m, solid->albedo, solid->owner};
    }
}

static void meet_solid(struct caster *caster, const struct prism *solid, uint64_t *draws)
{
    const struct panorama *panorama = &caster->panorama;
    const struct footprint *box = &solid->box;
    struct vec offset = vec_sub(panorama->origin, box->centre);
    if (solid->owner == caster->eye->owner ||
        vec_dot(offset, offset) > LIDAR_RANGE_M * LIDAR_RANGE_M)
        return;
    struct vec along = vec_scale(box->ahead, 1 / box->half_length_m);
    struct vec across = vec_scale(vec_left(box->ahead), 1 / box->half_width_m);
    const float from[2] = {(float)vec_dot(offset, along), (float)vec_dot(offset, across)};
    struct columns columns = {0, PANORAMA_COLUMNS};
    if (greater_f(fabsf(from[0]), fabsf(from[1])) > 1.01F) {
        struct wall silhouette = panorama_silhouette(panorama->origin, box);
        columns = panorama_columns(panorama, &silhouette);
        columns.end += columns.end < columns.first ? PANORAMA_COLUMNS : 0;
    }
    for (int i = (columns.first + STEP - 1) / STEP * STEP; i < columns.end; i += STEP) {
        int column = i % PANORAMA_COLUMNS;
        struct vec direction = {panorama->east[column], panorama->north[column]};
        const float way[2] = {(float)vec_dot(direction, along), (float)vec_dot(direction, across)};
        struct crossing span = cross_outline(solid, from, way);
        if (span.near_m < span.far_m && span.near_m * panorama->nearness[column] < 1)
            meet_in_column(caster, solid, (size_t)(column / STEP), span, draws);
    }
}

static void write_points(const struct caster *caster, struct cast_sweep *sweep, uint64_t draws)
{
    const float farthest_m = (float)LIDAR_RANGE_M - 0.01F;
    const struct hit *hit = caster->hits;
    struct cloud_point *points = sweep->cloud->points;
    size_t count = 0;
    for (size_t column = 0; column < CASTER_COLUMNS; column++) {
        struct vec way = {caster->panorama.east[column * STEP],
                          caster->panorama.north[column * STEP]};
        float x = (float)vec_dot(caster->eye->body.ahead, way);
        float y = (float)vec_cross(caster->eye->body.ahead, way);
        for (unsigned i = 0; i < caster->beams; i++, hit++) {
            if (hit->distance_m > farthest_m)
                continue;
            uint64_t bits = random_bits(&draws);
            float fading = hit->distance_m * hit->distance_m * (0.1F / HALF_LOST_M / HALF_LOST_M);
            if (fading * (0.5F + (float)(bits >> 48) * 0x1p-16F) > hit->albedo)
                continue;
            float distance_m = hit->distance_m + caster->noises[bits % NOISES];
            sweep->owners[count] = hit->owner;
            points[count++] = (struct cloud_point){x * distance_m, y * distance_m,
                                                   caster->slopes[i] * distance_m, hit->albedo, 0};
        }
    }
    cloud_clear(sweep->cloud);
    sweep->cloud->count = count;
    sweep->cloud->has_intensity = true;
}

void caster_cast(struct caster *caster, const struct walls *walls, const struct solids *solids,
                 const struct eye *eye, struct cast_sweep *sweep)
{
    uint64_t draws = eye->draws;
    caster->eye = eye;
    spread_beams(caster, &eye->beams);
    panorama_look(&caster->panorama, walls, eye->body.centre, LIDAR_RANGE_M);
    meet_ground_and_walls(caster);
    for (size_t i = 0; i < solids->count; i++)
        meet_solid(caster, &solids->solids[i], &draws);
    write_points(caster, sweep, draws);
}
