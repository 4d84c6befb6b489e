#include "lib/forecast/learn/free_space.h"

#include "lib/base/util.h"

#include <string.h>

#define LONGEST_LINE_M 200.0
#define GENERATION_LINES 500000
#define MANY_SQUARES 5
#define FINE 0x1p16 /* Parts of a square, in which a walk counts. */
/* Added to coordinates in squares, so that they are never negative and round down by a shift. */
#define SHIFT 0x1p30

/* Along a line, a step at a time. */
struct walk {
    uint64_t x;
    uint64_t y;
    uint64_t step_x;
    uint64_t step_y;
};

struct square {
    int64_t column; /* Of its chunk. */
    int64_t row;
    size_t bit;
};

static struct walk walk_from(struct vec place, struct vec stride)
{
    return (struct walk){(uint64_t)(int64_t)((place.x / SQUARE_M + SHIFT) * FINE),
                         (uint64_t)(int64_t)((place.y / SQUARE_M + SHIFT) * FINE),
                         (uint64_t)(int64_t)(stride.x / SQUARE_M * FINE),
                         (uint64_t)(int64_t)(stride.y / SQUARE_M * FINE)};
}

static inline struct square square_at(struct walk walk, int step)
{
    uint64_t x = (walk.x + (uint64_t)step * walk.step_x) / (uint64_t)FINE;
    uint64_t y = (walk.y + (uint64_t)step * walk.step_y) / (uint64_t)FINE;
    const int64_t shift = (int64_t)SHIFT / CHUNK_SIDE;
    return (struct square){(int64_t)(x / CHUNK_SIDE) - shift, (int64_t)(y / CHUNK_SIDE) - shift,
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
    struct walk walk = walk_from(from, vec_scale(vec_sub(to, from), 1.0 / steps));
    for (int step = 0; step <= steps; step++) {
        struct square square = square_at(walk, step);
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
    struct walk walk = walk_from(eye, vec_scale(way, SQUARE_M));
    struct depths depths = {INFINITY, INFINITY};
    int steps = (int)(lesser(range_m, LONGEST_LINE_M) / SQUARE_M);
    for (int step = 1, unknown = 0; step <= steps && unknown < MANY_SQUARES; step++) {
        if (is_known(free_space, square_at(walk, step)))
            continue;
        if (++unknown == 1)
            depths.little_m = (float)((step + 1) * SQUARE_M);
        if (unknown == MANY_SQUARES)
            depths.much_m = (float)((step + 1) * SQUARE_M);
    }
    return depths;
}
