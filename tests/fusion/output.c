/* The forms of the broadcast, and where it and the reports go. */
#include "lib/base/util.h"
#include "tests/fusion/unit.h"

#include <string.h>

static const struct {
    const char *format;
    const char *framing;
    const char *beginning;
    size_t size;
} forms[] = {
    {"cpm", "auto", "\x07\xd9\0\0\x02\x0e\0\0\0\x07", 10},
    {"cpm", "bare", "\x02\x0e\0\0\0\x07", 6},
    {"cpm", "json", "{", 1},
    {"sdsm", "auto", "\0\x29", 2},
    {"sdsm", "rsu", "Version=0.7\n", 12},
};

START_TEST(the_keys_choose_the_form)
{
    unit_start("fusion.format", forms[_i].format, "fusion.framing", forms[_i].framing);
    unit_hear_walker(21);
    unit_beat();
    ck_assert_uint_eq(unit.sent_count, 1);
    ck_assert_mem_eq(unit_sent(2009, 0)->bytes, forms[_i].beginning, forms[_i].size);
    unit_beat();
    ck_assert_uint_eq(unit.sent_count, strcmp(forms[_i].format, "sdsm") == 0);
}
END_TEST

static const struct {
    const char *dialect;
    const char *time_scale;
    uint64_t leap_ms;
} stamps[] = {{"vanetza", "auto", 0},
              {"oscar", "auto", 0},
              {"ros", "auto", 5000},
              {"ros", "utc", 0},
              {"vanetza", "tai", 5000}};

START_TEST(the_stamp_follows_the_dialect)
{
    unit_start("fusion.cpm_dialect", stamps[_i].dialect, "fusion.time_scale",
               stamps[_i].time_scale);
    unit_beat();
    /* After BTP and the header come four bits of preamble, and 42 of milliseconds since 2004. */
    uint64_t bits = 0;
    for (size_t i = 10; i < 16; i++)
        bits = bits << 8 | unit_sent(2009, 0)->bytes[i];
    ck_assert_uint_eq(bits >> 2 & ((UINT64_C(1) << 42) - 1),
                      UINT64_C(1700000000000) - UINT64_C(1072915200000) + stamps[_i].leap_ms);
}
END_TEST

START_TEST(a_long_list_is_split_and_nothing_is_lost)
{
    unit_start("fusion.max_objects", _i ? "1000" : "255", "fusion.sensor_listen", "127.0.0.1:4744");
    unit_hear(FUSION_SENSOR, air_crowd(0, 150));
    unit_hear(FUSION_SENSOR, air_crowd(150, 150));
    int heard[300] = {0};
    for (int frame = 0; frame < (_i ? 1 : 2); frame++) {
        unit_beat();
        for (size_t i = 0; i < unit.sent_count; i++) {
            ck_assert_uint_le(unit.sent[i].packet.size, 1398);
            const struct v2x_list *list = unit_broadcast(i);
            for (size_t k = 0; k < list->object_count; k++)
                heard[lround(list->objects[k].north_m / 6) * 20 +
                      lround(list->objects[k].east_m / 6)]++;
        }
    }
    for (size_t i = 0; i < COUNT_OF(heard); i++)
        ck_assert_int_eq(heard[i], 1);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->objects_sent, 300);
}
END_TEST

START_TEST(the_broker_gets_json_beside_the_radio)
{
    unit_start("fusion.mqtt_broker", "127.0.0.1:1883");
    unit_beat();
    ck_assert_uint_eq(unit.sent_count, 2);
    ck_assert_int_eq(unit.sent[1].port, FUSION_BROKER);
    ck_assert_int_eq(unit.sent[1].packet.bytes[0], '{');
    unit_set("fusion.send_to", "off");
    ck_assert_str_eq(unit_warnings(), "no_lists ");
    unit_set("fusion.mqtt_publish", "off");
    ck_assert_str_eq(unit_warnings(), "no_output no_lists ");
}
END_TEST

START_TEST(failed_sends_are_warned_of_for_a_minute)
{
    unit_start(NULL);
    unit.sends_fail = true;
    unit_schedule();
    ck_assert_uint_eq(fusion_counters(unit.fusion)->sends_failed, 2);
    ck_assert_uint_eq(fusion_counters(unit.fusion)->broadcasts, 0);
    unit.sends_fail = false;
    unit.now_us += 59000000;
    unit_schedule();
    ck_assert_str_eq(unit_warnings(), "no_lists sends_failing ");
    unit.now_us += 2000000;
    unit_schedule();
    ck_assert_str_eq(unit_warnings(), "no_lists ");
}
END_TEST

static const char *const listeners[][2] = {{"127.0.0.9:4741", "127.0.0.9:4741"},
                                           {"0.0.0.0:4741", "127.0.0.1:4741"},
                                           {"[::]:4741", "127.0.0.1:4741"},
                                           {"127.0.0.1:0", "127.0.0.1:5000"}};

START_TEST(reports_go_where_cmassd_listens)
{
    char text[ADDRESS_TEXT_SIZE];
    unit_start("perception.listen", listeners[_i][0], "fusion.send_to", "off");
    unit_schedule();
    ck_assert_str_eq(address_print(&unit.sent[0].to, text), listeners[_i][1]);
}
END_TEST

TCase *output_cases(void)
{
    TCase *cases = unit_case("output");
    tcase_add_loop_test(cases, the_keys_choose_the_form, 0, COUNT_OF(forms));
    tcase_add_loop_test(cases, the_stamp_follows_the_dialect, 0, COUNT_OF(stamps));
    tcase_add_loop_test(cases, a_long_list_is_split_and_nothing_is_lost, 0, 2);
    tcase_add_test(cases, the_broker_gets_json_beside_the_radio);
    tcase_add_test(cases, failed_sends_are_warned_of_for_a_minute);
    tcase_add_loop_test(cases, reports_go_where_cmassd_listens, 0, COUNT_OF(listeners));
    return cases;
}
