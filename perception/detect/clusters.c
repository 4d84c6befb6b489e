/*
 * Single linkage on runs of squares, with one union-find for each level. A link is entered only at
 * the tightest level that it meets, and each level then takes over the groups of those below it.
 */
#include "perception/detect/clusters.h"

#include <stdlib.h>

#define WALKER_M 0.42f
#define LAYERS_HEAD (0x7fu << 12) /* From 1.5 to 2.2 m. */
#define NONE UINT32_MAX
#define REACH 6 /* The longest link, in squares. */

/* The first four link only low columns, so that a car comes apart from the wall beside it. */
enum level {
    TOUCHING,
    CLOSE,
    NEAR,
    LOOSE,
    TALL_CLOSE,
    TALL_NEAR,
    LEVELS
};

static const struct {
    int distance2; /* In squares, squared. */
    int below[2];  /* The levels whose groups it holds, or -1. */
} LINKS[LEVELS] = {
    [TOUCHING] = {2, {-1, -1}},      [CLOSE] = {5, {TOUCHING, -1}},
    [NEAR] = {13, {CLOSE, -1}},      [LOOSE] = {40, {NEAR, -1}},
    [TALL_CLOSE] = {5, {CLOSE, -1}}, [TALL_NEAR] = {20, {TALL_CLOSE, NEAR}},
};

/* Squares side by side in one row, all low or all tall. */
struct square_run {
    uint32_t first; /* Its first column. */
    int16_t row, west, east;
    bool is_tall;
};

/* Of a group, at its root. */
struct run_group {
    uint32_t columns;
    int16_t west, east, south, north;
};

struct clusters {
    struct square_run *runs;
    uint32_t run_count;
    uint32_t *root[LEVELS]; /* A group's root is its first run. */
    struct run_group *groups[LEVELS];
    uint32_t *next; /* The runs of each group, at one level. */
    struct voxel_column members[CLUSTER_MAX_COLUMNS];
};

struct clusters *clusters_new(size_t max_columns)
{
    struct clusters *clusters = calloc(1, sizeof *clusters);
    if (!clusters)
        return NULL;
    clusters->runs = calloc(max_columns, sizeof *clusters->runs);
    clusters->root[0] = calloc(max_columns * (LEVELS + 1), sizeof(uint32_t));
    clusters->groups[0] = calloc(max_columns * LEVELS, sizeof(struct run_group));
    if (!clusters->runs || !clusters->root[0] || !clusters->groups[0]) {
        clusters_free(clusters);
        return NULL;
    }
    for (int level = 1; level < LEVELS; level++) {
        clusters->root[level] = clusters->root[level - 1] + max_columns;
        clusters->groups[level] = clusters->groups[level - 1] + max_columns;
    }
    clusters->next = clusters->root[LEVELS - 1] + max_columns;
    return clusters;
}

void clusters_free(struct clusters *clusters)
{
    if (!clusters)
        return;
    free(clusters->runs);
    free(clusters->root[0]);
    free(clusters->groups[0]);
    free(clusters);
}

static void find_runs(struct clusters *clusters, const struct column_grid *columns)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < columns->count; i++) {
        const struct voxel_column *column = &columns->all[i];
        if (!(column->layers & LAYERS_LOW))
            continue;
        int16_t row = (int16_t)(column->square >> COLUMN_BITS);
        int16_t place = (int16_t)(column->square % COLUMN_SIDE);
        bool is_tall = column->layers & LAYERS_TALL;
        struct square_run *last = &clusters->runs[count ? count - 1 : 0];
        if (count && last->row == row && last->east + 1 == place && last->is_tall == is_tall)
            last->east = place;
        else
            clusters->runs[count++] = (struct square_run){i, row, place, place, is_tall};
    }
    clusters->run_count = count;
    for (int level = 0; level < LEVELS; level++) {
        for (uint32_t i = 0; i < count; i++)
            clusters->root[level][i] = i;
    }
}

static inline void unite(uint32_t *root, uint32_t a, uint32_t b)
{
    /* Rem's algorithm, with splicing. */
    while (root[a] != root[b]) {
        if (root[a] < root[b]) {
            uint32_t other = a;
            a = b;
            b = other;
        }
        uint32_t above = root[a];
        root[a] = root[b];
        if (above == a)
            return;
        a = above;
    }
}

static inline void link_runs(struct clusters *clusters, uint32_t a, uint32_t b)
{
    const struct square_run *one = &clusters->runs[a], *other = &clusters->runs[b];
    int gap = one->west > other->east ? one->west - other->east : other->west - one->east;
    int rows = one->row - other->row;
    int distance2 = rows * rows + (gap > 0 ? gap * gap : 0);
    if (distance2 <= LINKS[TALL_NEAR].distance2) {
        bool is_tall = one->is_tall || other->is_tall;
        if (is_tall || distance2 > LINKS[NEAR].distance2)
            unite(clusters->root[TALL_CLOSE + (distance2 > LINKS[TALL_CLOSE].distance2)], a, b);
    }
    if (!one->is_tall && !other->is_tall && distance2 <= LINKS[LOOSE].distance2)
        unite(clusters->root[(distance2 > LINKS[TOUCHING].distance2) +
                             (distance2 > LINKS[CLOSE].distance2) +
                             (distance2 > LINKS[NEAR].distance2)],
              a, b);
}

static void link_all(struct clusters *clusters)
{
    /* In squares along a row, by rows back: how far LOOSE and TALL_NEAR link. */
    static const int reaches[2][REACH + 1] = {{6, 6, 6, 5, 4, 3, 2}, {4, 4, 4, 3, 2}};
    const struct square_run *runs = clusters->runs;
    uint32_t from[2][REACH + 1] = {0}; /* In each row to the south: the first run within reach. */
    for (uint32_t i = 0; i < clusters->run_count; i++) {
        bool is_tall = runs[i].is_tall;
        for (int back = 0; back <= (is_tall ? 4 : REACH); back++) {
            int row_start = (runs[i].row - back) * 2 * COLUMN_SIDE, reach = reaches[is_tall][back];
            int west = row_start + runs[i].west - reach, east = row_start + runs[i].east + reach;
            uint32_t k = from[is_tall][back];
            while (runs[k].row * 2 * COLUMN_SIDE + runs[k].east < west)
                k++;
            from[is_tall][back] = k;
            for (; k < i && runs[k].row * 2 * COLUMN_SIDE + runs[k].west <= east; k++)
                link_runs(clusters, i, k);
        }
    }
}

static void close_level(struct clusters *clusters, int level)
{
    uint32_t *root = clusters->root[level];
    for (int k = 0; k < 2 && LINKS[level].below[k] >= 0; k++) {
        for (uint32_t i = 0; i < clusters->run_count; i++)
            unite(root, i, clusters->root[LINKS[level].below[k]][i]);
    }
    for (uint32_t i = 0; i < clusters->run_count; i++) {
        const struct square_run *run = &clusters->runs[i];
        root[i] = root[root[i]];
        struct run_group *group = &clusters->groups[level][root[i]];
        if (root[i] == i)
            *group = (struct run_group){0, run->west, run->east, run->row, run->row};
        group->columns += (uint32_t)(run->east - run->west + 1);
        group->west = (int16_t)(run->west < group->west ? run->west : group->west);
        group->east = (int16_t)(run->east > group->east ? run->east : group->east);
        group->north = run->row;
    }
}

static const struct run_group *group_of(const struct clusters *clusters, int level, uint32_t run)
{
    return &clusters->groups[level][clusters->root[level][run]];
}

/* Groups that share their first run and their size are all but always the same. */
static bool is_repeat(const struct clusters *clusters, int level, uint32_t run)
{
    for (int other = 0; other < level; other++) {
        if (clusters->root[other][run] == run &&
            clusters->groups[other][run].columns == clusters->groups[level][run].columns &&
            (other >= TALL_CLOSE || !clusters->runs[run].is_tall))
            return true;
    }
    return false;
}

static float link_m(int level)
{
    return sqrtf((float)LINKS[level].distance2) * COLUMN_M;
}

static float whole_m(const struct clusters *clusters, uint32_t run)
{
    const struct run_group *whole = group_of(clusters, TALL_NEAR, run);
    struct spot span = {(float)(whole->east - whole->west + 1),
                        (float)(whole->north - whole->south + 1)};
    return sqrtf(spot_dot(span, span)) * COLUMN_M;
}

static void offer(struct clusters *clusters, const struct column_grid *columns, int level,
                  uint32_t root, cluster_fn *take, void *context)
{
    struct cluster cluster = {.columns = clusters->members, .link_m = link_m(level)};
    for (uint32_t i = root; i != NONE; i = clusters->next[i]) {
        const struct square_run *run = &clusters->runs[i];
        for (int k = 0; k <= run->east - run->west; k++)
            clusters->members[cluster.count++] = columns->all[run->first + (uint32_t)k];
    }
    if (cluster.count == 1 && layer_count(clusters->members[0].layers) == 1)
        return;
    int last = level;
    while (last != LOOSE && last != TALL_NEAR &&
           group_of(clusters, last + 1, root)->columns == cluster.count)
        last++;
    cluster.apart_m = link_m(last);
    cluster.whole_m = whole_m(clusters, root);
    take(context, &cluster);
}

static bool is_head(const struct voxel_column *column)
{
    return column->layers & LAYERS_HEAD && !(column->layers & LAYERS_TALL);
}

/* A head is the highest column around, and the first of those that are as high. */
static bool is_peak(const struct voxel_column *head, const struct voxel_column *near, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (near[i].layers > head->layers ||
            (near[i].layers == head->layers && near[i].square < head->square))
            return false;
    }
    return true;
}

/* A walker who touches another, a bicycle or a hedge is cut out as a disc under the head. */
static void offer_walkers(struct clusters *clusters, const struct column_grid *columns,
                          cluster_fn *take, void *context)
{
    struct voxel_column *near = clusters->members;
    for (uint32_t i = 0; i < clusters->run_count; i++) {
        const struct square_run *run = &clusters->runs[i];
        size_t group_size = group_of(clusters, TOUCHING, i)->columns;
        const struct voxel_column *first = &columns->all[run->first],
                                  *last = first + run->east - run->west;
        for (const struct voxel_column *head = first; head <= last && group_size >= 8; head++) {
            if (!is_head(head) || (head > first && head[-1].layers > head->layers) ||
                (head < last && head[1].layers > head->layers))
                continue;
            struct flat_box spot = {head->at, {1, 0}, 0, 0};
            size_t count = columns_within(columns, &spot, WALKER_M, near, CLUSTER_MAX_COLUMNS);
            struct cluster cluster = {.columns = near, .whole_m = whole_m(clusters, i)};
            for (size_t k = 0; k < count; k++) {
                struct spot apart = spot_sub(near[k].at, head->at);
                if (spot_dot(apart, apart) <= WALKER_M * WALKER_M && near[k].layers & LAYERS_LOW &&
                    !(near[k].layers & LAYERS_TALL))
                    near[cluster.count++] = near[k];
            }
            if (cluster.count >= 3 && cluster.count * 4 < group_size * 3 &&
                is_peak(head, near, cluster.count))
                take(context, &cluster);
        }
    }
}

void clusters_find(struct clusters *clusters, const struct column_grid *columns, cluster_fn *take,
                   void *context)
{
    find_runs(clusters, columns);
    link_all(clusters);
    for (int level = 0; level < LEVELS; level++)
        close_level(clusters, level);
    const int most = (int)(CLUSTER_MAX_M / COLUMN_M);
    for (int level = 0; level < LEVELS; level++) {
        const uint32_t *root = clusters->root[level];
        for (uint32_t i = 0; i < clusters->run_count; i++) {
            clusters->next[i] = root[i] == i ? NONE : clusters->next[root[i]];
            if (root[i] != i)
                clusters->next[root[i]] = i;
        }
        for (uint32_t i = 0; i < clusters->run_count; i++) {
            const struct run_group *group = &clusters->groups[level][i];
            if (root[i] == i && (level >= TALL_CLOSE || !clusters->runs[i].is_tall) &&
                group->columns <= CLUSTER_MAX_COLUMNS && group->east - group->west <= most &&
                group->north - group->south <= most && !is_repeat(clusters, level, i))
                offer(clusters, columns, level, i, take, context);
        }
    }
    offer_walkers(clusters, columns, take, context);
}
