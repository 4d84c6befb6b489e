/* What one sender's lists can and can't do to the broadcast. */
#include "lib/base/random.h"
#include "lib/base/util.h"
#include "tests/tracker/scene.h"

static const struct vec STILL = {0, 0};
static const struct vec CLAIM = {-8, 0}; /* On the ring's open side. */

/* The ring, and `count` honest cars that see all of it and the ground at CLAIM. */
static void start_with_witnesses(int count)
{
    scene_ring();
    for (int i = 0; i < count; i++)
        scene_observer((struct vec){-25, 8.0 * i - 8})->sees = 0x3f;
}

START_TEST(a_sender_that_leaves_objects_out_erases_none)
{
    start_with_witnesses(1 + _i);
    struct observer *liar = scene_observer((struct vec){0, 0});
    scene_run(20);
    uint64_t id = scene_track(scene_place(0), 1)->id;
    liar->sees = 0;
    for (int frame = 0; frame < 100; frame++) {
        scene_run(1);
        ck_assert_uint_eq(scene.frame->track_count, 6);
    }
    ck_assert_uint_eq(scene_track(scene_place(0), 1)->id, id);
}
END_TEST

/* It claims the best sensor there is, and draws one object away, or all, by 5 cm a frame. */
START_TEST(a_sender_does_not_move_what_others_see)
{
    start_with_witnesses(3);
    struct observer *liar = scene_observer((struct vec){0, -25});
    liar->stated_m = 0.001;
    liar->noise_m = 0.03;
    scene_run(20);
    uint64_t id = scene_track(scene_place(0), 1)->id;
    for (int frame = 0; frame < 160; frame++) {
        *(_i ? &liar->gnss_m.x : &liar->moves_m[0].x) += 0.05;
        scene_run(1);
        for (size_t i = 0; i < scene.actor_count; i++)
            ck_assert_double_lt(scene_error_m(i), 0.5);
    }
    ck_assert_uint_eq(scene_track(scene_place(0), 1)->id, id);
}
END_TEST

START_TEST(a_sender_does_not_change_a_kind_or_a_size)
{
    start_with_witnesses(2);
    struct observer *liar = scene_observer((struct vec){0, -25});
    liar->silent = true;
    for (int frame = 0; frame < 50; frame++) {
        scene_run(1);
        struct tracker_object lie = scene_object(1, CMASS_KIND_CYCLIST, scene_place(0));
        lie.length_m = lie.width_m = 50;
        scene_list(liar, &lie, 1);
    }
    ck_assert_uint_eq(scene.frame->track_count, 6);
    const struct tracker_track *track = scene_track(scene_place(0), 1);
    ck_assert_int_eq(track->kind, CMASS_KIND_PEDESTRIAN);
    ck_assert_double_eq_tol(track->length_m, 0.6, 0.1);
    ck_assert_double_le(track->width_m, 4);
}
END_TEST

START_TEST(a_flood_gets_an_eighth_of_the_table_and_keeps_nobody_out)
{
    scene_restart((struct tracker_params){256, 16, .radius_m = 500}, 1);
    struct observer *flooder = scene_observer((struct vec){200, 200});
    flooder->silent = true;
    for (uint32_t frame = 0; frame < 40; frame++) {
        struct tracker_object objects[TRACKER_MAX_OBJECTS];
        for (uint32_t i = 0; i < COUNT_OF(objects); i++) {
            struct vec place = {random_between(&scene.draws, 100, 300), 100};
            place.y += random_between(&scene.draws, 0, 200);
            objects[i] = scene_object(frame << 8 | i, CMASS_KIND_VEHICLE, place);
        }
        scene_list(flooder, objects, COUNT_OF(objects));
        if (frame == 39)
            start_with_witnesses(1);
        scene_run(1);
        ck_assert_uint_le(tracker_stats(scene.tracker)->tracks, 256 / 8 + 6);
    }
    ck_assert_uint_eq(scene_count(STILL, 20), 6);
    ck_assert_uint_gt(tracker_stats(scene.tracker)->objects[TRACKER_NO_ROOM], 9000);
}
END_TEST

START_TEST(a_lone_claim_passes_unless_others_should_see_it)
{
    static const struct {
        int cars;
        bool pole, wall, lorry, passes;
    } rows[] = {
        {0, .passes = true},
        {1, .passes = true}, /* One word against another. */
        {2, .passes = false},
        {0, .pole = true, .passes = false},
        {2, .wall = true, .passes = true},
        {2, .lorry = true, .passes = true},
    };
    static const struct cmass_point corners[] = {{-12, -4}, {-11, -4}, {-11, 4}, {-12, 4}};
    struct walls *walls = NULL;
    if (rows[_i].wall)
        ck_assert_int_eq(walls_new(&(struct cmass_outline){corners, 4, false}, 1, &walls),
                         CMASS_OK);
    tracker_set_walls(scene.tracker, walls);
    start_with_witnesses(rows[_i].cars);
    if (rows[_i].pole)
        *scene_observer(STILL) = (struct observer){.source = TRACKER_FROM_POLE, .sees = 0x3f};
    if (rows[_i].lorry) {
        size_t lorry = scene_actor(CMASS_KIND_VEHICLE, (struct vec){-12, -1}, STILL);
        scene.observers[0].sees |= 1U << lorry;
    }
    scene_run(10);

    scene_observer((struct vec){0, -25});
    scene_actor(CMASS_KIND_PEDESTRIAN, CLAIM, STILL);
    for (int frame = 0; frame < 20; frame++) {
        scene_run(1);
        ck_assert_uint_eq(scene_count(CLAIM, 1), rows[_i].passes);
    }
    ck_assert_uint_eq(tracker_stats(scene.tracker)->withheld, !rows[_i].passes);
    walls_free(walls);
}
END_TEST

/* The car is in the witnesses' lines of sight for over a second. */
START_TEST(a_refuted_claim_does_not_pass_behind_a_car)
{
    start_with_witnesses(2);
    scene_actor(CMASS_KIND_VEHICLE, (struct vec){-12, -20}, (struct vec){0, 6});
    scene.observers[0].sees = scene.observers[1].sees = 0x7f;
    scene_run(10);
    scene_observer((struct vec){0, -25});
    scene_actor(CMASS_KIND_PEDESTRIAN, CLAIM, STILL);
    for (int frame = 0; frame < 40; frame++) {
        scene_run(1);
        ck_assert_uint_eq(scene_count(CLAIM, 1), 0);
    }
}
END_TEST

START_TEST(four_refuted_claims_at_once_discredit_one_out_of_sight)
{
    start_with_witnesses(2);
    scene_run(10);
    scene_observer((struct vec){0, -25});
    size_t far = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){40, -70}, STILL);
    for (int i = 0; i < _i; i++)
        scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){-12, -5.0 * i}, STILL);
    scene_run(1);
    ck_assert_uint_eq(scene_count(scene_place(far), 1), _i < 4);
}
END_TEST

/* The building's south wall is at 20 m. */
START_TEST(what_stands_in_a_building_is_withheld)
{
    static const struct cmass_point corners[] = {{-30, 20}, {30, 20}, {30, 40}, {-30, 40}};
    struct walls *walls;
    ck_assert_int_eq(walls_new(&(struct cmass_outline){corners, 4, false}, 1, &walls), CMASS_OK);
    tracker_set_walls(scene.tracker, walls);
    scene_actor(CMASS_KIND_VEHICLE, (struct vec){-20, 21}, STILL);
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){-10, 23}, STILL);
    size_t walker = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, 21}, STILL);
    size_t car = scene_actor(CMASS_KIND_VEHICLE, (struct vec){10, 19}, STILL);
    scene_observer(STILL);
    scene_run(10);
    ck_assert_uint_eq(scene.frame->track_count, 2);
    ck_assert_double_lt(scene_error_m(walker) + scene_error_m(car), 1);
    walls_free(walls);
}
END_TEST

START_TEST(a_liar_is_not_believed_out_of_sight_either_until_it_has_stopped)
{
    start_with_witnesses(2);
    struct observer *liar = scene_observer((struct vec){0, -25});
    size_t refuted = scene_actor(CMASS_KIND_PEDESTRIAN, CLAIM, STILL);
    size_t far = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){40, -70}, STILL);
    liar->sees = 1U << refuted | 1U << far;
    scene_run(100);
    ck_assert_uint_eq(scene.frame->track_count, 6);
    ck_assert_uint_eq(tracker_stats(scene.tracker)->doubted_senders, 1);

    liar->sees = 1U << far;
    scene_run(600);
    ck_assert_uint_eq(scene_count(scene_place(far), 1), 1);
    ck_assert_uint_eq(tracker_stats(scene.tracker)->doubted_senders, 0);
}
END_TEST

START_TEST(two_known_liars_do_not_confirm_each_other)
{
    start_with_witnesses(2);
    size_t far = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){40, -70}, STILL);
    for (int i = 0; i < 2; i++) {
        size_t refuted = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){-8, -9.0 * i}, STILL);
        scene_observer((struct vec){10.0 * i, -25})->sees = 1U << refuted;
    }
    scene_run(50);
    ck_assert_uint_eq(tracker_stats(scene.tracker)->doubted_senders, 2);
    scene.observers[2].sees |= 1U << far;
    scene.observers[3].sees |= 1U << far;
    scene_run(20);
    ck_assert_uint_eq(scene.frame->track_count, 6);
}
END_TEST

/* Lists a new pedestrian until it is passed on, and returns how many lists that took. */
static int lists_until_passed(struct observer *car, struct vec place)
{
    size_t actor = scene_actor(CMASS_KIND_PEDESTRIAN, place, STILL);
    car->sees |= 1ULL << actor;
    int lists = 0;
    for (; lists < 20 && (lists == 0 || !scene_track(place, 1)); lists++)
        scene_run(1);
    return lists;
}

/* Its false objects last for two lists. The cars are too far apart to bear witness. */
START_TEST(new_objects_wait_only_while_their_sender_has_false_ones)
{
    struct observer *sloppy = scene_observer((struct vec){200, 0});
    struct observer *careful = scene_observer((struct vec){-200, 0});
    sloppy->silent = true;
    sloppy->sees = careful->sees = 0;
    size_t passed = 0;
    for (uint32_t frame = 0; frame < 400; frame++) {
        uint32_t id = frame / 2;
        struct vec place = {150 + id % 20 * 5, 20 + floor(id / 20.0) * 5};
        struct tracker_object ghost = scene_object(id, CMASS_KIND_PEDESTRIAN, place);
        scene_list(sloppy, &ghost, 1);
        scene_run(1);
        passed += frame < 20 ? 0 : scene.frame->track_count;
    }
    ck_assert_uint_eq(passed, 0);
    sloppy->silent = false;
    int waited = lists_until_passed(sloppy, (struct vec){200, -10});
    ck_assert_msg(within(waited, 3, 7), "it took %d lists", waited);
    ck_assert_int_le(lists_until_passed(careful, (struct vec){-200, -10}), 3);

    scene_run(30000);
    ck_assert_int_eq(lists_until_passed(sloppy, (struct vec){210, -10}), 1);
}
END_TEST

/* It is hidden after five lists; or it is missed after one, and then comes back. */
START_TEST(a_real_object_that_is_lost_early_delays_no_other)
{
    struct observer *car = scene_observer(STILL);
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, 10}, STILL);
    scene_run(10);
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, 20}, STILL);
    scene_run(_i ? 1 : 5);
    car->sees = 1;
    scene_run(2);
    car->sees = _i ? 3 : 1;
    scene_run(30);
    ck_assert_int_eq(lists_until_passed(car, (struct vec){0, 30}), 1);
}
END_TEST

/* One object vanishes: of 1.3 s held, that is 4% after 3 s of eleven tracks, and 1.2% after 10 s.
 */
START_TEST(a_rare_false_object_delays_no_other)
{
    struct observer *car = scene_observer(STILL);
    for (int i = 0; i < 11; i++)
        scene_actor(CMASS_KIND_PEDESTRIAN, vec_scale(vec_of_heading(30 * i), 15), STILL);
    scene_run(_i ? 100 : 20);
    ck_assert_int_eq(lists_until_passed(car, (struct vec){0, 20}), 1);
    car->sees = (1U << 11) - 1;
    scene_run(5);
    ck_assert_int_eq(lists_until_passed(car, (struct vec){0, -20}) == 1, _i);
}
END_TEST

START_TEST(an_object_unlike_all_before_passes_at_once_where_none_was_false)
{
    struct observer *car = scene_observer(STILL);
    for (int i = 0; i < 30; i++)
        scene_actor(CMASS_KIND_VEHICLE, vec_scale(vec_of_heading(12 * i), 80), STILL);
    scene_run(20);
    ck_assert_int_eq(lists_until_passed(car, (struct vec){0, 10}), 1);
}
END_TEST

/* To a centimetre, as a CPM has it. */
static struct vec rounded(struct vec value)
{
    return (struct vec){round(100 * value.x) / 100, round(100 * value.y) / 100};
}

/* Lists the last frame's tracks: as they were, carried forward, or with the sender's GNSS error. */
static void echo(const struct observer *car, bool forward)
{
    struct tracker_object objects[SCENE_USERS];
    for (size_t i = 0; i < scene.frame->track_count; i++) {
        const struct tracker_track *track = &scene.frame->tracks[i];
        struct vec place = vec_add(track->position, vec_scale(track->velocity_mps, forward * 0.1));
        objects[i] = scene_object((uint32_t)i, track->kind, rounded(vec_add(place, car->gnss_m)));
        objects[i].velocity_mps = rounded(track->velocity_mps);
    }
    scene_list(car, objects, scene.frame->track_count);
}

START_TEST(our_own_broadcast_confirms_nothing_and_keeps_nothing_alive)
{
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, 10}, (struct vec){1, 1});
    struct observer *seer = scene_observer(STILL);
    for (int i = 0; i < 3; i++) {
        struct observer *car = scene_observer((struct vec){60, 10.0 * i});
        car->silent = true;
        car->gnss_m.x = _i == 2 ? 0.8 : 0;
    }
    scene_run(1);
    for (int frame = 0; frame < 50; frame++) {
        seer->sees = frame < 30;
        for (size_t i = 1; i < scene.observer_count; i++)
            echo(&scene.observers[i], _i > 0);
        scene_run(1);
        if (frame >= 30)
            continue;
        ck_assert_uint_eq(scene.frame->track_count, 1);
        ck_assert_uint_le(scene.frame->tracks[0].listed_count, 1);
        ck_assert_double_ge(scene.frame->tracks[0].position_sigma_m, 0.99);
    }
    ck_assert_uint_eq(scene.frame->track_count, 0);
    ck_assert_uint_ge(tracker_stats(scene.tracker)->objects[TRACKER_ECHO], 3UL * 30);
}
END_TEST

START_TEST(a_perfect_sensor_is_no_echo)
{
    scene_ring();
    scene_actor(CMASS_KIND_VEHICLE, (struct vec){-30, -9}, (struct vec){9, 0});
    scene_observer(STILL)->noise_m = 0;
    scene_observer((struct vec){0, -25})->noise_m = 0;
    scene_run(50);
    ck_assert_uint_eq(scene.frame->track_count, 7);
    ck_assert_uint_eq(tracker_stats(scene.tracker)->objects[TRACKER_ECHO], 0);
}
END_TEST

TCase *trust_cases(void)
{
    TCase *cases = scene_case("trust");
    tcase_add_loop_test(cases, a_sender_that_leaves_objects_out_erases_none, 0, 2);
    tcase_add_loop_test(cases, a_sender_does_not_move_what_others_see, 0, 2);
    tcase_add_test(cases, a_sender_does_not_change_a_kind_or_a_size);
    tcase_add_test(cases, a_flood_gets_an_eighth_of_the_table_and_keeps_nobody_out);
    tcase_add_loop_test(cases, a_lone_claim_passes_unless_others_should_see_it, 0, 6);
    tcase_add_test(cases, a_refuted_claim_does_not_pass_behind_a_car);
    tcase_add_loop_test(cases, four_refuted_claims_at_once_discredit_one_out_of_sight, 3, 5);
    tcase_add_loop_test(cases, a_real_object_that_is_lost_early_delays_no_other, 0, 2);
    tcase_add_test(cases, an_object_unlike_all_before_passes_at_once_where_none_was_false);
    tcase_add_loop_test(cases, a_rare_false_object_delays_no_other, 0, 2);
    tcase_add_test(cases, what_stands_in_a_building_is_withheld);
    tcase_add_test(cases, a_liar_is_not_believed_out_of_sight_either_until_it_has_stopped);
    tcase_add_test(cases, two_known_liars_do_not_confirm_each_other);
    tcase_add_test(cases, new_objects_wait_only_while_their_sender_has_false_ones);
    tcase_add_loop_test(cases, our_own_broadcast_confirms_nothing_and_keeps_nothing_alive, 0, 3);
    tcase_add_test(cases, a_perfect_sensor_is_no_echo);
    return cases;
}
