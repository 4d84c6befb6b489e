#include "sim/world/sensing.h"

#include "lib/base/util.h"
#include "sim/memory.h"
#include "sim/world/chance.h"

#include <stdlib.h>
#include <string.h>

double sensing_difficulty(const struct model *model, uint32_t object_id)
{
    double luck = chance_unit(model->seed, CHANCE_DIFFICULTY, object_id);
    return model->detector.shift - log(luck) / model->detector.rate;
}

int32_t sensing_evidence(const struct detector *detector, double ln_points, double difficulty)
{
    if (ln_points >= difficulty)
        return EVIDENCE_ENOUGH;
    if (ln_points <= 0)
        return 0;
    return (int32_t)(pow(ln_points / difficulty, detector->p) * EVIDENCE_ENOUGH);
}

struct sensing {
    const struct model *model;
    const struct truth *truth;
    struct wander noise;
    double *difficulties;
    uint32_t *points;
};

static void weigh_points(const struct sensing *sensing, const struct station *station,
                         int32_t *evidence)
{
    const struct model *model = sensing->model;
    double rank = chance_unit(model->seed, CHANCE_SENSOR, station->road_user_id);
    double quality = (rank - 0.5) * log(model->sensor_spread);
    uint64_t noise_key = chance_of(model->seed, CHANCE_POINTS, station->road_user_id);

    for (size_t i = 0; i < sensing->truth->object_count; i++) {
        if (sensing->points[i] == 0)
            continue;
        double ln_points = log(sensing->points[i]) + quality;
        if (model->points_noise > 0) {
            uint64_t key = random_fork(noise_key, sensing->truth->objects[i].id);
            ln_points += model->points_noise * wander_value(&sensing->noise, key);
        }
        evidence[i] = sensing_evidence(&model->detector, ln_points, sensing->difficulties[i]);
    }
}

static void mark_detectable(struct truth *truth)
{
    for (size_t i = 0; i < truth->object_count; i++) {
        int32_t sum = 0;
        for (size_t station = 0; station < truth->station_count; station++)
            sum += truth->stations[station].detects[i] ? EVIDENCE_ENOUGH
                                                       : truth->stations[station].evidence[i];
        truth->objects[i].detectable = sum >= EVIDENCE_ENOUGH;
    }
}

/* A Velodyne VLP-16 and an HDL-64E, by their data sheets. */
static const struct beams *beams_of(const struct model *model, const struct station *station)
{
    static const struct beams MIXED[] = {{16, -15, 15}, {64, -24.8, 2}};
    if (station->road_user_id == 0)
        return &model->pole_beams;
    bool better = chance_unit(model->seed, CHANCE_BEAMS, station->road_user_id) < 0.5;
    return model->mixed_beams ? &MIXED[better] : NULL;
}

void sensing_fill(struct truth *truth, const struct world *world, struct lidar *lidar)
{
    const struct model *model = &world->model;
    size_t objects = truth->object_count;
    struct sensing sensing = {
        .model = model,
        .truth = truth,
        .noise = wander_at(truth->frame, model->points_noise_s * 1e6 / world->params->period_us),
        .difficulties = NEW(double, objects),
        .points = NEW(uint32_t, objects),
    };
    for (size_t i = 0; i < objects; i++)
        sensing.difficulties[i] = sensing_difficulty(model, truth->objects[i].id);

    RESIZE(truth->evidence, truth->station_count * objects);
    memset(truth->evidence, 0, truth->station_count * objects * sizeof *truth->evidence);
    RESIZE(truth->detects, truth->station_count * objects);
    memset(truth->detects, 0, truth->station_count * objects * sizeof *truth->detects);
    struct street street = {world->walls, truth->bodies, truth->body_count, objects};
    for (size_t i = 0; i < truth->station_count; i++) {
        struct station *station = &truth->stations[i];
        int32_t *evidence = &truth->evidence[i * objects];
        station->evidence = evidence;
        station->detects = &truth->detects[i * objects];
        if ((station->mute && !station->lists) || objects == 0)
            continue;
        lidar_set_beams(lidar, beams_of(model, station));
        lidar_scan(lidar, &street, station->body.centre, station->body.height_m, sensing.points);
        weigh_points(&sensing, station, evidence);
        for (size_t object = 0; object < objects; object++) {
            truth->detects[i * objects + object] = evidence[object] >= EVIDENCE_ENOUGH;
            evidence[object] = station->mute ? 0 : evidence[object];
        }
    }
    mark_detectable(truth);
    free(sensing.difficulties);
    free(sensing.points);
}
