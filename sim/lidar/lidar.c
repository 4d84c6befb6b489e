/*
 * No ray is traced. Boxes stand on the ground, so in one column the beams that a box stops are all
 * those below some slope. Taken from near to far, the boxes raise a skyline of such slopes, and a
 * box gets the beams between the skyline before it and its own top.
 */
#include "sim/lidar/lidar.h"

#include "lib/base/util.h"
#include "sim/memory.h"

#include <stdlib.h>

const double LIDAR_ELEVATIONS_DEG[LIDAR_BEAMS] = {
    -25,   -15.639, -11.31, -8.843, -7.254, -6.148, -5.333, -4.667, -4,     -3.667, -3.333,
    -3,    -2.667,  -2.333, -2,     -1.667, -1.333, -1,     -0.667, -0.333, 0,      0.333,
    0.667, 1,       1.333,  1.667,  2.333,  3.333,  4.667,  7,      10.333, 15,
};

/* Slopes are kept in steps of a table, from below the lowest beam to above the highest. */
#define SLOPE_STEPS 32768
#define LEVEL_STEP 20000.0F
#define MOST_STEPS_PER_SLOPE 40000.0

#define OTHER_FANS 3

struct fan {
    struct beams beams;
    double steps_per_slope;
    uint8_t beams_below[SLOPE_STEPS];
};

/* A linear function of a column's direction. */
struct form {
    float east;
    float north;
};

/* A body as the sensor sees it. Each quantity is the least of its forms. */
struct outline {
    size_t body;
    double nearest_m;
    double farthest_m;
    struct columns columns;
    struct form nearness[2]; /* Of where the column enters the box. */
    struct form top[3];      /* The highest slope that the box stops, in steps above the level. */
};

struct lidar {
    struct panorama panorama;
    float skyline[PANORAMA_COLUMNS];
    int32_t low[PANORAMA_COLUMNS];
    int32_t high[PANORAMA_COLUMNS];
    const struct fan *fan; /* One of the next two. */
    struct fan usual;
    struct fan others[OTHER_FANS]; /* As a ring. */
    size_t others_made;
    struct outline *outlines;
    uint32_t *order;
};

static double slope_of(double elevation_deg)
{
    return tan(elevation_deg * M_PI / 180);
}

/* Steep beams need coarser steps to fit the table. The elevations rise. */
static void spread_fan(struct fan *fan, const double *elevations_deg, size_t count)
{
    double down = -slope_of(elevations_deg[0]) / (LEVEL_STEP - 2);
    double up = slope_of(elevations_deg[count - 1]) / (SLOPE_STEPS - LEVEL_STEP - 2);
    double step_slope = greater(down, up);
    *fan = (struct fan){.steps_per_slope = step_slope * MOST_STEPS_PER_SLOPE > 1
                                               ? 1 / step_slope
                                               : MOST_STEPS_PER_SLOPE};
    for (size_t beam = 0; beam < count; beam++) {
        long first = lround(LEVEL_STEP + slope_of(elevations_deg[beam]) * fan->steps_per_slope);
        for (long step = first; step < SLOPE_STEPS; step++)
            fan->beams_below[step]++;
    }
}

struct lidar *lidar_new(void)
{
    struct lidar *lidar = NEW(struct lidar, 1);
    panorama_init(&lidar->panorama);
    spread_fan(&lidar->usual, LIDAR_ELEVATIONS_DEG, LIDAR_BEAMS);
    lidar->fan = &lidar->usual;
    return lidar;
}

void lidar_set_beams(struct lidar *lidar, const struct beams *beams)
{
    lidar->fan = &lidar->usual;
    if (!beams || beams->count == 0)
        return;
    for (lidar->fan = lidar->others; lidar->fan < lidar->others + OTHER_FANS; lidar->fan++) {
        const struct beams *known = &lidar->fan->beams;
        if (beams->count == known->count && beams->lowest_deg == known->lowest_deg &&
            beams->highest_deg == known->highest_deg)
            return;
    }
    double elevations_deg[LIDAR_MAX_BEAMS];
    double gap_deg = (beams->highest_deg - beams->lowest_deg) / greater(beams->count - 1, 1);
    for (unsigned beam = 0; beam < beams->count; beam++)
        elevations_deg[beam] = beams->lowest_deg + beam * gap_deg;
    struct fan *fan = &lidar->others[lidar->others_made++ % OTHER_FANS];
    spread_fan(fan, elevations_deg, beams->count);
    fan->beams = *beams;
    lidar->fan = fan;
}

void lidar_free(struct lidar *lidar)
{
    if (!lidar)
        return;
    free(lidar->outlines);
    free(lidar->order);
    free(lidar);
}

static inline float form_at(struct form form, const struct panorama *panorama, int column)
{
    return form.east * panorama->east[column] + form.north * panorama->north[column];
}

static inline float nearness_at(const struct outline *outline, const struct panorama *panorama,
                                int column)
{
    return lesser_f(form_at(outline->nearness[0], panorama, column),
                    form_at(outline->nearness[1], panorama, column));
}

static inline float top_at(const struct outline *outline, const struct panorama *panorama,
                           int column)
{
    return lesser_f(lesser_f(form_at(outline->top[0], panorama, column),
                             form_at(outline->top[1], panorama, column)),
                    form_at(outline->top[2], panorama, column));
}

static struct form form_of(struct vec normal, double factor)
{
    return (struct form){(float)(normal.x * factor), (float)(normal.y * factor)};
}

/* The nearness of a box's faces: those by which columns enter it, and those by which they leave. */
struct faces {
    struct vec entries[2];
    struct vec exits[4];
    size_t entry_count;
    size_t exit_count;
};

/* Adds the two faces across `axis`, and returns how far outside them the sensor is. */
static double add_faces(struct faces *faces, struct vec offset, struct vec axis, double half_m)
{
    const double touching_m = 1e-3;
    double centre_m = vec_dot(offset, axis);
    struct vec away = vec_scale(axis, copysign(1, centre_m));
    double gap_m = fabs(centre_m) - half_m;
    faces->exits[faces->exit_count++] = vec_scale(away, 1 / (gap_m + 2 * half_m + touching_m));
    if (gap_m > touching_m)
        faces->entries[faces->entry_count++] = vec_scale(away, 1 / gap_m);
    else
        faces->exits[faces->exit_count++] = vec_scale(away, 1 / lesser(gap_m, -touching_m));
    return greater(gap_m, 0);
}

/* False for a body that is out of range or under the sensor. */
static bool trace_outline(const struct lidar *lidar, const struct footprint *body, double height_m,
                          struct outline *outline)
{
    const struct panorama *panorama = &lidar->panorama;
    struct vec offset = vec_sub(body->centre, panorama->origin);
    double size_m = body->half_length_m + body->half_width_m;
    if (vec_dot(offset, offset) > (LIDAR_RANGE_M + size_m) * (LIDAR_RANGE_M + size_m))
        return false;

    struct faces faces = {0};
    struct vec gap;
    gap.x = add_faces(&faces, offset, body->ahead, body->half_length_m);
    gap.y = add_faces(&faces, offset, vec_left(body->ahead), body->half_width_m);
    if (faces.entry_count == 0)
        return false;
    outline->nearest_m = vec_length(gap);
    outline->farthest_m = outline->nearest_m + 2 * size_m;

    /* From above, the roof's far edge is the top; from below, its near edge. */
    double rise = (body->height_m - height_m) * lidar->fan->steps_per_slope;
    const struct vec *edges = rise < 0 ? faces.exits : faces.entries;
    size_t edge_count = rise < 0 ? faces.exit_count : faces.entry_count;
    for (size_t i = 0; i < COUNT_OF(outline->top); i++)
        outline->top[i] = form_of(edges[i < edge_count ? i : 0], rise);
    outline->nearness[0] = form_of(faces.entries[0], 1);
    outline->nearness[1] = form_of(faces.entries[faces.entry_count - 1], 1);

    struct wall silhouette = panorama_silhouette(panorama->origin, body);
    outline->columns = panorama_columns(panorama, &silhouette);
    return outline->columns.first != outline->columns.end;
}

static bool holds(struct columns columns, int column)
{
    if (columns.end < columns.first)
        return column >= columns.first || column < columns.end;
    return column >= columns.first && column < columns.end;
}

/* Two boxes that don't touch are in the same order in every column that they share. */
static bool hides(const struct panorama *panorama, const struct outline *a, const struct outline *b)
{
    int column = a->columns.first % PANORAMA_COLUMNS;
    if (!holds(b->columns, column)) {
        column = b->columns.first % PANORAMA_COLUMNS;
        if (!holds(a->columns, column))
            return false;
    }
    return nearness_at(a, panorama, column) > nearness_at(b, panorama, column);
}

/* Puts the newest outline into the order by its nearest point. */
static void insert_by_distance(struct lidar *lidar, size_t newest)
{
    size_t place = newest;
    for (; place > 0; place--) {
        if (lidar->outlines[lidar->order[place - 1]].nearest_m <= lidar->outlines[newest].nearest_m)
            break;
        lidar->order[place] = lidar->order[place - 1];
    }
    lidar->order[place] = (uint32_t)newest;
}

/* A walker beside a bus hides its far end, though the near end is nearer: the walker goes first. */
static void untangle(struct lidar *lidar, size_t count)
{
    uint32_t *order = lidar->order;
    for (size_t place = 0; place < count; place++) {
        /* Boxes of a real trace can overlap and so hide each other, hence the bound. */
        size_t swaps = 0;
        for (size_t later = place + 1; later < count && swaps < 8; later++) {
            uint32_t rival = order[later];
            if (lidar->outlines[rival].nearest_m > lidar->outlines[order[place]].farthest_m)
                break;
            if (!hides(&lidar->panorama, &lidar->outlines[rival], &lidar->outlines[order[place]]))
                continue;
            for (; later > place; later--)
                order[later] = order[later - 1];
            order[place] = rival;
            swaps++;
        }
    }
}

static uint32_t count_points(struct lidar *restrict lidar, const struct outline *restrict outline,
                             int first, int end, float ground)
{
    const struct panorama *panorama = &lidar->panorama;
    int any = 0;
    for (int column = first; column < end; column++) {
        float nearness = nearness_at(outline, panorama, column);
        float low = greater_f(lidar->skyline[column], LEVEL_STEP + ground * nearness);
        float high = LEVEL_STEP + top_at(outline, panorama, column);
        int32_t low_step = (int32_t)lesser_f(low, SLOPE_STEPS - 1);
        int32_t high_step = (int32_t)greater_f(lesser_f(high, SLOPE_STEPS - 1), 0);
        int32_t open = -((nearness > panorama->nearness[column]) & (high_step > low_step));
        lidar->low[column] = low_step & open;
        lidar->high[column] = high_step & open;
        any |= open;
    }
    const uint8_t *beams_below = lidar->fan->beams_below;
    int points = 0;
    for (int column = first; any && column < end; column++)
        points += beams_below[lidar->high[column]] - beams_below[lidar->low[column]];
    return (uint32_t)points;
}

static void raise_skyline(struct lidar *restrict lidar, const struct outline *restrict outline,
                          int first, int end)
{
    for (int column = first; column < end; column++) {
        float top = LEVEL_STEP + top_at(outline, &lidar->panorama, column);
        lidar->skyline[column] = greater_f(lidar->skyline[column], top);
    }
}

static void sweep_over(struct lidar *lidar, const struct outline *outline, double height_m,
                       uint32_t *points)
{
    struct columns parts[2] = {outline->columns, {0, 0}};
    if (parts[0].end < parts[0].first) {
        parts[1].end = parts[0].end;
        parts[0].end = PANORAMA_COLUMNS;
    }
    float ground = (float)(-height_m * lidar->fan->steps_per_slope);
    for (size_t i = 0; i < 2 && (i == 0 || parts[i].end > 0); i++) {
        if (points)
            *points += count_points(lidar, outline, parts[i].first, parts[i].end, ground);
        raise_skyline(lidar, outline, parts[i].first, parts[i].end);
    }
}

/* Most of a junction is round the corner from any one vehicle. */
static bool behind_walls(const struct panorama *panorama, const struct outline *outline)
{
    float nearness = (float)(1 / outline->nearest_m);
    int open = outline->columns.end < outline->columns.first;
    for (int column = outline->columns.first; column < outline->columns.end; column++)
        open |= nearness > panorama->nearness[column];
    return !open;
}

void lidar_scan(struct lidar *lidar, const struct street *street, struct vec origin,
                double height_m, uint32_t *points)
{
    RESIZE(lidar->outlines, street->body_count);
    RESIZE(lidar->order, street->body_count);
    panorama_look(&lidar->panorama, street->walls, origin, LIDAR_RANGE_M);

    size_t count = 0;
    for (size_t body = 0; body < street->body_count; body++) {
        if (body < street->target_count)
            points[body] = 0;
        else if (count == 0)
            return;
        struct outline *outline = &lidar->outlines[count];
        outline->body = body;
        if (trace_outline(lidar, &street->bodies[body], height_m, outline) &&
            !behind_walls(&lidar->panorama, outline))
            insert_by_distance(lidar, count++);
    }
    untangle(lidar, count);

    for (int column = 0; column < PANORAMA_COLUMNS; column++)
        lidar->skyline[column] = 0;
    for (size_t i = 0; i < count; i++) {
        const struct outline *outline = &lidar->outlines[lidar->order[i]];
        bool target = outline->body < street->target_count;
        sweep_over(lidar, outline, height_m, target ? &points[outline->body] : NULL);
    }
}
