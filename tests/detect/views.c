/* Several views: alignment, merging and replay. */
#include "lib/base/random.h"
#include "lib/base/sort.h"
#include "tests/detect/rig.h"

static void cast(int view, struct vec place, double height_m)
{
    struct scanner scanner = rig_scanner(place, height_m);
    street_cast(&rig.street, &scanner, rig.clouds[view]);
}

/* From above one of the street's vehicles, which come first among its users. */
static size_t cast_from_vehicle(int view, size_t user)
{
    while (vec_length(rig.street.users[user].box.centre) > 45)
        user++;
    cast(view, rig.street.users[user].box.centre, rig.street.users[user].box.height_m + 0.4);
    return user;
}

static void misplace(int view, struct vec by, double turn_deg)
{
    rig.clouds[view]->pose.east_m += by.x;
    rig.clouds[view]->pose.north_m += by.y;
    rig.clouds[view]->pose.heading_deg += turn_deg;
}

static int by_size(const void *a, const void *b)
{
    return ORDER_OF(*(const double *)a, *(const double *)b);
}

#define ROUNDS 20

START_TEST(a_metre_and_a_degree_are_put_right)
{
    double errors_m[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        street_invent(&rig.street);
        cast(0, (struct vec){0}, 6);
        cast_from_vehicle(1, 0);
        struct vec error = vec_of_heading(random_between(&rig.street.random, 0, 360));
        double turn_deg = round % 2 ? 1 : -1;
        misplace(1, error, turn_deg);
        const struct scene_fit *fit = &rig_detect(2, true)->fits[1];
        errors_m[round] = vec_length(vec_add(error, fit->shift));
        ck_assert_msg(!fit->is_merged ||
                          (errors_m[round] < 0.4 && fabs(fit->turn_deg + turn_deg) < 0.6),
                      "round %d is merged %.2f m off", round, errors_m[round]);
    }
    sort_in_place(errors_m, ROUNDS, sizeof *errors_m, by_size);
    ck_assert_double_lt(errors_m[ROUNDS / 2], 0.12);
    ck_assert_double_lt(errors_m[ROUNDS * 3 / 4], 0.2);
}
END_TEST

START_TEST(with_no_pole_the_error_is_shared)
{
    street_invent(&rig.street);
    cast(0, (struct vec){0}, 2);
    cast(1, (struct vec){0, 1}, 2.2);
    misplace(1, (struct vec){1, 0}, 0);
    const struct scene_fit *fits = rig_detect(2, false)->fits;
    ck_assert_double_lt(vec_distance(fits[0].shift, (struct vec){0.5, 0}), 0.1);
    ck_assert_double_lt(vec_distance(fits[1].shift, (struct vec){-0.5, 0}), 0.1);
}
END_TEST

/* Nothing says how far along a bare corridor a view lies. It still speaks for itself. */
START_TEST(a_view_that_could_be_anywhere_is_not_merged)
{
    put_box((struct vec){0, 8}, 400, 1, 5);
    put_box((struct vec){0, -8}, 400, 1, 5);
    cast(0, (struct vec){0}, 6);
    put_box((struct vec){25, 2}, 4.4, 1.8, 1.5);
    cast(1, (struct vec){10, -2}, 2);
    misplace(1, (struct vec){1, 0}, 0);
    const struct scene_result *result = rig_detect(2, true);
    ck_assert(!result->fits[1].is_merged);
    const struct scene_object *car = object_near(result, (struct vec){26, 2}, 0.5);
    ck_assert(car && car->alone == 2 && car->position_sigma_m > 0.5);
}
END_TEST

START_TEST(merging_loses_nothing_and_doubles_little)
{
    int doubled = 0, users = 0;
    for (int round = 0; round < 4; round++) {
        street_invent(&rig.street);
        cast(0, (struct vec){0}, 6);
        cast_from_vehicle(2, cast_from_vehicle(1, 0) + 1);
        misplace(1, (struct vec){0.7, -0.7}, 1);
        misplace(2, (struct vec){-1, 0}, -1);
        size_t own[3];
        for (int view = 0; view < 3; view++) {
            scene_begin(rig.scene, (struct vec){0}, 0);
            scene_add(rig.scene, &(struct scene_view){.cloud = rig.clouds[view]});
            own[view] = scene_detect(rig.scene)->object_count;
        }
        const struct scene_result *result = rig_detect(3, true);
        for (int view = 0; view < 3; view++) {
            size_t kept = 0;
            for (size_t i = 0; i < result->object_count; i++)
                kept += result->objects[i].alone >> view & 1;
            ck_assert_uint_eq(kept, own[view]);
        }
        for (size_t user = 0; user < rig.street.user_count; user++) {
            int count = 0;
            for (size_t i = 0; i < result->object_count; i++)
                count +=
                    footprint_contains(&rig.street.users[user].box, result->objects[i].position);
            users += count > 0;
            doubled += count > 1;
        }
    }
    ck_assert_int_lt(doubled, users / 20);
}
END_TEST

/* Of the points near `place`, keeps only those between two heights. */
static void keep_only(struct cloud *cloud, struct vec place, float low_m, float high_m)
{
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        struct cloud_point p = cloud->points[i];
        struct vec at = {p.x + cloud->pose.east_m, p.y + cloud->pose.north_m};
        if (vec_distance(at, place) > 2 || within(p.above_m, low_m, high_m))
            cloud->points[kept++] = p;
    }
    cloud->count = kept;
}

START_TEST(two_faint_views_make_one_walker_and_replay_names_the_pair)
{
    for (int i = 0; i < 12; i++)
        put_box(vec_scale(vec_of_heading(30 * i + i * i), 22 + i % 3 * 2), 1, 1, 5);
    struct vec walker = {14, 1}, car = {-12, 4};
    street_put_user(&rig.street, CMASS_KIND_PEDESTRIAN, walker, EAST);
    put_box(car, 4.4, 1.8, 1.5);
    for (int view = 0; view < 3; view++)
        cast(view, (struct vec){0, view}, 2);
    keep_only(rig.clouds[0], walker, 0, 0.9f);
    keep_only(rig.clouds[1], walker, 1.5f, 2);
    keep_only(rig.clouds[2], walker, 0, 0);
    const struct scene_result *result = rig_detect(1, false);
    ck_assert(!object_near(result, walker, 1));
    result = rig_detect(3, false);
    const struct scene_object *found = object_near(result, walker, 0.4);
    ck_assert(found && found->kind == CMASS_KIND_PEDESTRIAN && !found->alone);
    size_t index = (size_t)(found - result->objects);
    ck_assert(scene_covers(rig.scene, index, 11));
    ck_assert(!scene_covers(rig.scene, index, 12) && !scene_covers(rig.scene, index, 99));
    struct cmass_trial trials[] = {
        {index, {10, 11}, 2, false},
        {index, {10, 12}, 2, false},
        {index, {11}, 1, false},
        {(size_t)(object_near(result, car, 1) - result->objects), {12}, 1, false},
    };
    ck_assert(scene_replay(rig.scene, trials, COUNT_OF(trials)));
    ck_assert(trials[0].detected && !trials[1].detected && !trials[2].detected &&
              trials[3].detected);
}
END_TEST

void add_views_cases(Suite *suite)
{
    TCase *tests = rig_case("views");
    tcase_add_test(tests, a_metre_and_a_degree_are_put_right);
    tcase_add_test(tests, with_no_pole_the_error_is_shared);
    tcase_add_test(tests, a_view_that_could_be_anywhere_is_not_merged);
    tcase_add_test(tests, merging_loses_nothing_and_doubles_little);
    tcase_add_test(tests, two_faint_views_make_one_walker_and_replay_names_the_pair);
    suite_add_tcase(suite, tests);
}
