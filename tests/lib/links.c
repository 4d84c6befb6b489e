/* Links that fade, and uploads that never come. */
#include "lib/base/random.h"
#include "lib/radio/radio.h"
#include "tests/lib/cases.h"

#define WIDE_HZ 20000000

static uint32_t cost_at(double gain_db)
{
    struct cmass_beacon beacon = car(1, 50, 0);
    beacon.channel_gain_db = gain_db;
    hear(beacon);
    run(WIDE_HZ);
    return station_of(1).decision.cost;
}

static void start_steady(void)
{
    unit.params.link_adaptation = true;
    unit_start();
    for (int frame = 0; frame < 10; frame++)
        ck_assert_uint_eq(cost_at(GAIN_DB), COST_HZ);
}

START_TEST(one_odd_beacon_does_not_price_a_link)
{
    start_steady();
    ck_assert(within(cost_at(-115), COST_HZ, 1.1 * COST_HZ));
    ck_assert(within(cost_at(-50), 0.95 * COST_HZ, 1.1 * COST_HZ));
}
END_TEST

START_TEST(a_lasting_drop_is_believed_at_the_second_beacon)
{
    start_steady();
    cost_at(-110);
    ck_assert_uint_ge(cost_at(-110), 3682041);
}
END_TEST

START_TEST(a_lost_upload_widens_the_margin_until_deliveries_earn_it_back)
{
    start_steady();
    tell(report_on(unit.frame, NOBODY, NULL, 0));
    ck_assert_uint_gt(cost_at(GAIN_DB), COST_HZ);
    for (int frame = 0; frame < 20; frame++) {
        ck_assert_ptr_nonnull(grant_of(1));
        tell(report_on(unit.frame, IDS(1), NULL, 0));
        cost_at(GAIN_DB);
    }
    ck_assert_uint_eq(grant_of(1)->bandwidth_hz, COST_HZ);
}
END_TEST

/* The gain scatters by 4 dB. Returns how many of the last 1,000 uploads didn't fit the link. */
static int losses_in_fading(bool upload_fades_anew, double *last_gain_db)
{
    uint64_t random = 1;
    int losses = 0;
    unit.params.link_adaptation = true;
    unit_start();
    for (int frame = 0; frame < 3000; frame++) {
        *last_gain_db = GAIN_DB + 4 * random_normal(&random);
        cost_at(*last_gain_db);
        double upload_db = upload_fades_anew ? GAIN_DB + 4 * random_normal(&random) : *last_gain_db;
        const struct cmass_grant *grant = grant_of(1);
        bool fits = grant && grant->bandwidth_hz >= price_hz(upload_db, grant->payload_bytes);
        tell(report_on(unit.frame, fits ? IDS(1) : NOBODY, NULL, 0));
        losses += frame >= 2000 && !fits;
    }
    return losses;
}

START_TEST(fades_that_no_beacon_foretells_earn_a_margin)
{
    double gain_db;
    /* Priced by the latest gain, half would be lost. */
    ck_assert_int_lt(losses_in_fading(true, &gain_db), 60);
}
END_TEST

START_TEST(gains_that_prove_exact_are_taken_at_their_word)
{
    double gain_db;
    ck_assert_int_eq(losses_in_fading(false, &gain_db), 0);
    ck_assert_double_eq(station_of(1).decision.gain_db, gain_db);
}
END_TEST

START_TEST(an_estimated_gain_earns_a_margin_that_new_stations_start_with)
{
    unit.params.link_adaptation = true;
    unit_start();
    for (int frame = 0; frame < 100; frame++) {
        cost_at(NAN);
        tell(report_on(unit.frame, frame % 2 ? NOBODY : IDS(1), NULL, 0));
    }
    struct cmass_beacon beacon = car(2, -50, 0);
    beacon.channel_gain_db = NAN;
    hear(beacon);
    run(WIDE_HZ);
    /* The path loses 81.17 dB, and the margin is at its cap of two spreads of 7 dB. */
    ck_assert_double_eq_tol(station_of(2).decision.gain_db, -95.17, 0.01);
}
END_TEST

START_TEST(single_losses_unused_data_and_missing_reports_are_no_cause)
{
    const uint32_t one = 1;
    unit_start();
    for (int frame = 0; frame < 60; frame++) {
        cost_at(GAIN_DB);
        ck_assert_ptr_nonnull(grant_of(1));
        struct cmass_report report = report_on(unit.frame, NOBODY, NULL, 0);
        report.unused = &one;
        report.unused_count = frame < 20 || frame % 2;
        if (frame < 40)
            tell(report);
    }
}
END_TEST

START_TEST(a_mute_station_is_backed_off_retried_and_forgiven)
{
    unit_start();
    int grants = 0;
    for (int frame = 0; frame < 300; frame++) {
        cost_at(GAIN_DB);
        grants += grant_of(1) != NULL;
        if (frame >= 2)
            tell(report_on(unit.frame - 2, NOBODY, NULL, 0));
    }
    /* Four before the second loss is known, then retries after 15, 45, 100 and 100 frames. */
    ck_assert_int_eq(grants, 8);
    ck_assert_int_eq(station_of(1).decision.verdict, VERDICT_BACKED_OFF);

    for (int frame = 0; frame < 101 && !grant_of(1); frame++)
        cost_at(GAIN_DB);
    tell(report_on(unit.frame, IDS(1), NULL, 0));
    for (int frame = 0; frame < 3; frame++) {
        cost_at(GAIN_DB);
        ck_assert_ptr_nonnull(grant_of(1));
    }
}
END_TEST

void add_link_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "links");
    tcase_add_test(tests, one_odd_beacon_does_not_price_a_link);
    tcase_add_test(tests, a_lasting_drop_is_believed_at_the_second_beacon);
    tcase_add_test(tests, a_lost_upload_widens_the_margin_until_deliveries_earn_it_back);
    tcase_add_test(tests, fades_that_no_beacon_foretells_earn_a_margin);
    tcase_add_test(tests, gains_that_prove_exact_are_taken_at_their_word);
    tcase_add_test(tests, an_estimated_gain_earns_a_margin_that_new_stations_start_with);
    tcase_add_test(tests, single_losses_unused_data_and_missing_reports_are_no_cause);
    tcase_add_test(tests, a_mute_station_is_backed_off_retried_and_forgiven);
}
