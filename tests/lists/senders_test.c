/* The senders have the errors that their model states, and no others. The seed is 1. */
#include "sim/lists/senders.h"
#include "sim/memory.h"
#include "tests/lists/fixture.h"

#include <stdlib.h>

#define MAX_LISTS 4096

static struct yard yard;
static struct list_model *const model = &yard.world.model.lists;
static struct station *car;
static struct senders *senders;
static struct receiver broadcast;
static struct object_list *lists[MAX_LISTS];
static size_t list_count;

/* A CoV at 0,0, with a pedestrian 10 m to its east and a car 20 m to its north. */
static void set_up(void)
{
    yard_init(&yard);
    yard_add(&yard, CMASS_KIND_PEDESTRIAN, 10, 0);
    yard_add(&yard, CMASS_KIND_VEHICLE, 0, 20);
    car = yard_connect(&yard, yard_add(&yard, CMASS_KIND_VEHICLE, 0, 0));
    senders = senders_new(&yard.world);
    broadcast = receiver_holding(60);
    list_count = 0;
}

static void tear_down(void)
{
    for (size_t i = 0; i < list_count; i++)
        free(lists[i]);
    receiver_release(&broadcast);
    senders_free(senders);
}

static void play(int frames)
{
    for (; frames > 0; frames--, yard.truth.frame++) {
        senders_measure(senders, &yard.truth, yard_now_us(&yard), &broadcast);
        while (list_count < MAX_LISTS &&
               (lists[list_count] = senders_arrival(senders, yard_now_us(&yard))))
            list_count++;
    }
}

/* NULL if the list lacks it. 0 stands for a false object or an echo. */
static const struct mention *find(const struct object_list *list, uint32_t road_user_id)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->mentions[i].road_user_id == road_user_id)
            return &list->mentions[i];
    return NULL;
}

static int mentions_of(uint32_t road_user_id)
{
    int count = 0;
    for (size_t i = 0; i < list_count; i++)
        count += find(lists[i], road_user_id) != NULL;
    return count;
}

START_TEST(a_list_holds_what_the_sender_detects_alone_off_by_its_drift)
{
    yard.evidence[1] = EVIDENCE_ENOUGH - 1;
    car->beacon.box.centre.east_m = 0.6;
    car->beacon.box.centre.north_m = -0.8;
    play(10);
    ck_assert_uint_eq(list_count, 10);
    const struct object_list *list = lists[9];
    ck_assert_uint_eq(list->station_id, 103);
    ck_assert_uint_eq(list->count, 1);
    ck_assert_double_eq(vec_distance(list->sender.centre, (struct vec){0.6, -0.8}), 0);
    ck_assert_double_eq(vec_distance(list->mentions[0].body.centre, (struct vec){10.6, -0.8}), 0);
    ck_assert_double_eq_tol(list->mentions[0].age_s, 0.9, 1e-9);
    ck_assert_double_eq_tol(senders_tally(senders)->error_m, 10, 1e-9);
}

/* The trace says that the car stands, while it drives east at 10 m/s. */
START_TEST(a_sweep_between_frames_sees_the_motion)
{
    for (int frame = 0; frame < 30; frame++) {
        yard_move(&yard, 1, frame, 20);
        play(1);
    }
    const struct mention *mention = find(lists[29], 2);
    ck_assert_uint_ne(mention->measured_us % FRAME_US, 0);
    ck_assert_double_eq_tol(mention->body.centre.x,
                            (double)(mention->measured_us - YARD_START_US) / 1e5, 1e-9);
    ck_assert_double_eq_tol(mention->velocity_mps.x, 10, 1e-3);
}

/* The bounds are four standard errors. */
START_TEST(lists_are_late_lost_noisy_and_incomplete)
{
    model->delay_s = 0.3;
    model->loss = 0.2;
    model->misses = 0.1;
    yard.world.model.detection_noise_m = 0.15;
    play(2000);
    double late_s = 0;
    double squares_m2 = 0;
    int overtaken = 0;
    for (size_t i = 0; i < list_count; i++) {
        const struct mention *mention = find(lists[i], 1);
        ck_assert_uint_le(lists[i]->arrival_us - lists[i]->measured_us, 300000);
        ck_assert(i == 0 || lists[i]->arrival_us >= lists[i - 1]->arrival_us);
        late_s += (double)(lists[i]->arrival_us - lists[i]->measured_us) / 1e6;
        overtaken += i > 0 && lists[i]->measured_us < lists[i - 1]->measured_us;
        squares_m2 += mention ? pow(mention->body.centre.y, 2) : 0;
    }
    ck_assert_double_eq_tol((double)list_count, 1600, 72);
    ck_assert_double_eq_tol(late_s / (double)list_count, 0.15, 0.009);
    ck_assert_int_gt(overtaken, 100);
    ck_assert_double_eq_tol(mentions_of(1) / (double)list_count, 0.9, 0.03);
    ck_assert_double_eq_tol(sqrt(squares_m2 / mentions_of(1)), 0.15, 0.012);
}

START_TEST(each_sender_has_a_rate_and_a_format)
{
    model->slowest_hz = 1;
    model->formats = LISTS_AS_ROS | LISTS_AS_SDSM;
    for (int i = 0; i < 39; i++)
        yard_connect(&yard, yard_add(&yard, CMASS_KIND_VEHICLE, i, 50));
    play(100);
    int counts[YARD_USERS] = {0};
    int sdsms = 0;
    for (size_t i = 0; i < list_count; i++) {
        const struct v2x_encoding *encoding = &lists[i]->encoding;
        ck_assert(encoding->format == V2X_SDSM || encoding->dialect == V2X_ROS);
        sdsms += counts[lists[i]->station_id - 103]++ == 0 && encoding->format == V2X_SDSM;
    }
    double fewest = INFINITY;
    double most = 0;
    for (int i = 0; i < 40; i++) {
        fewest = lesser(fewest, counts[i]);
        most = greater(most, counts[i]);
    }
    ck_assert(within(fewest, 10, 25) && within(most, 85, 100));
    ck_assert(within(sdsms, 8, 32));
}

/* 0.5 a list are 2 / 7 new ones, of which 30% are in the next list too. */
START_TEST(every_second_list_has_a_false_object)
{
    model->false_objects = 0.5;
    play(4000);
    int born = 0;
    int lasted = 0;
    for (size_t i = 0; i < list_count; i++) {
        for (const struct mention *ghost = lists[i]->mentions;
             ghost < lists[i]->mentions + lists[i]->count; ghost++) {
            if (ghost->road_user_id != 0)
                continue;
            ck_assert_double_lt(ghost->age_s, 0.45);
            ck_assert(ghost->age_s > 0 || within(vec_length(ghost->body.centre), 5, 50));
            born += ghost->age_s == 0;
            lasted += within(ghost->age_s, 0.05, 0.15);
        }
    }
    ck_assert_double_eq_tol(senders_tally(senders)->false_objects / 4000, 0.5, 0.07);
    ck_assert_double_eq_tol(born / 4000.0, 2 / 7.0, 0.03);
    ck_assert_double_eq_tol(lasted / (double)born, 0.3, 0.06);
}

START_TEST(ids_change_in_turn_and_with_the_station)
{
    model->id_change_s = 5;
    play(201);
    car->beacon.station_id++;
    play(1);
    int changes = 0;
    for (size_t i = 1; i <= 200; i++)
        changes += find(lists[i], 1)->id != find(lists[i - 1], 1)->id;
    ck_assert_int_eq(changes, 4);
    ck_assert_uint_ne(find(lists[201], 1)->id, find(lists[200], 1)->id);
}

/* In 3 s: a pedestrian at 0, 0.5, ...; a car that stands at 0, 1, 2; one at 9 m/s every 4.5 m. */
START_TEST(the_inclusion_rules_thin_the_lists)
{
    model->inclusion_rules = true;
    size_t driver = yard_add(&yard, CMASS_KIND_VEHICLE, 30, 0);
    yard.users[driver].speed_mps = 9;
    for (int frame = 0; frame < 30; frame++) {
        yard_move(&yard, driver, 30, 0.9 * frame);
        play(1);
    }
    ck_assert_int_eq(mentions_of(1), 6);
    ck_assert_int_eq(mentions_of(2), 3);
    ck_assert_int_eq(mentions_of(4), 6);
}

START_TEST(an_echo_repeats_what_the_sender_does_not_see)
{
    static const struct vec PLACES[] = {{10.5, 0}, {0.5, 0}, {-30, 0}, {-100, 0}};
    struct object_list *heard = memory_zeroed(1, sizeof *heard + 4 * sizeof *heard->mentions);
    heard->arrival_us = YARD_START_US;
    for (uint32_t i = 0; i < COUNT_OF(PLACES); i++)
        heard->mentions[heard->count++] = (struct mention){.id = i, .body.centre = PLACES[i]};
    receiver_hear(&broadcast, heard);
    free(heard);
    model->echo_share = 1;
    car->beacon.box.centre.north_m = 1;
    play(1);
    ck_assert_uint_eq(lists[0]->count, 3);
    ck_assert(find(lists[0], 0)->echo);
    ck_assert_double_eq(vec_distance(find(lists[0], 0)->body.centre, PLACES[2]), 0);
}

START_TEST(a_liar_moves_two_objects_and_adds_five)
{
    model->liar_share = 1;
    play(50);
    int moved = 0;
    ck_assert_uint_eq(lists[49]->count, 7);
    for (size_t i = 0; i < 7; i++) {
        const struct mention *mention = &lists[49]->mentions[i];
        ck_assert_double_eq_tol(mention->age_s, 4.9, 1e-9);
        for (size_t user = 0; user < 2; user++)
            moved += fabs(vec_distance(mention->body.centre, yard.users[user].centre) - 3) < 1e-9;
    }
    ck_assert_int_eq(moved, 2);
}

START_TEST(the_pole_lists_by_wire)
{
    model_roughen(&yard.world.model);
    model->share = 0;
    struct station *pole = &yard.stations[yard.truth.station_count++];
    *pole = (struct station){.own = true, .evidence = yard.evidence};
    play(100);
    ck_assert_uint_eq(list_count, 100);
    ck_assert(lists[99]->roadside && lists[99]->arrival_us == lists[99]->measured_us);
    ck_assert_double_eq(lists[99]->noise.gnss_m, 0);
}

TCase *senders_case(void)
{
    TCase *tests = tcase_create("senders");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_list_holds_what_the_sender_detects_alone_off_by_its_drift);
    tcase_add_test(tests, a_sweep_between_frames_sees_the_motion);
    tcase_add_test(tests, lists_are_late_lost_noisy_and_incomplete);
    tcase_add_test(tests, each_sender_has_a_rate_and_a_format);
    tcase_add_test(tests, every_second_list_has_a_false_object);
    tcase_add_test(tests, ids_change_in_turn_and_with_the_station);
    tcase_add_test(tests, the_inclusion_rules_thin_the_lists);
    tcase_add_test(tests, an_echo_repeats_what_the_sender_does_not_see);
    tcase_add_test(tests, a_liar_moves_two_objects_and_adds_five);
    tcase_add_test(tests, the_pole_lists_by_wire);
    return tests;
}
