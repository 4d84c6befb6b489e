/* detect: the built-in detector on one sweep, with nothing known of the place or the sensor. */
#include "sim/commands/commands.h"

#include "config/cloud_file.h"
#include "perception/detect/scene.h"
#include "perception/points/ground.h"
#include "sim/memory.h"

static void print_objects(const struct scene_object *objects, size_t count, bool as_json)
{
    static const char *const KINDS[] = {"unknown", "vehicle", "pedestrian", "cyclist"};
    for (const struct scene_object *o = objects; o < objects + count; o++) {
        printf(as_json
                   ? "%s\n{\"kind\": \"%s\", \"x_m\": %.2f, \"y_m\": %.2f, \"length_m\": %.2f, "
                     "\"width_m\": %.2f, \"height_m\": %.2f, \"yaw_deg\": %.1f, \"score\": %.2f}"
                   : "%s%-10s %7.2f %7.2f %8.2f %7.2f %8.2f %7.1f %5.2f\n",
               as_json && o > objects ? "," : "", KINDS[o->kind], o->position.x, o->position.y,
               o->length_m, o->width_m, o->height_m, 90 - o->heading_deg, o->score);
    }
}

static bool detect_in(struct cloud *cloud, struct scene *scene, const struct options *options,
                      struct fault *fault)
{
    const char *path = options->operands[0];
    if (!cloud_file_load(path, cloud, fault))
        return false;
    size_t near = 0;
    for (size_t i = 0; i < cloud->count; i++)
        near += greater_f(fabsf(cloud->points[i].x), fabsf(cloud->points[i].y)) <= SCENE_REACH_M;
    if (near * 2 < cloud->count)
        return fault_at(
            fault, path, 0,
            "most points lie over %d m from the origin: they must be in metres from the sensor",
            SCENE_REACH_M);
    struct ground *ground = memory_checked(ground_new());
    ground_mark(ground, cloud);
    ground_free(ground);
    scene_begin(scene, (struct vec){0}, 0);
    if (!scene_add(scene, &(struct scene_view){.cloud = cloud}))
        return fault_at(fault, path, 0, "its points cover too much ground to be one sweep");
    const struct scene_result *result = scene_detect(scene);
    fputs(options->json ? "{\"objects\": ["
                        : "kind           x_m     y_m length_m width_m height_m yaw_deg score\n",
          stdout);
    print_objects(result->objects, result->object_count, options->json);
    if (options->json) {
        fputs("],\n\"faint\": [", stdout);
        print_objects(result->faint, result->faint_count, true);
        puts("]}");
    }
    return true;
}

bool command_detect(struct options *options, struct fault *fault)
{
    if (options->operand_count != 1)
        return fault_at(fault, NULL, 0, "detect takes one sweep: a PCD file, or KITTI's .bin");
    struct cloud *cloud = memory_checked(cloud_new(CLOUD_MAX_POINTS));
    struct scene *scene = memory_checked(scene_new(&(struct scene_params)SCENE_PARAMS_INIT));
    bool done = detect_in(cloud, scene, options, fault);
    scene_free(scene);
    cloud_free(cloud);
    return done;
}
