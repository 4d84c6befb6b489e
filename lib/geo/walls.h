/* Buildings, as walls in a grid, so that a query costs little however large the town. */
#ifndef LIB_GEO_WALLS_H
#define LIB_GEO_WALLS_H

#include "lib/geo/plane.h"

#define WALLS_MAX_CORNERS 2000000

struct wall {
    struct vec from;
    struct vec to;
};

/* Never changes once made, so threads may share it. NULL is a town without buildings. */
struct walls;

/* Skips outlines of fewer than three corners. */
enum cmass_result walls_new(const struct cmass_outline *outlines, size_t count,
                            struct walls **walls);
void walls_free(struct walls *walls);

size_t walls_count(const struct walls *walls);

/* A box without width. */
struct footprint wall_footprint(const struct wall *wall);

static inline bool wall_crosses(const struct wall *wall, struct vec from, struct vec to)
{
    struct vec ray = vec_sub(to, from);
    struct vec start = vec_sub(wall->from, from);
    struct vec end = vec_sub(wall->to, from);
    bool straddles = (vec_cross(ray, start) > 0) != (vec_cross(ray, end) > 0);
    bool reaches = vec_cross(start, end) * vec_cross(vec_sub(start, ray), vec_sub(end, ray)) < 0;
    return straddles & reaches;
}

/* Whether the segment crosses any wall. */
bool walls_block(const struct walls *walls, struct vec from, struct vec to);

/* Whether the point is inside a building. */
bool walls_enclose(const struct walls *walls, struct vec point);

/* Calls `visit` once for each wall within radius_m of `centre`, and for some beyond. */
void walls_near(const struct walls *walls, struct vec centre, double radius_m,
                void (*visit)(void *context, const struct wall *wall), void *context);

#endif
