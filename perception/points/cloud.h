/* A LiDAR's points, and where the sensor stood. */
#ifndef PERCEPTION_POINTS_CLOUD_H
#define PERCEPTION_POINTS_CLOUD_H

#include "lib/base/util.h"

#include <stddef.h>
#include <stdint.h>

/* The most points of one sweep: twice those of a sensor with 128 beams at 10 Hz. */
#define CLOUD_MAX_POINTS ((size_t)1 << 19)
/* Every coordinate of a cloud lies within this. */
#define CLOUD_LIMIT_M 1e5f

struct cloud_point {
    float x, y, z;   /* Metres. For a sensor, x is forward, y left and z up. */
    float intensity; /* From 0 to 1, if the cloud has it. Otherwise 0. */
    float above_m;   /* Its height above the ground, if the cloud has that. Otherwise 0. */
};

/* A sensor on the local plane. Turn by heading, then by pitch, then by roll. */
struct pose {
    double east_m;
    double north_m;
    double height_m;    /* Above the road. */
    double heading_deg; /* Clockwise from north. */
    double pitch_deg;   /* Nose up. */
    double roll_deg;    /* Right side down. */
};

/* The pose of a cloud whose x is east and whose y is north already. */
#define POSE_IDENTITY ((struct pose){.heading_deg = 90})

struct cloud {
    struct cloud_point *points;
    size_t count;
    size_t capacity;
    bool has_intensity;
    bool has_above; /* From ground_mark(), or from packing, which may have left the ground out. */
    bool has_pose;
    struct pose pose; /* Takes the points to the local plane. */
    uint64_t time_us; /* When the sweep ended. 0: unknown. */
    uint32_t span_us; /* The points came evenly, in their order, within so long. 0: at once. */
};

/* NULL when out of memory. Memory is touched only as far as it is used. */
struct cloud *cloud_new(size_t capacity);
void cloud_free(struct cloud *cloud);

/* Forgets all but the capacity. */
void cloud_clear(struct cloud *cloud);

/* Copies all but the capacity, and as many points as fit. */
void cloud_copy(struct cloud *to, const struct cloud *from);

/* False for NaN, and for (0, 0, 0): both are how drivers write a beam that had no return. */
static inline bool cloud_is_return(double x, double y, double z)
{
    return fabs(x) <= CLOUD_LIMIT_M && fabs(y) <= CLOUD_LIMIT_M && fabs(z) <= CLOUD_LIMIT_M &&
           (x != 0 || y != 0 || z != 0);
}

/* False if the cloud is full. */
static inline bool cloud_add(struct cloud *cloud, struct cloud_point point)
{
    if (cloud->count == cloud->capacity)
        return false;
    cloud->points[cloud->count++] = point;
    return true;
}

/*
 * For intensities as a driver gave them: divides all by 255 if any is above 1, or by 65,535 if one
 * in a hundred is above 255, and cuts them to the range from 0 to 1.
 */
void cloud_scale_intensity(struct cloud *cloud);

/* A rotation, and then a shift. */
struct transform {
    float turn[3][3];
    float shift[3];
};

/* From the sensor's axes to east, north and up, with z = 0 on the road below the sensor. */
struct transform transform_of_pose(const struct pose *pose);

struct transform transform_inverse(const struct transform *transform);

static inline struct cloud_point transform_point(const struct transform *t, struct cloud_point p)
{
    struct cloud_point moved = p;
    moved.x = t->turn[0][0] * p.x + t->turn[0][1] * p.y + t->turn[0][2] * p.z + t->shift[0];
    moved.y = t->turn[1][0] * p.x + t->turn[1][1] * p.y + t->turn[1][2] * p.z + t->shift[1];
    moved.z = t->turn[2][0] * p.x + t->turn[2][1] * p.y + t->turn[2][2] * p.z + t->shift[2];
    return moved;
}

/* Moves every point. The pose is the caller's to set. */
void cloud_transform(struct cloud *cloud, const struct transform *transform);

/*
 * Turns the points about the sensor, so that x is east, y north and z up, and sets the pose's
 * angles to match. They stay relative to the sensor, since a float can't hold a UTM coordinate.
 */
void cloud_level(struct cloud *cloud);

#endif
