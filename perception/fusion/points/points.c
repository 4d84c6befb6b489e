#include "perception/fusion/points/points.h"

#include "perception/fusion/core.h"
#include "perception/fusion/points/network.h"
#include "perception/objects.h"

#include <stdlib.h>

#define NO_OBJECT UINT32_MAX
#define POLE_RANGE_M 100.0 /* Within which the pole's sweep tells that a place is empty. */
#define MATCH_M 1.5        /* From a track's centre to its object's, beyond a quarter length. */
#define TRUSTED_US 1000000 /* A track moves points only this long after points have shown it. */

/* A way to detect, as the replay planner sees it. */
struct detector {
    void *context;
    cmass_covers_fn *covers;
    cmass_detector_fn *replay;
};

/* By the track's slot. */
struct sighted {
    uint64_t track_id;
    int64_t time_us;
};

struct points {
    struct views views;
    struct scene *scene;
    struct cmass_replay *planner;
    struct detector detector; /* The one that gave the result. */
    struct scene_result result;
    size_t pair_trials;

    uint64_t object_us[SCENE_MAX_OBJECTS];
    uint32_t *object_of; /* By the track's place in the frame. */
    struct sighted *sighted;
    struct cmass_detection detections[SCENE_MAX_OBJECTS];
    uint32_t stations[SCENE_MAX_VIEWS];
    uint32_t delivered[SCENE_MAX_VIEWS];
};

static bool is_seen_alone(const struct points *points, size_t detection, uint32_t station_id)
{
    size_t view = views_index(&points->views, station_id);
    return points->result.objects[detection].alone >> view & 1;
}

/* What two stations detect by themselves gives most of the pairs to try, and needs none. */
static bool covers(void *context, size_t detection, uint32_t station_id)
{
    const struct points *points = context;
    return is_seen_alone(points, detection, station_id) ||
           (__builtin_popcountll(points->result.objects[detection].alone) < 2 &&
            points->detector.covers(points->detector.context, detection, station_id));
}

/* A batch is of single stations, which have been tried already, or else of pairs. */
static bool run_trials(void *context, struct cmass_trial *trials, size_t count)
{
    struct points *points = context;
    if (trials[0].station_count == 1) {
        for (struct cmass_trial *trial = trials; trial < trials + count; trial++)
            trial->detected = is_seen_alone(points, trial->detection, trial->stations[0]);
        return true;
    }
    points->pair_trials += count;
    return points->pair_trials <= FUSION_MAX_PAIR_TRIALS &&
           points->detector.replay(points->detector.context, trials, count);
}

struct points *points_new(uint32_t max_tracks)
{
    struct points *points = calloc(1, sizeof *points);
    if (!points)
        return NULL;
    struct scene_params scene = SCENE_PARAMS_INIT;
    scene.learns_background = true;
    struct cmass_replay_params replay = {.size = sizeof replay,
                                         .max_detections = SCENE_MAX_OBJECTS,
                                         .max_stations = SCENE_MAX_VIEWS,
                                         .max_pairs = FUSION_MAX_PAIR_TRIALS + SCENE_MAX_OBJECTS,
                                         .batch_size = NETWORK_MAX_CLOUDS,
                                         .detector = run_trials,
                                         .covers = covers,
                                         .context = points};
    points->scene = scene_new(&scene);
    points->object_of = calloc(max_tracks, sizeof *points->object_of);
    points->sighted = calloc(max_tracks, sizeof *points->sighted);
    if (views_init(&points->views) && points->scene && points->object_of && points->sighted &&
        cmass_replay_new(&replay, &points->planner) == CMASS_OK)
        return points;
    points_free(points);
    return NULL;
}

void points_free(struct points *points)
{
    if (!points)
        return;
    views_free(&points->views);
    scene_free(points->scene);
    cmass_replay_free(points->planner);
    free(points->object_of);
    free(points->sighted);
    free(points);
}

void points_add_sweep(struct points *points, const struct cloud *sweep,
                      const struct settings *settings)
{
    const struct lidar_mount *mount = &settings->lidar.mount;
    struct cmass_point pole = settings->params.unit;
    struct cloud *kept = points->views.sweep;
    cloud_copy(kept, sweep);
    if (!kept->has_pose)
        kept->pose = (struct pose){pole.east_m - mount->left_m,
                                   pole.north_m + mount->forward_m,
                                   mount->height_m,
                                   mount->heading_deg,
                                   mount->pitch_deg,
                                   mount->roll_deg};
    kept->has_pose = points->views.has_sweep = true;
}

void points_restart(struct points *points)
{
    points->views.movers.count = points->views.count = 0;
    points->result = (struct scene_result){0};
}

/* Views that the scene has no room for are taken out. */
static void fill_scene(struct fusion *fusion, struct points *points, uint64_t time_us)
{
    struct views *views = &points->views;
    scene_begin(points->scene, fusion_place(fusion), time_us);
    size_t count = 0;
    for (size_t i = 0; i < views->count; i++) {
        struct sweep_view *view = &views->all[count];
        if (i > count)
            *view = views->all[i];
        if (scene_add(points->scene,
                      &(struct scene_view){view->station_id, &view->cloud, !view->answer,
                                           view->answer ? view_knows : NULL, view}))
            count++;
        else
            fusion_note(fusion, EVENT_OVERLOAD);
    }
    views->count = count;
}

static void detect(struct fusion *fusion, struct points *points)
{
    const struct scene_result *own = scene_detect(points->scene);
    for (size_t i = 0; own->view_count > 1 && i < own->view_count; i++)
        fusion->counters.views_unaligned += !own->fits[i].is_merged;
    points->result = *own;
    points->detector = (struct detector){points->scene, scene_covers, scene_replay};
    if (!fusion->network)
        return;
    const struct scene_result *theirs =
        network_detect(fusion->network, &points->views, own, fusion_place(fusion));
    fusion->counters.detector_frames += theirs != NULL;
    fusion->counters.detector_misses += !theirs;
    fusion->detector_missed_share += (!theirs - fusion->detector_missed_share) * SHARE_SMOOTHING;
    if (!theirs)
        return;
    points->result = *theirs;
    points->detector = (struct detector){fusion->network, network_covers, network_replay};
}

static bool any_view_knows(const void *context, struct vec place)
{
    const struct views *views = context;
    for (const struct sweep_view *view = views->all; view < views->all + views->count; view++)
        if (view->answer ? view_knows(view, place)
                         : vec_distance(place, view_sensor(view)) < POLE_RANGE_M)
            return true;
    return false;
}

static struct tracker_object describe(struct fusion *fusion, struct points *points, size_t index)
{
    const struct scene_object *object = &points->result.objects[index];
    const struct views *views = &points->views;
    points->object_us[index] = movers_hold(&views->movers, object->position, views->time_us)
                                   ? views->time_us
                                   : object->time_us;
    return object_to_track(object, index, fusion_tracker_time(fusion, points->object_us[index]));
}

static void tell_tracker(struct fusion *fusion, struct points *points, uint64_t time_us)
{
    const struct views *views = &points->views;
    struct tracker_list list = {.source = TRACKER_FROM_POINTS,
                                .time_us = fusion_tracker_time(fusion, time_us),
                                .position = fusion_place(fusion),
                                .objects = fusion->objects,
                                .surveyed = !views->all[0].answer,
                                .covers = any_view_knows,
                                .context = views};
    size_t next = 0;
    do {
        for (list.object_count = 0;
             next < points->result.object_count && list.object_count < TRACKER_MAX_OBJECTS; next++)
            fusion->objects[list.object_count++] = describe(fusion, points, next);
        tracker_add_list(fusion->tracker, &list, fusion_tracker_time(fusion, time_us));
    } while (next < points->result.object_count);
    fusion->counters.detections += next;
}

void points_detect(struct fusion *fusion, const struct round *round, uint64_t time_us)
{
    struct points *points = fusion->points;
    points->result = (struct scene_result){0};
    views_gather(fusion, &points->views, round, time_us);
    if (points->views.count > 0)
        fill_scene(fusion, points, time_us);
    if (points->views.count == 0)
        return;
    detect(fusion, points);
    tell_tracker(fusion, points, time_us);
}

/* The nearest object to where the track was when that was captured. */
static uint32_t object_on(const struct fusion *fusion, const struct tracker_track *track)
{
    const struct points *points = fusion->points;
    uint32_t nearest = NO_OBJECT;
    double least_m2 = pow(MATCH_M + track->length_m / 4, 2);
    for (uint32_t i = 0; i < points->result.object_count; i++) {
        double ahead_s = ((double)points->object_us[i] - (double)fusion->run.time_us) / 1e6;
        struct vec apart =
            vec_sub(vec_add(track->position, vec_scale(track->velocity_mps, ahead_s)),
                    points->result.objects[i].position);
        if (vec_dot(apart, apart) < least_m2) {
            least_m2 = vec_dot(apart, apart);
            nearest = i;
        }
    }
    return nearest;
}

void points_follow(struct fusion *fusion)
{
    struct points *points = fusion->points;
    const struct tracker_frame *frame = fusion->run.frame;
    int64_t now_us = fusion_tracker_time(fusion, fusion->run.time_us);
    points->views.movers.count = 0;
    points->views.movers.time_us = fusion->run.time_us;
    for (size_t i = 0; i < frame->track_count; i++) {
        const struct tracker_track *track = &frame->tracks[i];
        struct sighted *sighted = &points->sighted[track->slot];
        points->object_of[i] = object_on(fusion, track);
        if (points->object_of[i] != NO_OBJECT)
            *sighted = (struct sighted){track->id, now_us};
        if (sighted->track_id == track->id && now_us - sighted->time_us <= TRUSTED_US)
            movers_add(&points->views.movers, track);
    }
}

/* Without the pairs, if they are too many or the detector fails at them. */
static const struct cmass_report *run_planner(struct fusion *fusion, struct points *points)
{
    struct cmass_report fused = CMASS_REPORT_INIT;
    for (; fused.delivered_count < points->views.count; fused.delivered_count++)
        points->stations[fused.delivered_count] =
            points->views.all[fused.delivered_count].station_id;
    for (; fused.detection_count < points->result.object_count; fused.detection_count++)
        points->detections[fused.detection_count] = (struct cmass_detection)CMASS_DETECTION_INIT;
    fused.delivered = points->stations;
    fused.detections = points->detections;

    const struct cmass_report *replayed = NULL;
    points->pair_trials = 0;
    if (cmass_replay_run(points->planner, &fused, &replayed) == CMASS_OK)
        return replayed;
    fusion->counters.pairs_skipped++;
    points->pair_trials = 0;
    fused.pairs_replayed = false;
    return cmass_replay_run(points->planner, &fused, &replayed) == CMASS_OK ? replayed : NULL;
}

void points_replay(struct fusion *fusion, struct cmass_report *report,
                   struct cmass_detection *detections)
{
    struct points *points = fusion->points;
    const struct views *views = &points->views;
    const struct cmass_report *replayed = views->count ? run_planner(fusion, points) : NULL;
    if (!replayed)
        return;
    report->pairs_replayed = replayed->pairs_replayed;
    report->delivered = points->delivered;
    for (const struct sweep_view *view = views->all; view < views->all + views->count; view++)
        if (!view->answer || answer_is_mostly(view->answer, view->sound_parts))
            points->delivered[report->delivered_count++] = view->station_id;
    for (size_t i = 0; i < report->detection_count; i++) {
        if (points->object_of[i] == NO_OBJECT)
            continue;
        const struct cmass_detection *seen = &replayed->detections[points->object_of[i]];
        detections[i].alone = seen->alone;
        detections[i].alone_count = seen->alone_count;
        detections[i].jointly = seen->jointly;
        detections[i].jointly_count = seen->jointly_count;
    }
}
