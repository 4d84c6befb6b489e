/* The forecast policy with whole regions: what it foresees, and what it learns. */
#include "lib/forecast/see/projection.h"
#include "tests/lib/cases.h"

static void start_forecast(void)
{
    unit.params.policy = CMASS_POLICY_FORECAST;
    unit_start();
}

/* A walker stands 30 m north of a car, with a vehicle of some height halfway. */
static struct geometry view_past(double eye_height_m, double blocker_height_m)
{
    struct footprint carrier = {{0, 0}, {0, 1}, 2.25, 0.9, eye_height_m};
    struct footprint blocker = {{0, 15}, {1, 0}, 3, 0.1, blocker_height_m};
    struct footprint target = {{0, 30}, {0, 1}, 0.25, 0.25, 1.7};
    struct pool pool = {0};
    struct projection *projection = projection_new(&pool, 2);
    projection_begin(projection, (struct vec){0, 0}, NULL);
    projection_add_wall(projection, &(struct wall){{-5, -20}, {5, -20}});
    projection_add_body(projection, (struct body){&target, 7, false});
    projection_add_body(projection, (struct body){&blocker, NOT_A_TARGET, true});
    const struct sighting *sightings;
    ck_assert_uint_eq(projection_look(projection, &carrier, 100, &sightings), 1);
    struct geometry geometry = sightings[0].geometry;
    pool_free(&pool);
    return geometry;
}

START_TEST(occlusion_goes_by_height)
{
    /* 0.5 m by 1.7 m at 30 m is 9.55 columns of 0.1 degrees. The slopes -0.0583 and -0.0017
     * have 19 * (0.4685 - 0.0151) = 8.61 beams between them: ln 82. */
    struct geometry clear = view_past(1.7, 0.1);
    ck_assert_double_eq_tol(clear.log_points, 4.41, 0.05);
    ck_assert_uint_eq(clear.occlusion, OCCLUSION_CLEAR);
    /* The line over a roof of 1.3 m meets the walker at 0.85 m, and hides half. */
    ck_assert_double_eq_tol(view_past(1.7, 1.3).log_points, clear.log_points - M_LN2, 0.15);
    ck_assert_double_lt(view_past(1.7, 2.8).log_points, clear.log_points - 2);
    /* From a truck, the same roof hides nothing. */
    ck_assert_uint_eq(view_past(2.8, 1.3).occlusion, OCCLUSION_CLEAR);
}
END_TEST

static void hear_two(double first_east_m, double second_east_m)
{
    hear(car(1, first_east_m, 0));
    hear(car(2, second_east_m, 0));
}

/* Reports five walkers near the origin. `seer` detects them if it was granted. */
static void report_walkers(uint32_t seer)
{
    const uint32_t granted[] = {
        unit.schedule->grant_count ? unit.schedule->grants[0]->station_id : 0, 0};
    struct cmass_detection seen[5];
    for (size_t i = 0; i < COUNT_OF(seen); i++)
        seen[i] = walker(i, 0, 2.0 * (double)i - 4, granted[0] == seer ? granted : NOBODY);
    tell(report_on(unit.frame, granted, seen, COUNT_OF(seen)));
}

START_TEST(a_station_is_chosen_for_what_it_would_see_before_it_was_ever_asked)
{
    start_forecast();
    build(-10, 100, 10, 110);
    run(0);
    report_walkers(0);
    hear_two(_i ? 15 : 60, _i ? -60 : -15);
    run(COST_HZ);
    ck_assert_ptr_nonnull(grant_of(_i ? 1 : 2));
    ck_assert_double_gt(station_of(_i ? 1 : 2).decision.score.tracked, 3);
}
END_TEST

START_TEST(a_wall_outweighs_nearness)
{
    start_forecast();
    build(5, -20, 8, 20);
    run(0);
    report_walkers(0);
    hear_two(12, -25);
    run(COST_HZ);
    ck_assert_ptr_nonnull(grant_of(2));
}
END_TEST

START_TEST(a_wall_that_is_on_no_map_is_learned)
{
    start_forecast();
    int second_granted = 0;
    for (int frame = 0; frame < 200; frame++) {
        hear_two(12, -25);
        run(COST_HZ);
        second_granted += frame >= 100 && grant_of(2);
        report_walkers(2);
    }
    ck_assert_int_ge(second_granted, 90);
}
END_TEST

START_TEST(a_probe_tells_where_unknown_ground_begins)
{
    /* One row of 2 m squares is known, from 10 m west to 22 m east. The walks step by a square. */
    static struct free_space free_space;
    free_space_cross(&free_space, (struct vec){-9, 1}, (struct vec){21, 1});
    const struct vec ways[] = {{1, 0}, {-1, 0}, {0, 1}, {0, 0}};

    /* A depth lies one step past the first unknown square, and past the fifth. */
    const struct depths expected[] = {{24, INFINITY}, {14, 22}, {4, 12}, {INFINITY, INFINITY}};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        struct depths depths = free_space_probe(&free_space, (struct vec){1, 1}, ways[i], 26);
        ck_assert_msg(depths.little_m == expected[i].little_m &&
                          depths.much_m == expected[i].much_m,
                      "walk %zu", i);
    }

    /* Chunks that lie 512 m apart share their place in the table. */
    ck_assert_float_eq(free_space_probe(&free_space, (struct vec){513, 1}, ways[0], 26).little_m,
                       4);
}
END_TEST

/* Two cheap stations see three cyclists each, and one that costs over three times as much nine. */
START_TEST(the_best_set_beats_the_best_ratio)
{
    /* Only cyclists count, so that the search for newcomers has no say. */
    unit.params.pedestrian_weight = unit.params.vehicle_weight = 0;
    start_forecast();
    build(-200, 19, 200, 21);
    run(0);
    struct cmass_detection seen[15];
    for (size_t i = 0; i < COUNT_OF(seen); i++) {
        /* Nine north of the wall, and three each in the far west and east to the south of it. */
        double east_m = i < 9 ? 2.0 * (double)i - 3 : (i < 12 ? -55 : 55) + 2.0 * (double)(i % 3);
        seen[i] = walker(i, east_m, i < 9 ? 30 : 0, NOBODY);
        seen[i].kind = CMASS_KIND_CYCLIST;
    }
    tell(report_on(1, NOBODY, seen, COUNT_OF(seen)));
    hear(car(1, -55, -10));
    hear(car(2, 55, -10));
    struct cmass_beacon dear = car(3, 5, 40);
    dear.channel_gain_db = -108;
    hear(dear);
    run(3300000);
    ck_assert_uint_eq(unit.schedule->grant_count, 1);
    ck_assert_ptr_nonnull(grant_of(3));
}
END_TEST

static double rate_at(double east_m, double north_m)
{
    for (size_t i = 0; i < inspect_newcomer_count(unit.scheduler); i++) {
        struct newcomer_view view = inspect_newcomer(unit.scheduler, i);
        if (view.centre.x == east_m && view.centre.y == north_m)
            return view.rate;
    }
    return NAN;
}

START_TEST(it_learns_where_newcomers_appear_and_keeps_that_through_a_change_of_policy)
{
    start_forecast();
    for (uint64_t frame = 1; frame <= 400; frame++) {
        hear(car(1, 0, 0));
        run(COST_HZ);
        uint64_t step = frame % 40;
        struct cmass_detection seen = walker(frame / 40, 12 + 0.15 * (double)step, 12, IDS(1));
        tell(report_on(frame, IDS(1), &seen, frame >= 40));
    }
    run(COST_HZ);
    double door = rate_at(12, 12);
    ck_assert_double_gt(door, 20 * rate_at(-12, 12));
    for (int change = 0; change < 2; change++) {
        unit.params.policy = change ? CMASS_POLICY_FORECAST : CMASS_POLICY_CMASS;
        ck_assert_int_eq(cmass_configure(unit.scheduler, &unit.params), CMASS_OK);
        run(COST_HZ);
        ck_assert_ptr_nonnull(grant_of(1));
    }
    ck_assert_double_eq_tol(rate_at(12, 12), door, 0.05 * door);
}
END_TEST

void add_forecast_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "forecast");
    tcase_add_test(tests, occlusion_goes_by_height);
    tcase_add_loop_test(tests, a_station_is_chosen_for_what_it_would_see_before_it_was_ever_asked,
                        0, 2);
    tcase_add_test(tests, a_wall_outweighs_nearness);
    tcase_add_test(tests, a_wall_that_is_on_no_map_is_learned);
    tcase_add_test(tests, a_probe_tells_where_unknown_ground_begins);
    tcase_add_test(tests, the_best_set_beats_the_best_ratio);
    tcase_add_test(tests,
                   it_learns_where_newcomers_appear_and_keeps_that_through_a_change_of_policy);
}
