/*
 * Seeded traffic of any density, for tests and benchmarks: CoVs and objects circle among small
 * buildings, all within radio range of a unit at the origin. CoV i has the station id i + 1, and
 * object n the track id n + 1. What is detected follows from distance and chance.
 */
#ifndef TESTS_LIB_REFERENCE_CROWD_H
#define TESTS_LIB_REFERENCE_CROWD_H

#include "lib/base/pool.h"

#include <cmass/cmass.h>

#define CROWD_PERIOD_US 100000
#define CROWD_MAX_DELIVERIES 64

struct crowd {
    struct pool pool;
    uint64_t seed;
    size_t covs;
    size_t objects;
    struct cmass_outline *buildings;
    size_t building_count;

    struct orbit *orbits;
    struct cmass_report report;
    uint32_t delivered[CROWD_MAX_DELIVERIES];
    struct cmass_detection *detections;
    uint32_t *alone;
    struct cmass_pair *pairs;
};

/* Free it through its pool. */
void crowd_init(struct crowd *crowd, uint64_t seed, size_t covs, size_t objects, size_t buildings);

uint64_t crowd_time_us(uint64_t frame);

struct cmass_beacon crowd_beacon(const struct crowd *crowd, size_t cov, uint64_t frame);

/* Adds every CoV's beacon and runs the frame. False if the scheduler refuses anything. */
bool crowd_run(const struct crowd *crowd, struct cmass *scheduler, uint64_t frame,
               uint32_t budget_hz, const struct cmass_schedule **schedule);

/* The report on a schedule, all of whose grants deliver. It holds until the next. */
const struct cmass_report *crowd_report(struct crowd *crowd, const struct cmass_schedule *schedule);

#endif
