#include "daemon/common/loop/cadence.h"
#include "lib/base/random.h"
#include "tests/support/suite.h"

#include <stdlib.h>

#define PERIOD_US 100000
#define HOUR_US INT64_C(3600000000)

static struct cadence cadence;
static struct clock_reading now;

static void start(void)
{
    now = (struct clock_reading){.wall_us = 5000 * US_PER_S + 30000, .steady_us = 77};
    cadence_start(&cadence, now, 0, PERIOD_US, 0);
}

static struct beat beat_after(uint64_t passed_us, int64_t step_us)
{
    now.steady_us += passed_us;
    now.wall_us += passed_us + (uint64_t)step_us;
    int64_t seen_us = cadence_observe(&cadence, now);
    ck_assert_int_eq(seen_us, step_us);
    return cadence_beat(&cadence);
}

START_TEST(frames_start_on_multiples_and_are_named_after_them)
{
    ck_assert(!beat_after(69999, 0).due);
    struct beat beat = beat_after(201, 0);
    ck_assert(beat.due && beat.missed == 0);
    ck_assert_uint_eq(beat.frame, 50001);
    ck_assert_uint_eq(beat.start_us, 5000100000);
    ck_assert_uint_eq(cadence.next_start_us, 5000200000);
    ck_assert(!beat_after(0, 0).due);
}
END_TEST

START_TEST(delayed_frames_keep_their_delay_across_a_step)
{
    cadence_delay(&cadence, PERIOD_US + 63000);
    ck_assert(!beat_after(32999, 0).due);
    ck_assert_uint_eq(beat_after(1, 0).start_us, 5000063000);
    ck_assert_uint_eq(beat_after(PERIOD_US, 7 * US_PER_S).start_us, 5007163000);
}
END_TEST

START_TEST(frames_gone_by_are_missed_and_use_up_their_numbers)
{
    struct beat beat = beat_after(380000, 0);
    ck_assert(beat.due);
    ck_assert_uint_eq(beat.missed, 3);
    ck_assert_uint_eq(beat.frame, 50004);
}
END_TEST

START_TEST(a_frame_is_missed_once_half_its_upload_time_has_gone)
{
    ck_assert(beat_after(70000 + 50000, 0).due);
    struct beat beat = beat_after(PERIOD_US + 1, 0);
    ck_assert(!beat.due && beat.missed == 1);

    cadence_retime(&cadence, PERIOD_US, 20000);
    ck_assert(beat_after(49999 + 10000, 0).due);
    ck_assert(!beat_after(PERIOD_US + 1, 0).due);
}
END_TEST

START_TEST(a_step_misses_no_frame_and_skips_no_number)
{
    static const int64_t steps_us[] = {HOUR_US + 12345, -HOUR_US - 12345, 49000, -2000};
    beat_after(70000, 0);
    ck_assert(!beat_after(1000, steps_us[_i]).due);
    ck_assert_uint_le(cadence.next_start_us - now.wall_us, 3 * PERIOD_US / 2);
    struct beat beat = beat_after(cadence.next_start_us - now.wall_us, 0);
    ck_assert(beat.due && beat.missed == 0);
    ck_assert_uint_eq(beat.frame, 50002);
    ck_assert_uint_eq(beat.start_us % PERIOD_US, 0);
    ck_assert_uint_ne(beat.start_us, 5000100000);
}
END_TEST

START_TEST(a_step_during_a_stall_hides_no_miss)
{
    struct beat beat = beat_after(70000 + 10 * PERIOD_US, -HOUR_US);
    ck_assert_uint_eq(beat.missed, 10);
    ck_assert_uint_eq(beat.frame, 50011);
}
END_TEST

START_TEST(numbers_go_on_from_a_saved_run_that_was_ahead)
{
    cadence_start(&cadence, now, 90000, PERIOD_US, 0);
    ck_assert_uint_eq(beat_after(70000, 0).frame, 90000);
}
END_TEST

START_TEST(numbers_only_rise_whatever_the_clock_does)
{
    uint64_t state = (uint64_t)_i;
    uint64_t counted = 0;
    uint64_t last_frame = 0;
    for (int i = 0; i < 500; i++) {
        int64_t step_us = random_below(&state, 8) ? 0 : (int64_t)(3e6 * random_normal(&state));
        struct beat beat =
            beat_after(random_below(&state, 250000), llabs(step_us) < 1000 ? 0 : step_us);
        counted += beat.missed + beat.due;
        ck_assert_msg(cadence.next_start_us > now.wall_us && cadence.next_frame == 50001 + counted,
                      "seed %d", _i);
        if (!beat.due)
            continue;
        ck_assert_msg(beat.frame > last_frame && beat.start_us % PERIOD_US == 0 &&
                          now.wall_us - beat.start_us <= PERIOD_US / 2,
                      "seed %d", _i);
        last_frame = beat.frame;
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("cadence");
    TCase *tests = tcase_create("cadence");
    tcase_add_checked_fixture(tests, start, NULL);
    tcase_add_test(tests, frames_start_on_multiples_and_are_named_after_them);
    tcase_add_test(tests, delayed_frames_keep_their_delay_across_a_step);
    tcase_add_test(tests, frames_gone_by_are_missed_and_use_up_their_numbers);
    tcase_add_test(tests, a_frame_is_missed_once_half_its_upload_time_has_gone);
    tcase_add_loop_test(tests, a_step_misses_no_frame_and_skips_no_number, 0, 4);
    tcase_add_test(tests, a_step_during_a_stall_hides_no_miss);
    tcase_add_test(tests, numbers_go_on_from_a_saved_run_that_was_ahead);
    tcase_add_loop_test(tests, numbers_only_rise_whatever_the_clock_does, 0, 8);
    suite_add_tcase(suite, tests);
    return suite;
}
