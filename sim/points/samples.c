#include "sim/points/samples.h"

#include "perception/detect/scene.h"
#include "sim/fit/grid.h"
#include "sim/lists/scorer.h"
#include "sim/memory.h"

#include <stdlib.h>

#define EVERY_FRAMES 5
#define VIEWS 2

struct samples {
    FILE *out;
    struct scene *scene;
};

struct samples *samples_new(FILE *out)
{
    struct samples *samples = NEW(struct samples, 1);
    samples->out = out;
    samples->scene = memory_checked(scene_new(&(struct scene_params)SCENE_PARAMS_INIT));
    fputs(FIT_HEADER "\n", out);
    return samples;
}

void samples_free(struct samples *samples)
{
    if (samples)
        scene_free(samples->scene);
    free(samples);
}

static bool is_found(const struct scene_result *found, const struct object *object)
{
    for (size_t i = 0; i < found->object_count; i++)
        if (found->objects[i].kind == object->kind &&
            vec_distance(found->objects[i].position, object->body.centre) <= SCORER_GATE_M)
            return true;
    return false;
}

static void try_views(struct samples *samples, const struct fleet_frame *frame, size_t first,
                      size_t count)
{
    const struct truth *truth = frame->truth;
    uint32_t *points = NEW(uint32_t, VIEWS * truth->body_count);
    scene_begin(samples->scene, truth->region.centre, frame->time_us);
    for (size_t view = 0; view < count; view++) {
        const struct station *station = &truth->stations[first + view];
        const struct cast_sweep *sweep = &frame->lookers[first + view].sweep;
        struct cloud cloud = *sweep->cloud;
        cloud.has_pose = true;
        cloud.pose =
            (struct pose){.east_m = station->body.centre.x,
                          .north_m = station->body.centre.y,
                          .height_m = frame->lookers[first + view].pose.height_m,
                          .heading_deg = station->own ? POSE_IDENTITY.heading_deg
                                                      : vec_heading_deg(station->body.ahead)};
        scene_add(samples->scene,
                  &(struct scene_view){.station_id = station->beacon.station_id, .cloud = &cloud});
        for (size_t i = 0; i < cloud.count; i++)
            if (sweep->owners[i] >= 0)
                points[VIEWS * (size_t)sweep->owners[i] + view]++;
    }
    const struct scene_result *found = scene_detect(samples->scene);
    for (size_t i = 0; i < truth->object_count; i++) {
        const uint32_t *own = &points[VIEWS * i];
        if (own[0] > 0 && own[count - 1] > 0)
            fprintf(samples->out, "%u,%u,%d\n", own[0], own[1],
                    is_found(found, &truth->objects[i]));
    }
    free(points);
}

void samples_add(struct samples *samples, const struct fleet_frame *frame)
{
    size_t stations = frame->truth->frame % EVERY_FRAMES == 0 ? frame->truth->station_count : 0;
    for (size_t first = 0; first < stations; first++)
        for (size_t count = 1; count <= VIEWS && first + count <= stations; count++)
            try_views(samples, frame, first, count);
}
