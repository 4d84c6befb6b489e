/* Frames from samples, whatever the format: interpolation, the focus, and the survey. */
#include "tests/trace/fixture.h"

#include <stdio.h>
#include <stdlib.h>

static const char *town(void)
{
    static char path[4096];
    snprintf(path, sizeof path, "%s/data/town.fcd.xml.gz", getenv("SOURCE_DIR"));
    return path;
}

START_TEST(a_heading_turns_the_short_way)
{
    const char *trace = "id,time_s,x,y,heading_deg,speed\na,0,0,0,350,2\na,1,0,4,30,6\n";
    assert_has(frames_with(trace, (struct trace_options){.period_s = 0.25}),
               "\na v 0.00,1.00 0 3.00 5x1.8; \na v 0.00,2.00 10 4.00 5x1.8; \n");
}
END_TEST

START_TEST(a_standing_car_keeps_its_heading)
{
    assert_has(frames_of("id,time_s,x,y\na,0,9,0\na,0.1,8,0\na,0.2,7,0\na,0.3,7,0\na,0.4,7,0\n"),
               "\na v 7.00,0.00 270 0.00 5x1.8; \na v 7.00,0.00 270 0.00 5x1.8; \n");
}
END_TEST

START_TEST(a_speed_from_a_jump_is_ignored)
{
    assert_has(frames_of("id,time_s,x,y,speed\na,0,0,0,0\na,0.1,50,0,500\na,0.2,51,0,10\n"),
               "\na v 50.00,0.00 90 10.00 ");
}
END_TEST

static void assert_same_within(const struct trace_frame *all, const struct trace_frame *some,
                               struct vec focus, double focus_m)
{
    size_t found = 0;
    for (const struct road_user *user = all->users; user < all->users + all->count; user++) {
        if (vec_distance(user->centre, focus) > focus_m)
            continue;
        const struct road_user *same = &some->users[found];
        if (found++ == some->count || same->id != user->id || same->centre.x != user->centre.x)
            ck_abort_msg("%s differs in frame %d", user->name, (int)all->index);
    }
    ck_assert_uint_eq(found, some->count);
}

START_TEST(a_focus_only_leaves_out)
{
    struct fault fault;
    struct vec focus = {400, 400};
    struct trace_options options = {.period_s = 0.07};
    struct trace *whole = trace_open(town(), &options, &fault);
    options.focus = focus;
    options.focus_m = 60;
    struct trace *focused = trace_open(town(), &options, &fault);
    ck_assert_msg(whole && focused, "%s", fault.text);
    struct trace_frame all;
    struct trace_frame some;
    while (trace_next(whole, &all, &fault) == TRACE_FRAME) {
        ck_assert_int_eq(trace_next(focused, &some, &fault), TRACE_FRAME);
        assert_same_within(&all, &some, focus, 60);
    }
    /* The file runs from 200 to 259.9 s, and 59.9 / 0.07 rounds to 856. */
    ck_assert_uint_eq(all.index, 856);
    ck_assert_double_eq_tol(all.time_s, 259.92, 1e-9);
    ck_assert_double_eq(trace_progress(whole), 1);
    trace_close(whole);
    trace_close(focused);
}
END_TEST

START_TEST(the_survey_finds_the_central_junction)
{
    struct fault fault;
    struct trace_survey survey;
    ck_assert_msg(trace_survey(town(), 0, &(struct vec){500, 500}, 70, &survey, &fault), "%s",
                  fault.text);
    ck_assert_double_le(vec_distance(survey.site, (struct vec){400, 400}), 2);
    /* From the middle of a block to the inner edge of a sidewalk. */
    ck_assert_double_eq_tol(survey.nearest_m, 92, 0.3);
}
END_TEST

START_TEST(the_survey_reads_on_until_traffic_comes_near)
{
    struct fault fault;
    struct trace_survey survey;
    const char *path = file_of("id,time_s,x,y\na,0,0,0\na,5,20,0\nb,900,1000,3\n");
    ck_assert(trace_survey(path, 0, &(struct vec){1000, 0}, 70, &survey, &fault));
    ck_assert_double_eq(survey.nearest_m, 3);
    ck_assert_double_eq(survey.high.x, 1000);
}
END_TEST

TCase *frames_case(void)
{
    TCase *tests = tcase_create("frames");
    tcase_add_test(tests, a_heading_turns_the_short_way);
    tcase_add_test(tests, a_standing_car_keeps_its_heading);
    tcase_add_test(tests, a_speed_from_a_jump_is_ignored);
    tcase_add_test(tests, a_focus_only_leaves_out);
    tcase_add_test(tests, the_survey_finds_the_central_junction);
    tcase_add_test(tests, the_survey_reads_on_until_traffic_comes_near);
    return tests;
}
