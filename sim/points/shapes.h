/* What stands in the world of points, as upright solids. */
#ifndef SIM_POINTS_SHAPES_H
#define SIM_POINTS_SHAPES_H

#include "sim/world/truth.h"

/* What a point lies on: one of these, or else the index of a body in the truth. */
enum {
    ON_GROUND = -1,
    ON_WALL = -2,
    ON_FURNITURE = -3,
};

/* What a box and an ellipse around the same centre share, from bottom_m up to box.height_m. */
struct prism {
    struct footprint box;
    float ellipse; /* Its axes over the box's: 1 is round, and from 1.42 on the box is whole. */
    float bottom_m;
    float density; /* The share of rays that it stops. Under 1, they end anywhere inside it. */
    float albedo;  /* From 0 to 1. What is dark is lost at a shorter range. */
    int32_t owner;
};

/* Start from all zero, and free() `solids` in the end. */
struct solids {
    struct prism *solids;
    size_t count;
    size_t capacity;
};

enum furniture {
    FURNITURE_POLE,
    FURNITURE_SIGN,
    FURNITURE_TREE,
    FURNITURE_BUSH,
    FURNITURE_CABINET,
    FURNITURE_KINDS,
};

/* `draws` gives it its size and its turn. */
void shapes_add_furniture(struct solids *solids, enum furniture kind, struct vec place,
                          uint64_t draws);

/* Each keeps its build and its colour all through a run. Legs move. */
void shapes_add_road_users(struct solids *solids, const struct truth *truth, uint64_t seed,
                           double time_s);

#endif
