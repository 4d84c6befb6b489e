#include "perception/detect/columns.h"

#include <string.h>

/* One pass of a radix sort. */
static void sort_by(const struct voxel_column *from, struct voxel_column *to, size_t count,
                    int shift, int bits)
{
    uint32_t start[COLUMN_SIDE + 1], mask = (1u << bits) - 1;
    memset(start, 0, (mask + 2) * sizeof *start);
    for (size_t i = 0; i < count; i++)
        start[(from[i].square >> shift & mask) + 1]++;
    for (uint32_t digit = 1; digit <= mask; digit++)
        start[digit] += start[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[start[from[i].square >> shift & mask]++] = from[i];
}

static size_t sort_and_join(struct voxel_column *columns, size_t count,
                            struct voxel_column *scratch, int bits)
{
    sort_by(columns, scratch, count, 0, bits);
    sort_by(scratch, columns, count, COLUMN_BITS, bits);
    size_t kept = 0;
    for (size_t i = 0; i < count;) {
        struct voxel_column sum = columns[i];
        size_t first = i;
        for (i++; i < count && columns[i].square == sum.square; i++) {
            sum.at.x += columns[i].at.x;
            sum.at.y += columns[i].at.y;
            sum.layers |= columns[i].layers;
        }
        float share = 1 / (float)(i - first);
        sum.at = (struct spot){sum.at.x * share, sum.at.y * share};
        columns[kept++] = sum;
    }
    return kept;
}

size_t columns_join(struct voxel_column *columns, size_t count, struct voxel_column *scratch)
{
    /* No road user spans 128 squares, so seven bits bring equal squares together. */
    return sort_and_join(columns, count, scratch, 7);
}

void columns_index(struct column_grid *columns)
{
    uint32_t at = 0;
    for (uint32_t row = 0; row <= COLUMN_SIDE; row++) {
        while (at < columns->count && columns->all[at].square >> COLUMN_BITS < row)
            at++;
        columns->row_start[row] = at;
    }
}

bool columns_build(struct column_grid *columns, const struct cloud *cloud, struct vec centre,
                   struct voxel_column *scratch, size_t capacity)
{
    struct pose pose = cloud->has_pose ? cloud->pose : POSE_IDENTITY;
    pose.east_m -= centre.x;
    pose.north_m -= centre.y;
    struct transform transform = transform_of_pose(&pose);
    columns->sensor = (struct spot){transform.shift[0], transform.shift[1]};
    size_t count = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        float above_m = cloud->points[i].above_m;
        if (!(above_m >= GROUND_BAND_LOW_M && above_m <= GROUND_BAND_HIGH_M))
            continue;
        struct cloud_point point = transform_point(&transform, cloud->points[i]);
        if (!(fabsf(point.x) <= SCENE_REACH_M && fabsf(point.y) <= SCENE_REACH_M))
            continue;
        if (count == capacity) {
            count = sort_and_join(columns->all, count, scratch, COLUMN_BITS);
            /* With less room than this, the sorting would be done over and over. */
            if (count >= capacity - capacity / 4)
                return false;
        }
        columns->all[count++] =
            (struct voxel_column){{point.x, point.y},
                                  1u << (int)((above_m - GROUND_BAND_LOW_M) * (1 / LAYER_M)),
                                  column_square((struct spot){point.x, point.y})};
    }
    columns->count = (uint32_t)sort_and_join(columns->all, count, scratch, COLUMN_BITS);
    columns_index(columns);
    return true;
}

size_t columns_within(const struct column_grid *columns, const struct flat_box *box, float margin_m,
                      struct voxel_column *found, size_t room)
{
    float length_m = box->half_length_m + margin_m, width_m = box->half_width_m + margin_m;
    float east_m = length_m * fabsf(box->axis.x) + width_m * fabsf(box->axis.y);
    float north_m = length_m * fabsf(box->axis.y) + width_m * fabsf(box->axis.x);
    uint32_t west = (uint32_t)column_line(box->centre.x - east_m);
    uint32_t east = (uint32_t)column_line(box->centre.x + east_m);
    uint32_t north = (uint32_t)column_line(box->centre.y + north_m);
    size_t count = 0;
    for (uint32_t row = (uint32_t)column_line(box->centre.y - north_m); row <= north; row++) {
        const struct voxel_column *at = columns->all + columns->row_start[row];
        const struct voxel_column *end = columns->all + columns->row_start[row + 1];
        uint32_t first = row << COLUMN_BITS | west, last = row << COLUMN_BITS | east;
        for (ptrdiff_t left = end - at; left > 1; left -= left / 2)
            at += at[left / 2].square < first ? left / 2 : 0;
        for (; at < end && at->square <= last && count < room; at++) {
            found[count] = *at;
            count += box_outside_m(box, at->at) <= margin_m;
        }
    }
    return count;
}
