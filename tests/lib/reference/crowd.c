#include "tests/lib/reference/crowd.h"

#include "lib/base/random.h"
#include "lib/geo/walls.h"

#include <stdlib.h>

#define CROWD_RADIUS_M 130.0
#define ORBIT_M 15.0
#define PLOT_M 25.0 /* Each building has a square of this side, and the plots spread outwards. */
#define DETECTION_RANGE_M 70.0
#define PAIRS_AN_OBJECT 8

struct orbit {
    struct vec centre;
    double phase_deg;
    double speed_mps;
    enum cmass_kind kind;
};

static void place_buildings(struct crowd *crowd, uint64_t *random)
{
    struct cmass_point *corners =
        pool_take(&crowd->pool, 4 * crowd->building_count, sizeof *corners);
    size_t side = (size_t)ceil(sqrt((double)crowd->building_count));
    for (size_t i = 0; corners && i < crowd->building_count; i++) {
        size_t row = i / side;
        struct footprint house = {
            .centre = {((double)(i % side) - (double)side / 2) * PLOT_M +
                           random_between(random, 8, 17),
                       ((double)row - (double)side / 2) * PLOT_M + random_between(random, 8, 17)},
        };
        house.ahead = vec_of_heading(random_between(random, 0, 360));
        house.half_length_m = random_between(random, 3, 6);
        house.half_width_m = random_between(random, 2, 4);
        struct vec outline[4];
        footprint_corners(&house, outline);
        for (size_t k = 0; k < 4; k++)
            corners[4 * i + k] = (struct cmass_point){outline[k].x, outline[k].y};
        crowd->buildings[i] = (struct cmass_outline){corners + 4 * i, 4, false};
    }
}

void crowd_init(struct crowd *crowd, uint64_t seed, size_t covs, size_t objects, size_t buildings)
{
    *crowd =
        (struct crowd){.seed = seed, .covs = covs, .objects = objects, .building_count = buildings};
    POOL_ARRAY(&crowd->pool, crowd->buildings, buildings);
    POOL_ARRAY(&crowd->pool, crowd->orbits, covs + objects);
    POOL_ARRAY(&crowd->pool, crowd->detections, objects);
    POOL_ARRAY(&crowd->pool, crowd->alone, objects * CROWD_MAX_DELIVERIES);
    POOL_ARRAY(&crowd->pool, crowd->pairs, objects * PAIRS_AN_OBJECT);
    if (crowd->pool.failed)
        abort();
    place_buildings(crowd, &seed);
    for (size_t i = 0; i < covs + objects; i++) {
        struct orbit *orbit = &crowd->orbits[i];
        double distance_m = CROWD_RADIUS_M * sqrt(random_unit(&seed));
        orbit->centre = vec_scale(vec_of_heading(random_between(&seed, 0, 360)), distance_m);
        orbit->phase_deg = random_between(&seed, 0, 360);
        orbit->kind = i < covs || i % 2 ? CMASS_KIND_VEHICLE : CMASS_KIND_PEDESTRIAN;
        orbit->speed_mps = random_between(&seed, 0, orbit->kind == CMASS_KIND_VEHICLE ? 8 : 1.5);
    }
}

uint64_t crowd_time_us(uint64_t frame)
{
    return UINT64_C(1700000000000000) + frame * CROWD_PERIOD_US;
}

static struct cmass_box box_at(const struct orbit *orbit, uint64_t frame)
{
    double travelled_m = orbit->speed_mps * (double)frame * CROWD_PERIOD_US / 1e6;
    double bearing_deg = orbit->phase_deg + travelled_m / ORBIT_M * 180 / M_PI;
    struct vec place = vec_add(orbit->centre, vec_scale(vec_of_heading(bearing_deg), ORBIT_M));
    return (struct cmass_box){.centre = {.east_m = place.x, .north_m = place.y},
                              .heading_deg = fmod(bearing_deg + 90, 360)};
}

static double chance(const struct crowd *crowd, uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t random = random_fork(random_fork(random_fork(crowd->seed, a), b), c);
    return random_unit(&random);
}

struct cmass_beacon crowd_beacon(const struct crowd *crowd, size_t cov, uint64_t frame)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.station_id = (uint32_t)cov + 1;
    beacon.arrival_us = beacon.time_us = crowd_time_us(frame);
    beacon.box = box_at(&crowd->orbits[cov], frame);
    beacon.speed_mps = crowd->orbits[cov].speed_mps;
    /* Some links are too weak for any bandwidth. */
    beacon.channel_gain_db = -75 - 45 * pow(chance(crowd, cov, frame, UINT64_MAX), 3);
    beacon.accepts_tiles = true;
    return beacon;
}

bool crowd_run(const struct crowd *crowd, struct cmass *scheduler, uint64_t frame,
               uint32_t budget_hz, const struct cmass_schedule **schedule)
{
    for (size_t cov = 0; cov < crowd->covs; cov++) {
        struct cmass_beacon beacon = crowd_beacon(crowd, cov, frame);
        if (cmass_add_beacon(scheduler, &beacon) != CMASS_OK)
            return false;
    }
    return cmass_run_frame(scheduler, frame, crowd_time_us(frame), budget_hz, schedule) == CMASS_OK;
}

static double distance_m(const struct cmass_box *a, const struct cmass_box *b)
{
    return hypot(a->centre.east_m - b->centre.east_m, a->centre.north_m - b->centre.north_m);
}

/* What a CoV makes of an object changes every second. */
static void credit(struct crowd *crowd, struct cmass_detection *detection)
{
    size_t object = (size_t)detection->track_id - 1;
    uint64_t frame = crowd->report.frame;
    uint32_t *alone = crowd->alone + object * CROWD_MAX_DELIVERIES;
    struct cmass_pair *pairs = crowd->pairs + object * PAIRS_AN_OBJECT;
    uint32_t partly[CROWD_MAX_DELIVERIES];
    size_t partly_count = 0;
    for (size_t i = 0; i < crowd->report.delivered_count; i++) {
        uint32_t station = crowd->delivered[i];
        struct cmass_box eye = box_at(&crowd->orbits[station - 1], frame);
        double quality = 1 - distance_m(&eye, &detection->box) / DETECTION_RANGE_M;
        double need = chance(crowd, station, object, frame / 10);
        if (quality > need)
            alone[detection->alone_count++] = station;
        else if (2 * quality > need)
            partly[partly_count++] = station;
    }
    for (size_t i = 0; i < partly_count; i++)
        for (size_t j = 0; j < i && detection->jointly_count < PAIRS_AN_OBJECT; j++)
            pairs[detection->jointly_count++] = (struct cmass_pair){partly[i], partly[j]};
    detection->alone = alone;
    detection->jointly = pairs;
}

/* Such an object would be taken for the CoV itself, so it goes unreported. */
static bool touches_a_cov(const struct crowd *crowd, const struct cmass_detection *detection)
{
    struct vec place = {detection->box.centre.east_m, detection->box.centre.north_m};
    for (size_t cov = 0; detection->kind == CMASS_KIND_VEHICLE && cov < crowd->covs; cov++) {
        if (vec_distance(place, crowd->orbits[cov].centre) > ORBIT_M + 4)
            continue;
        struct cmass_box box = box_at(&crowd->orbits[cov], crowd->report.frame);
        if (distance_m(&box, &detection->box) < 4)
            return true;
    }
    return false;
}

const struct cmass_report *crowd_report(struct crowd *crowd, const struct cmass_schedule *schedule)
{
    struct cmass_report *report = &crowd->report;
    *report = (struct cmass_report)CMASS_REPORT_INIT;
    report->frame = schedule->frame;
    report->delivered = crowd->delivered;
    report->detections = crowd->detections;
    for (size_t i = 0; i < schedule->grant_count && i < CROWD_MAX_DELIVERIES; i++)
        crowd->delivered[report->delivered_count++] = schedule->grants[i]->station_id;
    for (size_t n = 0; n < crowd->objects; n++) {
        const struct orbit *orbit = &crowd->orbits[crowd->covs + n];
        struct cmass_detection detection = CMASS_DETECTION_INIT;
        detection.track_id = n + 1;
        detection.kind = orbit->kind;
        detection.box = box_at(orbit, schedule->frame);
        if (touches_a_cov(crowd, &detection))
            continue;
        credit(crowd, &detection);
        crowd->detections[report->detection_count++] = detection;
    }
    return report;
}
