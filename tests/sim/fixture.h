/* What the simulator's tests share. */
#ifndef TESTS_SIM_FIXTURE_H
#define TESTS_SIM_FIXTURE_H

#include "lib/base/util.h"
#include "sim/policy/policy.h"
#include "sim/world/truth.h"
#include "tests/support/suite.h"

#define BENCH_STATIONS 40
#define BENCH_OBJECTS 60

/* Evidence in hundredths of what detects. */
#define PERCENT(share) ((share)*EVIDENCE_ENOUGH / 100)

/* A frame that is set by hand: CoV i has station id i + 1, and object k has id 100 + k. */
struct bench {
    struct cmass_params params;
    struct station stations[BENCH_STATIONS];
    struct object objects[BENCH_OBJECTS];
    int32_t evidence[BENCH_STATIONS][BENCH_OBJECTS];
    struct offer offers[BENCH_STATIONS];
    struct truth truth;
    struct view view;
};

/* CoV i stands 10 * (i + 1) m east of the unit, and costs 1 MHz. Nobody has any evidence. */
void bench_init(struct bench *bench, size_t stations, size_t objects);

/* Bit i stands for CoV i. Fails the test if the grants exceed the budget. */
uint64_t bench_pick(struct bench *bench, const char *policy, uint32_t budget_hz);

/* A building with sides that run north and east. */
struct walls *block_between(struct vec low, struct vec high);

TCase *lidar_case(void);
TCase *world_case(void);
TCase *policy_case(void);
TCase *play_case(void);
TCase *results_case(void);

#endif
