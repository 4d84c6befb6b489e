#include "perception/points/cloud.h"

#include <stdlib.h>
#include <string.h>

struct cloud *cloud_new(size_t capacity)
{
    struct cloud *cloud = malloc(sizeof *cloud + capacity * sizeof *cloud->points);
    if (!cloud)
        return NULL;
    *cloud = (struct cloud){.points = (struct cloud_point *)(cloud + 1), .capacity = capacity};
    cloud_clear(cloud);
    return cloud;
}

void cloud_free(struct cloud *cloud)
{
    free(cloud);
}

void cloud_clear(struct cloud *cloud)
{
    *cloud =
        (struct cloud){.points = cloud->points, .capacity = cloud->capacity, .pose = POSE_IDENTITY};
}

void cloud_copy(struct cloud *to, const struct cloud *from)
{
    struct cloud copy = *from;
    copy.points = to->points;
    copy.capacity = to->capacity;
    copy.count = from->count < to->capacity ? from->count : to->capacity;
    memcpy(copy.points, from->points, copy.count * sizeof *copy.points);
    *to = copy;
}

void cloud_scale_intensity(struct cloud *cloud)
{
    size_t above_one = 0, above_byte = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        above_one += cloud->points[i].intensity > 1;
        above_byte += cloud->points[i].intensity > 255;
    }
    float full = above_byte * 100 > cloud->count ? 65535.0f : above_one ? 255.0f : 1.0f;
    for (size_t i = 0; i < cloud->count; i++) {
        float share = cloud->points[i].intensity / full;
        cloud->points[i].intensity = share > 0 ? lesser_f(share, 1) : 0;
    }
}

struct transform transform_of_pose(const struct pose *pose)
{
    /* About z, y and x, each counter-clockwise: with y to the left, that takes the nose down. */
    double yaw = (90 - pose->heading_deg) * M_PI / 180;
    double pitch = -pose->pitch_deg * M_PI / 180;
    double roll = pose->roll_deg * M_PI / 180;
    double cy = cos(yaw), sy = sin(yaw), cp = cos(pitch), sp = sin(pitch);
    double cr = cos(roll), sr = sin(roll);
    return (struct transform){
        .turn = {{(float)(cy * cp), (float)(cy * sp * sr - sy * cr),
                  (float)(cy * sp * cr + sy * sr)},
                 {(float)(sy * cp), (float)(sy * sp * sr + cy * cr),
                  (float)(sy * sp * cr - cy * sr)},
                 {(float)-sp, (float)(cp * sr), (float)(cp * cr)}},
        .shift = {(float)pose->east_m, (float)pose->north_m, (float)pose->height_m},
    };
}

struct transform transform_inverse(const struct transform *transform)
{
    struct transform inverse = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            inverse.turn[row][column] = transform->turn[column][row];
            inverse.shift[row] -= transform->turn[column][row] * transform->shift[column];
        }
    }
    return inverse;
}

void cloud_transform(struct cloud *cloud, const struct transform *transform)
{
    const struct transform copy = *transform; /* So that no store to a point may change it. */
    for (size_t i = 0; i < cloud->count; i++)
        cloud->points[i] = transform_point(&copy, cloud->points[i]);
}

void cloud_level(struct cloud *cloud)
{
    struct pose *pose = &cloud->pose;
    if (pose->heading_deg == 90 && pose->pitch_deg == 0 && pose->roll_deg == 0)
        return;
    struct transform turn = transform_of_pose(pose);
    memset(turn.shift, 0, sizeof turn.shift);
    cloud_transform(cloud, &turn);
    pose->heading_deg = 90;
    pose->pitch_deg = pose->roll_deg = 0;
}
