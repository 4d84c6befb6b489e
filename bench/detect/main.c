/* Scores the detector on labelled sweeps, or fits it: see docs/detection.md. */
#include "bench/detect/labels.h"
#include "config/cloud_file.h"
#include "perception/detect/scene.h"
#include "perception/pack/pack.h"
#include "perception/points/ground.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RANGE_M 50
#define MIN_POINTS 10
#define MATCH_M 2.0
#define PACKED_BYTES 12000

static const char *const KINDS[] = {"other", "vehicle", "pedestrian", "cyclist"};

static void *checked(void *block)
{
    if (!block)
        errx(2, "out of memory");
    return block;
}

static void read_labels(struct labelled *sweep, FILE *file, const char *path)
{
    char line[256];
    if (!fgets(line, sizeof line, file) || strncmp(line, "field ", 6) != 0)
        errx(2, "%s: the first line must be 'field DEGREES'", path);
    sweep->field_deg = strtod(line + 6, NULL);
    for (sweep->user_count = 0; fgets(line, sizeof line, file); sweep->user_count++) {
        size_t kind = 0;
        while (kind < COUNT_OF(KINDS) && strncmp(line, KINDS[kind], strlen(KINDS[kind])) != 0)
            kind++;
        char *at = line + strcspn(line, " \t"), *before = at;
        double n[8];
        for (size_t i = 0; i < COUNT_OF(n); i++)
            n[i] = strtod(before = at, &at);
        if (kind == COUNT_OF(KINDS) || at == before || sweep->user_count == STREET_MAX_USERS)
            errx(2, "%s:%zu: not a kind and eight numbers, or too many", path,
                 sweep->user_count + 2);
        sweep->users[sweep->user_count] =
            (struct street_user){(enum cmass_kind)kind,
                                 {{n[0], n[1]}, {cos(n[6]), sin(n[6])}, n[3] / 2, n[4] / 2, n[5]}};
        sweep->points[sweep->user_count] = (int)n[7];
    }
}

void labelled_load(struct labelled *sweep, const char *path)
{
    struct fault fault;
    if (!cloud_file_load(path, sweep->cloud, &fault))
        errx(2, "%s", fault.text);
    struct ground *ground = checked(ground_new());
    ground_mark(ground, sweep->cloud);
    ground_free(ground);
    char name[4096];
    snprintf(name, sizeof name, "%.*s.txt", (int)strlen(path) - 4, path);
    FILE *file = fopen(name, "r");
    if (!file)
        err(2, "%s", name);
    read_labels(sweep, file, name);
    fclose(file);
}

void cloud_squeeze(struct cloud *cloud, size_t bytes)
{
    static struct packer *packer;
    packer = packer ? packer : checked(packer_new(CLOUD_MAX_POINTS));
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        if (hypotf(cloud->points[i].x, cloud->points[i].y) <= 70)
            cloud->points[kept++] = cloud->points[i];
    }
    cloud->count = kept;
    struct pack_order order = {.header_bytes = 60, .bytes = bytes, .part_bytes = 1398};
    const struct packed *packed = pack_cloud(packer, cloud, &order);
    cloud->count = 0;
    for (size_t i = 0; i < packed->part_count; i++)
        unpack_part(packer, packed->parts[i].data, packed->parts[i].size, cloud,
                    &(struct pack_span){0});
}

struct tally {
    int asked[4], found[4]; /* By kind. */
    int right_kind;
    int listed, wrong;
    double error_m;
};

/* The surest object takes the nearest label first. Labels that are not asked for excuse it. */
static void score(struct tally *tally, const struct labelled *sweep, struct scene *scene)
{
    scene_begin(scene, (struct vec){0}, 0);
    scene_add(scene, &(struct scene_view){.cloud = sweep->cloud});
    const struct scene_result *result = scene_detect(scene);
    const struct scene_object *taken[STREET_MAX_USERS] = {0};
    for (size_t i = 0; i < result->object_count; i++) {
        const struct scene_object *object = &result->objects[i];
        size_t best = SIZE_MAX;
        double best_m = MATCH_M;
        for (size_t k = 0; k < sweep->user_count; k++) {
            double apart_m = vec_distance(sweep->users[k].box.centre, object->position);
            if (!taken[k] && apart_m < best_m)
                best = k, best_m = apart_m;
        }
        if (best != SIZE_MAX)
            taken[best] = object;
        else
            tally->wrong += labelled_covers(sweep, object->position, RANGE_M);
    }
    for (size_t k = 0; k < sweep->user_count; k++) {
        const struct street_user *user = &sweep->users[k];
        if (user->kind == CMASS_KIND_UNKNOWN || sweep->points[k] < MIN_POINTS ||
            !labelled_covers(sweep, user->box.centre, RANGE_M))
            continue;
        tally->asked[user->kind]++;
        if (taken[k]) {
            tally->found[user->kind]++;
            tally->right_kind += taken[k]->kind == user->kind;
            tally->error_m += vec_distance(user->box.centre, taken[k]->position);
        }
    }
}

static void print_tally(const char *name, const struct tally *tally)
{
    int asked = 0, found = 0;
    printf("%-6s", name);
    for (size_t kind = 1; kind < COUNT_OF(KINDS); kind++) {
        printf(" %s %d/%d", KINDS[kind], tally->found[kind], tally->asked[kind]);
        asked += tally->asked[kind];
        found += tally->found[kind];
    }
    printf("  recall %.2f precision %.2f  kind %.2f  error %.2f m\n", (double)found / asked,
           (double)found / (found + tally->wrong), (double)tally->right_kind / found,
           tally->error_m / found);
}

static void bench_score(char **paths, int count)
{
    static struct labelled sweep;
    sweep.cloud = checked(cloud_new(CLOUD_MAX_POINTS));
    struct scene *scene = checked(scene_new(&(struct scene_params)SCENE_PARAMS_INIT));
    struct tally whole = {0}, packed = {0};
    for (int i = 0; i < count; i++) {
        labelled_load(&sweep, paths[i]);
        score(&whole, &sweep, scene);
        cloud_squeeze(sweep.cloud, PACKED_BYTES);
        score(&packed, &sweep, scene);
    }
    print_tally("whole", &whole);
    print_tally("packed", &packed);
    scene_free(scene);
}

int main(int argc, char **argv)
{
    if (argc > 2 && strcmp(argv[1], "score") == 0)
        bench_score(argv + 2, argc - 2);
    else if (argc > 1 && strcmp(argv[1], "fit") == 0)
        bench_fit(argv + 2, argc - 2);
    else
        errx(2, "usage: bench score|fit SWEEP.pcd...");
    return 0;
}
