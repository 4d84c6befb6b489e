#include "lib/forecast/learn/free_space.h"

#include "lib/base/util.h"

#include <string.h>

#define LONGEST_LINE_M 200.0
#define GENERATION_LINES 500000
#define MANY_SQUARES 5
/* Added to coordinates in squares, so that they are never negative and round down by a cast. */
#define SHIFT 0x1p30

struct square {
    int64_t column; /* Of its chunk. */
    int64_t row;
    size_t bit;
};

static inline uint32_t square_number(double coordinate_m)
{
    return (uint32_t)(int32_t)(coordinate_m * (1 / SQUARE_M) + SHIFT);
}

static inline struct square square_at(struct vec place)
{
    uint32_t x = square_number(place.x);
    uint32_t y = square_number(place.y);
    const int64_t shift = (int64_t)SHIFT / CHUNK_SIDE;
    return (struct square){x / CHUNK_SIDE - shift, y / CHUNK_SIDE - shift,
                           y % CHUNK_SIDE * CHUNK_SIDE + x % CHUNK_SIDE};
}

static bool holds(const struct chunk *chunk, struct square square)
{
    return chunk->used && chunk->column == square.column && chunk->row == square.row;
}

static void age(struct free_space *free_space)
{
    for (size_t i = 0; i < COUNT_OF(free_space->chunks); i++) {
        struct chunk *chunk = &free_space->chunks[i];
        memcpy(chunk->old, chunk->young, sizeof chunk->old);
        memset(chunk->young, 0, sizeof chunk->young);
    }
    free_space->lines = 0;
}

void free_space_cross(struct free_space *free_space, struct vec from, struct vec to)
{
    double length_m = vec_distance(from, to);
    if (length_m > LONGEST_LINE_M)
        return;
    if (++free_space->lines >= GENERATION_LINES)
        age(free_space);
    int steps = (int)(length_m / SQUARE_M) + 1;
    struct vec stride = vec_scale(vec_sub(to, from), 1.0 / steps);
    for (int step = 0; step <= steps; step++) {
        struct square square = square_at(vec_add(from, vec_scale(stride, step)));
        struct chunk *chunk = &free_space->chunks[free_space_place_of(square.column, square.row)];
        if (!holds(chunk, square))
            *chunk = (struct chunk){.used = true, .column = square.column, .row = square.row};
        chunk->young[square.bit / 8] |= (uint8_t)(1U << square.bit % 8);
    }
}

static bool is_known(const struct free_space *free_space, struct square square)
{
    const struct chunk *chunk = &free_space->chunks[free_space_place_of(square.column, square.row)];
    return holds(chunk, square) &&
           (chunk->young[square.bit / 8] | chunk->old[square.bit / 8]) >> square.bit % 8 & 1;
}

struct depths free_space_probe(const struct free_space *free_space, struct vec eye, struct vec way,
                               double range_m)
{
    struct depths depths = {INFINITY, INFINITY};
    int steps = (int)(lesser(range_m, LONGEST_LINE_M) / SQUARE_M);
    for (int step = 1, unknown = 0; step <= steps && unknown < MANY_SQUARES; step++) {
        if (is_known(free_space, square_at(vec_add(eye, vec_scale(way, step * SQUARE_M)))))
            continue;
        if (++unknown == 1)
            depths.little_m = (float)((step + 1) * SQUARE_M);
        if (unknown == MANY_SQUARES)
            depths.much_m = (float)((step + 1) * SQUARE_M);
    }
    return depths;
}
