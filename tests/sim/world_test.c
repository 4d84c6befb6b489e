#include "tests/sim/fixture.h"

#include "sim/world/builder.h"
#include "sim/world/channel.h"
#include "sim/world/sensing.h"
#include "sim/world/user.h"

#include <string.h>

#define DRAWS 20000

struct moments {
    double count;
    double sum;
    double squares;
};

static void add(struct moments *moments, double value)
{
    moments->count++;
    moments->sum += value;
    moments->squares += value * value;
}

static double mean_of(struct moments moments)
{
    return moments.sum / moments.count;
}

static double deviation_of(struct moments moments)
{
    return sqrt(moments.squares / moments.count - mean_of(moments) * mean_of(moments));
}

START_TEST(noise_forgets_exponentially)
{
    static const uint64_t LAGS[] = {0, 1, 10, 30, 90};
    struct moments product = {0};
    for (uint64_t i = 0; i < DRAWS; i++) {
        struct wander now = wander_at(i, 30);
        struct wander later = wander_at(i + LAGS[_i], 30);
        uint64_t key = chance_of(1, CHANCE_POINTS, i);
        add(&product, wander_value(&now, key) * wander_value(&later, key));
    }
    ck_assert_double_eq_tol(mean_of(product), exp(-(double)LAGS[_i] / 30), 0.035);
}
END_TEST

static struct moments gains_over(struct radio_path path)
{
    struct moments gains = {0};
    for (uint32_t i = 0; i < DRAWS; i++) {
        struct channel channel = channel_at(1, i, 0.1);
        path.vehicle_id = i;
        add(&gains, channel_gain_db(&channel, &path));
    }
    return gains;
}

/*
 * At 100 m the loss is 38.77 + 33.4 + 14.03 dB in sight, and 36.85 + 60 + 14.57 dB behind a
 * building. Rayleigh's fading has a mean of -2.51 dB and a deviation of 5.57 dB. Rician fading with
 * K = 3 has a mean of 10 log10(K / (K + 1)) + 4.343 E1(K) = -1.19 dB. max(0, N(5, 4)) has a mean
 * of 5.20.
 */
START_TEST(the_channel_has_the_moments_of_its_model)
{
    struct moments hidden =
        gains_over((struct radio_path){.distance_m = 100, .behind_building = true});
    ck_assert_double_eq_tol(mean_of(hidden), -111.42 - 2.51, 0.2);
    ck_assert_double_eq_tol(deviation_of(hidden), hypot(4, 5.57), 0.2);
    struct radio_path path = {.distance_m = 100, .blocker_ids = {7, 8}};
    ck_assert_double_eq_tol(mean_of(gains_over(path)), -86.20 - 1.19, 0.2);
    path.blocker_count = 2;
    ck_assert_double_eq_tol(mean_of(gains_over(path)), -86.20 - 1.19 - 2 * 5.20, 0.2);
}
END_TEST

START_TEST(the_detector_takes_the_norm_of_ln_points)
{
    /* With p = 2, ln(points) of 3 and 4 have the norm 5. */
    struct detector detector = {.p = 2};
    for (int easier = 0; easier < 2; easier++) {
        double difficulty = easier ? 4.99 : 5.01;
        int32_t sum =
            sensing_evidence(&detector, 3, difficulty) + sensing_evidence(&detector, 4, difficulty);
        ck_assert_int_eq(sum >= EVIDENCE_ENOUGH, easier);
    }
    ck_assert_int_eq(sensing_evidence(&detector, -1, 5), 0);

    struct model model = model_paper();
    struct moments difficulties = {0};
    for (uint32_t id = 1; id <= DRAWS; id++)
        add(&difficulties, sensing_difficulty(&model, id));
    ck_assert_double_eq_tol(mean_of(difficulties), 3.9 + 1 / 2.1, 0.015);
    ck_assert_double_eq_tol(deviation_of(difficulties), 1 / 2.1, 0.015);
}
END_TEST

static struct road_user car(uint32_t id, double east_m, double north_m)
{
    return (struct road_user){id,
                              "car",
                              CMASS_KIND_VEHICLE,
                              .centre = {east_m, north_m},
                              .speed_mps = 10,
                              .length_m = 5,
                              .width_m = 1.8};
}

static struct road_user walker(uint32_t id, double east_m, double north_m)
{
    return (struct road_user){id,
                              "walker",
                              CMASS_KIND_PEDESTRIAN,
                              .centre = {east_m, north_m},
                              .speed_mps = 1,
                              .length_m = 0.5,
                              .width_m = 0.5};
}

static struct cmass_params params;
static struct world world;
static struct truth truth;
static struct lidar *lidar;

static void set_up(void)
{
    static const struct zones no_zones;
    cmass_params_init(&params);
    world = (struct world){model_paper(), &params, NULL, &no_zones};
    world.model.cov_share = 1;
    lidar = lidar_new();
}

static void tear_down(void)
{
    truth_release(&truth);
    lidar_free(lidar);
}

static void build(const struct road_user *users, size_t count, uint64_t frame, uint32_t user_id)
{
    ck_assert(
        truth_build(&truth, &world, &(struct trace_frame){frame, 0, users, count}, user_id, lidar));
}

START_TEST(a_roadside_unit_has_its_disc_and_its_radio_range)
{
    struct road_user users[] = {car(1, 149, 0), car(2, 151, 0), car(3, 0, 60), walker(4, 0, 69),
                                walker(5, 0, 71)};
    params.pedestrian_weight = 3;
    build(users, COUNT_OF(users), 0, 0);
    ck_assert_uint_eq(truth.station_count, 2);
    ck_assert_int_eq(truth_find_station(&truth, 3), 1);
    ck_assert_int_eq(truth_find_station(&truth, 2), -1);
    ck_assert_uint_eq(truth.object_count, 1);
    ck_assert_uint_eq(truth.objects[0].id, 4);
    ck_assert_double_eq(truth.objects[0].weight, 3);
    ck_assert_int_eq(truth.stations[0].evidence[0], 0);
    ck_assert_int_eq(truth.stations[1].evidence[0], EVIDENCE_ENOUGH);

    world.model.detects_covs = true;
    build(users, COUNT_OF(users), 0, 0);
    ck_assert_uint_eq(truth.object_count, 2);
    ck_assert_double_eq(truth.objects[0].weight, 0);
}
END_TEST

START_TEST(a_vehicle_user_takes_its_region_along)
{
    params.role = CMASS_VEHICLE;
    params.has_own_station = true;
    params.own_station_id = 77;
    world.model.cov_share = 0;
    struct road_user users[] = {car(1, 500, 500), car(2, 500, 550), car(3, 541, 500)};
    build(users, COUNT_OF(users), 0, 1);
    ck_assert_uint_eq(truth.station_count, 1);
    ck_assert(truth.stations[0].own && truth.stations[0].beacon.station_id == 77);
    ck_assert_uint_eq(truth.object_count, 1);
    ck_assert_double_eq_tol(truth.objects[0].weight, log10(2), 1e-9);
    build(users, COUNT_OF(users), 1, 0);
    ck_assert(!truth.has_user && truth.station_count == 0 && truth.object_count == 0);
}
END_TEST

START_TEST(the_rough_world_has_the_flaws_that_it_states)
{
    model_roughen(&world.model);
    struct moments heights = {0}, drifts = {0}, errors = {0}, losses = {0};
    for (uint32_t i = 1; i <= 4000; i++) {
        struct road_user users[] = {car(2 * i, 140, 0), walker(2 * i + 1, 0, 0)};
        build(users, COUNT_OF(users), i, 0);
        ck_assert(within(truth.stations[0].body.height_m, 1.4, 2.8));
        add(&heights, truth.stations[0].body.height_m);
        add(&drifts, truth.stations[0].beacon.box.centre.east_m - 140);
        add(&errors, truth.objects[0].detection.centre.north_m);
        add(&losses, truth.stations[0].unlucky);
    }
    ck_assert_double_eq_tol(deviation_of(heights), 1.4 / sqrt(12), 0.02);
    ck_assert_double_eq_tol(deviation_of(drifts), 0.7, 0.03);
    ck_assert_double_eq_tol(deviation_of(errors), 0.15, 0.01);
    ck_assert_double_eq_tol(mean_of(losses), 0.05, 0.012);
}
END_TEST

/* With p = 1 and a difficulty of all but exactly 20, the evidence tells ln(points). */
START_TEST(sensors_and_noise_spread_ln_points)
{
    world.model.detector = (struct detector){1, 1e9, 20};
    world.model.sensor_spread = _i ? 8 : 1;
    world.model.points_noise = _i ? 0 : 1.1;
    struct moments ln_points = {0};
    for (uint32_t i = 1; i <= 4000; i++) {
        struct road_user users[] = {car(2 * i, 10, 0), walker(2 * i + 1, 0, 0)};
        build(users, COUNT_OF(users), i, 0);
        add(&ln_points, 20.0 * truth.stations[0].evidence[0] / EVIDENCE_ENOUGH);
    }
    /* The walker spans 30 columns and 18 beams. */
    ck_assert_double_eq_tol(mean_of(ln_points), log(30 * 18), 0.06);
    ck_assert_double_eq_tol(deviation_of(ln_points), _i ? log(8) / sqrt(12) : 1.1, 0.04);
}
END_TEST

START_TEST(a_station_changes_its_id_once_a_term)
{
    world.model.id_change_s = 2;
    struct road_user user = car(1, 10, 0);
    uint32_t last_id = 0;
    int changes = -1;
    for (uint64_t frame = 0; frame <= 100; frame++) {
        build(&user, 1, frame, 0);
        changes += truth.stations[0].beacon.station_id != last_id;
        last_id = truth.stations[0].beacon.station_id;
    }
    ck_assert_int_eq(changes, 5);
}
END_TEST

START_TEST(the_user_is_followed_until_it_leaves)
{
    struct road_user users[] = {walker(1, 0, 0), car(2, 300, 0), car(3, 100, 0)};
    struct trace_frame traffic = {0, 0, users, COUNT_OF(users)};
    struct user_wish near_origin = {.has_place = true};
    ck_assert_uint_eq(user_follow(&near_origin, 1, &traffic, 2), 2);
    ck_assert_uint_eq(user_follow(&near_origin, 1, &traffic, 9), 3);
    ck_assert_uint_eq(user_follow(&(struct user_wish){.name = "bus"}, 1, &traffic, 0), 0);
    memcpy(users[1].name, "bus", 4);
    ck_assert_uint_eq(user_follow(&(struct user_wish){.name = "bus"}, 1, &traffic, 0), 2);
}
END_TEST

TCase *world_case(void)
{
    TCase *tests = tcase_create("world");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, noise_forgets_exponentially, 0, 5);
    tcase_add_test(tests, the_channel_has_the_moments_of_its_model);
    tcase_add_test(tests, the_detector_takes_the_norm_of_ln_points);
    tcase_add_test(tests, a_roadside_unit_has_its_disc_and_its_radio_range);
    tcase_add_test(tests, a_vehicle_user_takes_its_region_along);
    tcase_add_test(tests, the_rough_world_has_the_flaws_that_it_states);
    tcase_add_loop_test(tests, sensors_and_noise_spread_ln_points, 0, 2);
    tcase_add_test(tests, a_station_changes_its_id_once_a_term);
    tcase_add_test(tests, the_user_is_followed_until_it_leaves);
    return tests;
}
