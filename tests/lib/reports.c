/* Tracks and topology, from reports that are late, repeated and out of order. */
#include "tests/lib/cases.h"

static const struct cmass_pair one_and_two[] = {{2, 1}, {1, 2}};

static void run_three(int frames, uint32_t budget_hz)
{
    for (int frame = 0; frame < frames; frame++) {
        for (uint32_t id = 1; id <= 3; id++)
            hear(car(id, 10.0 * id, -30));
        run(budget_hz);
    }
}

static void start_three(int frames)
{
    unit_start();
    run_three(frames, 3 * COST_HZ);
}

static struct cmass_detection joint_walker(uint64_t track_id)
{
    struct cmass_detection detection = walker(track_id, 0, 0, NOBODY);
    detection.jointly = one_and_two;
    detection.jointly_count = COUNT_OF(one_and_two);
    return detection;
}

START_TEST(a_report_replaces_only_those_who_delivered)
{
    start_three(2);
    struct cmass_detection seen[] = {walker(7, 5, 0, IDS(1, 2, 3, 99)), joint_walker(8)};
    tell(report_on(1, IDS(1, 2, 99), seen, 2));
    ck_assert(detects_alone(1, 7) && detects_alone(2, 7) && !detects_alone(3, 7));
    ck_assert_uint_eq(inspect_joint_count(unit.scheduler), 1);

    tell(report_on(2, IDS(1, 3), NULL, 0));
    ck_assert(!detects_alone(1, 7) && detects_alone(2, 7));
    struct joint_view joint = inspect_joint(unit.scheduler, 0);
    ck_assert(joint.pair.first == 1 && joint.pair.second == 2 && joint.track_id == 8);
}
END_TEST

START_TEST(pairs_stand_until_they_are_replayed)
{
    start_three(3);
    struct cmass_detection seen = joint_walker(8);
    struct cmass_report unpaired = report_on(2, IDS(1, 2), NULL, 0);
    unpaired.pairs_replayed = false;
    tell(unpaired);
    tell(report_on(1, IDS(1, 2), &seen, 1));
    ck_assert_uint_eq(inspect_joint_count(unit.scheduler), 1);
    tell(report_on(3, IDS(1, 2), NULL, 0));
    ck_assert_uint_eq(inspect_joint_count(unit.scheduler), 0);
}
END_TEST

START_TEST(an_older_report_never_overwrites_a_newer_one)
{
    start_three(12);
    struct cmass_detection newer = walker(7, 2, 0, IDS(2));
    struct cmass_detection older[] = {walker(7, 1, 0, IDS(1, 3)), joint_walker(8)};
    tell(report_on(12, IDS(1, 2), &newer, 1));
    tell(report_on(2, IDS(1, 2, 3), older, 2));
    ck_assert(!detects_alone(1, 7) && detects_alone(2, 7) && detects_alone(3, 7));
    ck_assert_uint_eq(inspect_joint_count(unit.scheduler), 0);
    run_three(1, 0);
    ck_assert_double_eq_tol(track_of(7).footprint.centre.x, 2.1, 1e-9);
}
END_TEST

START_TEST(repeated_ancient_and_future_reports_are_refused)
{
    start_three(33);
    struct cmass_report report = report_on(2, IDS(1), NULL, 0);
    tell(report);
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_STALE);
    report.frame = 1;
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_UNKNOWN_FRAME);
    report.frame = 34;
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_UNKNOWN_FRAME);

    struct cmass_detection seen[] = {walker(7, 0, 0, NOBODY), walker(8, INFINITY, 0, NOBODY)};
    report = report_on(33, IDS(1), seen, 2);
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_INVALID);
    ck_assert_uint_eq(inspect_frame(unit.scheduler).objects, 0);
}
END_TEST

START_TEST(an_undetected_track_lasts_twenty_frames)
{
    start_three(1);
    struct cmass_detection seen = walker(7, 0, 0, IDS(1));
    tell(report_on(1, IDS(1), &seen, 1));
    run_three(20, 0);
    ck_assert(detects_alone(1, 7));
    run_three(1, 0);
    ck_assert_uint_eq(inspect_frame(unit.scheduler).objects, 0);

    /* The next track in its slot inherits nothing. */
    seen = walker(8, 0, 0, NOBODY);
    tell(report_on(unit.frame, NOBODY, &seen, 1));
    ck_assert(!detects_alone(1, 8));
}
END_TEST

/* A walker is detected up to frame 40, and each report comes 10, 20 or 31 frames after its own. */
START_TEST(tracks_are_held_however_late_the_reports)
{
    static const uint64_t lateness[] = {10, 20, CMASS_REPORT_FRAMES - 1};
    uint64_t late = lateness[_i % 3];
    unit.params.policy = _i < 3 ? CMASS_POLICY_CMASS : CMASS_POLICY_FORECAST;
    start_three((int)late + 1);
    for (uint64_t frame = 1; frame <= 51; frame++) {
        struct cmass_detection seen = walker(7, 0.1 * (double)frame, 0, IDS(1));
        tell(report_on(frame, IDS(1), &seen, frame <= 40));
        run_three(1, COST_HZ);
        ck_assert_uint_eq(inspect_frame(unit.scheduler).objects, frame <= 49 || _i >= 3);
        if (frame == 40)
            ck_assert_double_eq_tol(track_of(7).footprint.centre.x, 0.1 * (double)unit.frame, 0.05);
    }
}
END_TEST

START_TEST(a_new_epoch_forgets_the_old_names_for_good)
{
    start_three(3);
    struct cmass_detection before = walker(7, 0, 0, IDS(1));
    struct cmass_detection after = walker(7, 5, 0, IDS(2));
    tell(report_on(1, IDS(1), &before, 1));
    struct cmass_report report = report_on(3, IDS(2), &after, 1);
    report.tracker_epoch = 1;
    tell(report);
    report = report_on(2, IDS(1), &before, 1);
    ck_assert_int_eq(cmass_add_report(unit.scheduler, &report), CMASS_STALE);
    run_three(1, 0);
    ck_assert(!detects_alone(1, 7) && detects_alone(2, 7));
    ck_assert_double_eq(track_of(7).footprint.centre.x, 5);
}
END_TEST

START_TEST(an_id_that_jumps_is_another_road_user)
{
    start_three(2);
    struct cmass_detection before = walker(7, 0, 0, IDS(1));
    struct cmass_detection after = walker(7, 13, 0, IDS(2));
    tell(report_on(1, IDS(1), &before, 1));
    tell(report_on(2, IDS(2), &after, 1));
    ck_assert(!detects_alone(1, 7) && detects_alone(2, 7));
    ck_assert_uint_eq(inspect_frame(unit.scheduler).tracks_jumped, 1);
}
END_TEST

START_TEST(what_is_hidden_is_cut_and_comes_back_as_uncertain)
{
    start_three(1);
    struct cmass_detection seen[] = {walker(7, 0, 0, IDS(1, 3)), joint_walker(8)};
    tell(report_on(1, IDS(1, 2, 3), seen, 2));
    build(3, -16, 7, -14);
    run_three(1, 0);
    ck_assert(!detects_alone(1, 7) && detects_alone(3, 7));
    ck_assert_uint_eq(inspect_joint_count(unit.scheduler), 0);

    build(500, 500, 510, 510);
    run_three(3, 0);
    ck_assert(!detects_alone(1, 7));
    ck_assert_double_eq_tol(station_of(1).decision.score.uncertainty, 0.2, 1e-12);
    ck_assert_double_eq_tol(station_of(1).decision.score.staleness, 0.2, 1e-12);
    ck_assert_double_eq(station_of(3).decision.score.uncertainty, 0);

    /* They came into sight in frame 3, so a delivery of frame 2 settles nothing. */
    tell(report_on(2, IDS(1), NULL, 0));
    run_three(1, 0);
    ck_assert_double_eq_tol(station_of(1).decision.score.uncertainty, 0.2, 1e-12);
    tell(report_on(3, IDS(1), NULL, 0));
    run_three(1, 0);
    ck_assert_double_eq(station_of(1).decision.score.uncertainty, 0);
}
END_TEST

START_TEST(the_own_sensor_is_free_and_its_objects_are_not_bought_again)
{
    unit.params.has_own_station = true;
    unit.params.own_station_id = 9;
    start_three(1);
    const struct cmass_pair with_own = {9, 3};
    struct cmass_detection seen[] = {walker(1, 0, 5, IDS(9, 1)), walker(2, 0, 6, IDS(9, 1)),
                                     walker(3, 0, 7, NOBODY)};
    seen[2].jointly = &with_own;
    seen[2].jointly_count = 1;
    tell(report_on(1, IDS(9, 1, 2, 3), seen, 3));
    run_three(1, COST_HZ);
    ck_assert_uint_eq(unit.schedule->grant_count, 1);
    ck_assert_ptr_nonnull(grant_of(3));
    ck_assert_uint_eq(inspect_frame(unit.scheduler).vehicles, 3);
}
END_TEST

START_TEST(a_site_can_put_pedestrians_first)
{
    unit.params.pedestrian_weight = 3;
    start_three(1);
    struct cmass_detection seen[] = {walker(1, 0, 0, IDS(1)), walker(2, 40, 0, IDS(2)),
                                     walker(3, 50, 0, IDS(2))};
    seen[1].kind = seen[2].kind = CMASS_KIND_CYCLIST;
    tell(report_on(1, IDS(1, 2, 3), seen, 3));
    run_three(1, COST_HZ);
    ck_assert_ptr_nonnull(grant_of(1));
}
END_TEST

START_TEST(tracks_past_the_limit_are_counted)
{
    unit.params.max_tracks = 1;
    start_three(1);
    struct cmass_detection seen[] = {walker(7, 0, 0, IDS(1)), walker(8, 5, 0, IDS(1))};
    tell(report_on(1, IDS(1), seen, 2));
    ck_assert(detects_alone(1, 7));
    ck_assert_uint_eq(inspect_frame(unit.scheduler).tracks_dropped, 1);
}
END_TEST

void add_report_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "reports");
    tcase_add_test(tests, a_report_replaces_only_those_who_delivered);
    tcase_add_test(tests, pairs_stand_until_they_are_replayed);
    tcase_add_test(tests, an_older_report_never_overwrites_a_newer_one);
    tcase_add_test(tests, repeated_ancient_and_future_reports_are_refused);
    tcase_add_test(tests, an_undetected_track_lasts_twenty_frames);
    tcase_add_loop_test(tests, tracks_are_held_however_late_the_reports, 0, 6);
    tcase_add_test(tests, a_new_epoch_forgets_the_old_names_for_good);
    tcase_add_test(tests, an_id_that_jumps_is_another_road_user);
    tcase_add_test(tests, what_is_hidden_is_cut_and_comes_back_as_uncertain);
    tcase_add_test(tests, the_own_sensor_is_free_and_its_objects_are_not_bought_again);
    tcase_add_test(tests, a_site_can_put_pedestrians_first);
    tcase_add_test(tests, tracks_past_the_limit_are_counted);
}
