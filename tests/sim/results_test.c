#include "tests/sim/fixture.h"

#include "sim/results/curve.h"
#include "sim/results/trial.h"

START_TEST(intervals_follow_the_table_of_students_t)
{
    /* The deviation is sqrt(2.5), and t is 2.776 at four degrees of freedom. */
    struct estimate estimate = estimate_of((double[]){1, 2, NAN, 3, 4, 5}, 6);
    ck_assert_double_eq_tol(estimate.mean, 3, 1e-12);
    ck_assert_double_eq_tol(estimate.margin, 2.776 * sqrt(2.5 / 5), 1e-9);
    ck_assert_double_nan(estimate_of((double[]){1}, 1).margin);
    ck_assert_double_nan(estimate_of((double[]){NAN}, 1).mean);

    /* The deviation is 1, and t is 2.228 at ten. */
    double eleven[] = {1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 0};
    ck_assert_double_eq_tol(estimate_of(eleven, 11).margin * sqrt(11), 2.228, 0.001);
}
END_TEST

START_TEST(a_curve_is_crossed_on_a_log_axis)
{
    static struct curve curve;
    curve_add(&curve, 100, 80);
    curve_add(&curve, 1, 60);
    curve_add(&curve, 0.5, 20);
    struct crossing crossing = curve_crossing(&curve, 70);
    ck_assert_double_eq_tol(crossing.budget, 10, 1e-9);
    ck_assert(crossing.below == 1 && crossing.above == 100);
    crossing = curve_crossing(&curve, 20);
    ck_assert(crossing.budget == 0.5 && crossing.below == 0);
    ck_assert_double_nan(curve_crossing(&curve, 81).budget);
}
END_TEST

START_TEST(spans_join_as_a_run_grows)
{
    struct tally tally = {0};
    for (int frame = 0; frame < 1000; frame++)
        tally_frame(&tally, (struct span){1, frame >= 512});
    ck_assert_uint_eq(tally_span_count(&tally), 63);
    ck_assert(tally.spans[31].weight == 16 && tally.spans[31].seen == 0);
    ck_assert(tally.spans[32].seen == 16 && tally.spans[62].seen == 8);
}
END_TEST

/*
 * Policy 1 wins the first half. On the second it gains 1 point, give or take `swing` in turn over
 * the eight stretches: a deviation of swing * sqrt(8 / 7), with t = 2.365. Policy 2 is best only
 * there.
 */
START_TEST(the_winner_is_checked_on_frames_that_did_not_choose_it)
{
    static const struct grid GRID = {
        .shares.count = 1, .seeds.count = 1, .policy_count = 3, .budgets.count = 1};
    struct results *results = results_new(&GRID);
    double swing = 2.0 * _i;
    for (int frame = 0; frame < 1024; frame++) {
        bool tuning = frame < 512;
        double gain = tuning ? 5 : 1 + (frame / 64 % 2 ? swing : -swing);
        tally_frame(&results->tallies[0], (struct span){100, 50});
        tally_frame(&results->tallies[1], (struct span){100, 50 + gain});
        tally_frame(&results->tallies[2], (struct span){100, tuning ? 54 : 90});
    }
    struct trial trial = trial_of(results);
    ck_assert_uint_eq(trial.winner, 1);
    ck_assert(trial.tuned_frames == 512 && trial.checked_frames == 512);
    ck_assert_double_eq_tol(trial.tuned_recall[1], 55, 1e-9);
    ck_assert_double_eq_tol(trial.gain.mean, 1, 1e-9);
    ck_assert_double_eq_tol(trial.gain.margin, 2.365 * swing / sqrt(7), 1e-6);
    results_free(results);
}
END_TEST

TCase *results_case(void)
{
    TCase *tests = tcase_create("results");
    tcase_add_test(tests, intervals_follow_the_table_of_students_t);
    tcase_add_test(tests, a_curve_is_crossed_on_a_log_axis);
    tcase_add_test(tests, spans_join_as_a_run_grows);
    tcase_add_loop_test(tests, the_winner_is_checked_on_frames_that_did_not_choose_it, 0, 2);
    return tests;
}
