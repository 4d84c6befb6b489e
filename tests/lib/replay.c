#include "tests/lib/cases.h"

#include <cmass/replay.h>
#include <stddef.h>
#include <string.h>

/* What stations 1 to 4 each know of three objects. A set detects one if it adds up to 10. */
static const int evidence[3][5] = {{0, 10, 10, 10, 10}, {0, 10, 6, 5, 0}, {0, 4, 4, 4, 0}};

static struct {
    size_t runs;
    size_t largest_batch;
    bool broken;
} detector;

static bool detect(void *context, struct cmass_trial *trials, size_t count)
{
    (void)context;
    detector.runs += count;
    detector.largest_batch = count > detector.largest_batch ? count : detector.largest_batch;
    for (size_t i = 0; i < count; i++) {
        int sum = 0;
        for (size_t k = 0; k < trials[i].station_count; k++)
            sum += evidence[trials[i].detection][trials[i].stations[k]];
        trials[i].detected = sum >= 10;
    }
    return !detector.broken;
}

static bool has_data(void *context, size_t detection, uint32_t station_id)
{
    (void)context;
    return evidence[detection][station_id] > 0;
}

static struct cmass_replay *replay;
static struct cmass_replay_params params;
static const struct cmass_report *report;

static void set_up(void)
{
    detector.runs = detector.largest_batch = 0;
    detector.broken = false;
    params = (struct cmass_replay_params)CMASS_REPLAY_PARAMS_INIT;
    params.detector = detect;
    params.batch_size = 5;
}

static void tear_down(void)
{
    cmass_replay_free(replay);
}

static enum cmass_result replay_frame(const uint32_t *delivered, size_t objects, bool pairs)
{
    struct cmass_detection fused[] = {walker(1, 0, 0, NOBODY), walker(2, 5, 0, NOBODY),
                                      walker(3, 9, 0, NOBODY)};
    struct cmass_report frame = report_on(42, delivered, fused, objects);
    frame.pairs_replayed = pairs;
    ck_assert_int_eq(cmass_replay_new(&params, &replay), CMASS_OK);
    return cmass_replay_run(replay, &frame, &report);
}

/* As a program would, that was built before detections had `listed`. */
START_TEST(a_caller_with_shorter_detections_gets_such_ones_back)
{
    const size_t size = offsetof(struct cmass_detection, listed);
    struct cmass_detection old[2];
    for (size_t i = 0; i < 2; i++) {
        struct cmass_detection detection = walker(i + 1, 5, 0, NOBODY);
        detection.size = size;
        memcpy((char *)old + i * size, &detection, size);
    }
    struct cmass_report frame = report_on(42, IDS(1, 2, 3, 4), old, 2);
    ck_assert_int_eq(cmass_replay_new(&params, &replay), CMASS_OK);
    ck_assert_int_eq(cmass_replay_run(replay, &frame, &report), CMASS_OK);
    struct cmass_detection second = {0};
    memcpy(&second, (const char *)report->detections + size, size);
    ck_assert(second.size == size && second.track_id == 2 && second.alone_count == 1);
}
END_TEST

static void check_full_report(void)
{
    const struct cmass_detection *found = report->detections;
    ck_assert_uint_eq(report->frame, 42);
    ck_assert_uint_eq(report->detection_count, 3);
    ck_assert(found[0].alone_count == 4 && found[0].jointly_count == 0);
    ck_assert(found[1].alone_count == 1 && found[1].alone[0] == 1 && found[1].jointly_count == 1);
    ck_assert(found[1].jointly[0].first == 2 && found[1].jointly[0].second == 3);
    ck_assert(found[2].track_id == 3 && found[2].alone_count == 0 && found[2].jointly_count == 0);
}

START_TEST(pairs_are_tried_only_where_both_missed)
{
    ck_assert_int_eq(replay_frame(IDS(1, 2, 3, 4, 2), 3, true), CMASS_OK);
    check_full_report();
    ck_assert_uint_eq(detector.runs, 12 + 0 + 3 + 6);
    ck_assert_uint_eq(detector.largest_batch, 5);
}
END_TEST

START_TEST(a_station_without_data_on_an_object_is_not_tried)
{
    params.covers = has_data;
    ck_assert_int_eq(replay_frame(IDS(1, 2, 3, 4), 3, true), CMASS_OK);
    check_full_report();
    ck_assert_uint_eq(detector.runs, 10 + 0 + 1 + 3);
}
END_TEST

START_TEST(the_fused_result_answers_for_one_station)
{
    ck_assert_int_eq(replay_frame(IDS(1), 2, true), CMASS_OK);
    ck_assert_uint_eq(report->detections[1].alone_count, 1);
    ck_assert_uint_eq(detector.runs, 0);
}
END_TEST

START_TEST(the_fused_result_answers_for_the_only_pair)
{
    ck_assert_int_eq(replay_frame(IDS(2, 3), 2, true), CMASS_OK);
    ck_assert_uint_eq(report->detections[1].jointly_count, 1);
    ck_assert_uint_eq(detector.runs, 4);
}
END_TEST

START_TEST(pairs_can_be_left_out)
{
    ck_assert_int_eq(replay_frame(IDS(1, 2, 3, 4), 3, false), CMASS_OK);
    ck_assert(!report->pairs_replayed && report->detections[1].jointly_count == 0);
    ck_assert_uint_eq(detector.runs, 12);
}
END_TEST

START_TEST(a_failing_detector_is_not_called_again)
{
    detector.broken = true;
    ck_assert_int_eq(replay_frame(IDS(1, 2, 3, 4), 3, true), CMASS_ABORTED);
    ck_assert_uint_eq(detector.runs, 5);
}
END_TEST

START_TEST(each_limit_is_enforced)
{
    size_t *limits[] = {&params.max_pairs, &params.max_detections, &params.max_stations};
    const size_t too_few[] = {0, 2, 3};
    *limits[_i] = too_few[_i];
    ck_assert_int_eq(replay_frame(IDS(1, 2, 3, 4), 3, true), CMASS_FULL);
}
END_TEST

void add_replay_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "replay");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_caller_with_shorter_detections_gets_such_ones_back);
    tcase_add_test(tests, pairs_are_tried_only_where_both_missed);
    tcase_add_test(tests, a_station_without_data_on_an_object_is_not_tried);
    tcase_add_test(tests, the_fused_result_answers_for_one_station);
    tcase_add_test(tests, the_fused_result_answers_for_the_only_pair);
    tcase_add_test(tests, pairs_can_be_left_out);
    tcase_add_test(tests, a_failing_detector_is_not_called_again);
    tcase_add_loop_test(tests, each_limit_is_enforced, 0, 3);
}
