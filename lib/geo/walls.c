#include "lib/geo/walls.h"

#include "lib/base/util.h"

#include <stdlib.h>

#define MIN_CELL_M 32.0
#define MAX_CELLS_A_SIDE 512
/* Cells grow until the grid lists each ring no more often than this, on average. */
#define MAX_CELLS_A_RING 64

struct bounds {
    struct vec low;
    struct vec high;
};

struct ring {
    struct bounds bounds;
    const struct wall *walls;
    size_t wall_count;
    bool courtyard;
};

struct walls {
    struct wall *walls;
    size_t wall_count;
    struct ring *rings;
    size_t ring_count;

    /* Cell c lists the rings whose bounds touch it, from listed[starts[c]] to the next's. */
    struct bounds bounds;
    double cell_m;
    size_t columns;
    size_t rows;
    size_t *starts;
    uint32_t *listed;
};

/* The cells under some bounds, both ends included. */
struct cells {
    size_t west;
    size_t south;
    size_t east;
    size_t north;
};

static struct bounds bounds_with(struct bounds bounds, struct vec point)
{
    return (struct bounds){{lesser(bounds.low.x, point.x), lesser(bounds.low.y, point.y)},
                           {greater(bounds.high.x, point.x), greater(bounds.high.y, point.y)}};
}

static bool bounds_overlap(const struct bounds *a, const struct bounds *b)
{
    return a->low.x <= b->high.x && b->low.x <= a->high.x && a->low.y <= b->high.y &&
           b->low.y <= a->high.y;
}

static struct cells cells_under(const struct walls *walls, const struct bounds *bounds)
{
    struct vec low = vec_scale(vec_sub(bounds->low, walls->bounds.low), 1 / walls->cell_m);
    struct vec high = vec_scale(vec_sub(bounds->high, walls->bounds.low), 1 / walls->cell_m);
    double last_column = (double)(walls->columns - 1);
    double last_row = (double)(walls->rows - 1);
    return (struct cells){(size_t)clamp(low.x, 0, last_column), (size_t)clamp(low.y, 0, last_row),
                          (size_t)clamp(high.x, 0, last_column),
                          (size_t)clamp(high.y, 0, last_row)};
}

static void add_ring(struct walls *walls, const struct cmass_outline *outline)
{
    struct vec from = vec_of_point(outline->corners[outline->corner_count - 1]);
    struct ring ring = {{from, from}, walls->walls + walls->wall_count, 0, outline->courtyard};
    for (size_t i = 0; i < outline->corner_count; i++) {
        struct vec to = vec_of_point(outline->corners[i]);
        if (to.x != from.x || to.y != from.y)
            walls->walls[walls->wall_count + ring.wall_count++] = (struct wall){from, to};
        ring.bounds = bounds_with(ring.bounds, to);
        from = to;
    }
    if (walls->ring_count == 0)
        walls->bounds = ring.bounds;
    walls->bounds = bounds_with(bounds_with(walls->bounds, ring.bounds.low), ring.bounds.high);
    walls->wall_count += ring.wall_count;
    walls->rings[walls->ring_count++] = ring;
}

/* Returns how many entries the grid would hold. */
static uint64_t size_grid(struct walls *walls, double cell_m)
{
    struct vec span = vec_sub(walls->bounds.high, walls->bounds.low);
    walls->cell_m = greater(cell_m, greater(span.x, span.y) / MAX_CELLS_A_SIDE);
    walls->columns = (size_t)(span.x / walls->cell_m) + 1;
    walls->rows = (size_t)(span.y / walls->cell_m) + 1;
    uint64_t entries = 0;
    for (size_t i = 0; i < walls->ring_count; i++) {
        struct cells cells = cells_under(walls, &walls->rings[i].bounds);
        entries += (cells.east - cells.west + 1) * (cells.north - cells.south + 1);
    }
    return entries;
}

/* Counts the rings of each cell while `listed` is NULL, and else fills it from the back. */
static void list_rings(struct walls *walls)
{
    for (size_t i = 0; i < walls->ring_count; i++) {
        struct cells cells = cells_under(walls, &walls->rings[i].bounds);
        for (size_t row = cells.south; row <= cells.north; row++) {
            for (size_t column = cells.west; column <= cells.east; column++) {
                size_t *start = &walls->starts[row * walls->columns + column];
                if (walls->listed)
                    walls->listed[--*start] = (uint32_t)i;
                else
                    ++*start;
            }
        }
    }
}

static bool build_grid(struct walls *walls)
{
    uint64_t entries = size_grid(walls, MIN_CELL_M);
    while (entries > (uint64_t)walls->ring_count * MAX_CELLS_A_RING)
        entries = size_grid(walls, 2 * walls->cell_m);

    size_t cell_count = walls->columns * walls->rows;
    walls->starts = calloc(cell_count + 1, sizeof *walls->starts);
    if (!walls->starts)
        return false;
    list_rings(walls);
    for (size_t cell = 1; cell <= cell_count; cell++)
        walls->starts[cell] += walls->starts[cell - 1];
    walls->listed = calloc((size_t)entries + 1, sizeof *walls->listed);
    if (!walls->listed)
        return false;
    list_rings(walls);
    return true;
}

enum cmass_result walls_new(const struct cmass_outline *outlines, size_t count,
                            struct walls **walls)
{
    size_t corners = 0;
    for (size_t i = 0; i < count; i++) {
        if (outlines[i].corner_count > WALLS_MAX_CORNERS - corners)
            return CMASS_INVALID;
        corners += outlines[i].corner_count;
        for (size_t k = 0; k < outlines[i].corner_count; k++)
            if (!vec_is_on_plane(vec_of_point(outlines[i].corners[k])))
                return CMASS_INVALID;
    }

    struct walls *made = calloc(1, sizeof *made);
    if (!made)
        return CMASS_NO_MEMORY;
    made->walls = calloc(corners + 1, sizeof *made->walls);
    made->rings = calloc(count + 1, sizeof *made->rings);
    for (size_t i = 0; made->walls && made->rings && i < count; i++)
        if (outlines[i].corner_count >= 3)
            add_ring(made, &outlines[i]);
    if (!made->walls || !made->rings || !build_grid(made)) {
        walls_free(made);
        return CMASS_NO_MEMORY;
    }
    *walls = made;
    return CMASS_OK;
}

void walls_free(struct walls *walls)
{
    if (!walls)
        return;
    free(walls->walls);
    free(walls->rings);
    free(walls->starts);
    free(walls->listed);
    free(walls);
}

size_t walls_count(const struct walls *walls)
{
    return walls ? walls->wall_count : 0;
}

struct footprint wall_footprint(const struct wall *wall)
{
    struct vec half = vec_scale(vec_sub(wall->to, wall->from), 0.5);
    double half_length_m = greater(vec_length(half), 1e-9);
    return (struct footprint){.centre = vec_add(wall->from, half),
                              .ahead = vec_scale(half, 1 / half_length_m),
                              .half_length_m = half_length_m};
}

/* Visits each ring whose bounds meet the query's once, until a visit returns true. */
static bool any_ring(const struct walls *walls, struct bounds query,
                     bool (*visit)(void *context, const struct ring *ring), void *context)
{
    if (!walls || !bounds_overlap(&walls->bounds, &query))
        return false;
    struct cells cells = cells_under(walls, &query);
    for (size_t row = cells.south; row <= cells.north; row++) {
        for (size_t column = cells.west; column <= cells.east; column++) {
            const size_t *start = &walls->starts[row * walls->columns + column];
            for (size_t entry = start[0]; entry < start[1]; entry++) {
                const struct ring *ring = &walls->rings[walls->listed[entry]];
                if (!bounds_overlap(&ring->bounds, &query))
                    continue;
                struct cells own = cells_under(walls, &ring->bounds);
                bool first = (column == cells.west || column == own.west) &&
                             (row == cells.south || row == own.south);
                if (first && visit(context, ring))
                    return true;
            }
        }
    }
    return false;
}

static bool ring_blocks(void *context, const struct ring *ring)
{
    const struct wall *segment = context;
    for (size_t i = 0; i < ring->wall_count; i++)
        if (wall_crosses(&ring->walls[i], segment->from, segment->to))
            return true;
    return false;
}

bool walls_block(const struct walls *walls, struct vec from, struct vec to)
{
    struct wall segment = {from, to};
    return any_ring(walls, bounds_with((struct bounds){from, from}, to), ring_blocks, &segment);
}

struct enclosure {
    struct vec point;
    int depth; /* Buildings around the point, less courtyards. */
};

static bool count_enclosing(void *context, const struct ring *ring)
{
    struct enclosure *enclosure = context;
    struct vec west = {ring->bounds.low.x - 1, enclosure->point.y};
    bool inside = false;
    for (size_t i = 0; i < ring->wall_count; i++)
        inside ^= wall_crosses(&ring->walls[i], west, enclosure->point);
    if (inside)
        enclosure->depth += ring->courtyard ? -1 : 1;
    return false;
}

bool walls_enclose(const struct walls *walls, struct vec point)
{
    struct enclosure enclosure = {point, 0};
    any_ring(walls, (struct bounds){point, point}, count_enclosing, &enclosure);
    return enclosure.depth > 0;
}

struct neighbourhood {
    struct bounds bounds;
    void (*visit)(void *context, const struct wall *wall);
    void *context;
};

static bool visit_walls(void *context, const struct ring *ring)
{
    const struct neighbourhood *near = context;
    for (size_t i = 0; i < ring->wall_count; i++) {
        const struct wall *wall = &ring->walls[i];
        struct bounds bounds = bounds_with((struct bounds){wall->from, wall->from}, wall->to);
        if (bounds_overlap(&bounds, &near->bounds))
            near->visit(near->context, wall);
    }
    return false;
}

void walls_near(const struct walls *walls, struct vec centre, double radius_m,
                void (*visit)(void *context, const struct wall *wall), void *context)
{
    struct vec reach = {radius_m, radius_m};
    struct neighbourhood near = {{vec_sub(centre, reach), vec_add(centre, reach)}, visit, context};
    any_ring(walls, near.bounds, visit_walls, &near);
}
