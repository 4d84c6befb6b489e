/* The detector on one sweep, and the background of a pole. */
#include "lib/base/random.h"
#include "perception/detect/clusters.h"
#include "perception/pack/pack.h"
#include "tests/detect/rig.h"
#include "tests/support/allocations.h"

struct rig rig;

static void set_up(void)
{
    rig = (struct rig){.street.random = 1000, .time_us = 1000000};
    for (size_t i = 0; i < COUNT_OF(rig.clouds); i++)
        rig.clouds[i] = cloud_new(1 << 17);
    rig.scene =
        scene_new(&(struct scene_params){.max_columns = 1 << 17, .learns_background = true});
}

static void tear_down(void)
{
    for (size_t i = 0; i < COUNT_OF(rig.clouds); i++)
        cloud_free(rig.clouds[i]);
    scene_free(rig.scene);
}

TCase *rig_case(const char *name)
{
    TCase *tests = tcase_create(name);
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_set_timeout(tests, 30);
    return tests;
}

struct scanner rig_scanner(struct vec place, double height_m)
{
    return (struct scanner){place, height_m, 32,  height_m > 3 ? -26 : -18, height_m > 3 ? 0 : 6,
                            1200,  0.02,     0.05};
}

const struct scene_result *rig_detect(int views, bool has_pole)
{
    scene_begin(rig.scene, (struct vec){0}, rig.time_us);
    for (int i = 0; i < views; i++) {
        struct scene_view view = {10 + (uint32_t)i, rig.clouds[i], .is_fixed = has_pole && i == 0};
        ck_assert(scene_add(rig.scene, &view));
    }
    return scene_detect(rig.scene);
}

const struct scene_object *object_near(const struct scene_result *result, struct vec place,
                                       double within_m)
{
    const struct scene_object *best = NULL;
    for (size_t i = 0; i < result->object_count; i++) {
        if (vec_distance(result->objects[i].position, place) < within_m) {
            best = &result->objects[i];
            within_m = vec_distance(best->position, place);
        }
    }
    return best;
}

void put_box(struct vec place, double length_m, double width_m, double height_m)
{
    street_put(&rig.street, place, EAST,
               (struct solid){BOX, .length_m = length_m, .width_m = width_m, .high_m = height_m});
}

static void cast_from(double height_m)
{
    struct scanner scanner = rig_scanner((struct vec){0}, height_m);
    street_cast(&rig.street, &scanner, rig.clouds[0]);
}

static void add_column(float x, float y, float height_m)
{
    rig.clouds[0]->has_above = true;
    cloud_add(rig.clouds[0], (struct cloud_point){x, y, .above_m = height_m});
    cloud_add(rig.clouds[0], (struct cloud_point){x, y, .above_m = 0.55f});
}

static void note_size(void *context, const struct cluster *cluster)
{
    ((int *)context)[cluster->count]++;
}

/*
 * In a row: two columns that touch, one 0.6 m on, one 1.2 m further, and a tall one that touches
 * the first. The low groups have 2, 1 and 1, then 3, then 4 columns. With the tall one: 3, then 4.
 */
START_TEST(clusters_nest_as_worked_out_by_hand)
{
    static const float EAST_M[] = {10.1f, 10.3f, 10.9f, 12.1f};
    for (size_t i = 0; i < COUNT_OF(EAST_M); i++)
        add_column(EAST_M[i], 0.1f, 1);
    add_column(9.9f, 0.1f, 2.85f);
    static struct voxel_column all[2][16];
    static struct column_grid columns = {.all = all[0]};
    ck_assert(columns_build(&columns, rig.clouds[0], (struct vec){0}, all[1], 16));
    ck_assert_uint_eq(columns.count, 5);
    ck_assert_uint_eq(columns.all[0].layers, 1 << 2 | 1 << 25);
    int sizes[6] = {0};
    struct clusters *clusters = clusters_new(16);
    clusters_find(clusters, &columns, note_size, sizes);
    clusters_free(clusters);
    ck_assert_mem_eq(sizes, ((int[]){0, 2, 1, 2, 2, 0}), sizeof sizes);
}
END_TEST

static const double HEIGHTS_M[] = {1.7, 2.3, 4.5, 7};

START_TEST(each_kind_is_found_from_any_height_and_clutter_is_not)
{
    struct vec car = {16, 9}, walker = {-3, 16}, rider = {-16, -5}, heading = vec_of_heading(70);
    street_put(&rig.street, car, heading,
               (struct solid){BOX, .length_m = 4.4, .width_m = 1.8, .low_m = 0.2, .high_m = 1.5});
    street_put_user(&rig.street, CMASS_KIND_PEDESTRIAN, walker, EAST);
    street_put_user(&rig.street, CMASS_KIND_CYCLIST, rider, vec_of_heading(0));
    put_box((struct vec){0, -25}, 40, 1, 6);
    put_box((struct vec){15, -10}, 0.2, 0.2, 6);
    put_box((struct vec){-10, 25}, 25, 0.3, 0.9);
    cast_from(HEIGHTS_M[_i]);
    rig.clouds[0]->has_above = false;
    struct ground *ground = ground_new();
    ground_mark(ground, rig.clouds[0]);
    ground_free(ground);
    rig.clouds[0]->time_us = 77;
    const struct scene_result *result = rig_detect(1, false);
    ck_assert_uint_eq(result->object_count, 3);
    const struct scene_object *found = object_near(result, car, 0.4);
    ck_assert(found && found->kind == CMASS_KIND_VEHICLE && found->time_us == 77);
    ck_assert_double_eq_tol(found->heading_deg, 70, 6);
    ck_assert_double_eq_tol(found->length_m, 4.4, 0.4);
    ck_assert_double_eq_tol(found->width_m, 1.8, 0.4);
    found = object_near(result, walker, 0.4);
    ck_assert(found && found->kind == CMASS_KIND_PEDESTRIAN);
    found = object_near(result, rider, 0.5);
    ck_assert(found && found->kind == CMASS_KIND_CYCLIST);
}
END_TEST

/* As a simple simulator has them: one plain box for each road user, on open ground. */
START_TEST(bare_boxes_are_found_too)
{
    int asked = 0, found = 0, right_kind = 0;
    for (int round = 0; round < 10; round++) {
        street_sketch(&rig.street);
        street_sprinkle(&rig.street, rig.clouds[0]);
        const struct scene_result *result = rig_detect(1, false);
        for (size_t i = 0; i < rig.street.user_count; i++, asked++) {
            const struct scene_object *object =
                object_near(result, rig.street.users[i].box.centre, 1);
            found += object != NULL;
            right_kind += object && object->kind == rig.street.users[i].kind;
        }
    }
    ck_assert_double_ge((double)found / asked, 0.9);
    ck_assert_double_ge((double)right_kind / found, 0.9);
}
END_TEST

struct tally {
    int asked, found, listed, right;
};

static void tally_up(struct tally *tally, const int *points)
{
    const struct scene_result *result = rig_detect(1, false);
    for (size_t i = 0; i < result->object_count; i++)
        tally->listed += vec_length(result->objects[i].position) < 50;
    for (size_t i = 0; i < rig.street.user_count; i++) {
        struct vec place = rig.street.users[i].box.centre;
        bool is_found = vec_length(place) < 50 && object_near(result, place, 1.5);
        tally->right += is_found;
        tally->asked += points[i] >= 10 && vec_length(place) < 50;
        tally->found += points[i] >= 10 && is_found;
    }
}

/* Streets of the kind that it was fitted on, from another seed. */
START_TEST(busy_streets_are_read_as_well_after_packing)
{
    struct packer *packer = packer_new(1 << 17);
    struct cloud *cloud = rig.clouds[0];
    struct tally whole = {0}, packed = {0};
    for (int round = 0; round < 12; round++) {
        street_invent(&rig.street);
        cast_from(HEIGHTS_M[round % 4]);
        int points[STREET_MAX_USERS] = {0};
        for (const struct cloud_point *p = cloud->points; p < cloud->points + cloud->count; p++) {
            for (size_t i = 0; i < rig.street.user_count && p->above_m > 0.1f; i++)
                points[i] += footprint_contains(&rig.street.users[i].box, (struct vec){p->x, p->y});
        }
        tally_up(&whole, points);
        const struct packed *parts =
            pack_cloud(packer, cloud, &(struct pack_order){.bytes = 12000, .part_bytes = 1398});
        cloud->count = 0;
        for (size_t i = 0; i < parts->part_count; i++)
            unpack_part(packer, parts->parts[i].data, parts->parts[i].size, cloud,
                        &(struct pack_span){0});
        tally_up(&packed, points);
    }
    packer_free(packer);
    ck_assert_int_gt(whole.asked, 150);
    ck_assert_double_ge((double)whole.found / whole.asked, 0.8);
    ck_assert_double_ge((double)whole.right / whole.listed, 0.6);
    ck_assert_double_ge((double)(packed.found - whole.found) / whole.asked, -0.05);
}
END_TEST

static bool is_in_strip(const void *context, struct vec place)
{
    (void)context;
    return place.x > 0 && place.x < 4;
}

/* Only the last 2.6 m of a car's side lie on the tile that was asked for. */
START_TEST(a_box_goes_on_into_ground_that_was_not_asked_for)
{
    street_put(&rig.street, (struct vec){3.65, 14}, EAST,
               (struct solid){BOX, .length_m = 4.5, .width_m = 1.8, .low_m = 0.2, .high_m = 1.5});
    cast_from(2.3);
    struct cloud *cloud = rig.clouds[0];
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        if (is_in_strip(NULL, (struct vec){cloud->points[i].x, 0}))
            cloud->points[kept++] = cloud->points[i];
    }
    cloud->count = kept;
    scene_begin(rig.scene, (struct vec){0}, 0);
    scene_add(rig.scene, &(struct scene_view){.cloud = cloud, .is_known = is_in_strip});
    ck_assert(object_near(scene_detect(rig.scene), (struct vec){3.65, 14}, 0.3));
}
END_TEST

START_TEST(any_points_are_taken_within_bounds_and_without_allocation)
{
    ck_assert_uint_eq(rig_detect(0, false)->object_count, 0);
    ck_assert_uint_eq(rig_detect(3, true)->object_count, 0);
    /* Dense in the middle, and out to the grid's edge and beyond. */
    for (int i = 0; i < 30000; i++) {
        double reach_m = i % 3 ? 20 : 260;
        add_column((float)random_between(&rig.street.random, -reach_m, reach_m),
                   (float)random_between(&rig.street.random, -reach_m, reach_m),
                   (float)random_between(&rig.street.random, -1, 3.5));
    }
    add_column(200, 200, 3);
    add_column(-200, -200, NAN);
    add_column(NAN, INFINITY, 1);
    cloud_copy(rig.clouds[1], rig.clouds[0]);
    ck_assert_uint_le(rig_detect(2, true)->object_count, SCENE_MAX_OBJECTS);
    size_t allocations = allocation_count();
    scene_begin(rig.scene, (struct vec){0}, 0);
    int taken = 0;
    while (scene_add(rig.scene, &(struct scene_view){.cloud = rig.clouds[0], .is_fixed = true}))
        taken++;
    int dense = taken;
    while (scene_add(rig.scene, &(struct scene_view){.cloud = rig.clouds[2]}))
        taken++;
    scene_detect(rig.scene);
    allocations = allocation_count() - allocations;
    ck_assert_uint_eq(allocations, 0);
    ck_assert(within(dense, 2, 8));
    ck_assert_int_eq(taken, SCENE_MAX_VIEWS);
}
END_TEST

/* Casts the pole's sweep once, and shows it once a second. Returns for how many it listed `place`.
 */
static int watch(int seconds, struct vec place)
{
    cast_from(5);
    struct cloud *cloud = rig.clouds[0];
    size_t kept = 0;
    for (size_t i = 0; i < cloud->count; i++) {
        if (cloud->points[i].above_m > 0.2f)
            cloud->points[kept++] = cloud->points[i];
    }
    cloud->count = kept;
    int listed = 0;
    for (int second = 0; second < seconds; second++) {
        rig.time_us += 1000000;
        listed += object_near(rig_detect(1, true), place, 1) != NULL;
    }
    return listed;
}

static const struct vec BAY = {14, 8};

START_TEST(a_parked_car_fades_and_its_place_comes_back)
{
    put_box(BAY, 4.4, 1.8, 1.5);
    ck_assert_int_eq(watch(890, BAY), 890);
    ck_assert_int_lt(watch(20, BAY), 15);
    rig.street.solid_count = 0;
    put_box((struct vec){0, -20}, 5, 1, 6);
    watch(50, BAY);
    put_box(BAY, 4.4, 1.8, 1.5);
    ck_assert_int_eq(watch(5, BAY), 5);
}
END_TEST

START_TEST(a_stop_line_that_is_nearly_always_taken_is_never_learned)
{
    put_box((struct vec){0, -20}, 5, 1, 6);
    for (int cycle = 0; cycle < 8; cycle++) {
        put_box(BAY, 4.4, 1.8, 1.5);
        ck_assert_int_eq(watch(120, BAY), 120);
        rig.street.solid_count = 1;
        watch(10, BAY);
    }
}
END_TEST

START_TEST(a_knocked_pole_learns_anew)
{
    put_box((struct vec){0, 16.5}, 12, 0.4, 2);
    put_box((struct vec){0, -20}, 30, 1, 6);
    watch(100, BAY);
    ck_assert_uint_eq(rig_detect(1, true)->background_resets, 0);
    /* All seems to have moved, and a car now stands where the wall was. */
    rig.street.solid_count = 0;
    put_box((struct vec){0, 20}, 12, 0.4, 2);
    put_box((struct vec){0, -17}, 30, 1, 6);
    put_box((struct vec){0, 17.2}, 4.4, 1.8, 1.5);
    watch(5, BAY);
    ck_assert_int_eq(watch(60, (struct vec){0, 17.2}), 60);
    ck_assert_uint_eq(rig_detect(1, true)->background_resets, 1);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("detect");
    TCase *tests = rig_case("sweep");
    tcase_add_test(tests, clusters_nest_as_worked_out_by_hand);
    tcase_add_loop_test(tests, each_kind_is_found_from_any_height_and_clutter_is_not, 0,
                        COUNT_OF(HEIGHTS_M));
    tcase_add_test(tests, bare_boxes_are_found_too);
    tcase_add_test(tests, busy_streets_are_read_as_well_after_packing);
    tcase_add_test(tests, a_box_goes_on_into_ground_that_was_not_asked_for);
    tcase_add_test(tests, any_points_are_taken_within_bounds_and_without_allocation);
    suite_add_tcase(suite, tests);
    tests = rig_case("background");
    tcase_add_test(tests, a_parked_car_fades_and_its_place_comes_back);
    tcase_add_test(tests, a_stop_line_that_is_nearly_always_taken_is_never_learned);
    tcase_add_test(tests, a_knocked_pole_learns_anew);
    suite_add_tcase(suite, tests);
    add_views_cases(suite);
    return suite;
}
