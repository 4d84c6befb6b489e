#include "sim/lidar/panorama.h"

#define COLUMN_RAD (2 * M_PI / PANORAMA_COLUMNS)

void panorama_init(struct panorama *panorama)
{
    for (int column = 0; column < PANORAMA_COLUMNS; column++) {
        double angle = (column + 0.5) * COLUMN_RAD - M_PI;
        panorama->east[column] = (float)cos(angle);
        panorama->north[column] = (float)sin(angle);
    }
}

/*
 * From 0 to PANORAMA_COLUMNS, where column c is cast at c + 0.5. This is atan2() to a hundredth of
 * a column (Abramowitz and Stegun 4.4.47), and has no branch, so that a loop over it is vectorised.
 */
static inline float column_at(float east, float north)
{
    const float pi = (float)M_PI;
    float x = fabsf(east);
    float y = fabsf(north);
    float t = (y - x) / (y + x + 1e-20F);
    float s = t * t;
    float series =
        0.9998660F + s * (-0.3302995F + s * (0.1801410F + s * (-0.0851330F + s * 0.0208351F)));
    float from_north = fabsf(pi / 4 - t * series);
    float angle = copysignf(pi / 2 - copysignf(from_north, east), north);
    return (angle + pi) * (float)(1 / COLUMN_RAD);
}

static int first_column_past(const struct panorama *panorama, struct vec point)
{
    struct vec offset = vec_sub(point, panorama->origin);
    return (int)floorf(column_at((float)offset.x, (float)offset.y) + 0.5F);
}

struct columns panorama_columns(const struct panorama *panorama, const struct wall *wall)
{
    int first = first_column_past(panorama, wall->from);
    int end = first_column_past(panorama, wall->to);
    /* No wall spans more than half a turn, so a small step back is only rounding. */
    if (end < first && first - end < PANORAMA_COLUMNS / 4)
        end = first;
    return (struct columns){first, end};
}

static void draw(struct panorama *restrict panorama, int first, int end, struct vec normal)
{
    float east = (float)normal.x;
    float north = (float)normal.y;
    for (int column = first; column < end; column++) {
        float nearness = east * panorama->east[column] + north * panorama->north[column];
        float before = panorama->nearness[column];
        panorama->nearness[column] = nearness > before ? nearness : before;
    }
}

void panorama_add_wall(struct panorama *panorama, const struct wall *wall)
{
    struct vec from = vec_sub(wall->from, panorama->origin);
    struct vec to = vec_sub(wall->to, panorama->origin);
    double turn = vec_cross(from, to);
    if (fabs(turn) < 1e-6)
        return;

    struct vec normal = vec_scale(vec_left(vec_sub(from, to)), 1 / turn);
    struct wall reversed = {wall->to, wall->from};
    struct columns columns = panorama_columns(panorama, turn > 0 ? wall : &reversed);
    if (columns.end < columns.first) {
        draw(panorama, columns.first, PANORAMA_COLUMNS, normal);
        columns.first = 0;
    }
    draw(panorama, columns.first, columns.end, normal);
}

static void visit_wall(void *panorama, const struct wall *wall)
{
    panorama_add_wall(panorama, wall);
}

void panorama_look(struct panorama *panorama, const struct walls *walls, struct vec origin,
                   double range_m)
{
    float farthest = (float)(1 / range_m);
    panorama->origin = origin;
    for (int column = 0; column < PANORAMA_COLUMNS; column++)
        panorama->nearness[column] = farthest;
    walls_near(walls, origin, range_m, visit_wall, panorama);
}

uint64_t panorama_shows(const struct panorama *panorama, const struct vec *points, size_t count)
{
    int columns[64];
    float squares_m2[64];
    for (size_t i = 0; i < count; i++) {
        float east = (float)(points[i].x - panorama->origin.x);
        float north = (float)(points[i].y - panorama->origin.y);
        columns[i] = (int)column_at(east, north);
        squares_m2[i] = east * east + north * north;
    }
    uint64_t shown = 0;
    for (size_t i = 0; i < count; i++) {
        float nearness = panorama->nearness[columns[i] < PANORAMA_COLUMNS ? columns[i] : 0];
        shown |= (uint64_t)(squares_m2[i] * nearness * nearness <= 1) << i;
    }
    return shown;
}

struct wall panorama_silhouette(struct vec origin, const struct footprint *footprint)
{
    struct vec corners[4];
    footprint_corners(footprint, corners);
    struct wall silhouette = {corners[0], corners[0]};
    for (int i = 1; i < 4; i++) {
        struct vec corner = vec_sub(corners[i], origin);
        if (vec_cross(vec_sub(silhouette.from, origin), corner) < 0)
            silhouette.from = corners[i];
        if (vec_cross(vec_sub(silhouette.to, origin), corner) > 0)
            silhouette.to = corners[i];
    }
    return silhouette;
}
