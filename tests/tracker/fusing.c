/* The tracker among honest senders. */
#include "lib/base/random.h"
#include "lib/base/util.h"
#include "perception/tracker/auction.h"
#include "perception/tracker/motion.h"
#include "tests/support/allocations.h"
#include "tests/tracker/scene.h"

static const struct vec STILL = {0, 0};

/*
 * Over 2 s under an agility of 3: the variances become 1 + 2² · 1 + 3 · 2³ / 3 = 13 and 1 + 3 · 2 =
 * 7, and the covariance 2 · 1 + 3 · 2² / 2 = 8. A position 4 m off, of variance 3, has the gains
 * 13/16 and 8/16.
 */
START_TEST(the_filter_gives_what_is_worked_out_by_hand)
{
    struct kinematics state = {.velocity = {1, 0}, .position_var = 1, .velocity_var = 1};
    state = kinematics_at(&state, 2, 3);
    kinematics_see_position(&state, (struct vec){6, 0}, 3);
    ck_assert_double_eq_tol(state.position.x, 2 + 3.25, 1e-12);
    ck_assert_double_eq_tol(state.velocity.x, 1 + 2, 1e-12);
    ck_assert_double_eq_tol(state.position_var, 13 * 3 / 16.0, 1e-12);
    ck_assert_double_eq_tol(state.covariance, 8 * 3 / 16.0, 1e-12);
    ck_assert_double_eq_tol(state.velocity_var, 7 - 4, 1e-12);
}
END_TEST

#define SIDE 5

/* Each row's column is a digit of the code, and the digit SIDE is none. */
static double best_by_trying_all(double gains[SIDE][SIDE])
{
    double best = 0;
    for (int code = 0; code < (int)pow(SIDE + 1, SIDE); code++) {
        double sum = 0;
        unsigned used = 0;
        for (int row = 0, rest = code; row < SIDE; row++, rest /= SIDE + 1) {
            int column = rest % (SIDE + 1);
            if (column < SIDE)
                sum += used >> column & 1 ? -INFINITY : gains[row][column];
            used |= 1U << column;
        }
        best = greater(best, sum);
    }
    return best;
}

START_TEST(the_auction_comes_within_its_step_of_the_best)
{
    for (int round = 0; round < 50; round++) {
        double gains[SIDE][SIDE];
        struct auction_row rows[SIDE] = {0};
        struct auction_column columns[SIDE];
        for (uint32_t i = 0; i < SIDE * SIDE; i++) {
            gains[i / SIDE][i % SIDE] = random_between(&scene.draws, -3, 6);
            auction_offer(&rows[i / SIDE], i % SIDE, gains[i / SIDE][i % SIDE]);
        }
        auction_run(rows, SIDE, columns);
        double sum = 0;
        unsigned used = 0;
        for (const struct auction_row *row = rows; row < rows + SIDE; row++) {
            if (row->won == AUCTION_NONE)
                continue;
            ck_assert(!(used >> row->columns[row->won] & 1));
            used |= 1U << row->columns[row->won];
            sum += row->gains[row->won];
        }
        ck_assert_double_ge(sum, best_by_trying_all(gains) - SIDE * AUCTION_STEP);
    }
}
END_TEST

/* Measured 0.3 s ago at 10 m/s, so it is 3 m further on. */
START_TEST(a_late_list_is_in_the_next_frame_and_brought_up_to_its_time)
{
    struct observer *car = scene_observer(STILL);
    car->silent = true;
    car->late_us = 300000;
    struct tracker_object bus = scene_object(9, CMASS_KIND_VEHICLE, (struct vec){20, 5});
    bus.time_us -= car->late_us;
    bus.velocity_mps.x = 10;
    bus.length_m = 12;
    ck_assert_int_eq(scene_list(car, &bus, 1), TRACKER_TAKEN);
    scene_run(1);

    const struct tracker_track *track = scene_track((struct vec){23, 5}, 0.1);
    ck_assert_ptr_nonnull(track);
    ck_assert_int_eq(track->kind, CMASS_KIND_VEHICLE);
    ck_assert_double_eq_tol(track->heading_deg, 90, 1e-6);
    ck_assert_double_eq_tol(track->velocity_mps.x, 10, 0.1);
    ck_assert_double_eq_tol(track->length_m, 12, 1e-6);
    ck_assert_int_eq(track->measured_us, bus.time_us);
    ck_assert(scene.frame->listing_count == 1 && scene.frame->listing[0] == car->station_id);
    ck_assert(track->listed_count == 1 && track->listed[0] == car->station_id);

    scene_run(1);
    ck_assert(scene.frame->listing_count == 0 && scene.frame->tracks[0].listed_count == 0);
    scene_run(30);
    ck_assert_uint_eq(scene.frame->track_count, 0);
}
END_TEST

START_TEST(two_that_pass_each_other_keep_their_ids_while_the_senders_change_theirs)
{
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){-4, 10}, (struct vec){1.4, 0});
    scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){4, 10.6}, (struct vec){-1.4, 0});
    scene_observer(STILL);
    scene_observer((struct vec){0, 20})->late_us = 250000;
    scene_run(1);
    uint64_t id = scene_track(scene_place(0), 1)->id;
    for (uint32_t frame = 1; frame < 60; frame++) {
        scene.observers[0].first_id = frame / 3;
        scene.observers[1].first_id = 2 * frame;
        scene_run(1);
        ck_assert_uint_eq(scene.frame->track_count, 2);
    }
    ck_assert_uint_eq(scene_track(scene_place(0), 0.5)->id, id);
    ck_assert_uint_eq(tracker_stats(scene.tracker)->tracks_started, 2);
}
END_TEST

START_TEST(a_velocity_is_found_from_positions_alone)
{
    struct observer *car = scene_observer(STILL);
    car->silent = true;
    for (int frame = 0; frame < 10; frame++) {
        struct tracker_object other = scene_object(1, CMASS_KIND_VEHICLE, (struct vec){9, frame});
        other.has_velocity = false;
        scene_list(car, &other, 1);
        scene_run(1);
    }
    ck_assert_uint_eq(scene.frame->track_count, 1);
    ck_assert_double_eq_tol(scene.frame->tracks[0].velocity_mps.y, 10, 0.3);
}
END_TEST

START_TEST(the_pole_shows_a_senders_error_also_for_what_the_pole_does_not_see)
{
    scene_ring();
    size_t hidden = scene_actor(CMASS_KIND_CYCLIST, (struct vec){90, 0}, (struct vec){0, 4});
    struct observer *pole = scene_observer(STILL);
    pole->source = TRACKER_FROM_POLE;
    pole->sees = ~(1U << hidden);
    struct observer *car = scene_observer((struct vec){50, 0});
    car->gnss_m = (struct vec){2, -1.5};
    scene_run(10);
    ck_assert_uint_eq(scene.frame->track_count, 7);
    ck_assert_double_lt(scene_error_m(hidden), 0.3);

    ck_assert_double_lt(vec_distance(tracker_offset(scene.tracker, car->station_id), car->gnss_m),
                        0.2);

    car->gnss_m = (struct vec){-1, 1};
    scene_run(10);
    ck_assert_uint_eq(scene.frame->track_count, 7);
    ck_assert_double_lt(scene_error_m(hidden), 0.3);
}
END_TEST

START_TEST(errors_that_cancel_are_taken_out_without_a_pole)
{
    scene_ring();
    size_t lone = scene_actor(CMASS_KIND_VEHICLE, (struct vec){90, 0}, STILL);
    for (int i = 0; i < 4; i++) {
        struct observer *car = scene_observer(vec_scale(vec_of_heading(90 * i), 30));
        car->gnss_m = vec_scale(vec_of_heading(90 * i), 1.2);
        car->sees = i == 1 ? EVERYONE : ~(1U << lone);
    }
    scene_run(20);
    ck_assert_uint_eq(scene.frame->track_count, 7);
    for (size_t i = 0; i < scene.actor_count; i++)
        ck_assert_double_lt(scene_error_m(i), 0.35);
}
END_TEST

/* The only sender's fix wanders 2 m off in 10 s. Objects that stand show it. */
START_TEST(a_drifting_fix_takes_the_tracks_only_part_of_the_way)
{
    scene_ring();
    struct observer *car = scene_observer(STILL);
    scene_run(100);
    for (int frame = 0; frame < 100; frame++) {
        car->gnss_m.x += 0.02;
        scene_run(1);
    }
    ck_assert_double_lt(scene_error_m(0), 1.3);
}
END_TEST

/* Cars follow each other along two streets, and each comes back once it is 80 m out. */
static void drive(int frames)
{
    for (int frame = 0; frame < frames; frame++) {
        for (size_t i = 0; i < scene.actor_count; i++) {
            struct actor *car = &scene.actors[i];
            if (vec_dot(scene_place(i), car->velocity_mps) > 80 * 10)
                car->start = vec_step(car->start, car->velocity_mps, -16);
        }
        scene_run(1);
    }
}

/*
 * Two senders without an error show where the lanes are. The next two are both a metre off, which
 * nothing else could reveal. If they are right after all, and the lanes have moved, those give way.
 */
START_TEST(lanes_show_the_error_of_later_senders_and_follow_the_road)
{
    const struct vec east = vec_of_heading(90 + 30 * _i), north = vec_left(east);
    for (int i = 0; i < 3; i++) {
        scene_actor(CMASS_KIND_VEHICLE, vec_scale(east, 50 * i - 70), vec_scale(east, 10));
        scene_actor(CMASS_KIND_VEHICLE, vec_scale(north, 50 * i - 45), vec_scale(north, 10));
    }
    const struct vec off = {0.8, 0.6};
    for (int i = 0; i < 4; i++) {
        struct observer *car = scene_observer((struct vec){20 + 10 * i, 40});
        car->gnss_m = i < 2 || _i ? STILL : off;
    }
    scene.observers[2].silent = scene.observers[3].silent = true;
    drive(1200);
    scene.observers[0].silent = scene.observers[1].silent = true;
    drive(80);
    scene.observers[2].silent = scene.observers[3].silent = false;
    for (size_t i = 0; _i && i < scene.actor_count; i++)
        scene.actors[i].start = vec_add(scene.actors[i].start, off);
    drive(_i ? 9000 : 150);
    double sum_m = 0;
    for (size_t i = 0; i < scene.actor_count; i++)
        sum_m += scene_error_m(i);
    ck_assert_double_lt(sum_m / 6, 0.35);
}
END_TEST

/* As from a trace whose speeds are half of what its positions say. */
START_TEST(speeds_that_are_all_too_low_are_scaled)
{
    struct observer *car = scene_observer(STILL);
    car->silent = true;
    for (int frame = 0; frame < 40; frame++) {
        struct tracker_object other = scene_object(1, CMASS_KIND_VEHICLE, (struct vec){9, frame});
        other.velocity_mps.y = 5;
        scene_list(car, &other, 1);
        scene_run(1);
        ck_assert_uint_eq(scene.frame->track_count, 1);
    }
    ck_assert_double_eq_tol(scene.frame->tracks[0].velocity_mps.y, 10, 1);
}
END_TEST

START_TEST(a_hidden_object_is_held_and_for_longer_if_it_has_stood)
{
    size_t walker = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, 10}, (struct vec){1.3, 0});
    size_t waiter = scene_actor(CMASS_KIND_PEDESTRIAN, (struct vec){0, -10}, STILL);
    struct observer *car = scene_observer(STILL);
    scene_run(100);
    uint64_t id = scene_track(scene_place(waiter), 1)->id;
    car->sees = 0;
    scene_run(15);
    ck_assert_double_lt(scene_error_m(walker), 0.8);
    scene_run(30);
    ck_assert_uint_eq(scene.frame->track_count, 1);
    scene_run(55);
    ck_assert_double_lt(scene_error_m(waiter), 0.5);
    scene_run(10);
    ck_assert_uint_eq(scene.frame->track_count, 0);
    car->sees = 1U << waiter;
    scene_run(1);
    ck_assert_uint_eq(scene_track(scene_place(waiter), 1)->id, id);
}
END_TEST

START_TEST(a_vehicle_that_beacons_and_is_listed_is_one_object)
{
    size_t van = scene_actor(CMASS_KIND_VEHICLE, (struct vec){-20, 8}, (struct vec){8, 0});
    scene_observer(STILL)->gnss_m = (struct vec){0.7, 0.3};
    scene_observer((struct vec){0, 20})->gnss_m = (struct vec){-0.2, -0.6};
    for (int frame = 0; frame < 40; frame++) {
        struct tracker_object self =
            scene_object(4711, CMASS_KIND_VEHICLE, (struct vec){-20.9 + 0.8 * frame, 8.8});
        self.velocity_mps.x = 8;
        if (frame % 5 == _i)
            ck_assert_int_eq(tracker_add_beacon(scene.tracker, &self, scene.now_us), TRACKER_TAKEN);
        scene_run(1);
        ck_assert_uint_eq(scene.frame->track_count, 1);
    }
    const struct tracker_track *track = scene_track(scene_place(van), 1);
    ck_assert(track && track->is_station && track->station_id == 4711);
}
END_TEST

/*
 * Each sender is off by 1 m along each axis, as a list that states nothing is taken to be. An
 * honest sigma makes the squared error over its square 2 on average, and under 6 in 95% of cases.
 */
START_TEST(the_stated_sigma_is_the_true_one)
{
    static const int senders[] = {1, 3, 8};
    const int rounds = 150;
    double sum = 0;
    int inside = 0;
    for (int seed = 0; seed < rounds; seed++) {
        scene_restart((struct tracker_params){64, 16, .radius_m = 100}, (uint64_t)seed);
        scene_ring();
        for (int i = 0; i < senders[_i]; i++) {
            struct observer *car = scene_observer(vec_scale(vec_of_heading(45 * i), 30));
            car->gnss_m.x = random_normal(&scene.draws);
            car->gnss_m.y = random_normal(&scene.draws);
        }
        scene_run(2 + seed % 20);
        const struct tracker_track *track = scene_track(scene_place(0), 5);
        double squared = square(scene_error_m(0) / track->position_sigma_m);
        sum += squared;
        inside += squared < 6;
    }
    ck_assert_msg(within(sum / rounds, 1.3, 2.6), "the mean is %g", sum / rounds);
    ck_assert_double_ge(inside, 0.9 * rounds);
}
END_TEST

START_TEST(each_bad_input_has_its_reason_and_costs_only_itself)
{
    struct observer *car = scene_observer(STILL);
    car->silent = true;
    struct tracker_object objects[8];
    for (uint32_t i = 0; i < COUNT_OF(objects); i++)
        objects[i] = scene_object(i, CMASS_KIND_VEHICLE, (struct vec){10.0 * i, 10});
    objects[1].position.x = NAN;
    objects[2].velocity_mps.y = 101;
    objects[3].kind = (enum cmass_kind)4;
    objects[4].length_m = -1;
    objects[5].time_us -= TRACKER_MAX_AGE_US + 1000;
    objects[6].time_us += TRACKER_MAX_AHEAD_US + 1000;
    objects[7].position.y = 501;
    ck_assert_int_eq(scene_list(car, objects, COUNT_OF(objects)), TRACKER_TAKEN);
    ck_assert_int_eq(scene_list(car, objects, 1), TRACKER_TAKEN);
    const uint64_t expected[TRACKER_RESULTS] = {
        [TRACKER_TAKEN] = 1, [TRACKER_INVALID] = 4, [TRACKER_STALE] = 1,
        [TRACKER_EARLY] = 1, [TRACKER_FAR] = 1,     [TRACKER_REPEATED] = 1};
    ck_assert_mem_eq(tracker_stats(scene.tracker)->objects, expected, sizeof expected);

    ck_assert_int_eq(scene_list(car, objects, TRACKER_MAX_OBJECTS + 1), TRACKER_INVALID);
    car->late_us = TRACKER_MAX_AGE_US + 1000;
    ck_assert_int_eq(scene_list(car, objects, 1), TRACKER_STALE);
    scene_run(1);
    ck_assert_uint_eq(scene.frame->track_count, 1);
    ck_assert_ptr_null(tracker_new(&(struct tracker_params){.max_senders = 1, .radius_m = 1}));
}
END_TEST

START_TEST(it_allocates_nothing_and_starts_afresh_when_the_clock_jumps)
{
    size_t before = allocation_count();
    scene_ring();
    scene_observer(STILL);
    scene_run(5);
    scene.now_us += _i ? -3600000000 : 3600000000;
    scene_run(1);
    ck_assert_uint_eq(allocation_count(), before);
    ck_assert_uint_eq(scene.frame->track_count, 6);
    for (size_t i = 0; i < 6; i++)
        ck_assert_uint_gt(scene.frame->tracks[i].id, 6);
}
END_TEST

static bool covers_nothing(const void *context, struct vec place)
{
    (void)context, (void)place;
    return false;
}

/* A sure pedestrian, a likely one who walks, and a bush like it, among cars that list none. */
static void detect(size_t count, bool covered)
{
    struct tracker_object objects[3];
    for (size_t i = 0; i < count; i++) {
        objects[i] = scene_object(0, CMASS_KIND_PEDESTRIAN, (struct vec){5.0 * (double)i, 10});
        objects[i].has_velocity = false;
        objects[i].confidence = i == 0 ? 0.9 : 0.6;
        objects[i].position.y += i == 1 ? 1.4e-6 * (double)(scene.now_us % 100000000) : 0;
    }
    struct tracker_list list = {.source = TRACKER_FROM_POINTS,
                                .time_us = scene.now_us,
                                .objects = objects,
                                .object_count = count,
                                .covers = covered ? NULL : covers_nothing};
    ck_assert_int_eq(tracker_add_list(scene.tracker, &list, scene.now_us), TRACKER_TAKEN);
    scene_run(1);
}

START_TEST(points_pass_by_their_confidence_and_are_missed_only_where_some_came)
{
    scene_observer(STILL);
    scene_observer((struct vec){0, 20});
    detect(3, true);
    ck_assert_uint_eq(scene.frame->track_count, 1);
    ck_assert(scene.frame->listing_count == 2 && scene.frame->tracks[0].listed_count == 0);
    for (int frame = 0; frame < 20; frame++)
        detect(3, true);
    ck_assert_uint_eq(scene.frame->track_count, 2);
    for (int frame = 0; frame < 6; frame++)
        detect(0, _i);
    ck_assert_uint_eq(scene.frame->track_count, _i ? 0 : 2);
    for (int frame = 0; frame < 6; frame++)
        detect(0, _i);
    ck_assert_uint_eq(scene.frame->track_count, 0);
}
END_TEST

Suite *test_suite(void)
{
    TCase *cases = scene_case("fusing");
    tcase_add_test(cases, the_filter_gives_what_is_worked_out_by_hand);
    tcase_add_test(cases, the_auction_comes_within_its_step_of_the_best);
    tcase_add_test(cases, a_late_list_is_in_the_next_frame_and_brought_up_to_its_time);
    tcase_add_test(cases, two_that_pass_each_other_keep_their_ids_while_the_senders_change_theirs);
    tcase_add_test(cases, a_velocity_is_found_from_positions_alone);
    tcase_add_test(cases, the_pole_shows_a_senders_error_also_for_what_the_pole_does_not_see);
    tcase_add_test(cases, errors_that_cancel_are_taken_out_without_a_pole);
    tcase_add_test(cases, a_drifting_fix_takes_the_tracks_only_part_of_the_way);
    tcase_add_loop_test(cases, lanes_show_the_error_of_later_senders_and_follow_the_road, 0, 2);
    tcase_add_test(cases, speeds_that_are_all_too_low_are_scaled);
    tcase_add_test(cases, a_hidden_object_is_held_and_for_longer_if_it_has_stood);
    tcase_add_loop_test(cases, a_vehicle_that_beacons_and_is_listed_is_one_object, 0, 2);
    tcase_add_loop_test(cases, the_stated_sigma_is_the_true_one, 0, 3);
    tcase_add_test(cases, each_bad_input_has_its_reason_and_costs_only_itself);
    tcase_add_loop_test(cases, it_allocates_nothing_and_starts_afresh_when_the_clock_jumps, 0, 2);
    tcase_add_loop_test(cases, points_pass_by_their_confidence_and_are_missed_only_where_some_came,
                        0, 2);
    Suite *suite = suite_create("tracker");
    suite_add_tcase(suite, cases);
    suite_add_tcase(suite, trust_cases());
    return suite;
}
