#include "lib/forecast/see/glimpse.h"

#define PERSON_HEIGHT_M 1.7F
#define PERSON_WIDTH_M 0.6F
#define HIDDEN_OPEN 0.1F
#define SAMPLES 3 /* Bearings across a spot. */

struct aims {
    float nearness[BLOCK];
    int32_t bins[SAMPLES][BLOCK];
};

/* Returns a bit for each spot in range. */
static uint32_t aim(const struct horizon *restrict horizon, const struct spot_block *restrict spots,
                    float radius_m, struct aims *restrict aims)
{
    uint32_t in_range = 0;
    for (int lane = 0; lane < BLOCK; lane++) {
        float x = spots->x[lane] - horizon->eye_x;
        float y = spots->y[lane] - horizon->eye_y;
        float squared = x * x + y * y;
        float nearness = 1 / sqrtf(greater_f(squared, 4));
        float middle = bearing(x, y);
        float side =
            lesser_f(radius_m * nearness, 0.5F) * bearing_bins_a_radian(x * nearness, y * nearness);
        in_range |= (uint32_t)(squared <= horizon->range_m * horizon->range_m) << lane;
        aims->nearness[lane] = nearness;
        aims->bins[0][lane] = (int32_t)(middle - side) & (BEARINGS - 1);
        aims->bins[1][lane] = (int32_t)middle & (BEARINGS - 1);
        aims->bins[2][lane] = (int32_t)(middle + side) & (BEARINGS - 1);
    }
    return in_range;
}

/* Sums over the samples that no wall hides. */
struct sums {
    float open[BLOCK];
    float beams[BLOCK];
};

static void sample(const struct horizon *restrict horizon, const struct aims *restrict aims,
                   struct sums *restrict sums)
{
    float bottom[BLOCK];
    float top[BLOCK];
    for (int lane = 0; lane < BLOCK; lane++) {
        bottom[lane] = beams_below(-horizon->eye_height_m * aims->nearness[lane]);
        top[lane] = beams_below((PERSON_HEIGHT_M - horizon->eye_height_m) * aims->nearness[lane]);
    }
    for (int i = 0; i < SAMPLES; i++) {
        for (int lane = 0; lane < BLOCK; lane++) {
            int32_t bin = aims->bins[i][lane];
            float nearness = aims->nearness[lane];
            float low = (float)(horizon->body_nearness[bin] > nearness) * horizon->skyline[bin];
            float seen = top[lane] - greater_f(low, bottom[lane]);
            float chance =
                (float)(horizon->wall_nearness[bin] <= nearness) * clamp_f(seen, HIDDEN_OPEN, 1);
            sums->open[lane] += chance;
            sums->beams[lane] += chance * greater_f(seen, 0.5F);
        }
    }
}

VECTORISED uint32_t glimpse_spots(const struct horizon *restrict horizon,
                                  const struct spot_block *restrict spots, float radius_m,
                                  struct glimpse glimpses[restrict BLOCK])
{
    struct aims aims;
    uint32_t in_range = aim(horizon, spots, radius_m, &aims);
    if (!in_range)
        return 0;
    struct sums sums = {0};
    sample(horizon, &aims, &sums);

    float points[BLOCK];
    uint32_t open = 0;
    for (int lane = 0; lane < BLOCK; lane++) {
        points[lane] = rough_log(COLUMNS_A_RADIAN * PERSON_WIDTH_M * aims.nearness[lane] *
                                 sums.beams[lane] / greater_f(sums.open[lane], HIDDEN_OPEN));
        open |= (uint32_t)(sums.open[lane] > 0) << lane;
    }
    for (uint64_t rest = in_range & open; rest;) {
        size_t lane = bits_pop(&rest, 0);
        glimpses[lane] = (struct glimpse){
            points[lane], sums.open[lane] / SAMPLES,
            horizon_shade(horizon, aims.bins[1][lane], aims.nearness[lane], SHADE_CLEAR)};
    }
    return in_range & open;
}
