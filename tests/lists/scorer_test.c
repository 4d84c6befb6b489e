/* The receiver and the scorer, against scenes that are worked out by hand. */
#include "sim/lists/scorer.h"
#include "sim/memory.h"
#include "tests/lists/fixture.h"

#include <stdlib.h>

#define CAR CMASS_KIND_VEHICLE
#define WALKER CMASS_KIND_PEDESTRIAN

static struct yard yard;
static struct receiver receiver;
static struct scorer scorer;
static const struct list_score *const score = &scorer.score;

static void set_up(void)
{
    yard_init(&yard);
    receiver = receiver_holding(RECEIVER_HOLD_S);
    scorer_init(&scorer);
}

static void tear_down(void)
{
    receiver_release(&receiver);
    scorer_release(&scorer);
}

static struct object_list *list_of(uint32_t station_id, struct mention mention, uint64_t ago_us)
{
    struct object_list *list = memory_zeroed(1, sizeof *list + sizeof mention);
    list->station_id = station_id;
    list->arrival_us = yard_now_us(&yard) - ago_us;
    list->count = 1;
    list->mentions[0] = mention;
    return list;
}

static void hear_mention(uint32_t station_id, struct mention mention)
{
    struct object_list *list = list_of(station_id, mention, 0);
    receiver_hear(&receiver, list);
    free(list);
}

static struct mention standing(uint32_t id, enum cmass_kind kind, double x, double y)
{
    return (struct mention){
        .id = id, .kind = kind, .measured_us = yard_now_us(&yard), .body.centre = {x, y}};
}

static void hear(uint32_t id, enum cmass_kind kind, double x, double y)
{
    hear_mention(1, standing(id, kind, x, y));
}

/* The unit gets a list that names the road user, measured 200 ms before it came. */
static void note(uint32_t station_id, size_t user, uint64_t ago_us)
{
    struct mention mention = {.road_user_id = yard.users[user].id,
                              .measured_us = yard_now_us(&yard) - ago_us - 200000};
    struct object_list *list = list_of(station_id, mention, ago_us);
    scorer_note(&scorer, list);
    free(list);
}

static void play(int frames)
{
    for (; frames > 0; frames--, yard.truth.frame++)
        scorer_frame(&scorer, &yard.truth, yard_now_us(&yard), &receiver, false);
}

START_TEST(one_frame_has_every_verdict)
{
    yard.objects[yard_add(&yard, CAR, 0, 0)].weight = 3;
    yard_add(&yard, WALKER, 10, 0);
    yard_add(&yard, WALKER, 20, 0);
    yard_connect(&yard, yard_add(&yard, CAR, 30, 0));
    hear(1, CAR, 0.9, 1.2); /* 1.5 m off, and so the duplicate of the next. */
    hear(2, CAR, 0.3, -0.4);
    hear(3, CMASS_KIND_UNKNOWN, 10, 1.99);
    hear(4, WALKER, 20, 2.01);
    hear(5, CAR, 20, 0);
    hear(6, CAR, 31, 0);
    hear(7, CAR, 71, 0);
    play(1);
    ck_assert_double_eq(score->weight, 5);
    ck_assert_double_eq(score->held_weight, 4);
    ck_assert_double_eq(score->objects_held, 2);
    ck_assert_double_eq(score->covs_held, 1);
    ck_assert_double_eq(score->duplicates, 1);
    ck_assert_double_eq(score->phantoms, 2);
    ck_assert_double_eq(score->adrift + score->unscored + score->id_switches, 0);
    ck_assert_double_eq_tol(score->error_m, 0.5 + 1.99, 1e-9);
}

START_TEST(one_claim_holds_one_road_user)
{
    yard_add(&yard, WALKER, 0, 0);
    yard_add(&yard, WALKER, 1, 0);
    hear(1, WALKER, 0.75, 0);
    play(1);
    ck_assert_double_eq(score->objects_held, 1);
    ck_assert_double_eq(score->error_m, 0.25);
    ck_assert_double_eq(score->duplicates, 0);
}

/* It lasts for 11 frames, and is 0.3 m further off in each: within the gate in the first 7. */
START_TEST(a_claim_is_held_and_moved_on)
{
    yard_add(&yard, CAR, 0, 0);
    struct mention mention = standing(1, CAR, 0, 0);
    mention.velocity_mps.x = 3;
    hear_mention(1, mention);
    play(20);
    ck_assert_double_eq(score->weight, 20);
    ck_assert_double_eq(score->objects_held, 7);
    ck_assert_double_eq(score->adrift, 4);
    ck_assert_double_eq_tol(score->error_m, 0.3 * 21, 1e-9);
    ck_assert_double_eq_tol(score->age_s, 0.1 * 21, 1e-9);
}

START_TEST(a_list_that_was_overtaken_or_an_echo_changes_nothing)
{
    yard_add(&yard, CAR, 0, 0);
    hear(1, CAR, 0.5, 0);
    struct mention older = standing(1, CAR, 1.5, 0);
    older.measured_us -= 1000;
    hear_mention(1, older);
    struct mention echo = standing(2, CAR, 0, 0);
    echo.echo = true;
    hear_mention(1, echo);
    play(1);
    ck_assert_double_eq(score->error_m, 0.5);
    ck_assert_double_eq(score->duplicates, 0);
}

/* The old id keeps the car for its 11 frames, though the new one is nearer from the sixth on. */
START_TEST(a_new_id_is_a_duplicate_and_then_one_switch)
{
    yard_add(&yard, CAR, 0, 0);
    hear(1, CAR, 1, 0);
    play(5);
    hear(2, CAR, 0, 0);
    play(11);
    ck_assert_double_eq(score->objects_held, 16);
    ck_assert_double_eq(score->duplicates, 6);
    ck_assert_double_eq(score->error_m, 11);
    ck_assert_double_eq(score->id_switches, 1);

    play(30);
    hear(2, CAR, 0, 0);
    play(30);
    ck_assert_double_eq(score->id_switches, 1);
    hear(3, CAR, 0, 0);
    play(1);
    ck_assert_double_eq(score->id_switches, 2);
}

START_TEST(a_claim_that_outlives_the_trace_has_two_seconds)
{
    yard_add(&yard, CAR, 0, 0);
    for (int frame = 0; frame < 26; frame++) {
        hear(1, CAR, 0, 0);
        play(1);
        yard.truth.body_count = yard.truth.object_count = 0;
    }
    ck_assert_double_eq(score->objects_held, 1);
    ck_assert_double_eq(score->unscored, 20);
    ck_assert_double_eq(score->adrift, 5);
}

START_TEST(a_road_user_outside_the_region_takes_its_claim_along)
{
    yard_add(&yard, CAR, 70.5, 0);
    yard.truth.object_count = 0;
    hear(1, CAR, 69.5, 0);
    play(1);
    ck_assert_double_eq(score->weight + score->objects_held + score->phantoms + score->adrift, 0);
}

START_TEST(senders_are_scored_together_or_each_alone)
{
    yard_add(&yard, CAR, 0, 0);
    yard_add(&yard, CAR, 10, 0);
    hear_mention(1, standing(7, CAR, 1, 0));
    hear_mention(2, standing(7, CAR, 0.5, 0));
    hear_mention(2, standing(8, CAR, 10, 0));
    scorer_frame(&scorer, &yard.truth, yard_now_us(&yard), &receiver, _i);
    ck_assert_double_eq(score->weight, _i ? 4 : 2);
    ck_assert_double_eq(score->held_weight, _i ? 3 : 2);
    ck_assert_double_eq(score->duplicates, _i ? 0 : 1);
    ck_assert_double_eq(score->error_m, _i ? 1.5 : 0.5);
    ck_assert_double_eq(score->id_switches, 0);
}

/* Of four pieces of news, one takes 30 ms, one 100 ms, one 340 ms, and one is never passed on. */
START_TEST(the_delay_runs_from_the_first_list)
{
    for (int i = 0; i < 4; i++)
        yard_add(&yard, WALKER, 10 * i, 0);
    note(11, 0, 30000);
    note(12, 0, 10000);
    note(13, 1, 0);
    note(14, 2, 40000);
    note(15, 3, 0);
    hear(1, WALKER, 0, 0);
    play(1);
    note(11, 0, 0); /* It is held, so this is no news. */
    hear(2, WALKER, 10, 0.25);
    play(2);
    hear(3, WALKER, 20, 0);
    play(30);
    ck_assert_double_eq(list_score_delay_s(score, 0.25), 0.03);
    ck_assert_double_eq(list_score_delay_s(score, 0.5), 0.1);
    ck_assert_double_eq(list_score_delay_s(score, 0.75), 0.34);
    ck_assert_double_infinite(list_score_delay_s(score, 0.9));
    ck_assert_double_eq(list_score_held_within(score, FRAME_US), 0.5);
    ck_assert_uint_eq(score->news_never_held, 1);

    /* The first was listed by two. */
    ck_assert_str_eq(scorer.example.name, "user 1");
    ck_assert_uint_eq(scorer.example.station_id, 13);
    ck_assert_uint_eq(scorer.example.object_id, 2);
    ck_assert_double_eq(scorer.example.error_m, 0.25);
}

/* A list that comes after the mention can't be in it. */
START_TEST(a_fresh_stamp_does_not_hide_an_old_measurement)
{
    yard_add(&yard, CAR, 0, 0);
    note(11, 0, 50000);
    hear(1, CAR, 0, 0);
    play(1);
    note(11, 0, 0);
    play(1);
    ck_assert_double_eq_tol(score->age_s, 0.25 + 0.35, 1e-9);
}

TCase *scorer_case(void)
{
    TCase *tests = tcase_create("scorer");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, one_frame_has_every_verdict);
    tcase_add_test(tests, one_claim_holds_one_road_user);
    tcase_add_test(tests, a_claim_is_held_and_moved_on);
    tcase_add_test(tests, a_list_that_was_overtaken_or_an_echo_changes_nothing);
    tcase_add_test(tests, a_new_id_is_a_duplicate_and_then_one_switch);
    tcase_add_test(tests, a_claim_that_outlives_the_trace_has_two_seconds);
    tcase_add_test(tests, a_road_user_outside_the_region_takes_its_claim_along);
    tcase_add_loop_test(tests, senders_are_scored_together_or_each_alone, 0, 2);
    tcase_add_test(tests, the_delay_runs_from_the_first_list);
    tcase_add_test(tests, a_fresh_stamp_does_not_hide_an_old_measurement);
    return tests;
}
