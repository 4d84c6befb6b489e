/* Seeded input with all that can go wrong on the way, for the tests that compare two runs. */
#ifndef TESTS_ENGINE_TRAFFIC_H
#define TESTS_ENGINE_TRAFFIC_H

#include "tests/engine/rig.h"

#define TRAFFIC_STEPS_PER_FRAME 4

#define STEPS (72 * TRAFFIC_STEPS_PER_FRAME)

static const char *const sites[] = {
    EXTERNAL ON_EARTH,
    ON_EARTH "radio: {sharing: time, cam_senders_share: on}\n",
    EXTERNAL "site: {latitude: 48, longitude: 11, role: vehicle, own_station_id: 2}\n",
    EXTERNAL ON_EARTH TILES,
    "site: {latitude: 48, longitude: 11, role: vehicle, own_station_id: 2}\n" TILES,
    EXTERNAL ON_EARTH "scheduler: {policy: forecast}\n",
};

struct traffic {
    uint64_t state;
    unsigned step;
    struct {
        uint32_t station_ids[16];
        size_t count;
    } uploads[8]; /* By frame. */
};

/* A quarter of a frame. In turn: Beacons; CAMs and strangers; reports and budgets; the frame. */
void traffic_step(struct traffic *traffic, struct rig *rig);

#endif
