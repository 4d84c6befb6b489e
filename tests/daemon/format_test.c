/* Every released format of the state database, frozen under formats/, still resumes. */
#include "daemon/scheduler/store/schema.h"
#include "tests/daemon/rig/sql.h"
#include "tests/daemon/rig/traffic.h"

#include <limits.h>
#include <signal.h>
#include <unistd.h>

static const struct traffic traffic = {.seed = 8, .cars = 12, .walkers = 30};

static const char *frozen(int version)
{
    char name[64];
    snprintf(name, sizeof(name), "tests/daemon/formats/%d.db", version);
    return rig_source(name);
}

static void start(void)
{
    state_keep();
    rig_configure("scheduler.policy", "forecast", "scheduler.grants", "tiles");
    rig_start();
}

START_TEST(a_released_format_resumes)
{
    ck_assert_int_eq(rig_run("install", "-m600", frozen(_i), rig_path("state.db")), 0);
    start();
    ck_assert_int_eq(rig_status("frame"), 19);
    ck_assert_int_eq(rig_status("vehicles"), 12);
    ck_assert_int_gt(rig_status("objects"), 0);
    ck_assert(number(rig_ask("history"), "history.0.frames") == 20);

    ck_assert_uint_gt(run_tick(20)->grant_count, 0);
    ck_assert_int_eq(rig_status("vehicles"), 13);
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    start();
    ck_assert_int_eq(rig_status("frame"), 20);
}
END_TEST

START_TEST(the_tables_are_those_of_the_current_version)
{
    start();
    traffic_play(&traffic, 0, 20);
    send_radio(beacon_at(999, 5, 5));
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_msg(access(frozen(SCHEMA_VERSION), F_OK) == 0, "commit %s as %s",
                  rig_path("state.db"), frozen(SCHEMA_VERSION));

    ck_assert_int_eq(rig_run("install", "-m600", frozen(SCHEMA_VERSION), rig_path("frozen")), 0);
    char query[PATH_MAX];
    snprintf(query, sizeof(query),
             "ATTACH '%s' AS frozen; SELECT group_concat(name) FROM (SELECT name FROM"
             " (SELECT name, sql FROM main.sqlite_schema UNION ALL"
             " SELECT name, sql FROM frozen.sqlite_schema) GROUP BY sql HAVING count(*) = 1)",
             rig_path("frozen"));
    const char *changed = state_query(query);
    ck_assert_msg(!changed[0], "these tables need a new format, as docs/state.md says: %s",
                  changed);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("formats");
    TCase *tests = rig_case(suite, "formats");
    tcase_add_loop_test(tests, a_released_format_resumes, 1, SCHEMA_VERSION + 1);
    tcase_add_test(tests, the_tables_are_those_of_the_current_version);
    return suite;
}
