/* What comes from the radio, and what becomes of it. */
#include "lib/base/util.h"
#include "tests/fusion/unit.h"

static const struct fusion_counters *counters(void)
{
    return fusion_counters(unit.fusion);
}

static const struct {
    enum v2x_format format;
    enum v2x_framing framing;
    enum fusion_port port;
} ways[] = {
    {V2X_CPM, V2X_BTP, FUSION_RADIO},   {V2X_CPM, V2X_BARE, FUSION_RADIO},
    {V2X_CPM, V2X_JSON, FUSION_BROKER}, {V2X_SDSM, V2X_BARE, FUSION_RADIO},
    {V2X_SDSM, V2X_WSMP, FUSION_RADIO},
};

START_TEST(a_listed_object_lands_in_the_local_frame)
{
    unit_start("site.east_m", "400", "site.north_m", "-300", "fusion.inclusion", "all");
    for (int i = 0; i < 5; i++) {
        air_list(21, unit.now_us, (struct vec){-30, 12});
        struct v2x_object *car =
            air_add(CMASS_KIND_VEHICLE, (struct vec){-10 + 0.8 * i, 25 + 0.6 * i});
        car->east_mps = 8;
        car->north_mps = 6;
        car->heading_deg = 53.1;
        car->length_m = 5;
        car->width_m = 2;
        unit_hear(ways[_i].port, air_pack(ways[_i].format, ways[_i].framing));
        unit_schedule();
    }
    const struct cmass_report *report = unit_report();
    ck_assert_uint_eq(report->detection_count, 1);
    const struct cmass_box *box = &report->detections[0].box;
    ck_assert_double_eq_tol(box->centre.east_m, 393.2, 0.25);
    ck_assert_double_eq_tol(box->centre.north_m, -272.6, 0.25);
    ck_assert_double_eq_tol(box->heading_deg, 53.1, 2);
    ck_assert_double_eq_tol(box->length_m, 5, 0.15);

    const struct v2x_list *list = unit_broadcast(0);
    ck_assert_int_eq(air_count(list, CMASS_KIND_VEHICLE, (struct vec){-6.8, 27.4}), 1);
    ck_assert_double_eq_tol(list->objects[0].east_mps, 8, 0.3);
    ck_assert_double_eq_tol(list->objects[0].north_mps, 6, 0.3);
}
END_TEST

START_TEST(a_beaconing_vehicle_that_is_listed_is_one_object)
{
    unit_start("fusion.inclusion", "all");
    for (int i = 0; i < 5; i++) {
        unit_hear(FUSION_RADIO, air_beacon(30, unit.now_us, (struct vec){12, 3}));
        unit_hear_message((struct message){MESSAGE_BEACON,
                                           .beacon = {.station_id = 31, .box.centre.east_m = -40}});
        air_list(21, unit.now_us, (struct vec){0, -20});
        air_add(CMASS_KIND_VEHICLE, (struct vec){12.3, 3});
        unit_hear(FUSION_RADIO, air_pack(V2X_CPM, V2X_BTP));
        unit_beat();
    }
    ck_assert_uint_eq(counters()->beacons, 10);
    ck_assert_uint_eq(unit_broadcast(0)->object_count, 1);
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_VEHICLE, (struct vec){12, 3}), 1);
    unit_set("fusion.send_stations", "off");
    unit_beat();
    ck_assert_ptr_null(unit_sent(2009, 0));
}
END_TEST

START_TEST(beacons_are_passed_on_and_lists_are_not)
{
    unit_start("fusion.forward_to", "127.0.0.1:2001");
    unit_hear_walker(21);
    const struct packet *cam = air_beacon(30, unit.now_us, (struct vec){12, 3});
    unit_hear(FUSION_RADIO, cam);
    ck_assert_uint_eq(unit.sent_count, 1);
    ck_assert_uint_eq(unit_sent(2001, 0)->size, cam->size);
    ck_assert_mem_eq(unit_sent(2001, 0)->bytes, cam->bytes, cam->size);
}
END_TEST

START_TEST(each_port_has_its_own_allow_list)
{
    unit_start("fusion.sensor_listen", "127.0.0.1:4744");
    ck_assert_ptr_null(address_parse("10.0.0.5:5000", &unit.source));
    unit_hear_walker(21);
    ck_assert_uint_eq(counters()->lists, 1);
    unit_hear_text(FUSION_SENSOR, "{\"objects\": []}");
    unit_schedule();
    ck_assert_uint_eq(counters()->drops[DROP_NOT_ALLOWED], 2);
    ck_assert_uint_eq(counters()->frames_run, 0);
    unit_set("radio.allow", "loopback");
    unit_hear_walker(21);
    ck_assert_uint_eq(counters()->drops[DROP_NOT_ALLOWED], 3);
}
END_TEST

START_TEST(our_own_broadcast_is_ignored_but_a_car_with_our_id_is_not)
{
    static struct packet echo;
    unit_start(NULL);
    unit_beat();
    echo = *unit_sent(2009, 0);
    unit_hear(FUSION_RADIO, &echo);
    ck_assert_uint_eq(counters()->refusals[REFUSED_OWN], 1);
    ck_assert_uint_eq(counters()->lists, 0);
    unit_hear_walker(UNIT_ID);
    ck_assert_uint_eq(counters()->lists, 1);
}
END_TEST

START_TEST(a_station_that_floods_crowds_out_nobody_and_is_heard_again)
{
    unit_start(NULL);
    for (int i = 0; i < 100; i++)
        unit_hear_walker(21);
    ck_assert_uint_eq(counters()->refusals[REFUSED_TOO_FAST], 100 - 27);
    unit_hear_walker(22);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing_count, 2);
    unit_hear_walker(21);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing_count, 1);
}
END_TEST

START_TEST(wrong_clocks_are_counted_and_warned_of_while_they_last)
{
    unit_start(NULL);
    for (int i = 0; i < 30; i++) {
        air_list(21, i % 2 ? unit.now_us - 60000000 : unit.now_us + 60000000, (struct vec){0, -20});
        unit_hear(FUSION_RADIO, air_pack(V2X_CPM, V2X_BTP));
        unit_schedule();
    }
    ck_assert_uint_eq(counters()->refusals[REFUSED_STALE], 15);
    ck_assert_uint_eq(counters()->refusals[REFUSED_EARLY], 15);
    ck_assert_str_eq(unit_warnings(), "no_lists clock_skew ");
    for (int i = 0; i < 30; i++) {
        unit_hear_walker(21);
        unit_schedule();
    }
    ck_assert_str_eq(unit_warnings(), "");
}
END_TEST

START_TEST(a_site_in_the_wrong_place_is_named)
{
    unit_start("site.latitude", _i ? "8.4" : "49.02", "site.longitude", _i ? "49" : "8.4");
    unit_hear_walker(21);
    unit_schedule();
    ck_assert_str_eq(unit_warnings(), "lists_far ");
}
END_TEST

START_TEST(without_an_origin_nothing_is_sent_but_reports)
{
    unit_start("site.latitude", "", "site.longitude", "");
    unit_hear_walker(21);
    unit_schedule();
    ck_assert_uint_eq(counters()->drops[DROP_NO_ORIGIN], 1);
    ck_assert_uint_eq(unit.sent_count, 1);
    ck_assert_uint_eq(unit_report()->detection_count, 0);
    ck_assert_str_eq(unit_warnings(), "no_origin no_lists ");
}
END_TEST

START_TEST(other_services_are_ignored_and_damage_is_warned_of)
{
    /* BTP-B for port 2002, and the header of a DENM. */
    static struct packet packet = {{0x07, 0xd2, 0, 0, 2, 1, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0}, 16};
    unit_start(NULL);
    unit_hear_walker(21);
    for (int i = 0; i < 40; i++)
        unit_hear(FUSION_RADIO, &packet);
    uint64_t ignored = 0;
    for (enum drop drop = DROP_FIRST_IGNORED; drop < DROP_COUNT; drop++)
        ignored += counters()->drops[drop];
    ck_assert_uint_eq(ignored, 40);
    ck_assert_str_eq(unit_warnings(), "");

    packet = *air_pack(V2X_CPM, V2X_BTP);
    packet.size -= 9;
    for (int i = 0; i < 40; i++)
        unit_hear(FUSION_RADIO, &packet);
    ck_assert_uint_eq(counters()->drops[DROP_LIST_MALFORMED], 40);
    ck_assert_str_eq(unit_warnings(), "input_dropped ");
}
END_TEST

START_TEST(a_full_table_of_senders_is_an_overload)
{
    unit_start("fusion.max_senders", "2");
    for (uint32_t station = 21; station <= 23; station++)
        unit_hear_walker(station);
    ck_assert_uint_eq(counters()->drops[DROP_STATIONS_FULL], 1);
    ck_assert_str_eq(unit_warnings(), "overload ");
}
END_TEST

TCase *intake_cases(void)
{
    TCase *cases = unit_case("intake");
    tcase_add_loop_test(cases, a_listed_object_lands_in_the_local_frame, 0, COUNT_OF(ways));
    tcase_add_test(cases, a_beaconing_vehicle_that_is_listed_is_one_object);
    tcase_add_test(cases, beacons_are_passed_on_and_lists_are_not);
    tcase_add_test(cases, each_port_has_its_own_allow_list);
    tcase_add_test(cases, our_own_broadcast_is_ignored_but_a_car_with_our_id_is_not);
    tcase_add_test(cases, a_station_that_floods_crowds_out_nobody_and_is_heard_again);
    tcase_add_test(cases, wrong_clocks_are_counted_and_warned_of_while_they_last);
    tcase_add_loop_test(cases, a_site_in_the_wrong_place_is_named, 0, 2);
    tcase_add_test(cases, without_an_origin_nothing_is_sent_but_reports);
    tcase_add_test(cases, other_services_are_ignored_and_damage_is_warned_of);
    tcase_add_test(cases, a_full_table_of_senders_is_an_overload);
    return cases;
}
