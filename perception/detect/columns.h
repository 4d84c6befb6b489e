/*
 * A view as the detector reads it: squares of ground, each with the heights that hold a point.
 * Sensors differ far less in this than in their points, and packing hardly changes it.
 */
#ifndef PERCEPTION_DETECT_COLUMNS_H
#define PERCEPTION_DETECT_COLUMNS_H

#include "perception/detect/scene.h"
#include "perception/points/ground.h"

#define COLUMN_M 0.2f
#define COLUMN_BITS 11
#define COLUMN_SIDE (1 << COLUMN_BITS) /* Squares along each axis, about the scene's centre. */
#define LAYER_M 0.1f
#define LAYERS 28                       /* From GROUND_BAND_LOW_M up. */
#define LAYERS_LOW ((1u << 19) - 1)     /* Below 2.2 m. A column with none of them overhangs. */
#define LAYERS_TALL (~((1u << 21) - 1)) /* Above 2.4 m: higher than people and cars. */

/* A place or a direction, in metres east and north of the scene's centre. */
struct spot {
    float x, y;
};

struct voxel_column {
    struct spot at;  /* The mean of its points. */
    uint32_t layers; /* Bit 0 is the lowest. */
    uint32_t square; /* Its row, and below that COLUMN_BITS of its place in the row. */
};

/* A rectangle on the ground. */
struct flat_box {
    struct spot centre;
    struct spot axis; /* A unit vector along its length. */
    float half_length_m;
    float half_width_m;
};

/* One view's columns, in the order of their squares. */
struct column_grid {
    struct voxel_column *all;
    uint32_t count;
    uint32_t row_start[COLUMN_SIDE + 1];
    struct spot sensor;
};

static inline float spot_dot(struct spot a, struct spot b)
{
    return a.x * b.x + a.y * b.y;
}

static inline float spot_cross(struct spot a, struct spot b)
{
    return a.x * b.y - a.y * b.x;
}

static inline struct spot spot_sub(struct spot a, struct spot b)
{
    return (struct spot){a.x - b.x, a.y - b.y};
}

/* So far along a unit vector, and so far to its left. */
static inline struct spot spot_step(struct spot from, struct spot axis, float along, float left)
{
    return (struct spot){from.x + along * axis.x - left * axis.y,
                         from.y + along * axis.y + left * axis.x};
}

/* How far outside the box a place lies, along the worse axis. Negative inside. */
static inline float box_outside_m(const struct flat_box *box, struct spot at)
{
    struct spot offset = spot_sub(at, box->centre);
    return greater_f(fabsf(spot_dot(box->axis, offset)) - box->half_length_m,
                     fabsf(spot_cross(box->axis, offset)) - box->half_width_m);
}

/* The row or the place in a row of a coordinate. Those beyond the grid get its edge. */
static inline int column_line(float metres)
{
    return (int)clamp_f(metres * (1 / COLUMN_M) + COLUMN_SIDE / 2.0f, 0, COLUMN_SIDE - 1);
}

static inline uint32_t column_square(struct spot at)
{
    return (uint32_t)(column_line(at.y) << COLUMN_BITS | column_line(at.x));
}

/* Without a call: x86's baseline has no instruction for it. */
static inline int layer_count(uint32_t layers)
{
    layers -= layers >> 1 & 0x55555555;
    layers = (layers & 0x33333333) + (layers >> 2 & 0x33333333);
    return (int)(((layers + (layers >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24);
}

static inline float layer_height_m(int layer)
{
    return GROUND_BAND_LOW_M + ((float)layer + 0.5f) * LAYER_M;
}

/* `layers` must not be 0. */
static inline float layers_top_m(uint32_t layers)
{
    return layer_height_m(31 - __builtin_clz(layers));
}

/* Fills columns->all, which like `scratch` has room for `capacity`. False if that is too few. */
bool columns_build(struct column_grid *columns, const struct cloud *cloud, struct vec centre,
                   struct voxel_column *scratch, size_t capacity);

/* Sets row_start, after columns were taken out. */
void columns_index(struct column_grid *columns);

/* Copies those within `margin_m` of the box, as far as there is room. Returns how many. */
size_t columns_within(const struct column_grid *columns, const struct flat_box *box, float margin_m,
                      struct voxel_column *found, size_t room);

/* Sorts a few columns by their squares, and joins those that share one. Returns how many remain. */
size_t columns_join(struct voxel_column *columns, size_t count, struct voxel_column *scratch);

#endif
