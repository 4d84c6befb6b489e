/* Each file of the library's tests adds one case to the suite. */
#ifndef TESTS_LIB_CASES_H
#define TESTS_LIB_CASES_H

#include "tests/lib/unit.h"

void add_geometry_tests(Suite *suite);
void add_greedy_tests(Suite *suite);
void add_grant_tests(Suite *suite);
void add_station_tests(Suite *suite);
void add_report_tests(Suite *suite);
void add_list_tests(Suite *suite);
void add_link_tests(Suite *suite);
void add_radio_tests(Suite *suite);
void add_forecast_tests(Suite *suite);
void add_filter_tests(Suite *suite);
void add_tile_tests(Suite *suite);
void add_crowd_tests(Suite *suite);
void add_replay_tests(Suite *suite);

#endif
