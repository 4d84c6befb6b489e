/* The daemon under the system clock. On a loaded machine it may miss frames in any test. */
#include "tests/daemon/rig/sql.h"
#include "tests/daemon/rig/wire.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define PERIOD_US 20000

static void start(void)
{
    rig_configure("frame.clock", "system", "frame.period_ms", "20");
    rig_start();
}

START_TEST(frames_start_on_multiples_of_the_period_and_never_early)
{
    start();
    uint64_t last_frame = 0;
    for (int i = 0; i < 10; i++) {
        const struct heard_schedule *schedule = hear_schedule();
        ck_assert_uint_le(schedule->time_us, clock_wall_us());
        ck_assert_uint_eq(schedule->time_us, schedule->frame * PERIOD_US);
        ck_assert_uint_gt(schedule->frame, last_frame);
        last_frame = schedule->frame;
    }
    json_t *status = rig_ask("status");
    ck_assert(number(status, "frame_time_us.p50") <= number(status, "frame_time_us.p99"));
    ck_assert(number(status, "frame_time_us.p99") <= number(status, "frame_time_us.max"));
    ck_assert(number(status, "frame_time_us.max") > 0);
}
END_TEST

START_TEST(a_vehicle_is_granted_and_a_tick_is_refused)
{
    start();
    send_perception(tick_for(0));
    await((send_radio(beacon_at(7, 20, 0)), hear_schedule()->grant_count == 1));
    struct pull pull = wire_receive(rig.vehicles, MESSAGE_PULL).pull;
    ck_assert_uint_eq(pull.deadline_us, pull.time_us + PERIOD_US);
    ck_assert_int_eq(rig_status("rejected.wrong_clock"), 1);
}
END_TEST

/* The peer is a socket that never answers. Of 32 cars, some are the unit's by default. */
static void add_a_mute_neighbour(void)
{
    char listen[ADDRESS_TEXT_SIZE];
    char peer[ADDRESS_TEXT_SIZE];
    struct address own = wire_free_address(wire_own_host());
    struct address other = wire_address_of(wire_socket("127.0.0.1"));
    rig_configure("neighbours.listen", address_print(&own, listen), "neighbours.peers",
                  address_print(&other, peer), "radio.profile", "its-g5", "radio.bandwidth_mhz",
                  "10", "payload.bytes_per_m2", "0.05");
}

static struct message next_schedule(void)
{
    send_fleet(32);
    return wire_receive(rig.perception, MESSAGE_SCHEDULE);
}

START_TEST(among_neighbours_the_requests_wait_for_their_turn)
{
    add_a_mute_neighbour();
    rig_configure("frame.clock", "system", "frame.lead_ms", "60");
    rig_start();
    struct schedule_part schedule;
    await((schedule = next_schedule().schedule).grant_count > 0);
    uint32_t first_us = schedule.grants[0].bursts[0].start_us;
    struct pull pull = wire_receive(rig.vehicles, MESSAGE_PULLS).pulls.pulls[0];
    ck_assert_uint_eq(pull.frame, schedule.frame);
    ck_assert_uint_ge(clock_wall_us(), schedule.time_us + schedule.request_us);
    ck_assert(schedule.request_us >= 30000 && schedule.request_us < first_us);
}
END_TEST

/* Its last self may have claimed more terms than its snapshot knows. */
START_TEST(among_neighbours_a_restart_is_followed_by_three_silent_terms)
{
    add_a_mute_neighbour();
    state_keep();
    for (uint64_t first = 0; first < 80; first += 40) {
        rig_start();
        size_t grants = 0;
        for (uint64_t frame = first; frame < first + 40; frame++) {
            send_fleet(32);
            grants += run_tick(frame)->grant_count;
            ck_assert(grants == 0 || frame >= first + 12);
        }
        ck_assert_uint_gt(grants, 0);
        ck_assert_int_eq(rig_end(SIGTERM), 0);
    }
}
END_TEST

START_TEST(frames_during_a_stop_are_counted_and_not_run_late)
{
    start();
    uint64_t first_frame = hear_schedule()->frame;
    rig_freeze();
    uint64_t stopped_us = clock_wall_us();
    usleep(15 * PERIOD_US);
    uint64_t thawed_us = clock_wall_us();
    rig_thaw();
    const struct heard_schedule *schedule;
    do
        schedule = hear_schedule();
    while (schedule->time_us <= stopped_us);
    ck_assert_uint_ge(schedule->time_us, thawed_us - PERIOD_US / 2);

    json_t *status = rig_ask("status");
    ck_assert(number(status, "frames_missed") >= 14);
    ck_assert(number(status, "frames_run") + number(status, "frames_missed") >
              number(status, "frame") - (double)first_frame);
    rig_await_log("frames missed");
}
END_TEST

START_TEST(a_step_of_the_clock_skips_no_number_and_loses_no_vehicle)
{
    const int step_ms = _i ? 3600007 : -3600007;
    rig_allow_faults();
    start();
    await((send_radio(beacon_at(7, 20, 0)), hear_schedule()->grant_count == 1));
    uint64_t heard_us = clock_steady_us();
    struct heard_schedule before = *hear_schedule();
    rig.faults->clock_offset_ms = step_ms;
    const struct heard_schedule *after;
    while (llabs((int64_t)((after = hear_schedule())->time_us - before.time_us)) < 1800000000)
        before = *after;

    int64_t frames = (int64_t)(after->frame - before.frame);
    int64_t passed_us = (int64_t)(after->time_us - before.time_us) - step_ms * INT64_C(1000);
    ck_assert_int_gt(frames, 0);
    ck_assert_int_le(llabs(frames * PERIOD_US - passed_us), PERIOD_US);
    ck_assert_uint_eq(after->time_us % PERIOD_US, 0);
    ck_assert(rig_status("vehicles") == 1 || clock_steady_us() - heard_us > 200000);
    ck_assert_int_lt(rig_status("frames_missed"), 1000);
    rig_await_log(_i ? "stepped by +3600.0" : "stepped by -3600.0");
}
END_TEST

START_TEST(numbers_rise_across_a_restart)
{
    start();
    hear_schedule();
    double last_frame = number(rig_ask("status"), "frame");
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    wire_discard(rig.perception);
    rig_start();
    ck_assert((double)hear_schedule()->frame > last_frame);
}
END_TEST

START_TEST(schedules_reach_a_process_on_the_other_family)
{
    rig.perception = wire_socket("[::1]");
    rig.settings.perception.announce = wire_address_of(rig.perception);
    start();
    ck_assert_uint_eq(hear_schedule()->budget_hz, 8000000);
}
END_TEST

START_TEST(a_blocked_stderr_holds_up_neither_frames_nor_the_end)
{
    int pipe_fds[2];
    ck_assert_int_eq(pipe2(pipe_fds, O_NONBLOCK | O_CLOEXEC), 0);
    while (write(pipe_fds[1], "full", 4) > 0)
        continue;
    ck_assert_int_eq(fcntl(pipe_fds[1], F_SETFL, 0), 0);
    rig.stderr_fd = pipe_fds[1];
    start();
    rig_ask("reload");
    wire_discard(rig.perception);
    hear_schedule();
    ck_assert_int_eq(rig_end(SIGTERM), 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("system clock");
    TCase *tests = rig_case(suite, "system clock");
    tcase_add_test(tests, frames_start_on_multiples_of_the_period_and_never_early);
    tcase_add_test(tests, a_vehicle_is_granted_and_a_tick_is_refused);
    tcase_add_test(tests, among_neighbours_the_requests_wait_for_their_turn);
    tcase_add_test(tests, among_neighbours_a_restart_is_followed_by_three_silent_terms);
    tcase_add_test(tests, frames_during_a_stop_are_counted_and_not_run_late);
    tcase_add_loop_test(tests, a_step_of_the_clock_skips_no_number_and_loses_no_vehicle, 0, 2);
    tcase_add_test(tests, numbers_rise_across_a_restart);
    tcase_add_test(tests, schedules_reach_a_process_on_the_other_family);
    tcase_add_test(tests, a_blocked_stderr_holds_up_neither_frames_nor_the_end);
    return suite;
}
