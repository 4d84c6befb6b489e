/* The rules of TS 103 324, on tracks that the test moves itself. */
#include "perception/fusion/inclusion.h"

#include "tests/fusion/unit.h"

#define TRACKS 6

static struct inclusion inclusion;
static struct inclusion_rules rules;
static struct tracker_track tracks[TRACKS];
static struct tracker_frame frame;
static int64_t now_us;
static struct selection selection;

static void set_up(void)
{
    ck_assert(inclusion_init(&inclusion, TRACKS));
    rules = (struct inclusion_rules){.stations = true, .max_objects = 255, .period_us = PERIOD_US};
    frame = (struct tracker_frame){.tracks = tracks};
    now_us = 0;
}

static void tear_down(void)
{
    inclusion_free(&inclusion);
}

static struct tracker_track *add(enum cmass_kind kind, double north_mps)
{
    size_t slot = frame.track_count++;
    tracks[slot] = (struct tracker_track){
        .id = slot + 1, .slot = (uint32_t)slot, .kind = kind, .velocity_mps = {0, north_mps}};
    return &tracks[slot];
}

/* A word for each frame: the ids in its message, "0" for an empty one, and "." for none. */
static const char *play(int frames)
{
    static char text[256];
    char *at = text;
    for (; frames > 0; frames--) {
        selection = inclusion_select(&inclusion, &rules, &frame, now_us);
        for (size_t i = 0; i < selection.count; i++)
            *at++ = (char)('0' + selection.objects[i].track->slot + 1);
        if (selection.count == 0)
            *at++ = selection.due ? '0' : '.';
        *at++ = frames > 1 ? ' ' : '\0';
        now_us += rules.period_us;
        for (size_t i = 0; i < frame.track_count; i++)
            tracks[i].position = vec_add(tracks[i].position,
                                         vec_scale(tracks[i].velocity_mps, rules.period_us / 1e6));
    }
    return text;
}

START_TEST(an_empty_road_gets_a_message_each_second)
{
    ck_assert_str_eq(play(11), "0 . . . . . . . . . 0");
    ck_assert(selection.with_sensors);
}
END_TEST

START_TEST(a_standing_vehicle_goes_at_once_and_then_each_second)
{
    play(3);
    add(CMASS_KIND_VEHICLE, 0);
    ck_assert_str_eq(play(1), "1");
    ck_assert(!selection.with_sensors);
    ck_assert_str_eq(play(10), ". . . . . . . . . 1");
    ck_assert(selection.with_sensors);
}
END_TEST

START_TEST(a_vehicle_goes_again_after_four_metres)
{
    add(CMASS_KIND_VEHICLE, 15);
    ck_assert_str_eq(play(7), "1 . . 1 . . 1");
}
END_TEST

START_TEST(a_vehicle_goes_again_when_its_velocity_changes)
{
    struct tracker_track *car = add(CMASS_KIND_VEHICLE, 2);
    play(1);
    car->velocity_mps.y = 2.4;
    ck_assert_str_eq(play(1), ".");
    car->velocity_mps.y = 2.6;
    ck_assert_str_eq(play(1), "1");
    car->velocity_mps = vec_scale(vec_of_heading(357), 2.6);
    ck_assert_str_eq(play(1), ".");
    car->velocity_mps = vec_scale(vec_of_heading(355), 2.6);
    ck_assert_str_eq(play(1), "1");

    car->velocity_mps = (struct vec){0.1, 0};
    ck_assert_str_eq(play(1), "1");
    car->velocity_mps = (struct vec){-0.1, 0};
    ck_assert_str_eq(play(1), ".");
}
END_TEST

START_TEST(people_go_together_each_half_second)
{
    add(CMASS_KIND_PEDESTRIAN, 1);
    ck_assert_str_eq(play(2), "1 .");
    add(CMASS_KIND_CYCLIST, 12);
    add(CMASS_KIND_UNKNOWN, 0);
    ck_assert_str_eq(play(9), "23 . . 123 . . . . 123");
}
END_TEST

START_TEST(a_track_that_comes_back_goes_at_once)
{
    add(CMASS_KIND_VEHICLE, 0);
    play(1);
    frame.track_count = 0;
    play(1);
    frame.track_count = 1;
    ck_assert_str_eq(play(2), "1 .");
}
END_TEST

START_TEST(messages_keep_the_standards_intervals_at_any_period)
{
    add(CMASS_KIND_VEHICLE, 100);
    rules.period_us = 40000;
    ck_assert_str_eq(play(7), "1 . . 1 . . 1");
    tracks[0].velocity_mps.y = 0;
    rules.period_us = 300000;
    now_us += 300000;
    ck_assert_str_eq(play(7), "1 . . 1 . . 1");
}
END_TEST

START_TEST(what_does_not_fit_takes_turns_with_people_first)
{
    for (int i = 0; i < 4; i++)
        add(CMASS_KIND_VEHICLE, 0);
    add(CMASS_KIND_PEDESTRIAN, 0);
    rules.max_objects = 2;
    rules.everything = true;
    ck_assert_str_eq(play(5), "51 23 45 12 35");
}
END_TEST

START_TEST(stations_can_be_left_out)
{
    add(CMASS_KIND_VEHICLE, 0)->is_station = true;
    add(CMASS_KIND_VEHICLE, 0);
    rules.stations = false;
    ck_assert_str_eq(play(1), "2");
}
END_TEST

START_TEST(no_two_objects_share_an_id_of_sixteen_bits)
{
    add(CMASS_KIND_VEHICLE, 0)->id = 65535;
    add(CMASS_KIND_VEHICLE, 0)->id = 65535 + 65536;
    rules.everything = true;
    play(2);
    ck_assert_uint_eq(selection.objects[0].object_id, 65535);
    ck_assert_uint_eq(selection.objects[1].object_id, 0);

    /* Ids are given back, so they never run out. */
    for (uint64_t id = 200000; id < 200000 + 70000; id++) {
        tracks[1].id = id;
        selection = inclusion_select(&inclusion, &rules, &frame, now_us += PERIOD_US);
        if (selection.objects[1].object_id == 65535)
            ck_abort_msg("track %d took the first one's id", (int)id);
    }
}
END_TEST

TCase *inclusion_cases(void)
{
    TCase *cases = tcase_create("inclusion");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_test(cases, an_empty_road_gets_a_message_each_second);
    tcase_add_test(cases, a_standing_vehicle_goes_at_once_and_then_each_second);
    tcase_add_test(cases, a_vehicle_goes_again_after_four_metres);
    tcase_add_test(cases, a_vehicle_goes_again_when_its_velocity_changes);
    tcase_add_test(cases, people_go_together_each_half_second);
    tcase_add_test(cases, a_track_that_comes_back_goes_at_once);
    tcase_add_test(cases, messages_keep_the_standards_intervals_at_any_period);
    tcase_add_test(cases, what_does_not_fit_takes_turns_with_people_first);
    tcase_add_test(cases, stations_can_be_left_out);
    tcase_add_test(cases, no_two_objects_share_an_id_of_sixteen_bits);
    return cases;
}
