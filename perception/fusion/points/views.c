#include "perception/fusion/points/views.h"

#include "lib/base/bits.h"
#include "perception/fusion/core.h"
#include "perception/points/ground.h"

/* A sensor further off than this can't reach the scene with the packing's square. */
#define MOST_DISTANCE_M (M_SQRT2 * (SCENE_REACH_M + PACK_SIDE * PACK_TILE_M / 2))

bool views_init(struct views *views)
{
    views->sweep = cloud_new(CLOUD_MAX_POINTS);
    views->pool = cloud_new(FUSION_FRAME_POINTS);
    views->packer = packer_new(0);
    views->ground = ground_new();
    return views->sweep && views->pool && views->packer && views->ground;
}

void views_free(struct views *views)
{
    cloud_free(views->sweep);
    cloud_free(views->pool);
    packer_free(views->packer);
    ground_free(views->ground);
}

/* Gives a cloud without a time that of the frame. False, and counted, if its own is of no use. */
static bool check_time(struct fusion *fusion, struct cloud *cloud, uint64_t start_us,
                       uint64_t now_us)
{
    if (cloud->time_us == 0)
        cloud->time_us = start_us;
    bool stale = (double)start_us - (double)cloud->time_us > FUSION_MAX_SWEEP_AGE_US;
    bool early = (double)cloud->time_us - (double)now_us > TRACKER_MAX_AHEAD_US;
    if (stale || early)
        fusion_refuse(fusion, stale ? REFUSED_STALE : REFUSED_EARLY);
    return !stale && !early;
}

static void add_sweep(struct fusion *fusion, struct views *views, uint64_t time_us)
{
    struct sweep_view *view = &views->all[views->count];
    views->has_sweep = false;
    if (!check_time(fusion, views->sweep, time_us, time_us)) {
        fusion_note(fusion, EVENT_UNTIMELY_SWEEP);
        return;
    }
    cloud_level(views->sweep);
    ground_mark(views->ground, views->sweep);
    *view = (struct sweep_view){fusion_sensor_id(&fusion->settings), .cloud = *views->sweep};
    views->count++;
    fusion->counters.sweeps++;
}

bool fusion_place_cloud(struct fusion *fusion, const struct upload_pose *pose, struct cloud *cloud)
{
    struct vec place;
    double north_deg;
    enum drop drop = fusion_locate(fusion, &pose->position, &place, &north_deg);
    if (drop) {
        fusion_count_drops(fusion, drop, 1);
        return false;
    }
    if (vec_distance(place, fusion_place(fusion)) > MOST_DISTANCE_M) {
        fusion_refuse(fusion, REFUSED_FAR);
        return false;
    }
    cloud->has_pose = true;
    cloud->pose =
        (struct pose){place.x,         place.y,       pose->height_m, pose->heading_deg + north_deg,
                      pose->pitch_deg, pose->roll_deg};
    return true;
}

static void unpack_parts(struct fusion *fusion, struct packer *packer, struct sweep_view *view)
{
    for (const struct piece *piece = view->answer->pieces; piece; piece = piece->next) {
        struct pack_span span;
        enum unpack_result result =
            unpack_part(packer, piece->data, piece->size, &view->cloud, &span);
        if (result != UNPACK_OK) {
            fusion_refuse(fusion, result == UNPACK_FULL ? REFUSED_MANY_POINTS : REFUSED_BAD_POINTS);
            /* Each try costs work, so the first that fails is the last. */
            return;
        }
        view->sound_parts++;
        for (int tile = span.first_tile; span.whole && tile < span.end_tile; tile++)
            bits_add(view->known, (size_t)tile);
    }
}

/* The vehicle has cropped already, if it is honest. Thinning may have moved a point over the edge.
 */
static void crop_points(struct sweep_view *view)
{
    const struct cmass_region *region = &view->answer->region;
    struct vec sensor = view_sensor(view);
    view->crop = crop_of_region(region, (struct cmass_point){region->anchor.east_m - sensor.x,
                                                             region->anchor.north_m - sensor.y});
    struct cloud *cloud = &view->cloud;
    size_t count = 0;
    for (size_t i = 0; i < cloud->count; i++)
        if (crop_holds(&view->crop, cloud->points[i].x, cloud->points[i].y))
            cloud->points[count++] = cloud->points[i];
    cloud->count = count;
}

static void add_upload(struct fusion *fusion, struct views *views, const struct round *round,
                       const struct answer *answer, size_t room)
{
    uint32_t station_id = answer->receipt.station_id;
    if (views->count > 0 && !views->all[0].answer && views->all[0].station_id == station_id) {
        fusion_drop(fusion, FUSION_UPLOADS, DROP_STATION_TAKEN);
        return;
    }
    struct sweep_view *view = &views->all[views->count];
    *view = (struct sweep_view){station_id, answer,
                                .cloud = {.points = views->pool->points + views->pool->count,
                                          .capacity = room,
                                          .time_us = answer->head.capture_time_us}};
    if (!fusion_place_cloud(fusion, &answer->head.pose, &view->cloud) ||
        !check_time(fusion, &view->cloud, round->time_us, round->deadline_us))
        return;
    unpack_parts(fusion, views->packer, view);
    if (view->sound_parts == 0)
        return;
    const struct pose *pose = &view->cloud.pose;
    if (pose->heading_deg != POSE_IDENTITY.heading_deg || pose->pitch_deg != 0 ||
        pose->roll_deg != 0)
        cloud_level(&view->cloud);
    crop_points(view);
    struct vec error = tracker_offset(fusion->tracker, station_id);
    view->cloud.pose.east_m -= error.x;
    view->cloud.pose.north_m -= error.y;
    views->pool->count += view->cloud.count;
    views->count++;
}

static bool is_usable(const struct answer *answer)
{
    return answer->pieces && answer->has_region && answer->head.has_pose;
}

/* Each has an equal share of the room that is left, so that none can crowd out the others. */
static void add_uploads(struct fusion *fusion, struct views *views, const struct round *round)
{
    size_t left = 0;
    for (size_t i = 0; i < round->answer_count; i++)
        left += is_usable(&round->answers[i]);
    if (left > SCENE_MAX_VIEWS - views->count) {
        left = SCENE_MAX_VIEWS - views->count;
        fusion_note(fusion, EVENT_OVERLOAD);
    }
    for (const struct answer *answer = round->answers; left > 0; answer++) {
        if (!is_usable(answer))
            continue;
        size_t share = (FUSION_FRAME_POINTS - views->pool->count) / left--;
        add_upload(fusion, views, round, answer,
                   share < FUSION_UPLOAD_POINTS ? share : FUSION_UPLOAD_POINTS);
    }
}

void views_gather(struct fusion *fusion, struct views *views, const struct round *round,
                  uint64_t time_us)
{
    views->count = views->pool->count = 0;
    if (views->has_sweep)
        add_sweep(fusion, views, time_us);
    if (round)
        add_uploads(fusion, views, round);
    if (views->count == 0)
        return;
    /* The pole's sweep comes first, and must stay as it is for the sake of its background. */
    views->time_us = views->all[0].cloud.time_us;
    for (size_t i = 1; i < views->count; i++)
        movers_carry(&views->movers, &views->all[i].cloud, views->time_us);
}

bool view_knows(const void *context, struct vec place)
{
    const struct sweep_view *view = context;
    struct vec from = vec_sub(place, view_sensor(view));
    int tile = pack_tile_at((float)from.x, (float)from.y);
    return tile >= 0 && bits_has(view->known, (size_t)tile) &&
           crop_holds(&view->crop, (float)from.x, (float)from.y);
}
