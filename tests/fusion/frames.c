/* Frames by either clock, with and without cmassd. */
#include "tests/fusion/unit.h"

static const char *const clocks[] = {"system", "external"};

static uint64_t frames_run(void)
{
    return fusion_counters(unit.fusion)->frames_run;
}

static uint64_t follow_walker(int frames)
{
    for (; frames > 0; frames--) {
        unit_hear_walker(21);
        unit_schedule();
    }
    ck_assert_uint_eq(unit_report()->detection_count, 1);
    return unit_report()->detections[0].track_id;
}

START_TEST(every_schedule_gets_one_report_of_who_listed_what)
{
    unit_start("frame.clock", clocks[_i]);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->frame, 1);
    ck_assert_uint_eq(unit_report()->listing_count, 0);
    ck_assert(unit_report()->ignores_uploads);
    for (int i = 0; i < 3; i++) {
        unit_hear_walker(21);
        air_list(22, unit.now_us, (struct vec){300, 0});
        unit_hear(FUSION_RADIO, air_pack(V2X_CPM, V2X_BTP));
        unit_schedule();
    }
    const struct cmass_report *report = unit_report();
    ck_assert_uint_eq(report->frame, 4);
    ck_assert_uint_eq(report->listing_count, 2);
    ck_assert_uint_eq(report->listing[0] + report->listing[1], 21 + 22);
    ck_assert_uint_eq(report->detection_count, 1);
    ck_assert_uint_eq(report->detections[0].listed_count, 1);
    ck_assert_uint_eq(report->detections[0].listed[0], 21);

    unit.sent_count = 0;
    unit_hear_message((struct message){
        MESSAGE_SCHEDULE,
        .schedule = {.frame = 4, .time_us = unit.now_us - PERIOD_US, .part = 1, .parts = 2}});
    ck_assert_uint_eq(unit.sent_count, 0);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing_count, 0);
    ck_assert_uint_eq(unit_report()->detections[0].listed_count, 0);
}
END_TEST

START_TEST(a_list_is_in_the_next_broadcast)
{
    unit_start("frame.clock", clocks[_i]);
    unit_schedule();
    unit_hear_walker(21);
    unit_schedule();
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_PEDESTRIAN, WALKER), 1);
}
END_TEST

START_TEST(the_timer_and_the_schedule_share_a_frame_in_either_order)
{
    unit_start(NULL);
    unit_hear_walker(21);
    fusion_run_frame(unit.fusion, unit.now_us);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing_count, 1);
    unit_schedule();
    fusion_run_frame(unit.fusion, unit.now_us - PERIOD_US);
    ck_assert_uint_eq(frames_run(), 2);
}
END_TEST

START_TEST(the_broadcast_goes_on_without_cmassd_and_reports_resume)
{
    unit_start("fusion.inclusion", "all");
    uint64_t track_id = follow_walker(3);
    uint64_t epoch = unit_report()->tracker_epoch;
    for (int i = 0; i < 20; i++) {
        unit_hear_walker(21);
        unit_beat();
        ck_assert_uint_eq(unit.sent_count, 1);
        ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_PEDESTRIAN, WALKER), 1);
    }
    ck_assert_str_eq(unit_warnings(), "no_schedules ");
    unit.frame = 1;
    ck_assert_uint_eq(follow_walker(1), track_id);
    ck_assert_uint_eq(unit_report()->frame, 1);
    ck_assert_uint_eq(unit_report()->tracker_epoch, epoch);
    ck_assert_str_eq(unit_warnings(), "");
}
END_TEST

START_TEST(a_schedule_from_another_time_is_answered_and_stops_no_frame)
{
    unit_start(NULL);
    follow_walker(3);
    unit.sent_count = 0;
    unit_hear_message((struct message){
        MESSAGE_SCHEDULE, .schedule = {.frame = 900, .time_us = 2 * unit.now_us, .parts = 1}});
    ck_assert_double_eq_tol(unit_report()->detections[0].box.centre.east_m, 5, 0.5);
    unit_beat();
    ck_assert_uint_eq(frames_run(), 4);
}
END_TEST

START_TEST(tracks_outlive_a_step_of_the_clock)
{
    int64_t step_us = _i ? 86400000000 : -86400000000;
    unit_start("fusion.inclusion", "all");
    uint64_t track_id = follow_walker(3);
    fusion_clock_stepped(unit.fusion, step_us);
    unit.now_us += (uint64_t)step_us;
    ck_assert_uint_eq(follow_walker(1), track_id);
    ck_assert_uint_eq(unit_report()->detections[0].listed_count, 1);
    ck_assert_uint_eq(unit_broadcast(0)->time_us, unit.now_us - PERIOD_US);
}
END_TEST

START_TEST(time_that_goes_back_unannounced_starts_afresh)
{
    unit_start("frame.clock", clocks[_i]);
    uint64_t track_id = follow_walker(3);
    unit.now_us -= 86400000000;
    ck_assert_uint_gt(follow_walker(3), track_id);
}
END_TEST

START_TEST(a_tick_runs_an_external_frame_once_and_comes_back)
{
    unit_start("frame.clock", "external");
    ck_assert_str_eq(unit_warnings(), "no_frames no_lists ");
    unit_hear_walker(21);
    struct message tick = {MESSAGE_TICK, .tick = {5, unit.now_us}};
    unit_hear_message(tick);
    unit_hear_message(tick);
    ck_assert_uint_eq(frames_run(), 1);
    ck_assert_uint_eq(unit.sent_count, 3);
    ck_assert_ptr_nonnull(unit_sent(5000, 1));
    ck_assert_uint_eq(unit_broadcast(0)->object_count, 1);

    /* A lower number is a new run. */
    unit_schedule();
    ck_assert_uint_eq(unit_report()->detection_count, 0);
}
END_TEST

START_TEST(the_system_clock_takes_no_tick)
{
    unit_start(NULL);
    unit_hear_message((struct message){MESSAGE_TICK, .tick = {5, unit.now_us}});
    ck_assert_uint_eq(fusion_counters(unit.fusion)->drops[DROP_WRONG_CLOCK], 1);
    ck_assert_uint_eq(unit.sent_count, 0);
}
END_TEST

START_TEST(the_queue_of_the_external_clock_is_bounded_and_drains)
{
    static const struct packet large = {.size = 32768};
    unit_start("frame.clock", "external");
    for (int i = 0; i < 130; i++)
        unit_hear(FUSION_RADIO, &large);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->drops[DROP_QUEUE_FULL], 3);
    unit_schedule();
    follow_walker(3);
}
END_TEST

START_TEST(a_frame_allocates_nothing)
{
    unit_start("frame.clock", clocks[_i], "fusion.mqtt_broker", "127.0.0.1:1883");
    follow_walker(20);
    ck_assert_uint_eq(unit.allocations, 0);
}
END_TEST

TCase *frame_cases(void)
{
    TCase *cases = unit_case("frames");
    tcase_add_loop_test(cases, every_schedule_gets_one_report_of_who_listed_what, 0, 2);
    tcase_add_loop_test(cases, a_list_is_in_the_next_broadcast, 0, 2);
    tcase_add_test(cases, the_timer_and_the_schedule_share_a_frame_in_either_order);
    tcase_add_test(cases, the_broadcast_goes_on_without_cmassd_and_reports_resume);
    tcase_add_test(cases, a_schedule_from_another_time_is_answered_and_stops_no_frame);
    tcase_add_loop_test(cases, tracks_outlive_a_step_of_the_clock, 0, 2);
    tcase_add_loop_test(cases, time_that_goes_back_unannounced_starts_afresh, 0, 2);
    tcase_add_test(cases, a_tick_runs_an_external_frame_once_and_comes_back);
    tcase_add_test(cases, the_system_clock_takes_no_tick);
    tcase_add_test(cases, the_queue_of_the_external_clock_is_bounded_and_drains);
    tcase_add_loop_test(cases, a_frame_allocates_nothing, 0, 2);
    return cases;
}
