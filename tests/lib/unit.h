/*
 * One scheduler, driven frame by frame through its public calls. A call that fails
 * ends the test.
 */
#ifndef TESTS_LIB_UNIT_H
#define TESTS_LIB_UNIT_H

#include "lib/base/util.h"
#include "lib/inspect.h"
#include "tests/lib/reference/crowd.h"
#include "tests/support/suite.h"

/* With the default radio, a link of this gain needs this much for the default disc. */
#define GAIN_DB (-80.0)
#define COST_HZ 962050U

struct unit {
    struct cmass_params params; /* Change them before unit_start(). */
    struct cmass *scheduler;
    uint64_t frame; /* The last that ran. */
    const struct cmass_schedule *schedule;
};

extern struct unit unit;

/* A test case whose tests each get a fresh `unit`, with the defaults but no link adaptation. */
TCase *unit_case(Suite *suite, const char *name);
void unit_start(void);

/* A standing car that faces north, heard just before the next frame. */
struct cmass_beacon car(uint32_t station_id, double east_m, double north_m);
void hear(struct cmass_beacon beacon);

void run(uint32_t budget_hz);

/* What the ideal profile charges for a part of the band, with the unit's parameters. */
uint32_t price_hz(double gain_db, uint32_t payload_bytes);

/* The station's grant in the last frame, or NULL. */
const struct cmass_grant *grant_of(uint32_t station_id);
struct station_view station_of(uint32_t station_id);
bool find_track(uint64_t track_id, struct track_view *view);
struct track_view track_of(uint64_t track_id);
bool detects_alone(uint32_t station_id, uint64_t track_id);

/* Lists of ids end with 0. */
#define IDS(...) ((const uint32_t[]){__VA_ARGS__, 0})
#define NOBODY ((const uint32_t[]){0})
struct cmass_detection walker(uint64_t track_id, double east_m, double north_m,
                              const uint32_t *alone);
struct cmass_report report_on(uint64_t frame, const uint32_t *delivered,
                              const struct cmass_detection *detections, size_t count);
void tell(struct cmass_report report);

/* One building, from its south-west to its north-east corner. */
void build(double west_m, double south_m, double east_m, double north_m);

/* Hears the crowd's beacons, and runs the next frame. */
void run_crowd(const struct crowd *crowd, uint32_t budget_hz);

#endif
