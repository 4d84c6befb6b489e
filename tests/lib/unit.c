#include "tests/lib/unit.h"

#include <stdlib.h>

struct unit unit;

static void set_up(void)
{
    unit = (struct unit){0};
    cmass_params_init(&unit.params);
    unit.params.link_adaptation = false;
}

static void tear_down(void)
{
    cmass_free(unit.scheduler);
}

TCase *unit_case(Suite *suite, const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    suite_add_tcase(suite, tests);
    return tests;
}

void unit_start(void)
{
    ck_assert_int_eq(cmass_new(&unit.params, &unit.scheduler), CMASS_OK);
}

struct cmass_beacon car(uint32_t station_id, double east_m, double north_m)
{
    struct cmass_beacon beacon = CMASS_BEACON_INIT;
    beacon.station_id = station_id;
    beacon.arrival_us = beacon.time_us = crowd_time_us(unit.frame + 1);
    beacon.box.centre = (struct cmass_position){.east_m = east_m, .north_m = north_m};
    beacon.channel_gain_db = GAIN_DB;
    return beacon;
}

void hear(struct cmass_beacon beacon)
{
    enum cmass_result result = cmass_add_beacon(unit.scheduler, &beacon);
    if (result != CMASS_OK)
        ck_abort_msg("beacon %u: %s", beacon.station_id, cmass_strerror(result));
}

void run(uint32_t budget_hz)
{
    unit.frame++;
    ck_assert_int_eq(cmass_run_frame(unit.scheduler, unit.frame, crowd_time_us(unit.frame),
                                     budget_hz, &unit.schedule),
                     CMASS_OK);
}

const struct cmass_grant *grant_of(uint32_t station_id)
{
    for (size_t i = 0; i < unit.schedule->grant_count; i++)
        if (unit.schedule->grants[i]->station_id == station_id)
            return unit.schedule->grants[i];
    return NULL;
}

struct station_view station_of(uint32_t station_id)
{
    struct station_view view;
    int slot = inspect_station_slot(unit.scheduler, station_id);
    ck_assert_msg(slot >= 0, "station %u is unknown", station_id);
    ck_assert(inspect_station(unit.scheduler, (size_t)slot, &view));
    return view;
}

bool find_track(uint64_t track_id, struct track_view *view)
{
    for (size_t slot = 0; slot < unit.params.max_tracks; slot++)
        if (inspect_track(unit.scheduler, slot, view) && view->track_id == track_id)
            return true;
    return false;
}

struct track_view track_of(uint64_t track_id)
{
    struct track_view view = {0};
    ck_assert(find_track(track_id, &view));
    return view;
}

bool detects_alone(uint32_t station_id, uint64_t track_id)
{
    uint64_t *ids = calloc(unit.params.max_tracks, sizeof *ids);
    int slot = inspect_station_slot(unit.scheduler, station_id);
    size_t count = ids && slot >= 0 ? inspect_alone(unit.scheduler, (size_t)slot, ids) : 0;
    bool found = false;
    for (size_t i = 0; i < count; i++)
        found |= ids[i] == track_id;
    free(ids);
    return found;
}

static size_t count_ids(const uint32_t *ids)
{
    size_t count = 0;
    while (ids[count])
        count++;
    return count;
}

struct cmass_detection walker(uint64_t track_id, double east_m, double north_m,
                              const uint32_t *alone)
{
    struct cmass_detection detection = CMASS_DETECTION_INIT;
    detection.track_id = track_id;
    detection.kind = CMASS_KIND_PEDESTRIAN;
    detection.box.centre = (struct cmass_position){.east_m = east_m, .north_m = north_m};
    detection.alone = alone;
    detection.alone_count = count_ids(alone);
    return detection;
}

struct cmass_report report_on(uint64_t frame, const uint32_t *delivered,
                              const struct cmass_detection *detections, size_t count)
{
    struct cmass_report report = CMASS_REPORT_INIT;
    report.frame = frame;
    report.delivered = delivered;
    report.delivered_count = count_ids(delivered);
    report.detections = detections;
    report.detection_count = count;
    return report;
}

void tell(struct cmass_report report)
{
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_OK);
}

void build(double west_m, double south_m, double east_m, double north_m)
{
    struct cmass_point corners[] = {
        {west_m, south_m}, {east_m, south_m}, {east_m, north_m}, {west_m, north_m}};
    struct cmass_outline outline = {corners, COUNT_OF(corners), false};
    ck_assert_int_eq(cmass_set_buildings(unit.scheduler, &outline, 1), CMASS_OK);
}

void run_crowd(const struct crowd *crowd, uint32_t budget_hz)
{
    unit.frame++;
    ck_assert(crowd_run(crowd, unit.scheduler, unit.frame, budget_hz, &unit.schedule));
}

uint32_t price_hz(double gain_db, uint32_t payload_bytes)
{
    struct radio radio;
    radio_open(&radio, &unit.params, UINT32_MAX);
    return radio_cost(&radio, (struct radio_link){.quality_db = gain_db}, payload_bytes);
}
