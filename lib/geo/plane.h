/* Vectors and footprints on the local plane, in metres: x is east and y is north. */
#ifndef LIB_GEO_PLANE_H
#define LIB_GEO_PLANE_H

#include <cmass/cmass.h>

/* How far a coordinate may lie from the origin: UTM's own northings fit. */
#define PLANE_LIMIT_M 2e7

struct vec {
    double x;
    double y;
};

static inline struct vec vec_of_point(struct cmass_point point)
{
    return (struct vec){point.east_m, point.north_m};
}

/* False for NaN too. */
static inline bool vec_is_on_plane(struct vec a)
{
    return fabs(a.x) <= PLANE_LIMIT_M && fabs(a.y) <= PLANE_LIMIT_M;
}

static inline struct vec vec_add(struct vec a, struct vec b)
{
    return (struct vec){a.x + b.x, a.y + b.y};
}

static inline struct vec vec_sub(struct vec a, struct vec b)
{
    return (struct vec){a.x - b.x, a.y - b.y};
}

static inline struct vec vec_scale(struct vec a, double factor)
{
    return (struct vec){a.x * factor, a.y * factor};
}

static inline double vec_dot(struct vec a, struct vec b)
{
    return a.x * b.x + a.y * b.y;
}

/* Positive when b lies counter-clockwise of a. */
static inline double vec_cross(struct vec a, struct vec b)
{
    return a.x * b.y - a.y * b.x;
}

/* A quarter turn counter-clockwise. */
static inline struct vec vec_left(struct vec a)
{
    return (struct vec){-a.y, a.x};
}

static inline double vec_length(struct vec a)
{
    return sqrt(vec_dot(a, a));
}

static inline double vec_distance(struct vec a, struct vec b)
{
    return vec_length(vec_sub(a, b));
}

/* The unit vector of a heading, clockwise from north. */
struct vec vec_of_heading(double heading_deg);

/* From 0 up to 360. */
double vec_heading_deg(struct vec direction);

struct footprint {
    struct vec centre;
    struct vec ahead; /* A unit vector. */
    double half_length_m;
    double half_width_m;
    double height_m;
};

/* The box at `centre`, with a usual size of its kind for each that it lacks. */
struct footprint footprint_of(const struct cmass_box *box, struct vec centre, enum cmass_kind kind);

bool footprint_contains(const struct footprint *footprint, struct vec point);

/*
 * Whether any of the segment lies on the footprint. It does unless a gap shows along the footprint,
 * across it, or across the segment.
 */
static inline bool footprint_blocks(const struct footprint *footprint, struct vec from,
                                    struct vec to)
{
    struct vec half = vec_scale(vec_sub(to, from), 0.5);
    struct vec offset = vec_sub(vec_add(from, half), footprint->centre);
    double along = fabs(vec_dot(footprint->ahead, half));
    double across = fabs(vec_cross(footprint->ahead, half));
    bool meets_line = fabs(vec_cross(half, offset)) <=
                      footprint->half_length_m * across + footprint->half_width_m * along;
    bool meets_along = fabs(vec_dot(footprint->ahead, offset)) <= footprint->half_length_m + along;
    bool meets_across =
        fabs(vec_cross(footprint->ahead, offset)) <= footprint->half_width_m + across;
    return meets_line & meets_along & meets_across;
}

/* How far the footprint reaches from its centre along a unit vector. */
static inline double footprint_reach_m(const struct footprint *footprint, struct vec direction)
{
    return footprint->half_length_m * fabs(vec_dot(footprint->ahead, direction)) +
           footprint->half_width_m * fabs(vec_cross(footprint->ahead, direction));
}

/* Counter-clockwise, from the front right. */
void footprint_corners(const struct footprint *footprint, struct vec corners[4]);

#endif
