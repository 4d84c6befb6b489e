#include "lib/forecast/learn/clearing.h"

#include "lib/base/util.h"

#include <string.h>

#define LONGEST_LINE_M 200.0
#define GENERATION_LINES 500000
#define LITTLE_PLOTS 1
#define MANY_PLOTS 5
/* Added to coordinates in plots, so that they are never negative and round down by a cast. */
#define SHIFT 0x1p30

struct plot {
    int64_t column; /* Of its lot. */
    int64_t row;
    size_t bit;
};

static inline struct plot plot_at(struct vec place)
{
    uint32_t x = (uint32_t)(int64_t)(place.x * (1 / CLEARING_STEP_M) + SHIFT);
    uint32_t y = (uint32_t)(int64_t)(place.y * (1 / CLEARING_STEP_M) + SHIFT);
    const int64_t shift = (int64_t)SHIFT / LOT_SIDE;
    return (struct plot){x / LOT_SIDE - shift, y / LOT_SIDE - shift,
                         y % LOT_SIDE * LOT_SIDE + x % LOT_SIDE};
}

static bool holds(const struct lot *lot, struct plot plot)
{
    return lot->used && lot->column == plot.column && lot->row == plot.row;
}

static void age(struct clearing *clearing)
{
    for (size_t i = 0; i < COUNT_OF(clearing->lots); i++) {
        struct lot *lot = &clearing->lots[i];
        memcpy(lot->old, lot->young, sizeof lot->old);
        memset(lot->young, 0, sizeof lot->young);
    }
    clearing->lines = 0;
}

void clearing_cross(struct clearing *clearing, struct vec from, struct vec to)
{
    double length_m = vec_distance(from, to);
    if (length_m > LONGEST_LINE_M)
        return;
    if (++clearing->lines >= GENERATION_LINES)
        age(clearing);
    int steps = (int)(length_m / CLEARING_STEP_M) + 1;
    struct vec stride = vec_scale(vec_sub(to, from), 1.0 / steps);
    for (int step = 0; step <= steps; step++) {
        struct plot plot = plot_at(vec_add(from, vec_scale(stride, step)));
        struct lot *lot = &clearing->lots[clearing_place_of(plot.column, plot.row)];
        if (!holds(lot, plot))
            *lot = (struct lot){.used = true, .column = plot.column, .row = plot.row};
        lot->young[plot.bit / 8] |= (uint8_t)(1U << plot.bit % 8);
    }
}

void clearing_probe(const struct clearing *clearing, struct vec eye, struct vec direction,
                    double range_m, float depths_m[2])
{
    int steps = (int)(lesser(range_m, LONGEST_LINE_M) / CLEARING_STEP_M);
    int unknown = 0;
    depths_m[0] = depths_m[1] = INFINITY;
    for (int step = 1; step <= steps && unknown < MANY_PLOTS; step++) {
        struct plot plot = plot_at(vec_add(eye, vec_scale(direction, step * CLEARING_STEP_M)));
        const struct lot *lot = &clearing->lots[clearing_place_of(plot.column, plot.row)];
        if (holds(lot, plot) &&
            (lot->young[plot.bit / 8] | lot->old[plot.bit / 8]) >> plot.bit % 8 & 1)
            continue;
        unknown++;
        if (unknown == LITTLE_PLOTS || unknown == MANY_PLOTS)
            depths_m[unknown == MANY_PLOTS] = (float)((step + 1) * CLEARING_STEP_M);
    }
}
