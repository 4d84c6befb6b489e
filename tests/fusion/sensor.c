/* The list of the pole's own sensor. */
#include "lib/base/util.h"
#include "tests/fusion/unit.h"

#include <stdio.h>

static void start(void)
{
    unit_start("fusion.sensor_listen", "127.0.0.1:4744", "site.own_station_id", "99",
               "fusion.inclusion", "all");
}

static const char *const spellings[] = {
    "{\"objects\":[{\"kind\":\"cyclist\",\"east_m\":5,\"north_m\":-9.5}]}",
    "\xef\xbb\xbf \r\n{\r\n\t\"objects\": [{\"north_m\": -95e-1, \"east_m\": 5.0,\r\n"
    "\"kind\": \"Cyclist\", \"track_id\": \"f81d4fae-7dec\"}]}\r\n",
    "{\"sensor\": {\"a\": [1]}, \"time_us\": null, \"objects\": [{\"kind\": \"cyclist\", "
    "\"track_id\": 18446744073709551615, \"east_m\": 5, \"north_m\": -9.5, \"heading_deg\": null, "
    "\"speed_mps\": 0, \"colour\": \"red\"}]}",
};

START_TEST(json_reads_alike_however_it_is_written)
{
    start();
    for (int i = 0; i < 3; i++) {
        unit_hear_text(FUSION_SENSOR, spellings[_i]);
        unit_schedule();
    }
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_CYCLIST, (struct vec){5, -9.5}), 1);
    const struct cmass_report *report = unit_report();
    ck_assert_uint_eq(report->listing_count, 1);
    ck_assert_uint_eq(report->listing[0], 99);
    ck_assert_uint_eq(report->detections[0].listed[0], 99);
    ck_assert_uint_eq(report->delivered_count + report->detections[0].alone_count, 0);
}
END_TEST

START_TEST(json_gives_time_motion_size_and_range)
{
    start();
    for (int i = 0; i < 11; i++) {
        char text[320];
        snprintf(
            text, sizeof text,
            "{\"time_us\": %llu, \"range_m\": 60, \"objects\": [{\"track_id\": 4, \"kind\": "
            "\"vehicle\", \"east_m\": %d, \"north_m\": 3, \"heading_deg\": 270, \"speed_mps\": "
            "10, \"length_m\": 12, \"width_m\": 2.5, \"sigma_m\": 0.1}]}",
            (unsigned long long)unit.now_us - 200000, 30 - i);
        unit_hear_text(FUSION_SENSOR, text);
        unit_beat();
    }
    /* Last measured at 20 m, and 0.2 s ago. */
    const struct v2x_list *list = unit_broadcast(0);
    ck_assert_double_eq_tol(list->objects[0].east_m, 18, 0.2);
    ck_assert_double_eq_tol(list->objects[0].east_mps, -10, 0.3);
    ck_assert_double_eq_tol(list->objects[0].length_m, 12, 0.15);
    ck_assert_uint_eq(list->sector_count, 1);
    ck_assert_double_eq_tol(list->sectors[0].range_m, 60, 0.15);
}
END_TEST

static const struct {
    const char *text;
    enum drop drop;
} faults[] = {
    {"{\"objects\": [", DROP_MALFORMED},
    {"{\"objects\": [], \"objects\": []}", DROP_MALFORMED},
    {"{\"tracks\": []}", DROP_MISSING_FIELD},
    {"{\"objects\": [{\"east_m\": 1}]}", DROP_MISSING_FIELD},
    {"{\"objects\": [{\"east_m\": \"1,5\", \"north_m\": 2}]}", DROP_BAD_VALUE},
    {"{\"objects\": [7]}", DROP_BAD_VALUE},
    {"{\"time_us\": -1, \"objects\": []}", DROP_BAD_VALUE},
    {"{\"time_us\": 1e300, \"objects\": []}", DROP_BAD_VALUE},
};

START_TEST(a_fault_in_json_is_a_counted_drop)
{
    start();
    unit_hear_text(FUSION_SENSOR, faults[_i].text);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->drops[faults[_i].drop], 1);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->sensor_lists, 0);
}
END_TEST

START_TEST(json_holds_255_objects)
{
    start();
    unit_hear(FUSION_SENSOR, air_crowd(0, 255));
    unit_hear(FUSION_SENSOR, air_crowd(0, 256));
    ck_assert_uint_eq(fusion_counters(unit.fusion)->sensor_lists, 1);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->drops[DROP_TOO_LARGE], 1);
}
END_TEST

START_TEST(a_standard_list_is_the_poles_whatever_its_id)
{
    start();
    air_list(UNIT_ID, unit.now_us, (struct vec){1, 1})->roadside = true;
    air_add(CMASS_KIND_PEDESTRIAN, WALKER);
    unit_hear(FUSION_SENSOR, air_pack(_i ? V2X_SDSM : V2X_CPM, V2X_BARE));
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing[0], 99);
    ck_assert_int_eq(air_count(unit_broadcast(0), CMASS_KIND_PEDESTRIAN, WALKER), 1);
}
END_TEST

START_TEST(nobody_on_the_air_can_be_the_pole)
{
    start();
    unit_hear_walker(99);
    unit_hear(FUSION_RADIO, air_beacon(99, unit.now_us, WALKER));
    ck_assert_uint_eq(fusion_counters(unit.fusion)->drops[DROP_STATION_TAKEN], 2);
    unit_hear_text(FUSION_RADIO, spellings[0]);
    unit_hear_text(FUSION_BROKER, spellings[0]);
    unit_schedule();
    ck_assert_uint_eq(unit_report()->listing_count + unit_report()->detection_count, 0);
}
END_TEST

START_TEST(a_silent_sensor_is_warned_of_until_it_is_back)
{
    start();
    for (int i = 0; i < 40; i++) {
        if (i == 0)
            unit_hear_text(FUSION_SENSOR, "{\"objects\": []}");
        unit_schedule();
        if (i == 25)
            ck_assert_str_eq(unit_warnings(), "");
    }
    ck_assert_str_eq(unit_warnings(), "sensor_silent ");
    unit_hear_text(FUSION_SENSOR, "{\"objects\": []}");
    ck_assert_str_eq(unit_warnings(), "");
}
END_TEST

TCase *sensor_cases(void)
{
    TCase *cases = unit_case("sensor");
    tcase_add_loop_test(cases, json_reads_alike_however_it_is_written, 0, COUNT_OF(spellings));
    tcase_add_test(cases, json_gives_time_motion_size_and_range);
    tcase_add_loop_test(cases, a_fault_in_json_is_a_counted_drop, 0, COUNT_OF(faults));
    tcase_add_test(cases, json_holds_255_objects);
    tcase_add_loop_test(cases, a_standard_list_is_the_poles_whatever_its_id, 0, 2);
    tcase_add_test(cases, nobody_on_the_air_can_be_the_pole);
    tcase_add_test(cases, a_silent_sensor_is_warned_of_until_it_is_back);
    return cases;
}
