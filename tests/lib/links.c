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

START_TEST(a_link_that_is_weaker_than_it_says_earns_a_margin_and_sheds_it)
{
    start_steady();
    int delivered = 0;
    for (int frame = 0; frame < 900; frame++) {
        const struct cmass_grant *grant = grant_of(1);
        double true_db = within(frame, 50, 249) ? GAIN_DB - 8 : GAIN_DB;
        bool fits = grant && grant->bandwidth_hz >= price_hz(true_db, grant->payload_bytes);
        tell(report_on(unit.frame, fits ? IDS(1) : NOBODY, NULL, 0));
        delivered += fits && within(frame, 150, 249);
        cost_at(GAIN_DB);
    }
    ck_assert_int_ge(delivered, 90);
    ck_assert_uint_eq(station_of(1).decision.cost, COST_HZ);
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
    uint64_t random = 1;
    for (int frame = 0; frame < 100; frame++) {
        cost_at(NAN);
        const struct cmass_grant *grant = grant_of(1);
        double true_db = -81.17 + 6 * random_normal(&random);
        bool fits = grant && grant->bandwidth_hz >= price_hz(true_db, grant->payload_bytes);
        tell(report_on(unit.frame, fits ? IDS(1) : NOBODY, NULL, 0));
    }
    struct cmass_beacon beacon = car(2, -50, 0);
    beacon.channel_gain_db = NAN;
    hear(beacon);
    run(WIDE_HZ);
    ck_assert_double_lt(station_of(2).decision.gain_db, -81.17 - 4); /* The path loses 81.17 dB. */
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
    /* Four before the second loss is known, and then one every few seconds. */
    ck_assert(within(grants, 6, 14));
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

/* Runs frames with one car, and answers each. Returns how many of its uploads came. */
static int serve(double gain_db, uint32_t budget_hz, int frames, double loss, uint64_t *random)
{
    int delivered = 0;
    for (int frame = 0; frame < frames; frame++) {
        struct cmass_beacon beacon = car(1, 50, 0);
        beacon.channel_gain_db = gain_db;
        hear(beacon);
        run(budget_hz);
        bool came = grant_of(1) && random_unit(random) >= loss;
        tell(report_on(unit.frame, came ? IDS(1) : NOBODY, NULL, 0));
        delivered += came;
    }
    return delivered;
}

/* The disc takes 0.99 MHz of the 1.2, so a margin of 10 dB would price the car out. */
START_TEST(losses_by_chance_never_price_a_link_out)
{
    uint64_t random = (uint64_t)_i + 1;
    unit.params.link_adaptation = true;
    unit_start();
    ck_assert_int_gt(serve(NAN, 1200000, 1200, 0.1, &random), 1000);
    ck_assert_int_ge(serve(NAN, 1200000, 100, 0, &random), 95);
}
END_TEST

START_TEST(a_weak_link_is_retried_after_a_long_outage)
{
    uint64_t random = 1;
    unit.params.link_adaptation = true;
    unit_start();
    serve(-104, 8000000, 10 * _i, 0, &random);
    serve(-104, 8000000, 600, 1, &random);
    ck_assert_int_gt(serve(-104, 8000000, 100, 0, &random), 0);
    ck_assert_int_eq(serve(-104, 8000000, 100, 0, &random), 100);
}
END_TEST

START_TEST(a_vehicle_whose_data_goes_unused_is_asked_less)
{
    const uint32_t near = 1;
    unit.params.policy = _i ? CMASS_POLICY_FORECAST : CMASS_POLICY_CMASS;
    unit_start();
    int wasted = 0;
    for (int frame = 0; frame < 400; frame++) {
        hear(car(near, 10, 0));
        hear(car(2, -40, 0));
        run(COST_HZ);
        struct cmass_detection seen = walker(7, 0, 10, IDS(2));
        struct cmass_report report = grant_of(2) ? report_on(unit.frame, IDS(2), &seen, 1)
                                                 : report_on(unit.frame, NOBODY, NULL, 0);
        report.unused = &near;
        report.unused_count = grant_of(near) != NULL;
        wasted += (int)report.unused_count;
        tell(report);
    }
    ck_assert(within(wasted, 1, 40));
}
END_TEST

#define FLEET 6

struct faults {
    double loss;
    uint32_t cut_off; /* A bit for each car. */
    double fade_db;   /* That no beacon tells of. */
};

/* Returns the bytes that came. Under ip, a fade is a lower throughput. */
static double drive_fleet(struct faults faults, bool with_gain, int frames, uint64_t *random)
{
    double bytes = 0;
    for (int frame = 0; frame < frames; frame++) {
        for (uint32_t id = 1; id <= FLEET; id++) {
            struct cmass_beacon beacon = car(id, 50 * cos(id), 50 * sin(id));
            beacon.channel_gain_db = with_gain ? GAIN_DB : NAN;
            hear(beacon);
        }
        run(unit.params.profile == CMASS_PROFILE_IDEAL ? 3500000 : 10000000);
        uint32_t delivered[FLEET + 1] = {0};
        struct cmass_receipt receipts[FLEET];
        size_t count = 0;
        for (size_t k = 0; k < unit.schedule->grant_count; k++) {
            const struct cmass_grant *grant = unit.schedule->grants[k];
            bool silent =
                random_unit(random) < faults.loss || faults.cut_off >> grant->station_id & 1;
            double room = unit.params.profile == CMASS_PROFILE_IP
                              ? 1e5 * pow(10, -faults.fade_db / 10)
                          : faults.fade_db > 0 ? 0
                                               : INFINITY;
            double came = silent ? 0 : lesser(grant->payload_bytes, room);
            receipts[k] =
                (struct cmass_receipt){grant->station_id, (uint32_t)came, 1000,
                                       (uint32_t)(1000 + 99000 * came / greater(room, 1))};
            if (came == grant->payload_bytes) {
                delivered[count++] = grant->station_id;
                bytes += came;
            }
        }
        struct cmass_report report = report_on(unit.frame, delivered, NULL, 0);
        report.receipts = receipts;
        report.receipt_count = unit.schedule->grant_count;
        tell(report);
    }
    return bytes;
}

START_TEST(thirty_seconds_after_any_faults_the_unit_is_as_good_as_new)
{
    uint64_t random = (uint64_t)_i;
    const struct faults none = {0};
    bool with_gain = _i / 4 % 2;
    unit.params.link_adaptation = true;
    unit.params.profile = (enum cmass_profile)(_i % 4);
    unit.params.policy = _i / 8 % 2 ? CMASS_POLICY_FORECAST : CMASS_POLICY_CMASS;
    unit_start();
    drive_fleet(none, with_gain, 50, &random);
    double fresh = drive_fleet(none, with_gain, 100, &random);
    for (int spell = 0; spell < 4; spell++) {
        struct faults faults = {0};
        if (random_unit(&random) < 0.6)
            faults.loss = lesser(random_between(&random, 0, 1.2), 1);
        if (random_unit(&random) < 0.4)
            faults.cut_off = (uint32_t)random_between(&random, 0, 2 << FLEET);
        if (random_unit(&random) < 0.3)
            faults.fade_db = random_between(&random, 0, 20);
        drive_fleet(faults, with_gain, (int)random_between(&random, 10, 300), &random);
    }
    drive_fleet(none, with_gain, 300, &random);
    double after = drive_fleet(none, with_gain, 100, &random);
    ck_assert_msg(fresh > 0 && after >= 0.9 * fresh, "seed %d: %g bytes, and fresh %g", _i, after,
                  fresh);
}
END_TEST

void add_link_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "links");
    tcase_add_test(tests, one_odd_beacon_does_not_price_a_link);
    tcase_add_test(tests, a_lasting_drop_is_believed_at_the_second_beacon);
    tcase_add_test(tests, a_link_that_is_weaker_than_it_says_earns_a_margin_and_sheds_it);
    tcase_add_loop_test(tests, losses_by_chance_never_price_a_link_out, 0, 4);
    tcase_add_loop_test(tests, a_weak_link_is_retried_after_a_long_outage, 0, 2);
    tcase_add_loop_test(tests, a_vehicle_whose_data_goes_unused_is_asked_less, 0, 2);
    tcase_add_loop_test(tests, thirty_seconds_after_any_faults_the_unit_is_as_good_as_new, 0, 16);
    tcase_add_test(tests, fades_that_no_beacon_foretells_earn_a_margin);
    tcase_add_test(tests, gains_that_prove_exact_are_taken_at_their_word);
    tcase_add_test(tests, an_estimated_gain_earns_a_margin_that_new_stations_start_with);
    tcase_add_test(tests, single_losses_unused_data_and_missing_reports_are_no_cause);
    tcase_add_test(tests, a_mute_station_is_backed_off_retried_and_forgiven);
}
