/* CAMs as the scheduler sees them. */
#include "proto/v2x/stamp.h"
#include "tests/engine/rig.h"

#include <string.h>

#define RADIO_STACK 5100
#define SHARING "radio: {cam_senders_share: on}\n"

/* Of a car 4 m long that drives north at 10 m/s, with its centre there. */
static struct v2x_position cam_at(uint32_t station_id, double east_m, double north_m,
                                  uint64_t time_us)
{
    struct cmass_position centre = car_on_earth(0, east_m, north_m).box.centre;
    return (struct v2x_position){.station_id = station_id,
                                 .kind = CMASS_KIND_VEHICLE,
                                 .time_us = time_us,
                                 .box = {.centre = centre, .length_m = 4, .width_m = 1.8},
                                 .speed_mps = 10,
                                 .rssi_dbm = NAN};
}

static void explain_station_1(const struct engine *engine, struct writer *writer)
{
    ck_assert(report_explain(engine, 1, writer));
}

static const struct {
    int64_t age_ms;
    double north_m;
} ages[] = {{0, 0}, {300, 3}, {1000, 10}, {2000, 0}, {7000, 0}, {-400, 0}, {40000, 0}};

START_TEST(a_cam_is_carried_forward_by_a_plausible_age)
{
    for (int external = 0; external < 2; external++) {
        struct rig *rig = rig_new(external ? EXTERNAL ON_EARTH : ON_EARTH);
        /* The CAM's clock has wrapped 100 ms ago. */
        rig->time_us += (65536 + 100 - its_time_ms(rig->time_us, false) % 65536) * 1000;
        rig_cam(rig, RADIO_STACK, cam_at(1, 30, 0, rig->time_us - (uint64_t)ages[_i].age_ms * 1000),
                V2X_BTP);
        rig_frame(rig);
        ck_assert(rig->grant_count == 0 && rig->schedule.beacons_read == 1);
        ck_assert_double_eq_tol(rig_number(rig, report_vehicles, "vehicles/0/east_m"), 30, 0.02);
        ck_assert_double_eq_tol(rig_number(rig, report_vehicles, "vehicles/0/north_m"),
                                ages[_i].north_m, 0.02);
        rig_free(rig);
    }
}

static const struct v2x_encoding makers[] = {
    {.format = V2X_CAM, .framing = V2X_BTP},  {.format = V2X_CAM, .framing = V2X_JSON, .utc = true},
    {.format = V2X_BSM, .framing = V2X_BARE}, {.format = V2X_BSM, .framing = V2X_ETHERNET},
    {.format = V2X_PSM, .framing = V2X_WSMP},
};

START_TEST(every_format_and_time_scale_gives_the_age)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH);
    rig_position(rig, RADIO_STACK, cam_at(0xf03ad610, 30, 0, rig->time_us - 300000), makers[_i]);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_vehicles, "vehicles/0/station_id") == 0xf03ad610);
    ck_assert_double_eq_tol(rig_number(rig, report_vehicles, "vehicles/0/north_m"), 3, 0.02);
    ck_assert_ptr_null(strstr(rig_member(rig, report_status, "warnings"), "clock_skew"));
    rig_free(rig);
}

START_TEST(one_beacon_makes_a_cov_of_it)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH);
    for (int frame = 0; frame < 60; frame++) {
        rig_cam(rig, RADIO_STACK, cam_at(1, 30, frame, rig->time_us), V2X_ETHERNET);
        if (frame == 5)
            rig_beacon(rig, GATEWAY, car_at(1, 30, frame));
        if (frame == 50)
            rig_beacon(rig, 5666, car_at(1, 30, frame));
        rig_frame(rig);
        ck_assert_uint_eq(rig->pull_count, frame >= 5);
        if (frame >= 5)
            ck_assert(rig->pulls[0].to.port == GATEWAY &&
                      rig->pulls[0].pull.region.anchor.form == CMASS_LOCAL);
        rig_deliver_all(rig);
    }
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"station_taken\":1}");
    rig_free(rig);
}

START_TEST(the_order_of_the_sockets_changes_nothing)
{
    uint64_t digests[2];
    for (int order = 0; order < 2; order++) {
        struct rig *rig = rig_new(EXTERNAL ON_EARTH);
        for (int turn = 0; turn < 2; turn++) {
            if (turn == order)
                rig_cam(rig, RADIO_STACK, cam_at(1, 300, 0, rig->time_us), V2X_BARE);
            else
                rig_beacon(rig, GATEWAY, car_at(1, 30, 0));
        }
        rig_frame(rig);
        ck_assert_uint_eq(rig->grant_count, 1);
        digests[order] = rig->digest;
        rig_free(rig);
    }
    ck_assert_uint_eq(digests[0], digests[1]);
}

START_TEST(all_senders_can_share_and_their_power_prices_the_link)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH SHARING);
    struct v2x_position cam = cam_at(1, 30, 0, rig->time_us);
    cam.rssi_dbm = -58;
    rig_cam(rig, RADIO_STACK, cam, V2X_JSON);
    rig_frame(rig);
    const struct sent_pull *sent = rig_pull(rig, 1);
    ck_assert(sent->port == PORT_CAM && sent->to.port == RADIO_STACK);
    ck_assert_int_eq(sent->pull.region.anchor.form, CMASS_WGS84);
    ck_assert(rig_number(rig, explain_station_1, "gain_db") == -81);

    struct address other_host;
    address_parse("127.0.0.2:5000", &other_host);
    rig_send(rig, PORT_RADIO, other_host,
             (struct message){.type = MESSAGE_BEACON, .beacon = car_at(1, 30, 1)});
    rig_frame(rig);
    ck_assert_uint_eq(rig_pull(rig, 1)->to.port, RADIO_STACK);
    rig_free(rig);
}

START_TEST(a_beacon_without_a_gain_leaves_that_of_the_cams)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH);
    struct v2x_position cam = cam_at(1, 30, 0, rig->time_us);
    cam.rssi_dbm = -58;
    rig_cam(rig, RADIO_STACK, cam, V2X_JSON);
    struct cmass_beacon offer = car_at(1, 30, 0);
    offer.channel_gain_db = NAN;
    rig_beacon(rig, GATEWAY, offer);
    rig_frame(rig);
    ck_assert(rig_number(rig, explain_station_1, "gain_db") == -81);
    rig_free(rig);
}

START_TEST(a_sender_blocks_sight_and_is_no_object_to_buy)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH);
    rig_beacon(rig, GATEWAY, car_at(1, 0, 0));
    rig_frame(rig);
    rig_report(rig, (uint32_t[]){1}, 1, (struct cmass_detection[]){walker_at(5, 40, 0)});
    rig_frame(rig);
    ck_assert_str_eq(rig_member(rig, report_topology, "alone/0/track_ids"), "[5]");
    for (uint32_t id = 2; id < 30; id++)
        rig_cam(rig, RADIO_STACK, cam_at(id, 20, 6.0 * (id - 2), rig->time_us), V2X_BARE);
    rig_frame(rig);
    ck_assert_str_eq(rig_member(rig, report_topology, "alone"), "[]");

    struct cmass_detection car = walker_at(6, 20, 6);
    car.kind = CMASS_KIND_VEHICLE;
    rig_report(rig, (uint32_t[]){1}, 1, &car);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_objects, "objects/1/weight") == 0);
    rig_free(rig);
}

START_TEST(a_key_forces_one_framing)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH "radio: {cam_framing: btp}\n");
    for (enum v2x_framing framing = V2X_BARE; framing <= V2X_JSON; framing++)
        rig_cam(rig, RADIO_STACK, cam_at(framing, 10 * framing, 0, rig->time_us), framing);
    rig_frame(rig);
    ck_assert(rig_number(rig, report_status, "vehicles") == 1 && rig_all_drops(rig) == 4);
    ck_assert(rig_number(rig, report_vehicles, "vehicles/0/station_id") == V2X_BTP);
    rig_free(rig);
}

START_TEST(what_is_not_for_us_is_counted_apart)
{
    struct rig *rig = rig_new(EXTERNAL);
    struct v2x_position cam = cam_at(1, 30, 0, rig->time_us);
    rig_cam(rig, RADIO_STACK, cam, V2X_BARE);
    struct address source = source_at(RADIO_STACK);
    const uint8_t roadside[26] = {2, 2, [9] = 0xf0, [25] = 0x80};
    engine_receive(rig->engine, PORT_CAM, &source, roadside, sizeof roadside, 0);
    engine_receive(rig->engine, PORT_CAM, &source, (const uint8_t *)"\2\1\0\0\0\1", 6, 0);
    ck_assert_str_eq(rig_member(rig, report_status, "rejected"), "{\"no_origin\":1}");
    ck_assert_str_eq(rig_member(rig, report_status, "ignored"),
                     "{\"not_a_cam\":1,\"roadside_cam\":1}");
    rig_free(rig);
}

TCase *cam_cases(void)
{
    TCase *cases = tcase_create("cams");
    tcase_add_loop_test(cases, a_cam_is_carried_forward_by_a_plausible_age, 0, COUNT_OF(ages));
    tcase_add_loop_test(cases, every_format_and_time_scale_gives_the_age, 0, COUNT_OF(makers));
    tcase_add_test(cases, one_beacon_makes_a_cov_of_it);
    tcase_add_test(cases, the_order_of_the_sockets_changes_nothing);
    tcase_add_test(cases, all_senders_can_share_and_their_power_prices_the_link);
    tcase_add_test(cases, a_beacon_without_a_gain_leaves_that_of_the_cams);
    tcase_add_test(cases, a_sender_blocks_sight_and_is_no_object_to_buy);
    tcase_add_test(cases, a_key_forces_one_framing);
    tcase_add_test(cases, what_is_not_for_us_is_counted_apart);
    return cases;
}
