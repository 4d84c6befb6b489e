#include "sim/world/panorama.h"

#include "lib/util.h"

#define COLUMN_RAD (2 * M_PI / PANORAMA_COLUMNS)

void panorama_init(struct panorama *panorama)
{
    for (int column = 0; column < PANORAMA_COLUMNS; column++) {
        double angle = (column + 0.5) * COLUMN_RAD - M_PI;
        panorama->east[column] = (float)cos(angle);
        panorama->north[column] = (float)sin(angle);
    }
}

/* atan2() to a hundredth of a column, at a fraction of its cost (Abramowitz and Stegun 4.4.47). */
static double bearing_rad(struct vec direction)
{
    double x = fabs(direction.x);
    double y = fabs(direction.y);
    double t = lesser(x, y) / greater(greater(x, y), 1e-12);
    double s = t * t;
    double angle =
        t * (0.9998660 + s * (-0.3302995 + s * (0.1801410 + s * (-0.0851330 + s * 0.0208351))));
    angle = y > x ? M_PI / 2 - angle : angle;
    angle = direction.x < 0 ? M_PI - angle : angle;
    return copysign(angle, direction.y);
}

/* From 0 to PANORAMA_COLUMNS. Column c is cast at c + 0.5. */
static double column_at(struct vec direction)
{
    return (bearing_rad(direction) + M_PI) * (1 / COLUMN_RAD);
}

struct columns panorama_columns(const struct panorama *panorama, const struct wall *wall)
{
    int first = (int)(column_at(vec_sub(wall->from, panorama->origin)) + 1 - 0.5);
    int end = (int)(column_at(vec_sub(wall->to, panorama->origin)) + 1 - 0.5);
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

bool panorama_shows(const struct panorama *panorama, struct vec point)
{
    struct vec offset = vec_sub(point, panorama->origin);
    double nearness = panorama->nearness[(int)lesser(column_at(offset), PANORAMA_COLUMNS - 1)];
    return vec_dot(offset, offset) * nearness * nearness <= 1;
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
