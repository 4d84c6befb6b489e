/* What a grant costs and says. The costs are from a bisection of equation 6, done apart. */
#include "tests/lib/cases.h"

static uint32_t cost_at(double gain_db)
{
    struct cmass_beacon beacon = car(1, 50, 0);
    beacon.channel_gain_db = gain_db;
    hear(beacon);
    run(UINT32_MAX);
    return grant_of(1) ? grant_of(1)->bandwidth_hz : 0;
}

static void reconfigure(void)
{
    ck_assert_int_eq(cmass_configure(unit.scheduler, &unit.params), CMASS_OK);
}

START_TEST(the_cost_is_the_least_bandwidth_that_carries_the_region)
{
    unit_start();
    ck_assert_uint_eq(cost_at(-80), COST_HZ);
    ck_assert_uint_eq(grant_of(1)->payload_bytes, 192423);
    ck_assert_uint_eq(cost_at(-110), 3682041);
    ck_assert_uint_eq(cost_at(-117), 33123071);
    ck_assert_uint_eq(cost_at(-119), 0);
    ck_assert_int_eq(station_of(1).decision.verdict, VERDICT_WEAK_LINK);
}
END_TEST

START_TEST(each_radio_setting_changes_the_cost)
{
    unit_start();
    struct cmass_params defaults = unit.params;
    unit.params.link_margin_db = 10;
    reconfigure();
    ck_assert_uint_eq(cost_at(-80), 1251542);

    unit.params = defaults;
    unit.params.upload_us = 50000;
    reconfigure();
    ck_assert_uint_eq(cost_at(-80), 2066555);
    ck_assert_uint_eq(grant_of(1)->deadline_us, crowd_time_us(unit.frame) + 50000);

    unit.params = defaults;
    unit.params.overhead_bytes = 200;
    reconfigure();
    ck_assert_uint_eq(cost_at(-80), 963149);

    unit.params = defaults;
    unit.params.max_bits_per_hz = 5.5;
    reconfigure();
    ck_assert_uint_eq(cost_at(-80), 2798880); /* 15,393,840 bit/s over 5.5. */
    ck_assert_uint_eq(cost_at(-110), 3682041);

    unit.params = defaults;
    unit.params.granule_hz = 180000;
    reconfigure();
    ck_assert_uint_eq(cost_at(-80), 1080000);
}
END_TEST

START_TEST(a_missing_gain_comes_from_the_path_loss)
{
    unit_start();
    ck_assert_uint_eq(cost_at(NAN), 988528); /* 81.17 dB at 50 m. */
    build(20, -5, 30, 5);
    ck_assert_uint_eq(cost_at(NAN), 2059723); /* 102.39 dB. */
}
END_TEST

START_TEST(newcomers_wait_their_turn_and_none_starves)
{
    unit_start();
    for (uint32_t frame = 1; frame <= 3; frame++) {
        struct cmass_beacon dear = car(1, 50, 0);
        dear.channel_gain_db = -90;
        hear(dear);
        for (uint32_t id = 2; id <= frame + 1; id++)
            hear(car(id, 0, 10.0 * id));
        run(1300000);
        ck_assert_uint_eq(unit.schedule->grant_count, 1);
        ck_assert_uint_eq(unit.schedule->grants[0]->station_id, frame == 1   ? 2
                                                                : frame == 2 ? 1
                                                                             : 3);
    }
    ck_assert_int_eq(station_of(3).decision.verdict, VERDICT_NEWCOMER);
    ck_assert_int_eq(station_of(4).decision.verdict, VERDICT_OUTBID);
    ck_assert_uint_eq(station_of(4).decision.rival_id, 3);
}
END_TEST

START_TEST(grants_lie_side_by_side_within_the_budget_and_max_grants)
{
    unit.params.max_grants = 3;
    unit_start();
    const uint32_t budgets_hz[] = {0, COST_HZ - 1, 2 * COST_HZ, 8000000};
    const size_t counts[] = {0, 0, 2, 3};
    const enum verdict verdicts[] = {VERDICT_OVER_BUDGET, VERDICT_OVER_BUDGET, VERDICT_OUTBID,
                                     VERDICT_MAX_GRANTS};
    for (size_t round = 0; round < COUNT_OF(counts); round++) {
        for (uint32_t id = 1; id <= 6; id++)
            hear(car(id, 10.0 * id, 0));
        run(budgets_hz[round]);
        ck_assert_uint_eq(unit.schedule->grant_count, counts[round]);
        for (size_t k = 0; k < counts[round]; k++)
            ck_assert_uint_eq(unit.schedule->grants[k]->offset_hz, k * COST_HZ);
        ck_assert_int_eq(station_of(6).decision.verdict, verdicts[round]);
    }
}
END_TEST

/* On 10 MHz, the disc takes 12,194.5 us. Four slots and three guards need 51,780, after the lead of
 * 15,000. */
START_TEST(slots_have_the_whole_band_and_guards_between_them)
{
    unit.params.sharing = CMASS_TIME;
    unit.params.guard_us = 1000;
    unit.params.upload_us = _i ? 66790 : 66779;
    unit_start();
    for (uint32_t id = 1; id <= 6; id++)
        hear(car(id, 10.0 * id, 0));
    run(10000000);
    ck_assert_uint_eq(unit.schedule->grant_count, _i ? 4 : 3);
    for (size_t k = 0; k < unit.schedule->grant_count; k++) {
        const struct cmass_grant *grant = unit.schedule->grants[k];
        ck_assert_uint_eq(grant->bandwidth_hz, 10000000);
        ck_assert_uint_eq(grant->offset_hz, 0);
        ck_assert_uint_eq(grant->start_us, 15000 + k * 13195);
        ck_assert_uint_eq(grant->duration_us, 12195);
    }
}
END_TEST

START_TEST(a_vehicle_user_asks_for_its_box_and_weighs_by_distance)
{
    unit.params.role = CMASS_VEHICLE;
    unit.params.has_own_station = true;
    unit.params.own_station_id = 9;
    unit_start();
    hear(car(1, 1000, 30));
    run(8000000);
    ck_assert_int_eq(station_of(1).decision.verdict, VERDICT_NO_USER);

    struct cmass_detection seen[] = {walker(1, 1010, 0, NOBODY), walker(2, 1000, 20, NOBODY),
                                     walker(3, 1000, 41, NOBODY)};
    tell(report_on(1, NOBODY, seen, 3));
    struct cmass_beacon own = car(9, 1000, 0);
    own.box.heading_deg = 90;
    hear(own);
    run(8000000);
    ck_assert_uint_eq(unit.schedule->grant_count, 1);
    const struct cmass_grant *grant = grant_of(1);
    ck_assert_uint_eq(grant->payload_bytes, 200000);
    ck_assert_uint_eq(grant->bandwidth_hz, 1003774);
    ck_assert_int_eq(grant->region->shape, CMASS_BOX);
    ck_assert_double_eq_tol(grant->region->heading_deg, 90, 1e-9);
    ck_assert_double_eq(grant->user->centre.east_m, 1000);
    ck_assert_double_eq_tol(track_of(1).weight, 1, 1e-9);
    ck_assert_double_eq_tol(track_of(2).weight, 0.30103, 1e-5);
    ck_assert_double_eq(track_of(3).weight, 0);
}
END_TEST

static struct cmass_beacon car_on_earth(uint32_t station_id, double latitude_deg,
                                        double longitude_deg)
{
    struct cmass_beacon beacon = car(station_id, 0, 0);
    beacon.box.centre = (struct cmass_position){CMASS_WGS84, 0, 0, latitude_deg, longitude_deg};
    return beacon;
}

/* The user is 491 km from the site, and a CoV is 111.27 m due north of it. */
START_TEST(a_vehicle_user_stays_accurate_far_from_the_site)
{
    unit.params.role = CMASS_VEHICLE;
    unit.params.has_own_station = true;
    unit.params.own_station_id = 9;
    unit.params.latitude_deg = 49;
    unit.params.longitude_deg = 8.4;
    unit_start();
    struct cmass_beacon own = car_on_earth(9, 52, 13.5);
    own.speed_mps = 30;
    own.time_us -= 1000000;
    hear(own);
    hear(car_on_earth(1, 52.001, 13.5));
    run(8000000);
    const struct cmass_region *region = grant_of(1)->region;
    ck_assert_int_eq(region->anchor.form, CMASS_WGS84);
    ck_assert_double_eq_tol(region->anchor.latitude_deg, 52 + 30 / 111270.0, 1e-6);
    ck_assert_double_eq_tol(region->anchor.longitude_deg, 13.5, 1e-6);
    ck_assert_double_lt(fabs(remainder(region->heading_deg, 360)), 0.01);
    ck_assert_double_eq_tol(
        vec_distance(station_of(1).footprint.centre, station_of(9).footprint.centre), 81.27, 0.25);
}
END_TEST

START_TEST(each_vehicle_is_answered_in_its_own_form)
{
    unit_start();
    struct cmass_beacon on_earth = car_on_earth(2, 49.001, 8.4);
    ck_assert_int_eq(cmass_add_beacon(unit.scheduler, &on_earth), CMASS_NO_ORIGIN);
    unit.params.latitude_deg = 49;
    unit.params.longitude_deg = 8.4;
    ck_assert_int_eq(cmass_configure(unit.scheduler, &unit.params), CMASS_FIXED);

    cmass_free(unit.scheduler);
    unit.params.unit = (struct cmass_point){100, 200};
    unit.params.centre = (struct cmass_point){209.7555, 311.2108};
    unit_start();
    hear(car(1, 100, 210));
    hear(on_earth);
    run(8000000);
    ck_assert_int_eq(grant_of(1)->region->anchor.form, CMASS_LOCAL);
    ck_assert_double_eq(grant_of(2)->local_region->anchor.east_m, 209.7555);
    ck_assert_double_eq_tol(grant_of(2)->region->anchor.latitude_deg, 49.001, 1e-8);
    ck_assert_double_eq_tol(grant_of(2)->region->anchor.longitude_deg, 8.4015, 1e-8);
    ck_assert_double_eq_tol(grant_of(2)->user->centre.latitude_deg, 49, 1e-9);
}
END_TEST

START_TEST(bad_calls_are_refused)
{
    struct cmass *other = NULL;
    struct cmass_params params = unit.params;
    params.lambda = 1.5;
    ck_assert_int_eq(cmass_new(&params, &other), CMASS_INVALID);
    params = unit.params;
    params.role = CMASS_VEHICLE;
    ck_assert_int_eq(cmass_new(&params, &other), CMASS_INVALID);

    unit_start();
    struct cmass_beacon beacon = car(1, NAN, 0);
    ck_assert_int_eq(cmass_add_beacon(unit.scheduler, &beacon), CMASS_INVALID);
    beacon = car(1, 0, 0);
    beacon.size = 8;
    ck_assert_int_eq(cmass_add_beacon(unit.scheduler, &beacon), CMASS_INVALID);
    run(1);
    ck_assert_int_eq(cmass_run_frame(unit.scheduler, 1, 0, 1, &unit.schedule), CMASS_INVALID);
    ck_assert_uint_eq(inspect_frame(unit.scheduler).vehicles, 0);
}
END_TEST

START_TEST(structs_from_a_later_release_are_read)
{
    struct {
        struct cmass_detection known;
        double added;
    } longer[] = {{walker(7, 1, 1, NOBODY), 1}, {walker(8, 2, 2, NOBODY), 1}};
    longer[0].known.size = longer[1].known.size = sizeof longer[0];
    unit_start();
    run(1);
    tell(report_on(1, NOBODY, &longer[0].known, 2));
    ck_assert_double_eq(track_of(8).footprint.centre.x, 2);
}
END_TEST

void add_grant_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "grants");
    tcase_add_test(tests, the_cost_is_the_least_bandwidth_that_carries_the_region);
    tcase_add_test(tests, each_radio_setting_changes_the_cost);
    tcase_add_test(tests, a_missing_gain_comes_from_the_path_loss);
    tcase_add_test(tests, newcomers_wait_their_turn_and_none_starves);
    tcase_add_test(tests, grants_lie_side_by_side_within_the_budget_and_max_grants);
    tcase_add_loop_test(tests, slots_have_the_whole_band_and_guards_between_them, 0, 2);
    tcase_add_test(tests, a_vehicle_user_asks_for_its_box_and_weighs_by_distance);
    tcase_add_test(tests, a_vehicle_user_stays_accurate_far_from_the_site);
    tcase_add_test(tests, each_vehicle_is_answered_in_its_own_form);
    tcase_add_test(tests, bad_calls_are_refused);
    tcase_add_test(tests, structs_from_a_later_release_are_read);
}
