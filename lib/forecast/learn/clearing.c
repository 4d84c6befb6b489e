#include "lib/forecast/learn/clearing.h"

#include "lib/base/util.h"

#include <string.h>

#define LONGEST_LINE_M 200.0
#define GENERATION_LINES 500000
#define LITTLE_PLOTS 1
#define MANY_PLOTS 5
#define PLOTS_SIDE (CLEARING_SIDE * LOT_SIDE)
#define WALKS 16 /* That go in step, as vector code. */
/* Added to coordinates in plots, so that they are never negative and round down by a cast. */
#define SHIFT 0x1p30

struct plot {
    int64_t column; /* Of its lot. */
    int64_t row;
    size_t bit;
};

static inline uint32_t plot_number(double coordinate_m)
{
    return (uint32_t)(int32_t)(coordinate_m * (1 / CLEARING_STEP_M) + SHIFT);
}

static inline struct plot plot_at(struct vec place)
{
    uint32_t x = plot_number(place.x);
    uint32_t y = plot_number(place.y);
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

/* The known plots around an eye: for each row, modulo PLOTS_SIDE, a word of bits for each lot. */
struct chart {
    uint32_t known[PLOTS_SIDE * CLEARING_SIDE];
};

_Static_assert(LOT_SIDE == 16 &&
                   2 * (int)LONGEST_LINE_M / (int)CLEARING_STEP_M + 2 * LOT_SIDE < PLOTS_SIDE,
               "a lot's row is two bytes, and no walk goes round the chart");

static void draw_lot(struct chart *chart, const struct clearing *clearing, struct plot plot)
{
    size_t place = clearing_place_of(plot.column, plot.row);
    const struct lot *lot = &clearing->lots[place];
    uint32_t *known =
        chart->known + place / CLEARING_SIDE * LOT_SIDE * CLEARING_SIDE + place % CLEARING_SIDE;
    uint32_t mask = holds(lot, plot) ? UINT32_MAX : 0;
    for (size_t row = 0; row < LOT_SIDE; row++) {
        uint32_t west = lot->young[2 * row] | lot->old[2 * row];
        uint32_t east = lot->young[2 * row + 1] | lot->old[2 * row + 1];
        known[row * CLEARING_SIDE] = (west | east << 8) & mask;
    }
}

static float depth_m(int32_t steps_short, int steps)
{
    return steps_short < steps ? (float)((steps_short + 2) * CLEARING_STEP_M) : INFINITY;
}

static void walk(const struct chart *chart, struct vec eye, int steps, const float *x,
                 const float *y, struct depths *depths)
{
    int32_t unknown[WALKS] = {0};
    int32_t short_of_little[WALKS] = {0};
    int32_t short_of_many[WALKS] = {0};
    for (int step = 1, going = 1; step <= steps && going; step++) {
        uint32_t words[WALKS];
        uint32_t bits[WALKS];
        for (int i = 0; i < WALKS; i++) {
            uint32_t column = plot_number(eye.x + x[i] * (step * CLEARING_STEP_M)) % PLOTS_SIDE;
            uint32_t row = plot_number(eye.y + y[i] * (step * CLEARING_STEP_M)) % PLOTS_SIDE;
            words[i] = row * CLEARING_SIDE + column / LOT_SIDE;
            bits[i] = column % LOT_SIDE;
        }
        going = 0;
        for (int i = 0; i < WALKS; i++) {
            unknown[i] += (int32_t)(~chart->known[words[i]] >> bits[i] & 1);
            short_of_little[i] += unknown[i] < LITTLE_PLOTS;
            short_of_many[i] += unknown[i] < MANY_PLOTS;
            going |= unknown[i] < MANY_PLOTS;
        }
    }
    for (int i = 0; i < WALKS; i++)
        depths[i] =
            (struct depths){depth_m(short_of_little[i], steps), depth_m(short_of_many[i], steps)};
}

VECTORISED void clearing_probe(const struct clearing *clearing, struct vec eye, double range_m,
                               const float *x, const float *y, size_t count, struct depths *depths)
{
    int steps = (int)(lesser(range_m, LONGEST_LINE_M) / CLEARING_STEP_M);
    struct vec reach = {(steps + 1) * CLEARING_STEP_M, (steps + 1) * CLEARING_STEP_M};
    struct plot low = plot_at(vec_sub(eye, reach));
    struct plot high = plot_at(vec_add(eye, reach));
    struct chart chart;
    for (int64_t row = low.row; row <= high.row; row++)
        for (int64_t column = low.column; column <= high.column; column++)
            draw_lot(&chart, clearing, (struct plot){column, row, 0});
    for (size_t first = 0; first < count; first += WALKS)
        walk(&chart, eye, steps, x + first, y + first, depths + first);
}
