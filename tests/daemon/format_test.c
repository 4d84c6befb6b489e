/* Every released format of the state database, frozen under formats/, still resumes. */
#include "daemon/scheduler/store/rows.h"
#include "daemon/scheduler/store/schema.h"
#include "lib/base/random.h"
#include "lib/base/util.h"
#include "tests/daemon/rig/sql.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/traffic.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FROZEN_FORMATS 1

/* The columns of released formats that are given up on purpose, each between spaces. */
static const char retired[] =
    " stations.penalty_db stations.wait_frames stations.overrated site.margin_spreads "
    "site.gains_exact site.gain_misfit forecast.first_delivery forecast.delivery "
    "forecast.renaming forecast_shades.points_offset forecast_shades.spread forecast_views.points "
    "forecast_views.shade ";

static const char *frozen(int version)
{
    char name[64];
    snprintf(name, sizeof(name), "tests/daemon/formats/%d.db", version);
    return rig_source(name);
}

static void install(int version, const char *name)
{
    ck_assert_int_eq(rig_run("install", "-m600", frozen(version), rig_path(name)), 0);
}

static void start(void)
{
    state_keep();
    rig_configure("scheduler.policy", "forecast", "scheduler.grants", "tiles");
    rig_start();
}

START_TEST(a_released_format_resumes)
{
    install(_i, "state.db");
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

START_TEST(no_released_column_is_lost_by_accident)
{
    start();
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    install(_i, "frozen");
    char query[PATH_MAX];
    snprintf(query, sizeof(query),
             "ATTACH '%s' AS frozen; SELECT group_concat(name, ' ') FROM (SELECT t.name || '.' ||"
             " c.name AS name FROM frozen.sqlite_schema t, pragma_table_info(t.name, 'frozen') c"
             " WHERE c.name NOT IN (SELECT name FROM pragma_table_info(t.name, 'main')))"
             " WHERE NOT instr('%s', ' ' || name || ' ')",
             rig_path("frozen"), retired);
    const char *lost = state_query(query);
    ck_assert_msg(!lost[0], "keep these, or list them as retired: %s", lost);
}
END_TEST

/* Edits a snapshot as if another release had written it. */
static void rewrite(const char *table, const char *sql)
{
    sqlite3 *db = state_connect();
    ck_assert_int_eq(sql_run(db, "%s; DELETE FROM checksums WHERE table_name = %Q", sql, table),
                     SQLITE_OK);
    if (!strstr(sql, "DROP TABLE"))
        ck_assert_int_eq(schema_seal(db, table), SQLITE_OK);
    sqlite3_close(db);
}

START_TEST(tables_and_columns_come_and_go_without_a_step)
{
    install(1, "state.db");
    rewrite("tracks", "ALTER TABLE tracks DROP has_twin; ALTER TABLE tracks ADD colour DEFAULT 3");
    rewrite("forecast_looks", "DROP TABLE forecast_looks");
    rewrite("weather", "CREATE TABLE weather (rain); INSERT INTO weather VALUES (1)");
    state_query("ALTER TABLE history DROP grants; ALTER TABLE history ADD rain DEFAULT 5;"
                "CREATE TABLE notes (text)");
    for (int round = 0; round < 2; round++) {
        start();
        ck_assert_int_eq(rig_status("vehicles"), 12);
        ck_assert_int_gt(rig_status("objects"), 0);
        json_t *minute = member(rig_ask("history"), "history.0");
        ck_assert(number(minute, "frames") == 20 && number(minute, "grants") == 0);
        ck_assert_int_eq(rig_end(SIGTERM), 0);
    }
    ck_assert_str_eq(state_query("SELECT group_concat(name) FROM pragma_table_info('tracks')"
                                 " WHERE name IN ('has_twin', 'colour')"),
                     "has_twin");
    ck_assert_str_eq(
        state_query("SELECT group_concat(name) FROM (SELECT name FROM sqlite_schema"
                    " WHERE name IN ('weather', 'notes', 'forecast_looks') ORDER BY 1)"),
        "forecast_looks,notes");
}
END_TEST

START_TEST(a_snapshot_that_is_refused_costs_no_history)
{
    install(1, "state.db");
    rewrite("tracks", "UPDATE tracks SET kind = 99");
    start();
    assert_contains(rig_warning("state_not_restored"), "keep its history");
    ck_assert_int_eq(rig_status("vehicles"), 0);
    rig_ask("snapshot");
    ck_assert_str_eq(state_query("SELECT sum(frames) FROM history"), "20");
}
END_TEST

START_TEST(a_column_that_was_not_stored_takes_its_fallback)
{
    struct row {
        uint32_t old;
        bool flag;
        uint32_t count;
        int64_t time_us;
        float share;
        double mean;
    } read, blank;
    static const struct state_column columns[] = {
        STATE_COLUMN(struct row, old),
        STATE_COLUMN_OR("flag", struct row, flag, true),
        STATE_COLUMN_OR("count", struct row, count, UINT32_MAX),
        STATE_COLUMN_OR("time_us", struct row, time_us, -1e15),
        STATE_COLUMN_OR("share", struct row, share, 0.1),
        STATE_COLUMN_OR("mean", struct row, mean, NAN),
    };
    const struct state_table table = {"t", columns, COUNT_OF(columns), sizeof(read)};
    state_query("CREATE TABLE t (old INTEGER); INSERT INTO t VALUES (7)");
    sqlite3 *db = state_connect();
    if (_i)
        ck_assert_int_eq(rows_provide(db, &table), SQLITE_OK);
    sqlite3_stmt *select;
    ck_assert_int_eq(rows_prepare_select(db, &table, "", &select), SQLITE_OK);
    ck_assert_int_eq(rows_next(select, &table, &read), SQLITE_ROW);
    sqlite3_finalize(select);
    sqlite3_close(db);
    state_blank_row(&table, &blank);
    ck_assert(read.old == 7 && blank.old == 0);
    const struct row *row = _i ? &read : &blank;
    ck_assert(row->flag && row->count == UINT32_MAX && row->time_us == -1000000000000000);
    ck_assert(row->share == 0.1F && read.share == 0.1F && isnan(row->mean) && isnan(read.mean));
}
END_TEST

/* A month of history makes the upgrade last long enough to be hit. */
static void install_a_month_in_format_1(void)
{
    install(1, "state.db");
    state_query(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40000)"
        " INSERT INTO history SELECT 1699999980 - 60 * i, 600, 0, 1, 2, 3, 4, 5, 6, 7 FROM n");
    ck_assert_int_eq(rig_run("cp", rig_path("state.db"), rig_path("copy")), 0);
}

static void assert_whole(void)
{
    ck_assert_int_eq(rig_status("vehicles"), 12);
    ck_assert_str_eq(state_query("SELECT count(*) || ' ' || sum(frames) FROM history"),
                     "40001 24000020");
    ck_assert_uint_eq(files_like("*damaged*"), 0);
}

START_TEST(a_failed_upgrade_leaves_the_file_untouched)
{
    rig_allow_faults();
    install_a_month_in_format_1();
    if (_i == 0) /* The step needs this name. */
        state_query("CREATE TABLE history_1 (mine)");
    ck_assert_int_eq(rig_run("cp", rig_path("state.db"), rig_path("copy")), 0);
    rig.faults->disk_error = _i == 1 ? EROFS : 0;
    start();
    if (_i == 2)
        rig.faults->disk_error = ENOSPC;
    rig_refusal("snapshot");
    ck_assert_ptr_nonnull(rig_warning("snapshots_failing"));
    ck_assert(number(rig_ask("history 1"), "history.0.frames") == 20);
    ck_assert_int_eq(rig_run("cmp", rig_path("state.db"), rig_path("copy")), 0);

    rig.faults->disk_error = 0;
    state_query("DROP TABLE IF EXISTS history_1");
    rig_ask("snapshot");
    assert_whole();
    ck_assert_int_eq(strtol(state_query("PRAGMA user_version"), NULL, 10), SCHEMA_VERSION);
}
END_TEST

/* `make check-kills` runs 200 rounds. The kills are spread over the time that an upgrade takes. */
START_TEST(a_kill_during_an_upgrade_loses_nothing)
{
    const char *wanted = getenv("CMASS_KILLS");
    uint64_t rounds = wanted ? strtoull(wanted, NULL, 10) : 4;
    install_a_month_in_format_1();
    start();
    uint64_t since_us = clock_steady_us();
    rig_ask("snapshot");
    uint32_t upgrade_us = (uint32_t)(clock_steady_us() - since_us);
    unsigned upgraded = 0;
    for (uint64_t seed = 0; seed < rounds; seed++) {
        ck_assert_int_eq(rig_end(SIGTERM), 0);
        ck_assert_int_eq(rig_run("cp", rig_path("copy"), rig_path("state.db")), 0);
        start();
        close(stream_to_control("snapshot\n"));
        uint64_t state = seed;
        usleep(random_below(&state, upgrade_us + upgrade_us / 4));
        rig_end(SIGKILL);
        start();
        upgraded += strcmp(state_query("PRAGMA user_version"), "1") != 0;
        printf("seed %ju: %u upgraded so far\n", (uintmax_t)seed, upgraded);
        assert_whole();
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("formats");
    TCase *tests = rig_case(suite, "formats");
    tcase_add_loop_test(tests, a_released_format_resumes, 1, FROZEN_FORMATS + 1);
    tcase_add_loop_test(tests, no_released_column_is_lost_by_accident, 1, FROZEN_FORMATS + 1);
    tcase_add_test(tests, tables_and_columns_come_and_go_without_a_step);
    tcase_add_test(tests, a_snapshot_that_is_refused_costs_no_history);
    tcase_add_loop_test(tests, a_column_that_was_not_stored_takes_its_fallback, 0, 2);
    tcase_add_loop_test(tests, a_failed_upgrade_leaves_the_file_untouched, 0, 3);
    tcase_add_test(rig_case(suite, "kills"), a_kill_during_an_upgrade_loses_nothing);
    return suite;
}
