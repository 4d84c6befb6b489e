#include "tests/lib/cases.h"

Suite *test_suite(void)
{
    Suite *suite = suite_create("libcmass");
    add_geometry_tests(suite);
    add_greedy_tests(suite);
    add_grant_tests(suite);
    add_station_tests(suite);
    add_report_tests(suite);
    add_list_tests(suite);
    add_link_tests(suite);
    add_radio_tests(suite);
    add_forecast_tests(suite);
    add_filter_tests(suite);
    add_tile_tests(suite);
    add_crowd_tests(suite);
    add_replay_tests(suite);
    return suite;
}
