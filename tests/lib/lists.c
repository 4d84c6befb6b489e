/* Object lists in the model, a process without a replay, and how well the unit sees. */
#include "lib/coverage.h"
#include "lib/state/state.h"
#include "tests/lib/cases.h"

#include <cmass/replay.h>
#include <stdlib.h>

/* Cars 1 and 2 stand south of the unit, 40 m apart. */
static void run_two(uint32_t budget_hz)
{
    hear(car(1, -20, -30));
    hear(car(2, 20, -30));
    run(budget_hz);
}

static void start_two(void)
{
    unit.params.alpha = unit.params.beta = 0;
    unit_start();
    run_two(2 * COST_HZ);
}

static struct cmass_detection listed_by(struct cmass_detection detection, const uint32_t *listed)
{
    detection.listed = listed;
    while (listed[detection.listed_count])
        detection.listed_count++;
    return detection;
}

static void tell_lists(uint64_t frame, const uint32_t *delivered, const uint32_t *listing,
                       const struct cmass_detection *detections, size_t count)
{
    struct cmass_report report = report_on(frame, delivered, detections, count);
    report.listing = listing;
    while (listing[report.listing_count])
        report.listing_count++;
    tell(report);
}

/* The list is that of the first car, or of a sender that has never beaconed. */
START_TEST(a_listed_object_is_not_bought)
{
    const uint32_t sender[] = {_i ? 99 : 1, 0};
    start_two();
    struct cmass_detection seen[] = {walker(7, -20, 0, IDS(1)), walker(8, -22, 0, IDS(1)),
                                     walker(9, 20, 0, IDS(2))};
    tell(report_on(1, IDS(1, 2), seen, 3));
    run_two(COST_HZ);
    ck_assert(grant_of(1));

    seen[0] = listed_by(seen[0], sender);
    seen[1] = listed_by(seen[1], sender);
    tell_lists(2, IDS(1), sender, seen, 2);
    run_two(COST_HZ);
    ck_assert(grant_of(2));
    ck_assert_double_eq(station_of(1).decision.score.actual, 0);

    /* The lists stop, and after a little over a second they cover nothing. */
    seen[0].listed_count = seen[1].listed_count = 0;
    for (uint64_t frame = 3; frame <= 14; frame++) {
        ck_assert(grant_of(2));
        tell(report_on(frame, IDS(1, 2), seen, 3));
        run_two(COST_HZ);
    }
    ck_assert(grant_of(1));
}
END_TEST

START_TEST(a_list_refreshes_its_senders_table_unless_newer_news_has)
{
    start_two();
    for (int frame = 2; frame <= 4; frame++)
        run_two(0);
    struct cmass_detection first = walker(7, -20, 0, IDS(1));
    struct cmass_detection second = listed_by(walker(8, -10, 0, NOBODY), IDS(1));
    struct cmass_detection older = listed_by(walker(9, 0, 0, IDS(1)), IDS(1));
    tell(report_on(1, IDS(1), &first, 1));
    tell_lists(3, NOBODY, IDS(1), &second, 1);
    ck_assert(!detects_alone(1, 7) && detects_alone(1, 8));
    tell_lists(2, IDS(1), IDS(1), &older, 1);
    ck_assert(detects_alone(1, 8) && !detects_alone(1, 9));

    tell_lists(4, IDS(1), IDS(1), (struct cmass_detection[]){first, second}, 2);
    ck_assert(detects_alone(1, 7) && detects_alone(1, 8));
}
END_TEST

/* Ten walkers stand in a row. Car 1 names them all in every so many lists, or never again. */
static size_t list_a_row(int frames, uint64_t every)
{
    for (int frame = 0; frame < frames; frame++) {
        const uint32_t namer[] = {every && unit.frame % every == 0, 0};
        struct cmass_detection row[10];
        for (size_t i = 0; i < COUNT_OF(row); i++)
            row[i] = listed_by(walker(i + 1, 3.0 * (double)i, 0, NOBODY), namer);
        tell_lists(unit.frame, NOBODY, IDS(1), row, COUNT_OF(row));
        run_two(0);
    }
    return coverage_sources(unit.scheduler).listed;
}

START_TEST(an_omission_is_a_miss_unless_the_sender_waits_until_objects_are_due)
{
    start_two();
    ck_assert_uint_eq(list_a_row(20, 1), 10);
    const uint32_t *namer = IDS(1);
    struct cmass_detection row[10] = {walker(1, 0, 0, NOBODY)};
    for (size_t i = 1; i < COUNT_OF(row); i++)
        row[i] = listed_by(walker(i + 1, 3.0 * (double)i, 0, NOBODY), namer);
    tell_lists(unit.frame, NOBODY, IDS(1), row, COUNT_OF(row));
    run_two(0);
    ck_assert_uint_eq(coverage_sources(unit.scheduler).listed, 9);

    list_a_row(19, 10); /* Through frame 40. */
    for (int frame = 41; frame <= 51; frame++)
        ck_assert_uint_eq(list_a_row(1, 0), 10);
    ck_assert_uint_eq(list_a_row(1, 0), 0);
}
END_TEST

static void copy_row(void *copy, const struct state_table *table, const void *row)
{
    ck_assert_int_eq(state_import(copy, table, row), CMASS_OK);
}

START_TEST(lists_outlast_a_restart)
{
    start_two();
    list_a_row(25, 10);
    struct cmass *copy;
    ck_assert_int_eq(cmass_new(&unit.params, &copy), CMASS_OK);
    state_export(unit.scheduler, copy_row, copy);
    cmass_free(unit.scheduler);
    unit.scheduler = copy;
    ck_assert_uint_eq(list_a_row(6, 0), 10);
    ck_assert_uint_eq(list_a_row(1, 0), 0);
}
END_TEST

/* A wall hides the walkers from car 1, whose lower id would win a tie. */
START_TEST(without_a_replay_sight_lines_decide_until_one_comes)
{
    start_two();
    build(-30, -20, 0, -18);
    struct cmass_detection seen[] = {walker(7, -5, 0, NOBODY), walker(8, -8, 3, NOBODY)};
    struct cmass_report report = report_on(1, IDS(1, 2), seen, 2);
    report.pairs_replayed = _i;
    for (; report.frame <= (_i ? 10 : 1); report.frame++) {
        ck_assert(coverage_sources(unit.scheduler).replays);
        tell(report);
        run_two(COST_HZ);
    }
    ck_assert(!coverage_sources(unit.scheduler).replays && grant_of(2));

    seen[0] = walker(7, -5, 0, IDS(2));
    tell(report);
    ck_assert(coverage_sources(unit.scheduler).replays);
}
END_TEST

START_TEST(a_track_that_is_only_held_shows_no_lack_of_a_replay)
{
    start_two();
    struct cmass_detection seen = listed_by(walker(7, 0, 0, NOBODY), IDS(1));
    for (int frame = 0; frame < 60; frame++) {
        tell_lists(unit.frame, IDS(2), IDS(1), &seen, 1);
        seen.listed_count = 0;
        run_two(COST_HZ);
    }
    ck_assert(coverage_sources(unit.scheduler).replays);
}
END_TEST

static bool detect_nothing(void *context, struct cmass_trial *trials, size_t count)
{
    (void)trials;
    *(size_t *)context += count;
    return true;
}

START_TEST(the_only_upload_is_not_credited_with_what_a_list_brought)
{
    size_t runs = 0;
    struct cmass_replay_params params = CMASS_REPLAY_PARAMS_INIT;
    params.detector = detect_nothing;
    params.context = &runs;
    struct cmass_replay *replay;
    ck_assert_int_eq(cmass_replay_new(&params, &replay), CMASS_OK);
    struct cmass_detection seen = listed_by(walker(7, 0, 0, NOBODY), IDS(2));
    struct cmass_report fused = report_on(1, IDS(1), &seen, 1);
    const struct cmass_report *report;
    ck_assert_int_eq(cmass_replay_run(replay, &fused, &report), CMASS_OK);
    ck_assert(runs == 1 && report->detections[0].alone_count == 0);
    ck_assert(report->detections[0].listed_count == 1 && report->detections[0].listed[0] == 2);
    cmass_replay_free(replay);
}
END_TEST

static void check_shares(double watched, double blind)
{
    struct coverage *coverage = coverage_survey(unit.scheduler);
    ck_assert_double_eq_tol(coverage_share(coverage, CELL_WATCHED), watched, 0.01);
    ck_assert_double_eq_tol(coverage_share(coverage, CELL_BLIND), blind, 0.01);
    free(coverage);
}

static void run_one(uint32_t budget_hz)
{
    hear(car(1, 0, -20));
    run(budget_hz);
}

/* A thin wall runs through the middle of the disc, so the car has half of it in sight. */
START_TEST(ground_is_watched_once_its_upload_or_a_list_has_come)
{
    unit_start();
    build(-100, -0.5, 100, 0.5);
    run_one(COST_HZ);
    check_shares(0, 0.5);
    tell(report_on(1, IDS(1), NULL, 0));
    while (unit.frame < 31)
        run_one(0);
    check_shares(0.5, 0.5);
    run_one(0);
    check_shares(0, 0.5);

    tell_lists(unit.frame, NOBODY, IDS(1), NULL, 0);
    run_one(0);
    check_shares(0.5, 0.5);
}
END_TEST

/*
 * From the middle, a square of 10 m whose near side is 5 m away hides a quarter of the disc, but
 * for the 25 m2 before it and its own 100: 0.25 - 125 / 15394. A lower one hides nothing.
 */
START_TEST(a_vehicle_as_tall_as_the_sensor_leaves_a_blind_spot)
{
    unit_start();
    struct cmass_beacon other = car(2, 10, 0.2);
    other.box.length_m = other.box.width_m = 10;
    other.box.height_m = _i ? 3 : 1;
    other.shares_sensor = false;
    hear(car(1, 0, 0));
    hear(other);
    run(0);
    check_shares(0, _i ? 0.242 : 0);
}
END_TEST

START_TEST(only_tiles_that_came_are_watched)
{
    unit.params.policy = CMASS_POLICY_FORECAST;
    unit.params.grants = CMASS_GRANT_TILES;
    unit_start();
    struct cmass_beacon beacon = car(1, 0, 0);
    beacon.accepts_tiles = true;
    hear(beacon);
    run(COST_HZ / 5);
    const struct cmass_region *tiles = grant_of(1)->local_region;
    double area_m2 = 0;
    for (uint32_t k = 0; k < tiles->columns * tiles->rows; k++) {
        uint32_t row = k / tiles->columns;
        if (tiles->mask[k / 8] >> k % 8 & 1 &&
            hypot(tiles->anchor.east_m + 4 * (k % tiles->columns + 0.5),
                  tiles->anchor.north_m + 4 * (row + 0.5)) <= 70)
            area_m2 += 16;
    }
    ck_assert_double_gt(area_m2, 400);
    tell(report_on(1, IDS(1), NULL, 0));
    check_shares(area_m2 / (M_PI * 70 * 70), 0);
}
END_TEST

START_TEST(uploads_are_credited_only_with_what_nothing_else_found)
{
    unit.params.has_own_station = true;
    unit.params.own_station_id = 50;
    start_two();
    struct cmass_detection seen[] = {
        walker(5, 0, 5, IDS(1, 50)), listed_by(walker(6, 0, 10, IDS(1)), IDS(2)),
        walker(7, 0, 15, IDS(1)),    walker(8, 0, 20, NOBODY), /* It took three views. */
        walker(9, 0, 90, IDS(1)),                              /* Outside the region. */
    };
    tell_lists(1, IDS(1, 2, 50), IDS(2), seen, COUNT_OF(seen));
    run_two(0);
    struct sources sources = coverage_sources(unit.scheduler);
    ck_assert(sources.listing == 1 && sources.listed == 1 && sources.uploads_only == 2);

    /* The tracker holds on to the first, which is not thereby an upload's. */
    seen[0] = walker(5, 0, 5, NOBODY);
    tell(report_on(2, IDS(1, 50), seen, 1));
    run_two(0);
    ck_assert_uint_eq(coverage_sources(unit.scheduler).uploads_only, 0);
}
END_TEST

void add_list_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "lists");
    tcase_add_loop_test(tests, a_listed_object_is_not_bought, 0, 2);
    tcase_add_test(tests, a_list_refreshes_its_senders_table_unless_newer_news_has);
    tcase_add_test(tests, an_omission_is_a_miss_unless_the_sender_waits_until_objects_are_due);
    tcase_add_test(tests, lists_outlast_a_restart);
    tcase_add_loop_test(tests, without_a_replay_sight_lines_decide_until_one_comes, 0, 2);
    tcase_add_test(tests, a_track_that_is_only_held_shows_no_lack_of_a_replay);
    tcase_add_test(tests, the_only_upload_is_not_credited_with_what_a_list_brought);
    tcase_add_test(tests, ground_is_watched_once_its_upload_or_a_list_has_come);
    tcase_add_loop_test(tests, a_vehicle_as_tall_as_the_sensor_leaves_a_blind_spot, 0, 2);
    tcase_add_test(tests, only_tiles_that_came_are_watched);
    tcase_add_test(tests, uploads_are_credited_only_with_what_nothing_else_found);
}
