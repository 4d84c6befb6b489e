/*
 * The lowest point of each cell is a candidate. A plane is fitted to the candidates, from below.
 * What it leaves is smoothed over a pyramid of grids, several times, and each time without the
 * candidates that stand too far above the last surface: those are roofs, sills and leaves. The
 * pyramid is the pull-push of Gortler et al., "The Lumigraph", 1996.
 */
#include "perception/points/ground.h"

#include <stdlib.h>
#include <string.h>

#define CELL_M 2
#define SIDE (2 * GROUND_REACH_M / CELL_M)
#define CELLS (SIDE * SIDE)
#define LEVELS 6
#define MAX_SLOPE 0.25f
/* Of each round: how far above the last surface a candidate still counts, and the finest level. */
static const struct {
    float above_m;
    int level;
} ROUNDS[] = {{1.2f, 4}, {0.7f, 3}, {0.45f, 2}, {0.3f, 1}, {0.22f, 1}, {0.18f, 0}};

struct candidate {
    float x, y, z;
    float rest_m; /* Above the plane. */
    int cell;
    bool is_floor; /* It lies near the last surface. */
};

struct node {
    float sum; /* Of weighted heights while pulling, and the height itself once pushed. */
    float weight;
};

struct ground {
    float plane[3]; /* z = [0] + [1] x + [2] y */
    struct candidate candidates[CELLS];
    int candidate_count;
    struct {
        float x, y, z;
    } lowest[CELLS];
    struct node pyramid[CELLS + CELLS / 3]; /* Level 0 comes first. */
    int level;                              /* The finest that holds heights. */
};

struct ground *ground_new(void)
{
    return calloc(1, sizeof(struct ground));
}

void ground_free(struct ground *ground)
{
    free(ground);
}

static int level_start(int level)
{
    return (CELLS - (CELLS >> 2 * level)) / 3 * 4;
}

/* Between the centres of a level's cells. u and v count those cells from the grid's corner. */
static inline float interpolate(const struct node *nodes, int side, float u, float v)
{
    u = clamp_f(u - 0.5f, 0, (float)side - 1.001f);
    v = clamp_f(v - 0.5f, 0, (float)side - 1.001f);
    int column = (int)u, row = (int)v;
    u -= (float)column;
    v -= (float)row;
    const struct node *at = nodes + (ptrdiff_t)row * side + column;
    float south = at[0].sum + u * (at[1].sum - at[0].sum);
    float north = at[side].sum + u * (at[side + 1].sum - at[side].sum);
    return south + v * (north - south);
}

static inline float plane_z(const struct ground *ground, float x, float y)
{
    return ground->plane[0] + ground->plane[1] * x + ground->plane[2] * y;
}

static inline float rest_at(const struct ground *ground, int level, float x, float y)
{
    float per_m = 1 / (float)(CELL_M << level);
    return interpolate(ground->pyramid + level_start(level), SIDE >> level,
                       (x + GROUND_REACH_M) * per_m, (y + GROUND_REACH_M) * per_m);
}

float ground_z(const struct ground *ground, float x, float y)
{
    x = clamp_f(x, -GROUND_REACH_M, GROUND_REACH_M);
    y = clamp_f(y, -GROUND_REACH_M, GROUND_REACH_M);
    return plane_z(ground, x, y) + rest_at(ground, 0, x, y);
}

static void find_lowest(struct ground *ground, const struct cloud *cloud)
{
    for (int cell = 0; cell < CELLS; cell++)
        ground->lowest[cell].z = INFINITY;
    for (size_t i = 0; i < cloud->count; i++) {
        const struct cloud_point *point = &cloud->points[i];
        if (!(fabsf(point->x) < GROUND_REACH_M - 0.01f && fabsf(point->y) < GROUND_REACH_M - 0.01f))
            continue;
        int cell = (int)((point->y + GROUND_REACH_M) / CELL_M) * SIDE +
                   (int)((point->x + GROUND_REACH_M) / CELL_M);
        float z = cloud->has_above ? point->z - point->above_m : point->z;
        if (z < ground->lowest[cell].z) {
            ground->lowest[cell].x = point->x;
            ground->lowest[cell].y = point->y;
            ground->lowest[cell].z = z;
        }
    }
}

/* A cell is no floor if two cells near it are far lower. One may be a reflection in a puddle. */
static bool is_floor(const struct ground *ground, int cell)
{
    int column = cell % SIDE, row = cell / SIDE, lower = 0;
    for (int r = row > 2 ? row - 2 : 0; r <= row + 2 && r < SIDE; r++) {
        for (int c = column > 2 ? column - 2 : 0; c <= column + 2 && c < SIDE; c++) {
            float drop_m = ground->lowest[cell].z - ground->lowest[r * SIDE + c].z - 0.15f;
            if (drop_m <= 0)
                continue;
            float dx = ground->lowest[cell].x - ground->lowest[r * SIDE + c].x;
            float dy = ground->lowest[cell].y - ground->lowest[r * SIDE + c].y;
            lower += drop_m * drop_m > MAX_SLOPE * MAX_SLOPE * (dx * dx + dy * dy);
        }
    }
    return lower < 2;
}

static void list_candidates(struct ground *ground, bool known)
{
    ground->candidate_count = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        if (ground->lowest[cell].z < INFINITY && (known || is_floor(ground, cell)))
            ground->candidates[ground->candidate_count++] =
                (struct candidate){ground->lowest[cell].x, ground->lowest[cell].y,
                                   ground->lowest[cell].z, .cell = cell};
    }
}

/* Weighted least squares. Near cells count more, and those off the last plane less. */
static void refit_plane(struct ground *ground, float above_m, float below_m)
{
    double n = 0, sx = 0, sy = 0, sz = 0, xx = 0, xy = 0, yy = 0, xz = 0, yz = 0;
    for (int i = 0; i < ground->candidate_count; i++) {
        const struct candidate *c = &ground->candidates[i];
        float off = c->z - plane_z(ground, c->x, c->y);
        off /= off > 0 ? above_m : below_m;
        double w = 1 / ((1 + off * off) * (1 + off * off) * (400 + c->x * c->x + c->y * c->y));
        n += w, sx += w * c->x, sy += w * c->y, sz += w * c->z;
        xx += w * c->x * c->x, xy += w * c->x * c->y, yy += w * c->y * c->y;
        xz += w * c->x * c->z, yz += w * c->y * c->z;
    }
    if (!(n > 0))
        return;
    sx /= n, sy /= n, sz /= n;
    /* The square metre that is added keeps a narrow strip of candidates level. */
    xx = xx / n - sx * sx + 1, yy = yy / n - sy * sy + 1, xy = xy / n - sx * sy;
    xz = xz / n - sx * sz, yz = yz / n - sy * sz;
    double a = clamp((xz * yy - yz * xy) / (xx * yy - xy * xy), -MAX_SLOPE, MAX_SLOPE);
    double b = clamp((yz * xx - xz * xy) / (xx * yy - xy * xy), -MAX_SLOPE, MAX_SLOPE);
    ground->plane[0] = (float)(sz - a * sx - b * sy);
    ground->plane[1] = (float)a;
    ground->plane[2] = (float)b;
}

static void fit_plane(struct ground *ground)
{
    static const float ABOVE_M[] = {1e6f, 3, 1.5f, 1, 0.6f, 0.4f, 0.3f};
    memset(ground->plane, 0, sizeof ground->plane);
    for (size_t i = 0; i < COUNT_OF(ABOVE_M); i++)
        refit_plane(ground, ABOVE_M[i], 4 * ABOVE_M[i]);
    for (int i = 0; i < ground->candidate_count; i++) {
        struct candidate *c = &ground->candidates[i];
        c->rest_m = c->z - plane_z(ground, c->x, c->y);
    }
}

/* Turns the weighted sums of one level into heights. Sparse cells lean on the level above. */
static void pull_push(struct ground *ground, int finest)
{
    for (int level = finest + 1; level < LEVELS; level++) {
        int side = SIDE >> level;
        const struct node *fine = ground->pyramid + level_start(level - 1);
        struct node *node = ground->pyramid + level_start(level);
        for (int row = 0; row < side; row++) {
            const struct node *a = fine + (ptrdiff_t)4 * row * side, *b = a + (ptrdiff_t)2 * side;
            for (int column = 0; column < side; column++, a += 2, b += 2)
                *node++ = (struct node){a[0].sum + a[1].sum + b[0].sum + b[1].sum,
                                        a[0].weight + a[1].weight + b[0].weight + b[1].weight};
        }
    }
    for (int level = LEVELS - 1; level >= finest; level--) {
        int side = SIDE >> level;
        const struct node *coarse = ground->pyramid + level_start(level + 1);
        struct node *node = ground->pyramid + level_start(level);
        for (int row = 0; row < side; row++) {
            for (int column = 0; column < side; column++, node++) {
                float prior = level == LEVELS - 1
                                  ? 0
                                  : interpolate(coarse, side / 2, ((float)column + 0.5f) / 2,
                                                ((float)row + 0.5f) / 2);
                node->sum = (node->sum + 0.5f * prior) / (node->weight + 0.5f);
            }
        }
    }
    ground->level = finest;
}

static void smooth(struct ground *ground, float above_m, int level)
{
    for (int i = 0; i < ground->candidate_count; i++) {
        struct candidate *c = &ground->candidates[i];
        float last_m = ground->level < LEVELS ? rest_at(ground, ground->level, c->x, c->y) : 0;
        c->is_floor = within(c->rest_m - last_m, -0.5 - 2 * above_m, above_m);
    }
    int side = SIDE >> level;
    struct node *nodes = ground->pyramid + level_start(level);
    memset(nodes, 0, (size_t)(side * side) * sizeof *nodes);
    for (int i = 0; i < ground->candidate_count; i++) {
        const struct candidate *c = &ground->candidates[i];
        struct node *node = &nodes[(c->cell / SIDE >> level) * side + (c->cell % SIDE >> level)];
        node->sum += c->is_floor ? c->rest_m : 0;
        node->weight += c->is_floor ? 1.0F : 0;
    }
    pull_push(ground, level);
}

void ground_estimate(struct ground *ground, const struct cloud *cloud)
{
    find_lowest(ground, cloud);
    list_candidates(ground, cloud->has_above);
    fit_plane(ground);
    ground->level = LEVELS;
    if (cloud->has_above)
        smooth(ground, INFINITY, 0);
    for (size_t i = 0; i < COUNT_OF(ROUNDS) && !cloud->has_above; i++)
        smooth(ground, ROUNDS[i].above_m, ROUNDS[i].level);
}

void ground_mark(struct ground *ground, struct cloud *cloud)
{
    ground_estimate(ground, cloud);
    if (cloud->has_above)
        return;
    for (size_t i = 0; i < cloud->count; i++) {
        struct cloud_point *point = &cloud->points[i];
        point->above_m = point->z - ground_z(ground, point->x, point->y);
    }
    cloud->has_above = true;
}
