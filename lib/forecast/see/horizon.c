#include "lib/forecast/see/horizon.h"

void horizon_init(struct horizon *horizon)
{
    for (int bin = 0; bin < BEARINGS; bin++) {
        struct vec direction = bearing_direction(bin);
        horizon->bin_x[bin] = (float)direction.x;
        horizon->bin_y[bin] = (float)direction.y;
    }
}

void horizon_begin(struct horizon *horizon, struct vec eye, float eye_height_m, float range_m)
{
    horizon->eye_x = (float)eye.x;
    horizon->eye_y = (float)eye.y;
    horizon->eye_height_m = eye_height_m;
    horizon->range_m = range_m;
    horizon->unmapped = false;
    memset(horizon->wall_nearness, 0, sizeof horizon->wall_nearness);
    memset(horizon->body_nearness, 0, sizeof horizon->body_nearness);
    memset(horizon->skyline, 0, sizeof horizon->skyline);
}

/* The first bin whose middle lies past the bearing. */
static int bin_after(float bearing)
{
    return (int)(bearing + 0.5F);
}

/* Only from `first` up to `end`. It has no branch, so whole blocks of bins go at once. */
static inline void lift(float *level, float to, int bin, int first, int end)
{
    *level = greater_f((float)((bin >= first) & (bin < end)) * to, *level);
}

static void add_wall(struct horizon *restrict horizon, const struct box_block *restrict walls,
                     const struct span_block *restrict spans, size_t wall)
{
    float normal_x = -walls->ahead_y[wall];
    float normal_y = walls->ahead_x[wall];
    float distance_m =
        (walls->x[wall] - horizon->eye_x) * normal_x + (walls->y[wall] - horizon->eye_y) * normal_y;
    if (fabsf(distance_m) < 0.01F)
        return;
    normal_x /= distance_m;
    normal_y /= distance_m;
    int first = bin_after(spans->from[wall]);
    int end = bin_after(spans->to[wall]);
    for (int step = first & -BLOCK; step < end; step += BLOCK) {
        size_t start = (size_t)step % BEARINGS;
        float nearness[BLOCK];
        for (size_t i = 0; i < BLOCK; i++)
            nearness[i] =
                (horizon->bin_x + start)[i] * normal_x + (horizon->bin_y + start)[i] * normal_y;
        for (int i = 0; i < BLOCK; i++)
            lift(horizon->wall_nearness + start + i, nearness[i], step + i, first, end);
    }
}

VECTORISED void horizon_add_walls(struct horizon *restrict horizon,
                                  const struct box_block *restrict walls)
{
    struct span_block spans;
    bearings_of_boxes(walls, &spans, horizon->eye_x, horizon->eye_y);
    uint32_t in_range = 0;
    for (int lane = 0; lane < BLOCK; lane++)
        in_range |= (uint32_t)(spans.near_m[lane] <= horizon->range_m) << lane;
    for (uint64_t rest = in_range; rest;)
        add_wall(horizon, walls, &spans, bits_pop(&rest, 0));
}

void horizon_add_unknown(struct horizon *horizon, const struct free_space *free_space,
                         struct vec eye)
{
    horizon->unmapped = true;
    for (size_t i = 0; i < PROBES; i++) {
        size_t bin = i * PROBE_BINS + PROBE_BINS / 2;
        struct depths depths = free_space_probe(
            free_space, eye, (struct vec){horizon->bin_x[bin], horizon->bin_y[bin]},
            horizon->range_m);
        horizon->little_nearness[i] = 1 / depths.little_m;
        horizon->much_nearness[i] = 1 / depths.much_m;
    }
}

static inline void lift_block(float *levels, float to, int step, int first, int end)
{
    for (int i = 0; i < BLOCK; i++)
        lift(&levels[i], to, step + i, first, end);
}

VECTORISED void horizon_add_body(struct horizon *horizon, float from, float to, float top,
                                 float nearness)
{
    int first = bin_after(from);
    int end = bin_after(to);
    for (int step = first & -BLOCK; step < end; step += BLOCK) {
        lift_block(horizon->skyline + step % BEARINGS, top, step, first, end);
        lift_block(horizon->body_nearness + step % BEARINGS, nearness, step, first, end);
    }
}

static void view_spots(const struct horizon *restrict horizon,
                       const struct site_belief *restrict site, float gain,
                       const struct spot_block *restrict spots, struct spot_views *restrict views)
{
    float nearness[BLOCK];
    int32_t bins[BLOCK];
    for (int i = 0; i < BLOCK; i++) {
        float x = spots->x[i] - horizon->eye_x;
        float y = spots->y[i] - horizon->eye_y;
        nearness[i] = 1 / sqrtf(greater_f(x * x + y * y, 4));
        bins[i] = (int32_t)bearing(x, y) & (BEARINGS - 1);
    }
    float visible[BLOCK];
    float skyline[BLOCK];
    for (int i = 0; i < BLOCK; i++) {
        visible[i] = (float)(horizon->wall_nearness[bins[i]] <= nearness[i]) *
                     site->occlusions[OCCLUSION_CLEAR].visible;
        skyline[i] =
            (float)(horizon->body_nearness[bins[i]] > nearness[i]) * horizon->skyline[bins[i]];
    }
    for (int i = 0; horizon->unmapped && i < BLOCK; i++)
        visible[i] =
            site->occlusions[horizon_occlusion(horizon, bins[i], nearness[i], OCCLUSION_CLEAR)]
                .visible;
    for (int i = 0; i < BLOCK; i++) {
        float bottom = greater_f(beams_below(-horizon->eye_height_m * nearness[i]), skyline[i]);
        float beams = beams_below((PERSON_HEIGHT_M - horizon->eye_height_m) * nearness[i]) - bottom;
        views->visible[i] = (float)(nearness[i] * horizon->range_m >= 1) * visible[i] *
                            clamp_f(beams, HIDDEN_CELL_VISIBLE, 1);
        views->log_points[i] = gain + rough_log(COLUMNS_A_RADIAN * PERSON_WIDTH_M * nearness[i] *
                                                greater_f(beams, 0.5F));
    }
}

VECTORISED void horizon_view_spots(const struct horizon *restrict horizon,
                                   const struct site_belief *restrict site, float gain,
                                   const struct spot_block *restrict spots,
                                   struct spot_views *restrict views, size_t blocks)
{
    for (size_t block = 0; block < blocks; block++)
        view_spots(horizon, site, gain, &spots[block], &views[block]);
}
