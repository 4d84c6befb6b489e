/* Beacons, and how long a station lasts. */
#include "lib/standing.h"
#include "tests/lib/cases.h"

#define WIDE_HZ 20000000

static int frames_granted_in_silence(uint32_t station_id)
{
    int frames = 0;
    for (run(WIDE_HZ); grant_of(station_id); run(WIDE_HZ))
        frames++;
    return frames;
}

START_TEST(a_station_is_grantable_for_three_of_its_intervals)
{
    const int intervals[] = {1, 5, 10};
    const int lives[] = {3, 15, 25};
    unit_start();
    for (int frame = 0; frame <= 3 * intervals[_i]; frame++) {
        if (frame % intervals[_i] == 0)
            hear(car(1, 10, 0));
        run(WIDE_HZ);
        ck_assert_ptr_nonnull(grant_of(1));
    }
    ck_assert_int_eq(frames_granted_in_silence(1), lives[_i]);
    for (int frame = lives[_i]; frame < 25; frame++)
        run(WIDE_HZ);
    ck_assert_uint_eq(inspect_frame(unit.scheduler).vehicles, 0);
}
END_TEST

START_TEST(a_beacon_is_carried_forward_to_the_frame)
{
    unit_start();
    struct cmass_beacon beacon = car(1, 140, 0);
    beacon.box.heading_deg = 90;
    beacon.speed_mps = 10;
    beacon.time_us -= 850000;
    hear(beacon);
    run(WIDE_HZ);
    run(WIDE_HZ);
    ck_assert_double_eq_tol(station_of(1).footprint.centre.x, 149.5, 1e-9);
    ck_assert_ptr_nonnull(grant_of(1));
    run(WIDE_HZ);
    ck_assert_int_eq(station_of(1).decision.verdict, VERDICT_OUT_OF_RANGE);
}
END_TEST

START_TEST(an_old_beacon_is_stale_and_a_wrong_clock_counts_as_arrival)
{
    unit_start();
    hear(car(1, 10, 0));
    struct cmass_beacon old = car(1, 20, 0);
    old.time_us -= 100000;
    ck_assert_int_eq(cmass_add_beacon(unit.scheduler, &old), CMASS_STALE);

    struct cmass_beacon skewed = car(2, 30, 0);
    skewed.speed_mps = 10;
    skewed.time_us -= 37000000;
    hear(skewed);
    run(WIDE_HZ);
    ck_assert_double_eq(station_of(1).footprint.centre.x, 10);
    ck_assert_double_eq(station_of(2).footprint.centre.y, 0);
    ck_assert_double_eq(station_of(2).clock_error_s, 37);
    ck_assert_ptr_nonnull(grant_of(2));
}
END_TEST

START_TEST(a_clock_step_ages_nothing)
{
    int64_t step_us = _i ? 3600000000 : -3600000000;
    unit_start();
    struct cmass_beacon beacon = car(1, 10, 0);
    beacon.speed_mps = 10;
    hear(beacon);
    run(WIDE_HZ);
    cmass_clock_stepped(unit.scheduler, step_us);
    uint64_t time_us = crowd_time_us(2) + (uint64_t)step_us;
    ck_assert_int_eq(cmass_run_frame(unit.scheduler, 2, time_us, WIDE_HZ, &unit.schedule),
                     CMASS_OK);
    ck_assert_uint_eq(grant_of(1)->deadline_us, time_us + 100000);
    ck_assert_double_eq_tol(station_of(1).footprint.centre.y, 1, 1e-9);
}
END_TEST

START_TEST(some_stations_are_never_asked)
{
    unit_start();
    struct cmass_beacon beacon = car(1, 10, 0);
    beacon.shares_sensor = false;
    hear(beacon);
    beacon = car(2, 20, 0);
    beacon.feature_format = 5;
    hear(beacon);
    hear(car(3, 30, 0));
    standing_set(unit.scheduler, 2, (struct standing){.held = true});
    run(WIDE_HZ);
    ck_assert_uint_eq(unit.schedule->grant_count, 0);
    ck_assert_int_eq(station_of(1).decision.verdict, VERDICT_NOT_SHARING);
    ck_assert_int_eq(station_of(2).decision.verdict, VERDICT_OTHER_FORMAT);
    ck_assert_int_eq(station_of(3).decision.verdict, VERDICT_HELD);
}
END_TEST

START_TEST(a_position_alone_leaves_the_offer_standing)
{
    unit_start();
    hear(car(1, 10, 0));
    run(WIDE_HZ);
    struct cmass_beacon cam = car(1, 11, 0);
    cam.position_only = true;
    cam.shares_sensor = false;
    cam.channel_gain_db = NAN;
    hear(cam);
    run(WIDE_HZ);
    ck_assert_uint_eq(grant_of(1)->bandwidth_hz, COST_HZ);
    ck_assert_double_eq(station_of(1).footprint.centre.x, 11);
    /* A car that has stopped owes its next CAM only after a second. */
    ck_assert_int_ge(frames_granted_in_silence(1), 11);
}
END_TEST

START_TEST(a_gain_from_a_cam_outlasts_a_plain_offer)
{
    unit_start();
    struct cmass_beacon beacon = car(1, 10, 0);
    beacon.position_only = true;
    hear(beacon);
    beacon.position_only = false;
    beacon.channel_gain_db = NAN;
    hear(beacon);
    run(WIDE_HZ);
    ck_assert_uint_eq(grant_of(1)->bandwidth_hz, COST_HZ);
}
END_TEST

START_TEST(a_full_table_prefers_stations_in_range)
{
    unit.params.max_stations = 2;
    unit_start();
    hear(car(1, 10, 0));
    hear(car(2, 500, 0));
    run(WIDE_HZ);
    hear(car(3, 30, 0));
    struct cmass_beacon fourth = car(4, 40, 0);
    ck_assert_int_eq(cmass_add_beacon(unit.scheduler, &fourth), CMASS_FULL);
    run(WIDE_HZ);
    ck_assert(grant_of(1) && grant_of(3));
}
END_TEST

/* Station 1 detects a walker 30 m north of it. */
static void learn_walker(void)
{
    unit_start();
    for (int frame = 0; frame < 2; frame++) {
        hear(car(1, 0, 0));
        run(WIDE_HZ);
    }
    struct cmass_detection seen = walker(7, 0, 30, IDS(1));
    tell(report_on(unit.frame, IDS(1), &seen, 1));
}

START_TEST(a_vehicle_blocks_sight_unless_it_is_doubted)
{
    learn_walker();
    struct cmass_beacon between = car(2, 0, 15);
    between.shares_sensor = false;
    hear(between);
    standing_set(unit.scheduler, 1, (struct standing){.doubted = true});
    run(WIDE_HZ);
    ck_assert(detects_alone(1, 7));
    standing_set(unit.scheduler, 1, (struct standing){0});
    run(WIDE_HZ);
    ck_assert(!detects_alone(1, 7));
}
END_TEST

START_TEST(a_new_id_inherits_once_the_old_one_is_silent)
{
    learn_walker();
    for (int frame = 1; frame <= 4; frame++) {
        /* By the third, the old box would stand between the new one and the walker. */
        hear(car(2, 0, -1.0 * frame));
        run(WIDE_HZ);
        ck_assert_uint_eq(inspect_frame(unit.scheduler).vehicles, frame <= 3 ? 2 : 1);
    }
    ck_assert(detects_alone(2, 7));
}
END_TEST

START_TEST(two_live_stations_in_one_place_stay_two)
{
    learn_walker();
    for (int frame = 1; frame <= 10; frame++) {
        hear(car(2, 0, 0.5));
        hear(car(1, 0, 0));
        run(WIDE_HZ);
    }
    ck_assert(detects_alone(1, 7) && !detects_alone(2, 7));
    ck_assert_uint_eq(inspect_frame(unit.scheduler).vehicles, 2);
}
END_TEST

START_TEST(a_detected_station_is_no_object_but_its_neighbours_are)
{
    unit_start();
    for (int frame = 0; frame < 4; frame++) {
        struct cmass_beacon beacon = car(1, 0, 1.4 * frame);
        beacon.speed_mps = 14;
        hear(beacon);
        run(WIDE_HZ);
    }
    struct cmass_detection seen[] = {walker(1, 0.7, -0.7, NOBODY), walker(2, 3.2, 0, NOBODY),
                                     walker(3, 1.2, 0, NOBODY)};
    seen[0].kind = seen[1].kind = CMASS_KIND_VEHICLE;
    tell(report_on(1, IDS(1), seen, 3));
    run(WIDE_HZ);
    ck_assert_double_eq(track_of(1).weight, 0);
    ck_assert_double_eq(track_of(2).weight, 1);
    ck_assert_double_eq(track_of(3).weight, 1);
    frames_granted_in_silence(1);
    ck_assert_double_eq(track_of(1).weight, 1);
}
END_TEST

/* From the centre of a disc of 70 m, that is 270 m. Walls are gathered only as far as it reaches.
 */
START_TEST(a_sensor_is_believed_up_to_200_m_beyond_the_region)
{
    unit_start();
    struct cmass_detection seen[] = {walker(7, 269, 0, IDS(1)), walker(8, 0, 271, IDS(1))};
    for (int frame = 0; frame < 2; frame++) {
        struct cmass_beacon beacon = car(1, 0, 0);
        beacon.sensor_range_m = 10000;
        hear(beacon);
        run(COST_HZ);
        if (frame == 0)
            tell(report_on(unit.frame, IDS(1), seen, 2));
    }
    ck_assert(detects_alone(1, 7) && !detects_alone(1, 8));
}
END_TEST

void add_station_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "stations");
    tcase_add_loop_test(tests, a_station_is_grantable_for_three_of_its_intervals, 0, 3);
    tcase_add_test(tests, a_beacon_is_carried_forward_to_the_frame);
    tcase_add_test(tests, an_old_beacon_is_stale_and_a_wrong_clock_counts_as_arrival);
    tcase_add_loop_test(tests, a_clock_step_ages_nothing, 0, 2);
    tcase_add_test(tests, some_stations_are_never_asked);
    tcase_add_test(tests, a_position_alone_leaves_the_offer_standing);
    tcase_add_test(tests, a_gain_from_a_cam_outlasts_a_plain_offer);
    tcase_add_test(tests, a_full_table_prefers_stations_in_range);
    tcase_add_test(tests, a_sensor_is_believed_up_to_200_m_beyond_the_region);
    tcase_add_test(tests, a_vehicle_blocks_sight_unless_it_is_doubted);
    tcase_add_test(tests, a_new_id_inherits_once_the_old_one_is_silent);
    tcase_add_test(tests, two_live_stations_in_one_place_stay_two);
    tcase_add_test(tests, a_detected_station_is_no_object_but_its_neighbours_are);
}
