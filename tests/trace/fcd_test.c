/* The rows here have the forms that SUMO 1.15 writes under its output options. */
#include "tests/trace/fixture.h"

#include <stdio.h>

#define CAR_AT(x) "<vehicle id='a' x='" x "' y='200' angle='90' type='DEFAULT_VEHTYPE' speed='10'/>"
#define ONE_STEP(rows) FCD(STEP("0.00", rows))

START_TEST(a_vehicle_lies_behind_its_front_bumper)
{
    ck_assert_str_eq(frames_of(ONE_STEP("<vehicle id='a' x='300' y='200' angle='30' speed='1'/>")),
                     "a v 298.75,197.83 30 1.00 5x1.8; \n");
}
END_TEST

static const char *const SAME_TRAFFIC[] = {
    FCD(STEP("7.00", CAR_AT("300")) STEP("7.10", CAR_AT("301"))),
    FCD(STEP("00:00:07.00", CAR_AT("300")) STEP("00:00:07.10", CAR_AT("301"))),
    FCD(STEP("23:59:59.90", CAR_AT("300")) STEP("1:00:00:00.00", CAR_AT("301"))),
    /* Steps of 0.05 s, and the same with --precision 1. */
    FCD(STEP("7.00", CAR_AT("300")) STEP("7.05", CAR_AT("300.5")) STEP("7.10", CAR_AT("301"))),
    FCD(STEP("7.0", CAR_AT("300")) STEP("7.1", CAR_AT("301")) STEP("7.1", CAR_AT("301.5"))),
    FCD(STEP("7", "<vehicle id='a' x='300' y='200'/>")
            STEP("7.1", "<vehicle id='a' x='301' y='200'/>")),
    FCD(STEP("7", CAR_AT("300") CAR_AT("300")) STEP("7.1", CAR_AT("301"))),
    FCD(STEP("7", CAR_AT("300") "<container id='c' x='1' y='2'/>") STEP(
        "7.1", "<vehicle leaderID='' z='9' speed='10' y='200' x='301' id='a' angle='90'/>")),
};

START_TEST(output_options_change_nothing)
{
    ck_assert_str_eq(frames_of(SAME_TRAFFIC[_i]),
                     "a v 297.50,200.00 90 10.00 5x1.8; \na v 298.50,200.00 90 10.00 5x1.8; \n");
}
END_TEST

START_TEST(a_passenger_is_no_pedestrian)
{
    const char *frames =
        frames_of(ONE_STEP("<person id='before' x='300' y='200' angle='90' speed='0'/>" CAR_AT(
            "300") "<person id='after' x='300' y='200' angle='90' speed='0'/>"
                   "<person id='told' x='299' y='200' angle='90' speed='0' vehicle='a'/>"
                   "<person id='in_unlisted_car' x='50' y='200' angle='90' speed='12'/>"
                   "<person id='a' x='300' y='203' angle='0' speed='1.2' vehicle=''/>"));
    ck_assert_str_eq(frames,
                     "a v 297.50,200.00 90 10.00 5x1.8; a p 300.00,203.00 0 1.20 0.5x0.5; \n");
}
END_TEST

START_TEST(a_teleported_car_crosses_no_ground)
{
    const char *trace = FCD(STEP("0", "<vehicle id='a' x='300' y='200' angle='90'/>")
                                STEP("1", "<vehicle id='a' x='800' y='200' angle='90'/>")
                                    STEP("2", "<vehicle id='a' x='808' y='200' angle='90'/>"));
    ck_assert_str_eq(frames_with(trace, (struct trace_options){.period_s = 0.5}),
                     "a v 297.50,200.00 90 0.00 5x1.8; \n"
                     "\n"
                     "a v 797.50,200.00 90 8.00 5x1.8; \n"
                     "a v 801.50,200.00 90 8.00 5x1.8; \n"
                     "a v 805.50,200.00 90 8.00 5x1.8; \n");
}
END_TEST

START_TEST(a_car_that_is_left_out_is_absent)
{
    assert_has(frames_of(FCD(STEP("0", CAR_AT("300")) STEP("0.1", "") STEP("0.2", CAR_AT("302")))),
               "; \n\na v");
}
END_TEST

#define OF_TYPE(type) ONE_STEP("<vehicle id='a' x='300' y='200' angle='0' type='" type "'/>")

static const struct example GUESSES[] = {
    {OF_TYPE("DEFAULT_BIKETYPE"), "c 300.00,199.20 0 0.00 1.6x0.65"},
    {OF_TYPE("pt_bus"), "v 300.00,194.00 0 0.00 12x2.5"},
    {OF_TYPE("heavyTrucks2"), "7.1x2.4"},
    {OF_TYPE("moto_motorcycle"), "2.2x0.9"},
    {OF_TYPE("urban_rail_urban"), "109.5x3"},
    {OF_TYPE("pt_train"), "135x2.84"},
    {OF_TYPE("business"), "5x1.8"},
};

START_TEST(a_type_is_guessed_from_its_words)
{
    assert_has(frames_of(GUESSES[_i].text), GUESSES[_i].expected);
}
END_TEST

static const char *with_types(const char *trace, const char *types)
{
    return frames_with(
        trace,
        (struct trace_options){.period_s = 0.1, .types_paths = {file_of(types)}, .types_count = 1});
}

START_TEST(declared_types_come_first)
{
    const char *types = "<routes><vType id='velo' vClass='bicycle'/><vTypeDistribution id='d'>"
                        "<vType id='bus' length='4' width='1.5'/></vTypeDistribution></routes>";
    assert_has(with_types(OF_TYPE("velo"), types), "c 300.00,199.20");
    assert_has(with_types(OF_TYPE("bus@a"), types), "v 300.00,198.00 0 0.00 4x1.5");
    assert_has(with_types(OF_TYPE("a"), "<routes/>"), "no <vType>");
    assert_has(with_types(OF_TYPE("a"), "<r>\n<vType id='a' length='-1'/></r>"), ":2: length is");
}
END_TEST

/* As SUMO 1.15 reports them through TraCI, and the last three as its later source has them. */
static const struct example VCLASSES[] = {
    {"rail_urban", "109.5x3;"},      {"cityrail", "109.5x3;"},       {"rail", "135x2.84;"},
    {"rail_fast", "200x2.95;"},      {"rail_electric", "200x2.95;"}, {"ship", "17x4;"},
    {"public_transport", "12x2.5;"}, {"moped", "2.1x0.78;"},         {"army", "5x1.8;"},
    {"subway", "109.5x3;"},          {"scooter", "1.2x0.5;"},        {"aircraft", "72.7x79.8;"},
};

START_TEST(a_class_has_sumos_default_size)
{
    char types[100];
    snprintf(types, sizeof types, "<r><vType id='t' vClass='%s'/></r>", VCLASSES[_i].text);
    assert_has(with_types(OF_TYPE("t"), types), VCLASSES[_i].expected);
}
END_TEST

START_TEST(an_unknown_type_is_named_once)
{
    frames_of(ONE_STEP("<vehicle id='b' x='300' y='200' type='s1'/>"
                       "<vehicle id='c' x='320' y='200' type='s1'/>" CAR_AT("9")));
    ck_assert_str_eq(last_notes(), "the type 's1' is not known, so it counts as a car, unless "
                                   "--types FILE declares it\n");
}
END_TEST

#define GEO(id, x) "<vehicle id='" id "' x='" x "' y='49.00512' angle='90' speed='10'/>"

static const struct example REFUSALS[] = {
    {"<routes/>", ":1: <routes> is not <fcd-export>"},
    {"<osm version='0.6'/>", "netconvert --osm-files '/proc/"},
    {FCD(STEP("0", "")), "no road users"},
    {ONE_STEP("<vehicle id='a' speed='1'/>"), ":2: <vehicle> has no position"},
    {ONE_STEP("<person x='1' y='1'/>"), ":2: <person> has no id"},
    {ONE_STEP(CAR_AT("nan")), ":2: x is 'nan'"},
    {ONE_STEP(CAR_AT("1e300")), ":2: x is '1e300'"},
    {FCD(STEP("soon", "")), "'soon' is not a time"},
    {FCD(STEP("5", CAR_AT("300")) STEP("4", "")), ":3: time goes back"},
    {FCD(STEP("0", CAR_AT("300")) STEP("60", CAR_AT("900"))), "steps of 60 s are too long"},
    {"<fcd-export>\n" STEP("0", CAR_AT("300")) "<timestep time='1'><vehi", ":3: "},
    {ONE_STEP(GEO("a", "8.41") GEO("b", "8.42")), "degrees"},
    {FCD(STEP("0", GEO("a", "8.41")) STEP("1", GEO("a", "8.41014"))), "degrees"},
};

START_TEST(a_bad_file_is_refused_with_its_cause)
{
    /* The focus lies far from the traffic, as it does for a trace in degrees. */
    struct trace_options options = {.period_s = 0.1, .focus = {400, 400}, .focus_m = 50};
    assert_has(frames_with(REFUSALS[_i].text, options), REFUSALS[_i].expected);
}
END_TEST

TCase *fcd_case(void)
{
    TCase *tests = tcase_create("fcd");
    tcase_add_test(tests, a_vehicle_lies_behind_its_front_bumper);
    tcase_add_loop_test(tests, output_options_change_nothing, 0, COUNT_OF(SAME_TRAFFIC));
    tcase_add_test(tests, a_passenger_is_no_pedestrian);
    tcase_add_test(tests, a_teleported_car_crosses_no_ground);
    tcase_add_test(tests, a_car_that_is_left_out_is_absent);
    tcase_add_loop_test(tests, a_type_is_guessed_from_its_words, 0, COUNT_OF(GUESSES));
    tcase_add_test(tests, declared_types_come_first);
    tcase_add_loop_test(tests, a_class_has_sumos_default_size, 0, COUNT_OF(VCLASSES));
    tcase_add_test(tests, an_unknown_type_is_named_once);
    tcase_add_loop_test(tests, a_bad_file_is_refused_with_its_cause, 0, COUNT_OF(REFUSALS));
    return tests;
}
