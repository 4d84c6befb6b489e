/*
 * The box is the search of Zhang, Xu, Dong and Dolan, "Efficient L-shape fitting for vehicle
 * detection using laser scanners", 2017: the turn that brings the points closest to the edges.
 */
#include "perception/detect/cues.h"

#include <string.h>

#define TURNS 16
#define MAX_FITTED 48 /* Columns that the search looks at. */
#define MAX_WIDTH_M 3.5f
#define MIN_TOP_M 0.55f
#define SELF_M 2.0f /* Nearer than this, a sensor sees its own mount. */

/* The cosines of 0 to 90 degrees. Read backwards, they are the sines. */
static const float COSINES[TURNS + 1] = {1,         0.995185f, 0.980785f, 0.956940f, 0.923880f,
                                         0.881921f, 0.831470f, 0.773010f, 0.707107f, 0.634393f,
                                         0.555570f, 0.471397f, 0.382683f, 0.290285f, 0.195090f,
                                         0.098017f, 0};

/* Within 0.06 of log2(), without a call, and the same on every machine. */
static inline float octaves(float value)
{
    union {
        float number;
        uint32_t bits;
    } pun = {value};
    return (float)(int32_t)pun.bits * (1.0f / (1 << 23)) - 127;
}

struct extent {
    float low, high;
};

#define SPAN_EMPTY ((struct extent){INFINITY, -INFINITY})

/* A NaN adds nothing. */
static inline void span_add(struct extent *span, float value)
{
    span->low = lesser_f(value, span->low);
    span->high = greater_f(value, span->high);
}

static inline float span_m(struct extent span)
{
    return greater_f(span.high - span.low, 0);
}

VECTORISED static struct spot best_axis(const struct voxel_column *columns, size_t count)
{
    float sine[TURNS], u_low[TURNS], u_high[TURNS], v_low[TURNS], v_high[TURNS], closeness[TURNS];
    for (int t = 0; t < TURNS; t++) {
        sine[t] = COSINES[TURNS - t];
        u_low[t] = u_high[t] = v_low[t] = v_high[t] = closeness[t] = 0;
    }
    size_t step = count / MAX_FITTED + 1;
    for (size_t i = 0; i < count; i += step) {
        struct spot at = spot_sub(columns[i].at, columns[0].at);
        for (int t = 0; t < TURNS; t++) {
            float u = at.x * COSINES[t] + at.y * sine[t], v = at.y * COSINES[t] - at.x * sine[t];
            u_low[t] = lesser_f(u_low[t], u), u_high[t] = greater_f(u_high[t], u);
            v_low[t] = lesser_f(v_low[t], v), v_high[t] = greater_f(v_high[t], v);
        }
    }
    for (size_t i = 0; i < count; i += step) {
        struct spot at = spot_sub(columns[i].at, columns[0].at);
        float weight = (float)layer_count(columns[i].layers);
        for (int t = 0; t < TURNS; t++) {
            float u = at.x * COSINES[t] + at.y * sine[t], v = at.y * COSINES[t] - at.x * sine[t];
            float edge_m = lesser_f(lesser_f(u - u_low[t], u_high[t] - u),
                                    lesser_f(v - v_low[t], v_high[t] - v));
            closeness[t] += weight / (edge_m + 0.1f);
        }
    }
    /* Any two points lie on the edges at any turn, so the smaller box is favoured a little. */
    int best = 0;
    for (int t = 0; t < TURNS; t++) {
        closeness[t] /= sqrtf(sqrtf((u_high[t] - u_low[t] + 1) * (v_high[t] - v_low[t] + 1)));
        best = closeness[t] > closeness[best] ? t : best;
    }
    return (struct spot){COSINES[best], sine[best]};
}

static struct flat_box fit_box(const struct voxel_column *columns, size_t count)
{
    struct spot axis = best_axis(columns, count);
    struct extent u = SPAN_EMPTY, v = SPAN_EMPTY;
    for (size_t i = 0; i < count; i++) {
        span_add(&u, spot_dot(axis, columns[i].at));
        span_add(&v, spot_cross(axis, columns[i].at));
    }
    struct spot centre =
        spot_step((struct spot){0}, axis, (u.low + u.high) / 2, (v.low + v.high) / 2);
    if (span_m(u) >= span_m(v))
        return (struct flat_box){centre, axis, span_m(u) / 2, span_m(v) / 2};
    return (struct flat_box){centre, {-axis.y, axis.x}, span_m(v) / 2, span_m(u) / 2};
}

/* The sum of the set bits' places. */
static inline int layer_sum(uint32_t layers)
{
    return layer_count(layers & 0xaaaaaaaa) + 2 * layer_count(layers & 0xcccccccc) +
           4 * layer_count(layers & 0xf0f0f0f0) + 8 * layer_count(layers & 0xff00ff00) +
           16 * layer_count(layers & 0xffff0000);
}

/* The foot, the waist or the head of a cluster. */
struct storey {
    uint32_t layers;
    struct extent along;
    float voxels;
    float depth_m; /* Summed over its voxels, along the ray. */
};

VECTORISED static void measure_columns(struct shape *shape, const struct voxel_column *columns,
                                       size_t count, struct spot ray, int top)
{
    const struct flat_box *box = &shape->seen;
    uint32_t foot = (2u << top * 3 / 10) - 1, head = ~0u << (top * 4 + 4) / 5;
    struct storey storeys[3] = {
        {foot, SPAN_EMPTY, 0, 0}, {~foot & ~head, SPAN_EMPTY, 0, 0}, {head, SPAN_EMPTY, 0, 0}};
    float away_u = copysignf(1, spot_dot(box->axis, ray));
    float away_v = copysignf(1, spot_cross(box->axis, ray));
    float voxels = 0, heights = 0, tops_m = 0, tall = 0, off_edge_m = 0, far_side_m = 0;
    uint32_t ends[2] = {1, 1};
    for (size_t i = 0; i < count; i++) {
        uint32_t layers = columns[i].layers;
        struct spot at = spot_sub(columns[i].at, box->centre);
        float u = spot_dot(box->axis, at), v = spot_cross(box->axis, at);
        float own = (float)layer_count(layers);
        voxels += own;
        heights += (float)layer_sum(layers);
        tops_m += layers_top_m(layers);
        tall += layers & LAYERS_TALL ? 1.0f : 0;
        off_edge_m += own * lesser_f(box->half_length_m - fabsf(u), box->half_width_m - fabsf(v));
        far_side_m +=
            own * lesser_f(box->half_length_m + u * away_u, box->half_width_m + v * away_v);
        ends[u > 0] |= fabsf(u) >= 0.7f * box->half_length_m ? layers : 0;
        for (struct storey *storey = storeys; storey < storeys + 3; storey++) {
            float part = (float)layer_count(layers & storey->layers);
            storey->voxels += part;
            storey->depth_m += part * spot_dot(at, ray);
            span_add(&storey->along, part > 0 ? u : NAN);
        }
    }
    float *cues = shape->cues, length_m = 2 * box->half_length_m + COLUMN_M;
    shape->voxels = voxels;
    cues[CUE_VOXELS] = octaves(voxels);
    cues[CUE_MEAN_HEIGHT] = heights / voxels * LAYER_M;
    cues[CUE_MEAN_TOP] = tops_m / (float)count / shape->top_m;
    cues[CUE_STACKING] = octaves(voxels / (float)count);
    cues[CUE_THICKNESS] = octaves((float)count * COLUMN_M / (length_m + 2 * box->half_width_m));
    cues[CUE_TALL] = tall / (float)count;
    cues[CUE_OFF_EDGE] = sqrtf(greater_f(off_edge_m, 0) / voxels);
    cues[CUE_FAR_SIDE] = sqrtf(greater_f(far_side_m, 0) / voxels);
    cues[CUE_FOOT_LENGTH] = span_m(storeys[0].along) / length_m;
    cues[CUE_WAIST_LENGTH] = span_m(storeys[1].along) / length_m;
    cues[CUE_HEAD_LENGTH] = span_m(storeys[2].along) / length_m;
    cues[CUE_FOOT_SHARE] = storeys[0].voxels / voxels;
    cues[CUE_HEAD_SHARE] = storeys[2].voxels / voxels;
    float below = storeys[0].voxels + storeys[1].voxels;
    cues[CUE_SETBACK] = below > 0 ? clamp_f(storeys[2].depth_m / storeys[2].voxels -
                                                (storeys[0].depth_m + storeys[1].depth_m) / below,
                                            -1, 1)
                                  : 0;
    cues[CUE_END_TOP] = lesser_f(layers_top_m(ends[0]), layers_top_m(ends[1])) / shape->top_m;
}

bool shape_measure(struct shape *shape, const struct voxel_column *columns, size_t count)
{
    uint32_t layers = 0;
    for (size_t i = 0; i < count; i++)
        layers |= columns[i].layers;
    shape->top_m = layers_top_m(layers);
    if (shape->top_m < MIN_TOP_M)
        return false;
    shape->seen = fit_box(columns, count);
    float length_m = 2 * shape->seen.half_length_m, width_m = 2 * shape->seen.half_width_m;
    /* What is long is a bus or a lorry, and high. What is high and short is a post or a tree. */
    if (width_m > MAX_WIDTH_M || (length_m > 7.5f && shape->top_m < 1.8f) ||
        (length_m < 1.2f && shape->top_m > 2.5f))
        return false;
    struct spot ray = spot_sub(shape->seen.centre, shape->sensor);
    float range_m = sqrtf(spot_dot(ray, ray)) + 1e-3f;
    ray = (struct spot){ray.x / range_m, ray.y / range_m};
    float *cues = shape->cues;
    cues[CUE_RANGE] = octaves(clamp_f(range_m, 3, 100) + 5);
    cues[CUE_LENGTH] = octaves(length_m + 0.3f);
    cues[CUE_WIDTH] = octaves(width_m + 0.3f);
    cues[CUE_FACING] = fabsf(spot_dot(ray, shape->seen.axis));
    cues[CUE_TOP] = shape->top_m;
    cues[CUE_BOTTOM] = layer_height_m(__builtin_ctz(layers));
    cues[CUE_LAYERS] = octaves((float)layer_count(layers));
    measure_columns(shape, columns, count, ray, 31 - __builtin_clz(layers));
    return true;
}

/* Rises with the angle, though not evenly, from 0 to HORIZON_BEARINGS. */
static inline int bearing_of(struct spot ray)
{
    float part = ray.x / (fabsf(ray.x) + fabsf(ray.y) + 1e-6f);
    return (int)((ray.y < 0 ? 3 + part : 1 - part) * (HORIZON_BEARINGS / 4.0f));
}

static inline int district_of(float metres)
{
    return column_line(metres) / (COLUMN_SIDE / DISTRICTS);
}

void surroundings_survey(struct surroundings *around)
{
    for (int i = 0; i < HORIZON_BEARINGS; i++)
        around->horizon_m[i] = around->tall_horizon_m[i] = INFINITY;
    memset(around->districts, 0, sizeof around->districts);
    for (uint32_t i = 0; i < around->columns->count; i++) {
        const struct voxel_column *column = &around->columns->all[i];
        struct spot ray = spot_sub(column->at, around->columns->sensor);
        float range_m = sqrtf(spot_dot(ray, ray));
        bool is_tall = column->layers & LAYERS_TALL;
        int row = district_of(column->at.y), place = district_of(column->at.x);
        around->districts[row][place].low += !is_tall;
        around->districts[row][place].tall += is_tall;
        if (column->layers > 7 && !(column->layers & (column->layers - 1)))
            around->districts[row][place].scattered++;
        /* Kerbs and branches hide nothing. */
        if (range_m < SELF_M || !(column->layers & LAYERS_LOW & ~0xfu))
            continue;
        int bearing = bearing_of(ray), spread = (int)(HORIZON_BEARINGS * COLUMN_M / 10 / range_m);
        for (int k = bearing - spread; k <= bearing + spread; k++) {
            float *horizon_m = &around->horizon_m[(unsigned)k % HORIZON_BEARINGS];
            *horizon_m = lesser_f(*horizon_m, range_m);
            horizon_m = &around->tall_horizon_m[(unsigned)k % HORIZON_BEARINGS];
            *horizon_m = lesser_f(*horizon_m, is_tall ? range_m : INFINITY);
        }
    }
}

static bool is_behind(const struct surroundings *around, struct spot at, float by_m)
{
    struct spot ray = spot_sub(at, around->columns->sensor);
    float horizon_m = around->horizon_m[bearing_of(ray) % HORIZON_BEARINGS] + by_m;
    return horizon_m * horizon_m < spot_dot(ray, ray);
}

/* Ground that nobody asked for may hold the rest of the thing, just as ground in a shadow may. */
static bool is_hidden(const struct surroundings *around, struct spot at, float by_m)
{
    return is_behind(around, at, by_m) ||
           (around->is_known &&
            !around->is_known(around->context, vec_add(around->centre, (struct vec){at.x, at.y})));
}

/* Woods, yards and rooms behind windows are full of things that look like road users. */
static void surround_widely(struct shape *shape, float own, const struct surroundings *around)
{
    struct spot at = shape->seen.centre, ray = spot_sub(at, shape->sensor);
    float low = -own, tall = 0, scattered = 0, behind = 0, *cues = shape->cues;
    for (int row = district_of(at.y - 4.8f); row <= district_of(at.y + 4.8f); row++) {
        for (int place = district_of(at.x - 4.8f); place <= district_of(at.x + 4.8f); place++) {
            low += (float)around->districts[row][place].low;
            tall += (float)around->districts[row][place].tall;
            scattered += (float)around->districts[row][place].scattered;
        }
    }
    cues[CUE_LOW_WIDE] = octaves(8 + greater_f(low, 0));
    cues[CUE_TALL_WIDE] = octaves(4 + tall);
    cues[CUE_SCATTER_WIDE] = scattered / (low + own + tall + 8);
    float range_m = sqrtf(spot_dot(ray, ray)) - shape->seen.half_length_m - 1;
    for (int k = bearing_of(ray) - 12, last = k + 24; k <= last; k++)
        behind += around->tall_horizon_m[(unsigned)k % HORIZON_BEARINGS] < range_m ? 1.0f : 0;
    cues[CUE_BEHIND_TALL] = behind / 25;
}

static void surround(struct shape *shape, const struct cluster *cluster,
                     struct surroundings *around)
{
    const struct flat_box *box = &shape->seen;
    size_t count = columns_within(around->columns, box, 1.5f, around->near, COUNT_OF(around->near));
    float low[2] = {0}, tall[2] = {0}, in_line = 0;
    for (size_t i = 0; i < count; i++) {
        const struct voxel_column *column = &around->near[i];
        bool is_beyond = box_outside_m(box, column->at) > 0.5f;
        bool is_tall = column->layers & LAYERS_TALL || !(column->layers & LAYERS_LOW);
        (is_tall ? tall : low)[is_beyond]++;
        if (is_beyond && column->layers & LAYERS_LOW &&
            fabsf(spot_cross(box->axis, spot_sub(column->at, box->centre))) <
                box->half_width_m + 0.2f)
            in_line++;
    }
    float *cues = shape->cues, own = (float)cluster->count, own_tall = cues[CUE_TALL] * own;
    cues[CUE_LINK] = cluster->link_m;
    cues[CUE_APART] = cluster->apart_m;
    cues[CUE_WHOLE] =
        clamp_f(octaves((cluster->whole_m + 0.5f) / (2 * box->half_length_m + 0.8f)), 0, 4);
    cues[CUE_LOW_TOUCHING] = octaves(1 + 8 * greater_f(low[0] - own + own_tall, 0) / (own + 4));
    cues[CUE_LOW_AROUND] = octaves(1 + 8 * low[1] / (own + 4));
    cues[CUE_TALL_TOUCHING] = octaves(1 + 16 * greater_f(tall[0] - own_tall, 0) / (own + 4));
    cues[CUE_TALL_AROUND] = octaves(1 + 8 * tall[1] / (own + 4));
    cues[CUE_IN_LINE] = octaves(1 + in_line);
    float reach_m = box->half_length_m + 0.5f, by_m = 2 * box->half_width_m + 1;
    bool ahead = is_hidden(around, spot_step(box->centre, box->axis, reach_m, 0), by_m);
    bool astern = is_hidden(around, spot_step(box->centre, box->axis, -reach_m, 0), by_m);
    shape->hidden = (float)(ahead - astern);
    cues[CUE_HIDDEN_SIDES] = (float)(ahead + astern);
    cues[CUE_HIDDEN_FOOT] = is_behind(around, box->centre, box->half_length_m + 1);
}

bool shape_of_cluster(struct shape *shape, const struct cluster *cluster,
                      struct surroundings *around)
{
    shape->sensor = around->columns->sensor;
    if (!shape_measure(shape, cluster->columns, cluster->count))
        return false;
    struct spot ray = spot_sub(shape->seen.centre, shape->sensor);
    if (spot_dot(ray, ray) < SELF_M * SELF_M)
        return false;
    surround(shape, cluster, around);
    surround_widely(shape, (float)cluster->count, around);
    return true;
}

/* How far to move the centre along an axis, for a side that is longer than what was seen. */
static float grow(float *half_m, float usual_half_m, float toward)
{
    float missing_m = greater_f(usual_half_m - *half_m, 0);
    *half_m += missing_m;
    return missing_m * clamp_f(toward, -1, 1);
}

struct flat_box shape_complete(const struct shape *shape, enum cmass_kind kind)
{
    struct flat_box box = shape->seen;
    box.half_length_m += COLUMN_M / 4;
    box.half_width_m += COLUMN_M / 4;
    struct spot ray = spot_sub(box.centre, shape->sensor);
    float range_m = sqrtf(spot_dot(ray, ray)) + 1e-3f, hidden = shape->hidden;
    struct footprint usual = footprint_of(&(struct cmass_box){0}, (struct vec){0}, kind);
    float half_width_m = (float)usual.half_width_m, half_length_m = (float)usual.half_length_m;
    /* A face that is no longer than the kind is wide is its front or its back. */
    if (box.half_length_m < half_width_m + 0.3f &&
        fabsf(spot_dot(ray, box.axis)) < (hidden != 0 ? 0.45f : 0.8f) * range_m &&
        (hidden == 0 || box.half_width_m > 0.2f || box.half_length_m < half_width_m + 0.1f)) {
        box = (struct flat_box){
            box.centre, {-box.axis.y, box.axis.x}, box.half_width_m, box.half_length_m};
        hidden = 0;
    }
    if (kind == CMASS_KIND_VEHICLE && (shape->top_m > 2.6f || box.half_length_m > 3.5f))
        half_width_m = 1.2f, half_length_m = 3.2f;
    float along = grow(&box.half_length_m, 0.95f * half_length_m,
                       2.5f * spot_dot(box.axis, ray) / range_m + hidden);
    float left = grow(&box.half_width_m, half_width_m, 5 * spot_cross(box.axis, ray) / range_m);
    box.centre = spot_step(box.centre, box.axis, along, left);
    return box;
}
