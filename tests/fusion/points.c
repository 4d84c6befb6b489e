/* From cast sweeps to the broadcast and the replay, with our detector and with a user's. */
#include "proto/bytes.h"
#include "tests/detect/cast.h"
#include "tests/fusion/unit.h"

#include <stdlib.h>
#include <string.h>

#define POLE_ID 900
#define PARKED ((struct vec){-8, 4})
#define NORTH ((struct vec){0, 1})
#define EAST ((struct vec){1, 0})

static struct street street;
static struct cloud *cloud;

struct car {
    uint32_t station_id;
    struct vec place;
    struct vec error; /* Of the pose that it states. */
    uint32_t age_us;  /* Of its sweep. */
    double radius_m;  /* Of the disc around WALKER that is asked of it. 0: all. */
};

static double driver_mps;

static struct vec driver_at(uint64_t time_us)
{
    return (struct vec){-15 + driver_mps * (double)(int64_t)(time_us - UNIT_START_US) / 1e6, -6};
}

/* A corner with posts, a parked car, a walker, and perhaps a car that drives east. */
static void cast(struct vec place, double height_m, uint64_t time_us)
{
    street.solid_count = street.user_count = 0;
    street.random = 5;
    struct solid wall = {BOX, .length_m = 30, .width_m = 8, .high_m = 8};
    street_put(&street, (struct vec){0, 26}, EAST, wall);
    street_put(&street, (struct vec){32, 5}, NORTH, wall);
    for (int i = 0; i < 5; i++)
        street_put(&street, (struct vec){-16 + 7.0 * i, 17 + i % 2}, NORTH,
                   (struct solid){CYLINDER, .length_m = 0.25, .width_m = 0.25, .high_m = 7});
    street_put_user(&street, CMASS_KIND_VEHICLE, PARKED, EAST);
    street_put_user(&street, CMASS_KIND_PEDESTRIAN, WALKER, NORTH);
    if (driver_mps > 0)
        street_put_user(&street, CMASS_KIND_VEHICLE, driver_at(time_us), EAST);
    street_cast(&street, &(struct scanner){place, height_m, 48, -28, 4, 1024, 0.01, 0}, cloud);
    cloud->time_us = time_us;
}

static void run_frame(bool with_pole, const struct car *cars, size_t count)
{
    static struct parts parts;
    struct pull grants[4];
    uint64_t time_us = unit.now_us;
    if (with_pole) {
        cast((struct vec){0, 0}, 4, time_us);
        cloud->has_above = false;
        fusion_add_sweep(unit.fusion, cloud);
    }
    for (size_t i = 0; i < count; i++) {
        grants[i] = parts_grant(cars[i].station_id, unit.frame, time_us, 30000);
        if (cars[i].radius_m > 0)
            grants[i].region =
                (struct cmass_region){CMASS_DISC,
                                      {CMASS_LOCAL, .east_m = WALKER.x, .north_m = WALKER.y},
                                      .radius_m = cars[i].radius_m};
    }
    unit_grant(grants, count);
    for (size_t i = 0; i < count; i++) {
        cast(cars[i].place, 1.9, time_us - cars[i].age_us);
        cloud->pose.east_m += cars[i].error.x;
        cloud->pose.north_m += cars[i].error.y;
        parts_pack(&parts, cloud, &grants[i]);
        for (size_t j = 0; j < parts.count; j++)
            unit_upload(parts.all[j].bytes, parts.all[j].size, time_us);
    }
}

static void run_frames(int frames, bool with_pole, const struct car *cars, size_t count)
{
    for (; frames > 0; frames--)
        run_frame(with_pole, cars, count);
}

static void start(void)
{
    unit_start("perception.upload_to", "127.0.0.1:4746", "frame.clock", "external",
               "fusion.inclusion", "all", "site.own_station_id", "900");
}

/* The only one within that distance. */
static struct cmass_detection detection_at(struct vec place, double within_m)
{
    const struct cmass_report *report = unit_report();
    struct cmass_detection found = {0};
    for (size_t i = 0; i < report->detection_count; i++) {
        const struct cmass_position *at = &report->detections[i].box.centre;
        if (vec_distance((struct vec){at->east_m, at->north_m}, place) > within_m)
            continue;
        ck_assert_msg(!found.size, "two objects near %g, %g", place.x, place.y);
        found = report->detections[i];
    }
    ck_assert_msg(found.size, "nothing near %g, %g", place.x, place.y);
    return found;
}

START_TEST(an_upload_reaches_the_broadcast_and_its_station_is_credited)
{
    start();
    run_frames(4, false, &(struct car){21, .place = {0, -4}}, 1);
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_PEDESTRIAN, WALKER), 1);
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_VEHICLE, PARKED), 1);
    struct cmass_detection walker = detection_at(WALKER, 0.5);
    ck_assert_uint_eq(walker.alone_count, 1);
    ck_assert_uint_eq(walker.alone[0], 21);
    ck_assert_uint_eq(walker.listed_count + unit_report()->listing_count, 0);
    ck_assert_uint_eq(unit.allocations, 0);
}
END_TEST

START_TEST(ground_that_was_not_asked_for_is_neither_taken_nor_empty)
{
    struct car car = {21, .place = {0, -4}, .radius_m = 4};
    start();
    run_frames(4, false, &car, 1);
    ck_assert_uint_eq(unit_report()->detection_count, 1);
    detection_at(WALKER, 0.5);
    run_frames(5, false, &(struct car){21, .place = {0, -4}}, 1);
    run_frames(6, false, &car, 1);
    ck_assert_uint_eq(detection_at(PARKED, 1).alone_count, 0);
}
END_TEST

START_TEST(the_pole_counts_as_a_station_also_without_uploads)
{
    unit_start("frame.clock", "external", "site.own_station_id", "900");
    run_frames(4, true, NULL, 0);
    ck_assert(unit_report()->ignores_uploads);
    ck_assert_uint_eq(unit_report()->delivered_count, 1);
    ck_assert_uint_eq(unit_report()->delivered[0], POLE_ID);
    ck_assert_uint_eq(detection_at(WALKER, 0.5).alone[0], POLE_ID);
}
END_TEST

START_TEST(a_view_that_is_a_metre_off_adds_no_second_object)
{
    start();
    run_frames(4, true, &(struct car){21, .place = {10, 0}, .error = {0.8, -0.6}}, 1);
    ck_assert_uint_eq(detection_at(WALKER, 2).alone_count, 2);
    detection_at(WALKER, 0.3);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->views_unaligned, 0);
}
END_TEST

START_TEST(a_sweep_that_is_sent_in_two_frames_adds_no_second_object)
{
    start();
    for (uint32_t i = 0; i < 8; i++) {
        run_frame(false, &(struct car){21, .place = {0, -4}, .age_us = i % 2 * PERIOD_US}, 1);
        ck_assert_uint_le(unit_report()->detection_count, 2);
    }
    detection_at(WALKER, 2);
    struct writer *writer = writer_new(WRITER_METRICS);
    fusion_write_status(unit.fusion, writer);
    char *metrics = writer_finish(writer, NULL);
    ck_assert_ptr_nonnull(strstr(metrics, "\ncmass_fusion_withheld_objects 0\n"));
    free(metrics);
}
END_TEST

/* In 0.3 s it covers its own length. */
START_TEST(a_car_that_moves_between_two_captures_is_one)
{
    driver_mps = 15;
    start();
    run_frames(8, true, NULL, 0);
    run_frames(4, true, &(struct car){21, .place = {0, -14}, .age_us = 300000}, 1);
    struct vec place = driver_at(unit.now_us - PERIOD_US);
    ck_assert_uint_eq(detection_at(place, 7).alone_count, 2);
    detection_at(place, 1);
}
END_TEST

/* A user's detector, which finds the walker in a cloud with enough points on it. */
static struct {
    size_t least_points;
    size_t points[4]; /* On the walker, in each cloud of the frame's first request. */
    bool is_silent, skips_pairs;
    float score;
} user;

static float take_real(struct bytes *bytes)
{
    float real;
    memcpy(&real, &(uint32_t){(uint32_t)bytes_little(bytes, 4)}, sizeof real);
    return real;
}

static bool ask(void *context, bool is_first, const uint8_t *request, size_t size, uint8_t *reply,
                size_t *reply_size)
{
    (void)context;
    struct bytes bytes = {request, size, false};
    bytes_little(&bytes, 4);
    *reply_size = 0;
    for (uint32_t i = 0, clouds = (uint32_t)bytes_little(&bytes, 4); i < clouds; i++) {
        size_t near = 0;
        for (size_t left = bytes_little(&bytes, 4); left > 0; left--) {
            struct vec at = {take_real(&bytes), 0};
            at.y = take_real(&bytes);
            near += take_real(&bytes) > 0.3 && vec_distance(at, WALKER) < 0.7;
            take_real(&bytes);
        }
        if (is_first)
            user.points[i] = near;
        const struct {
            uint32_t cloud, kind;
            float reals[7];
        } box = {i, CMASS_KIND_CYCLIST, {5, 10, 0, 1, 0.6F, 1.7F, user.score}};
        memcpy(reply + *reply_size, &box, sizeof box);
        *reply_size += near >= user.least_points ? sizeof box : 0;
    }
    if (bytes.left || bytes.overrun)
        ck_abort_msg("the request does not add up");
    return !user.is_silent && (is_first || !user.skips_pairs);
}

static const struct car three[] = {
    {21, .place = {-6, -4}}, {22, .place = {16, -4}}, {23, .place = {-12, 10}}};

static void start_user(size_t least_points)
{
    start();
    user.least_points = least_points;
    user.score = 0.9F;
    ck_assert_int_eq(fusion_set_detector(unit.fusion, ask, NULL), CMASS_OK);
}

START_TEST(a_users_detector_takes_the_place_of_ours_in_the_replay_too)
{
    start_user(SIZE_MAX);
    run_frame(false, three, 3);
    ck_assert_uint_eq(user.points[3], user.points[0] + user.points[1] + user.points[2]);
    user.least_points = 1 + (size_t)greater(greater((double)user.points[0], (double)user.points[1]),
                                            (double)user.points[2]);
    run_frames(3, false, three, 3);
    ck_assert_uint_eq(unit_report()->detection_count, 1);
    struct cmass_detection walker = detection_at(WALKER, 0.3);
    ck_assert_int_eq(walker.kind, CMASS_KIND_CYCLIST);
    ck_assert_uint_eq(walker.alone_count, 0);
    ck_assert_uint_eq(walker.jointly_count, 3);

    user.skips_pairs = true;
    run_frame(false, three, 3);
    ck_assert(!unit_report()->pairs_replayed);
    ck_assert_uint_eq(unit_report()->delivered_count, 3);
}
END_TEST

START_TEST(ours_serves_while_a_users_detector_fails)
{
    start_user(1);
    user.is_silent = _i == 0;
    user.score = _i == 0 ? 0.9F : NAN;
    run_frames(15, false, three, 1);
    ck_assert_int_eq(detection_at(WALKER, 0.5).kind, CMASS_KIND_PEDESTRIAN);
    ck_assert_ptr_nonnull(strstr(unit_warnings(), "detector_failing"));
    user.is_silent = false;
    user.score = 0.9F;
    run_frames(3, false, three, 1);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->detector_frames, 3);
    ck_assert_ptr_null(strstr(unit_warnings(), "detector_failing"));
}
END_TEST

static void set_up(void)
{
    cloud = cloud_new((size_t)48 * 1024);
    driver_mps = 0;
    memset(&user, 0, sizeof user);
}

static void tear_down(void)
{
    cloud_free(cloud);
}

TCase *point_cases(void)
{
    TCase *cases = unit_case("points");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_test(cases, an_upload_reaches_the_broadcast_and_its_station_is_credited);
    tcase_add_test(cases, ground_that_was_not_asked_for_is_neither_taken_nor_empty);
    tcase_add_test(cases, the_pole_counts_as_a_station_also_without_uploads);
    tcase_add_test(cases, a_view_that_is_a_metre_off_adds_no_second_object);
    tcase_add_test(cases, a_sweep_that_is_sent_in_two_frames_adds_no_second_object);
    tcase_add_test(cases, a_car_that_moves_between_two_captures_is_one);
    tcase_add_test(cases, a_users_detector_takes_the_place_of_ours_in_the_replay_too);
    tcase_add_loop_test(cases, ours_serves_while_a_users_detector_fails, 0, 2);
    return cases;
}
