/*
 * Fits the classifier, and prints perception/detect/weights.c. It learns from made-up streets, and
 * from any labelled sweeps that it is given, each turned, thinned and cropped in many ways.
 */
#include "bench/detect/labels.h"
#include "lib/base/random.h"
#include "perception/detect/finds.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STREETS 1400
#define REAL_VARIANTS 500
#define MAX_SAMPLES 1000000
#define STEPS 120000
#define BATCH 64
#define NOISE 0.35 /* At most, in deviations of a cue. */
#define DECAY 0.03f
#define LABELLED_M 65 /* Beyond this, real labels have gaps. */
#define WEIGHTS (sizeof(struct classifier) / sizeof(float))

struct sample {
    float cues[CUE_COUNT];
    enum cmass_kind kind; /* CMASS_KIND_UNKNOWN: clutter, or a scrap of a road user. */
};

static struct {
    uint64_t random;
    struct sample samples[MAX_SAMPLES];
    size_t count;
    struct labelled sweep;
    double turn_rad; /* By which the sweep was turned from its field. */
    int voxels[STREET_MAX_USERS];
    struct column_grid columns;
    struct surroundings around;
    struct clusters *clusters;
} fit = {.random = 1};

static double any(double low, double high)
{
    return random_between(&fit.random, low, high);
}

static int voxels_on(const struct footprint *box, const struct voxel_column *columns, size_t count)
{
    struct footprint wider = *box;
    wider.half_length_m += 0.25;
    wider.half_width_m += 0.25;
    int voxels = 0;
    for (size_t i = 0; i < count; i++) {
        if (columns[i].layers & LAYERS_LOW &&
            footprint_contains(&wider, (struct vec){columns[i].at.x, columns[i].at.y}))
            voxels += layer_count(columns[i].layers);
    }
    return voxels;
}

static void take_sample(void *context, const struct cluster *cluster)
{
    (void)context;
    struct shape shape;
    if (fit.count == MAX_SAMPLES || !shape_of_cluster(&shape, cluster, &fit.around))
        return;
    struct vec at = {shape.seen.centre.x, shape.seen.centre.y};
    struct vec field = {cos(fit.turn_rad), sin(fit.turn_rad)};
    if (!labelled_covers(&fit.sweep, (struct vec){vec_dot(field, at), vec_cross(field, at)},
                         LABELLED_M))
        return;
    int all =
        voxels_on(&(struct footprint){at, {1, 0}, 99, 99, 0}, cluster->columns, cluster->count);
    int most = 0;
    size_t user = 0;
    for (size_t i = 0; i < fit.sweep.user_count; i++) {
        const struct footprint *box = &fit.sweep.users[i].box;
        int own = vec_distance(box->centre, at) < 10
                      ? voxels_on(box, cluster->columns, cluster->count)
                      : 0;
        if (own > most)
            most = own, user = i;
    }
    /* Between a clear yes and a clear no, nothing is taught. */
    double purity = (double)most / all, share = most ? (double)most / fit.voxels[user] : 0;
    enum cmass_kind kind = most ? fit.sweep.users[user].kind : CMASS_KIND_UNKNOWN;
    bool is_user = purity >= 0.8 && share >= 0.5;
    if (most && (kind == CMASS_KIND_UNKNOWN || (!is_user && purity >= 0.6 && share >= 0.3)))
        return;
    struct sample *sample = &fit.samples[fit.count++];
    memcpy(sample->cues, shape.cues, sizeof sample->cues);
    sample->kind = is_user ? kind : CMASS_KIND_UNKNOWN;
}

/* As a scheduler asks: the tiles under road users, and some others. */
static bool is_asked(const void *context, struct vec place)
{
    const bool *asked = context;
    return asked[(int)(clamp(place.y, -127, 127) / 4 + 32) * 64 +
                 (int)(clamp(place.x, -127, 127) / 4 + 32)];
}

static void crop(bool *asked)
{
    for (int tile = 0; tile < 64 * 64; tile++) {
        struct vec centre = {4 * (tile % 64) - 126, 4 * (tile >> 6) - 126};
        asked[tile] = any(0, 1) < 0.4;
        for (size_t i = 0; i < fit.sweep.user_count; i++) {
            struct footprint box = fit.sweep.users[i].box;
            box.half_length_m += 2;
            box.half_width_m += 2;
            asked[tile] |= footprint_contains(&box, centre);
        }
    }
    struct cloud *cloud = fit.sweep.cloud;
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        if (is_asked(asked, (struct vec){cloud->points[i].x, cloud->points[i].y}))
            cloud->points[kept++] = cloud->points[i];
    }
    cloud->count = kept;
}

static void sample_sweep(void)
{
    static struct voxel_column pool[2][1 << 17];
    static bool asked[64 * 64];
    struct cloud *cloud = fit.sweep.cloud;
    /* The ground is never known exactly. */
    float phase = (float)any(0, 7), error_m = (float)any(0, 0.12);
    for (struct cloud_point *point = cloud->points; point < cloud->points + cloud->count; point++)
        point->above_m += error_m * sinf(phase + 0.23f * point->x + 0.17f * point->y);
    fit.around = (struct surroundings){.columns = &fit.columns, .context = asked};
    double pick = any(0, 1);
    if (pick < 0.15) {
        crop(asked);
        fit.around.is_known = is_asked;
    }
    if (pick < 0.5)
        cloud_squeeze(cloud, (size_t)any(6000, 20000));
    fit.columns.all = pool[0];
    if (!columns_build(&fit.columns, cloud, (struct vec){0}, pool[1], COUNT_OF(pool[1])))
        return;
    for (size_t i = 0; i < fit.sweep.user_count; i++)
        fit.voxels[i] = voxels_on(&fit.sweep.users[i].box, fit.columns.all, fit.columns.count);
    surroundings_survey(&fit.around);
    clusters_find(fit.clusters, &fit.columns, take_sample, NULL);
}

static void sample_street(struct cloud *other)
{
    static struct street street = {.random = 2};
    bool is_sketch = any(0, 1) < 0.4;
    (is_sketch ? street_sketch : street_invent)(&street);
    bool is_pole = any(0, 1) < 0.3;
    double step_deg = exp(any(log(0.25), log(2.2))), high_deg = is_pole ? any(-1, 4) : any(2, 12);
    struct scanner scanner = {.height_m = is_pole ? any(3.5, 8) : any(1.5, 2.4),
                              .beams = (int)lesser((is_pole ? 40 : 28) / step_deg, 100),
                              .high_deg = high_deg,
                              .bearings = (int)any(800, 2000),
                              .noise_m = any(0.005, 0.04),
                              .loss = any(0, 0.25)};
    scanner.low_deg = high_deg - step_deg * (scanner.beams - 1);
    if (is_sketch && any(0, 1) < 0.3)
        street_sprinkle(&street, fit.sweep.cloud);
    else
        street_cast(&street, &scanner, fit.sweep.cloud);
    /* Merged views show a road user from several sides. */
    if (any(0, 1) < 0.15) {
        scanner.place = vec_scale(vec_of_heading(any(0, 360)), any(15, 50));
        street_cast(&street, &scanner, other);
        struct transform shift = transform_of_pose(&other->pose);
        shift.shift[2] = 0;
        for (size_t i = 0; i < other->count; i += 3)
            cloud_add(fit.sweep.cloud, transform_point(&shift, other->points[i]));
    }
    memcpy(fit.sweep.users, street.users, sizeof street.users);
    fit.sweep.user_count = street.user_count;
    fit.sweep.field_deg = 180;
    sample_sweep();
}

/* Turned, mirrored and scaled, and as a sensor with fewer beams would have it. */
static void sample_variant(const struct labelled *real)
{
    struct cloud *cloud = fit.sweep.cloud;
    fit.sweep = *real;
    fit.sweep.cloud = cloud;
    cloud_clear(cloud);
    cloud->has_above = true;
    fit.turn_rad = any(0, 2 * M_PI);
    double scale = any(0.92, 1.08), mirror = any(0, 1) < 0.5 ? -1 : 1, taller = any(0.94, 1.06);
    struct vec east = {cos(fit.turn_rad), sin(fit.turn_rad)},
               north = vec_scale(vec_left(east), mirror);
    double beams = any(0, 1) < 0.5 ? 1 : any(0.3, 0.8), kept = any(0, 1) < 0.6 ? 1 : any(0.3, 1);
    double phase = any(0, 1), per_slope = any(30, 70);
    for (size_t i = 0; i < real->cloud->count; i++) {
        struct cloud_point p = real->cloud->points[i];
        double beam = phase + per_slope * (p.above_m - 1.9) / sqrtf(p.x * p.x + p.y * p.y + 1);
        if (p.above_m < 0.1f || beam - floor(beam) > beams || any(0, 1) > kept)
            continue;
        struct vec at = vec_add(vec_scale(east, p.x * scale), vec_scale(north, p.y * scale));
        float above_m = (float)(p.above_m * taller);
        cloud_add(cloud, (struct cloud_point){(float)at.x, (float)at.y, p.z - p.above_m + above_m,
                                              0, above_m});
    }
    for (size_t i = 0; i < real->user_count; i++) {
        struct footprint *box = &fit.sweep.users[i].box;
        box->centre = vec_add(vec_scale(east, box->centre.x * scale),
                              vec_scale(north, box->centre.y * scale));
        box->ahead = vec_add(vec_scale(east, box->ahead.x), vec_scale(north, box->ahead.y));
        box->half_length_m *= scale;
        box->half_width_m *= scale;
    }
    sample_sweep();
}

/* Adds the gradient of one sample's cross-entropy. Noise on the cues keeps it from learning by
 * rote. */
static void add_gradient(const struct classifier *net, const struct sample *sample,
                         struct classifier *gradient)
{
    float cues[CUE_COUNT + 1], units[CLASSIFIER_UNITS + 1], errors[CLASSIFIER_KINDS];
    float back[CLASSIFIER_UNITS + 1] = {0};
    for (int cue = 0; cue < CUE_COUNT; cue++)
        cues[cue] = sample->cues[cue] + (float)any(-NOISE, NOISE);
    cues[CUE_COUNT] = units[CLASSIFIER_UNITS] = 1;
    classifier_run(net, cues, units, errors);
    if (sample->kind != CMASS_KIND_UNKNOWN)
        errors[sample->kind - CMASS_KIND_VEHICLE] -= 1;
    for (int unit = 0; unit <= CLASSIFIER_UNITS; unit++) {
        for (int kind = 0; kind < CLASSIFIER_KINDS && units[unit] > 0; kind++) {
            gradient->output[unit][kind] += errors[kind] * units[unit];
            back[unit] += errors[kind] * net->output[unit][kind];
        }
    }
    for (int cue = 0; cue <= CUE_COUNT; cue++) {
        for (int unit = 0; unit < CLASSIFIER_UNITS; unit++)
            gradient->hidden[cue][unit] += cues[cue] * back[unit];
    }
}

union weights {
    struct classifier net;
    float all[WEIGHTS];
};

/* Adam, with weight decay. Half of each batch is made up, and half is real. */
static void descend(union weights *weights, size_t made_up)
{
    static float mean[WEIGHTS], square[WEIGHTS];
    for (size_t i = 0; i < WEIGHTS; i++)
        weights->all[i] = (float)any(-0.2, 0.2);
    for (int step = 0; step < STEPS; step++) {
        union weights gradient = {0};
        for (int i = 0; i < BATCH; i++) {
            bool is_real = i < BATCH / 2 && fit.count > made_up;
            double index =
                is_real ? any((double)made_up, (double)fit.count) : any(0, (double)made_up);
            add_gradient(&weights->net, &fit.samples[(size_t)index], &gradient.net);
        }
        float rate = 0.006f * (1 - (float)step / STEPS);
        for (size_t i = 0; i < WEIGHTS; i++) {
            mean[i] += 0.1f * (gradient.all[i] + 1e-9f - mean[i]);
            square[i] += 0.01f * (gradient.all[i] * gradient.all[i] + 1e-9f - square[i]);
            weights->all[i] -= rate * (mean[i] / sqrtf(square[i]) + DECAY * weights->all[i]);
        }
    }
}

static void print_rows(const float *numbers, int rows, int width)
{
    printf("    {\n");
    for (int i = 0; i < rows * width; i++) {
        const char *before = i % width == 0       ? "        {"
                             : i % width % 8 == 0 ? "\n         "
                                                  : " ";
        printf("%s%.4ff%s", before, numbers[i], (i + 1) % width ? "," : "},\n");
    }
    printf("    },\n");
}

/* The descent works on cues with a mean of 0 and a deviation of 1, which the weights then absorb.
 */
static void train(size_t made_up)
{
    float mean[CUE_COUNT], deviation[CUE_COUNT];
    for (int cue = 0; cue < CUE_COUNT; cue++) {
        double sum = 0, squares = 0, count = (double)fit.count;
        for (size_t i = 0; i < fit.count; i++) {
            sum += fit.samples[i].cues[cue];
            squares += fit.samples[i].cues[cue] * fit.samples[i].cues[cue];
        }
        mean[cue] = (float)(sum / count);
        deviation[cue] = (float)sqrt(squares / count - sum * sum / count / count);
        for (size_t i = 0; i < fit.count; i++)
            fit.samples[i].cues[cue] = (fit.samples[i].cues[cue] - mean[cue]) / deviation[cue];
    }
    static union weights weights;
    descend(&weights, made_up);
    for (int cue = 0; cue < CUE_COUNT; cue++) {
        for (int unit = 0; unit < CLASSIFIER_UNITS; unit++) {
            weights.net.hidden[cue][unit] /= deviation[cue];
            weights.net.hidden[CUE_COUNT][unit] -= weights.net.hidden[cue][unit] * mean[cue];
        }
    }
    printf("/* Written by `bench/detect/bench fit`: see docs/detection.md. */\n"
           "#include \"perception/detect/classify.h\"\n\n"
           "/* clang-format off */\nconst struct classifier CLASSIFIER = {\n");
    print_rows(weights.all, CUE_COUNT + 1, CLASSIFIER_UNITS);
    print_rows(weights.all + sizeof weights.net.hidden / sizeof(float), CLASSIFIER_UNITS + 1,
               CLASSIFIER_KINDS);
    printf("};\n");
}

void bench_fit(char **paths, int count)
{
    static struct labelled real;
    real.cloud = cloud_new(CLOUD_MAX_POINTS);
    fit.sweep.cloud = cloud_new(CLOUD_MAX_POINTS);
    fit.clusters = clusters_new(1 << 17);
    if (!real.cloud || !fit.sweep.cloud || !fit.clusters)
        abort();
    for (int i = 0; i < STREETS; i++)
        sample_street(real.cloud);
    size_t made_up = fit.count;
    for (int i = 0; i < count; i++) {
        labelled_load(&real, paths[i]);
        for (int variant = 0; variant <= REAL_VARIANTS / count; variant++)
            sample_variant(&real);
    }
    fprintf(stderr, "%zu made-up clusters, and %zu real ones\n", made_up, fit.count - made_up);
    train(made_up);
}
