#include "tests/engine/traffic.h"

#include "lib/base/random.h"

#define CARS 14
#define FIRST_MUTE_CAR 11
#define WALKERS_PER_PART 12

static bool one_in(struct traffic *traffic, uint32_t count)
{
    return random_below(&traffic->state, count) == 0;
}

static struct cmass_beacon circling_car(struct traffic *traffic, const struct rig *rig, uint32_t id,
                                        bool wgs84)
{
    double radius_m = 15 + 4.0 * id;
    double angle = id + (double)rig->frame / radius_m;
    struct cmass_beacon beacon =
        (wgs84 ? car_on_earth : car_at)(id, radius_m * sin(angle), radius_m * cos(angle));
    beacon.box.heading_deg = angle * 180 / M_PI + 90;
    beacon.speed_mps = 10;
    beacon.accepts_tiles = id % 5 != 0;
    beacon.channel_gain_db = id % 3 ? random_between(&traffic->state, -100, -70) : NAN;
    beacon.time_us = id % 4 ? rig->time_us - random_below(&traffic->state, 150000) : 0;
    return beacon;
}

static void send_beacons(struct traffic *traffic, struct rig *rig)
{
    for (uint32_t id = 1; id <= CARS; id++) {
        bool away = (rig->frame / 27 + id) % 5 == 0;
        unsigned source = id <= 4 ? GATEWAY : GATEWAY + id;
        for (int copies = one_in(traffic, 20) ? 6 : !one_in(traffic, 4); !away && copies > 0;
             copies--)
            rig_beacon(rig, source, circling_car(traffic, rig, id, id % 2));
    }
}

static void send_cams_and_strangers(struct traffic *traffic, struct rig *rig)
{
    for (uint32_t id = CARS - 6; id <= CARS + 3; id++) {
        struct cmass_beacon beacon = circling_car(traffic, rig, id, true);
        if (one_in(traffic, 3))
            rig_cam(rig, GATEWAY + 100, position_of(beacon), (enum v2x_framing)(V2X_BARE + id % 5));
    }
    for (uint32_t i = 0; rig->frame % 35 >= 25 && i < 3; i++) {
        uint32_t id = random_below(&traffic->state, 60);
        rig_beacon(rig, GATEWAY + 200 + i, car_at(id, id, -30));
    }
}

static void send_report_part(struct traffic *traffic, struct rig *rig, uint64_t frame,
                             uint32_t part)
{
    const uint32_t *ids = traffic->uploads[frame % 8].station_ids;
    uint32_t count = (uint32_t)traffic->uploads[frame % 8].count;
    struct cmass_detection walkers[WALKERS_PER_PART];
    struct cmass_pair pairs[WALKERS_PER_PART];
    for (uint32_t i = 0; i < WALKERS_PER_PART; i++) {
        walkers[i] = walker_at(part * WALKERS_PER_PART + i, 7.0 * i - 40,
                               (double)(frame % 100) / 10 + 20.0 * part);
        if (count < 2)
            continue;
        uint32_t first = random_below(&traffic->state, count - 1);
        pairs[i] = (struct cmass_pair){ids[first], ids[first + 1]};
        walkers[i].alone = ids + first;
        walkers[i].alone_count = i % 3 != 0;
        walkers[i].jointly = &pairs[i];
        walkers[i].jointly_count = i % 3 == 0;
    }
    rig_part(rig,
             (struct cmass_report){.frame = frame,
                                   .delivered = ids,
                                   .delivered_count = count,
                                   .detections = walkers,
                                   .detection_count = WALKERS_PER_PART,
                                   .tracker_epoch = frame / 60,
                                   .pairs_replayed = frame % 3 != 0},
             part, 2);
}

static void send_reports_and_budgets(struct traffic *traffic, struct rig *rig)
{
    for (int i = 0; i < 4 && rig->frame > 0; i++) {
        uint64_t age = 1 + random_below(&traffic->state, rig->frame < 5 ? (uint32_t)rig->frame : 5);
        send_report_part(traffic, rig, rig->frame - age, random_below(&traffic->state, 2));
    }
    if (one_in(traffic, 12)) {
        uint32_t bandwidth_hz = random_below(&traffic->state, 9000000);
        rig_budget(rig, (struct budget){bandwidth_hz, true, random_below(&traffic->state, 800)});
    }
    if (one_in(traffic, 8) && rig->frame > 0)
        rig_tick(rig, rig->frame - 1, rig->time_us - PERIOD_US);
}

static void run_frame(struct traffic *traffic, struct rig *rig)
{
    rig_frame(rig);
    size_t *count = &traffic->uploads[rig->schedule.frame % 8].count;
    *count = 0;
    for (size_t i = 0; i < rig->grant_count; i++)
        if (rig->grants[i].station_id < FIRST_MUTE_CAR && !one_in(traffic, 10))
            traffic->uploads[rig->schedule.frame % 8].station_ids[(*count)++] =
                rig->grants[i].station_id;
}

void traffic_step(struct traffic *traffic, struct rig *rig)
{
    static void (*const steps[TRAFFIC_STEPS_PER_FRAME])(struct traffic *, struct rig *) = {
        send_beacons, send_cams_and_strangers, send_reports_and_budgets, run_frame};
    steps[traffic->step++ % TRAFFIC_STEPS_PER_FRAME](traffic, rig);
}
