/* A list as real messages, and back. */
#include "sim/lists/air.h"
#include "sim/memory.h"
#include "tests/lists/fixture.h"

#include <stdlib.h>

static const struct v2x_encoding ENCODINGS[] = {
    {.format = V2X_CPM, .framing = V2X_BTP, .dialect = V2X_VANETZA, .utc = true},
    {.format = V2X_CPM, .framing = V2X_BTP, .dialect = V2X_ROS},
    {.format = V2X_CPM, .framing = V2X_BTP, .dialect = V2X_OSCAR, .utc = true},
    {.format = V2X_SDSM, .framing = V2X_BARE},
};

static struct earth_plane plane;
static struct v2x_list message;
static struct object_list *heard;

static void listen_in(void *context, const uint8_t *bytes, size_t size)
{
    (void)context;
    struct v2x_datagram datagram = {bytes, size, V2X_AUTO, YARD_START_US + 300000};
    ck_assert_int_eq(v2x_decode(&datagram, NULL, &message).drop, DROP_NONE);
    ck_assert_ptr_null(air_hear(bytes, 3, datagram.arrival_us, &plane));
    heard = air_hear(bytes, size, datagram.arrival_us, &plane);
}

/*
 * 10 km east of the plane's origin at 45 degrees north, true north has turned west by 10 km over
 * the earth's radius: 1.565 mrad. So a pedestrian 60 m up the plane's y axis lies 9.4 cm to the
 * true east. A CPM counts from the front of the car, which is 2 m further up.
 */
START_TEST(a_list_is_told_from_true_north_and_read_back)
{
    earth_plane_init(&plane, 45, 8, (struct vec){0, 0});
    struct object_list *list = memory_zeroed(1, sizeof *list + sizeof *list->mentions);
    list->station_id = 4711;
    list->measured_us = YARD_START_US + 17000;
    list->sender = (struct footprint){.centre = {10000, 0}, .ahead = {0, 1}, .half_length_m = 2};
    list->encoding = ENCODINGS[_i];
    list->mentions[list->count++] = (struct mention){
        .id = 9,
        .kind = CMASS_KIND_PEDESTRIAN,
        .measured_us = list->measured_us,
        .body = {.centre = {10000, 60}, .ahead = {1, 0}, .half_length_m = 0.3, .half_width_m = 0.3},
        .velocity_mps = {1.4, 0},
    };
    air_send(list, &plane, listen_in, NULL);

    bool is_cpm = list->encoding.format == V2X_CPM;
    double step_m = is_cpm ? 0.011 : 0.051;
    ck_assert_uint_eq(message.object_count, 1);
    ck_assert_double_eq_tol(message.objects[0].north_m, is_cpm ? 58 : 60, step_m);
    ck_assert_double_eq_tol(message.objects[0].east_m, 0.093, step_m);

    const struct mention *mention = &heard->mentions[0];
    ck_assert_uint_eq(heard->station_id, 4711);
    ck_assert(mention->id == 9 && mention->kind == CMASS_KIND_PEDESTRIAN);
    ck_assert_uint_eq(mention->measured_us, list->measured_us);
    ck_assert_double_lt(vec_distance(mention_place(mention, list->measured_us + 1000000),
                                     (struct vec){10001.4, 60}),
                        2 * step_m + 0.02);
    free(list);
    free(heard);
}

TCase *air_case(void)
{
    TCase *tests = tcase_create("air");
    tcase_add_loop_test(tests, a_list_is_told_from_true_north_and_read_back, 0,
                        COUNT_OF(ENCODINGS));
    return tests;
}
