/*
 * The real radio profiles, against hand calculations. With the default power and noise, signal and
 * noise are equal on 10 MHz at a gain of -118 dB.
 */
#include "tests/lib/cases.h"

#define CHANNEL_HZ 10000000

static void hear_cars(uint32_t count, double gain_db)
{
    for (uint32_t id = 1; id <= count; id++) {
        struct cmass_beacon beacon = car(id, 40 * cos(id), 40 * sin(id));
        beacon.channel_gain_db = gain_db;
        hear(beacon);
    }
}

/* 1,385 bytes and 80 of headers are 55 symbols of 216 bits: 480 us. DCC keeps them 25 ms apart. */
START_TEST(a_strong_its_g5_link_sends_four_packets_a_frame)
{
    unit.params.profile = CMASS_PROFILE_ITS_G5;
    unit_start();
    for (int frame = 0; frame < 3; frame++) {
        hear_cars(1, -80);
        run(CHANNEL_HZ);
        const struct cmass_grant *grant = grant_of(1);
        /* 4 x 1,398 bytes would hold a disc of 11.93 m, and the wire has eighths of a metre. */
        ck_assert_double_eq(grant->region->radius_m, 11.875);
        ck_assert_uint_eq(grant->payload_bytes, 5538);
        ck_assert_uint_eq(grant->burst_count, 4);
        for (uint32_t i = 0; i < 4; i++) {
            const struct cmass_burst *burst = &grant->bursts[i];
            ck_assert_uint_eq(burst->start_us, 15000 + 25000 * i);
            ck_assert_uint_eq(burst->bytes, i < 2 ? 1385 : 1384);
            ck_assert(burst->duration_us == 480 && burst->rate_kbit == 27000);
        }
        ck_assert_double_eq_tol(unit.schedule->channel_use, 0.0192, 1e-9);
    }
}
END_TEST

START_TEST(the_rate_follows_the_link_and_a_weak_one_gets_nothing)
{
    static const struct {
        double gain_db;
        uint32_t rate_kbit;
    } CASES[] = {{-96.1, 24000}, {-109.1, 6000}, {-113.8, 3000}, {-114, 0}};
    unit.params.profile = CMASS_PROFILE_ITS_G5;
    unit_start();
    hear_cars(1, CASES[_i].gain_db);
    run(CHANNEL_HZ);
    const struct cmass_grant *grant = grant_of(1);
    ck_assert_uint_eq(grant ? grant->bursts[0].rate_kbit : 0, CASES[_i].rate_kbit);
    ck_assert(grant || station_of(1).decision.verdict == VERDICT_WEAK_LINK);
    ck_assert_double_le(unit.schedule->channel_use, 0.03);
}
END_TEST

/* A packet of 2 ms silences its station for 67 ms, and a frame has 40. */
START_TEST(a_gate_stays_closed_across_frames)
{
    unit.params.profile = CMASS_PROFILE_ITS_G5;
    unit.params.period_us = 40000;
    unit.params.rate_mbit = 6;
    unit_start();
    uint64_t open_us = 0;
    int grants = 0;
    for (uint64_t frame = 1; frame <= 50; frame++) {
        struct cmass_beacon beacon = car(1, 40, 0);
        beacon.arrival_us = beacon.time_us = 40000 * frame;
        hear(beacon);
        ck_assert_int_eq(
            cmass_run_frame(unit.scheduler, frame, beacon.time_us, CHANNEL_HZ, &unit.schedule),
            CMASS_OK);
        const struct cmass_grant *grant = grant_of(1);
        for (size_t i = 0; grant && i < grant->burst_count; i++) {
            uint64_t start_us = unit.schedule->time_us + grant->bursts[i].start_us;
            ck_assert_uint_ge(start_us, open_us);
            open_us = start_us + (uint64_t)greater(grant->bursts[i].duration_us / 0.03, 25000);
        }
        ck_assert(grant || station_of(1).decision.verdict == VERDICT_GATE_CLOSED);
        grants += grant != NULL;
    }
    ck_assert(within(grants, 15, 49));
}
END_TEST

/* Each takes 1.92% of the channel. */
START_TEST(its_g5_keeps_within_its_share)
{
    unit.params.profile = CMASS_PROFILE_ITS_G5;
    unit.params.channel_share = 0.1;
    unit_start();
    hear_cars(12, -80);
    run(CHANNEL_HZ);
    ck_assert_uint_eq(unit.schedule->grant_count, 5);
}
END_TEST

/*
 * 20 MHz at 30 kHz has 5 subchannels in 200 slots, of which 3% are 30. At MCS 28 a slot holds
 * (50 x 126 - 240 - 36) x 6 x 948 / 1024 bits, less 3% and the headers: 3,977 bytes.
 */
START_TEST(a_sidelink_grant_is_bytes_and_an_mcs_within_both_limits)
{
    unit.params.profile = CMASS_PROFILE_SIDELINK;
    unit_start();
    hear_cars(12, -80);
    run(2 * CHANNEL_HZ);
    ck_assert_uint_eq(unit.schedule->grant_count, 10);
    const struct cmass_grant *grant = unit.schedule->grants[0];
    ck_assert_uint_eq(grant->mcs, 28);
    ck_assert_uint_eq(grant->subchannel_slots, 30);
    ck_assert(within(grant->payload_bytes, 6 * 3977 - 250, 6 * 3977));
    ck_assert_uint_eq(grant->start_us, 15000);
    ck_assert_double_eq_tol(unit.schedule->channel_use, 0.3, 1e-9);
}
END_TEST

/* The link has 20,000 bytes a frame, and the car sends 80 a millisecond from the fifth on. */
START_TEST(receipts_teach_a_vehicles_throughput)
{
    unit.params.profile = CMASS_PROFILE_IP;
    unit.params.rate_mbit = 1.6;
    unit_start();
    for (int frame = 0; frame < 4; frame++) {
        hear_cars(1, NAN);
        run(CHANNEL_HZ);
        uint32_t granted = grant_of(1)->payload_bytes;
        ck_assert(frame == 0 ? within(granted, 19700, 20000) : within(granted, 7200, 7600));
        uint32_t bytes = granted > 7600 ? 7600 : granted;
        struct cmass_receipt receipt = {1, bytes, 5000 + 1398 * 25 / 2, 5000 + bytes * 25 / 2};
        struct cmass_report report =
            report_on(unit.frame, bytes == granted ? IDS(1) : NOBODY, NULL, 0);
        report.receipts = &receipt;
        report.receipt_count = 1;
        tell(report);
    }
}
END_TEST

void add_radio_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "radios");
    tcase_add_test(tests, a_strong_its_g5_link_sends_four_packets_a_frame);
    tcase_add_loop_test(tests, the_rate_follows_the_link_and_a_weak_one_gets_nothing, 0, 4);
    tcase_add_test(tests, a_gate_stays_closed_across_frames);
    tcase_add_test(tests, its_g5_keeps_within_its_share);
    tcase_add_test(tests, a_sidelink_grant_is_bytes_and_an_mcs_within_both_limits);
    tcase_add_test(tests, receipts_teach_a_vehicles_throughput);
}
