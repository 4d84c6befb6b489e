/* Snapshots and history, where all goes well. */
#include "tests/daemon/rig/sql.h"
#include "tests/daemon/rig/traffic.h"

#include <endian.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct traffic traffic = {.seed = 4, .cars = 24, .walkers = 60};

/* A report, a budget and some beacons are waiting for the next frame when the daemon stops. */
static void play_first_half(void)
{
    traffic_play(&traffic, 0, 12);
    send_perception((struct message){.type = MESSAGE_BUDGET, .budget = {5000000, true, 600}});
    send_radio(beacon_at(999, 5, 5));
}

START_TEST(a_restart_gives_the_schedules_of_an_unbroken_run)
{
    bool killed = _i % 2 == 0;
    if (_i >= 2)
        rig_configure("scheduler.policy", "forecast", "scheduler.grants", "tiles");
    state_keep();
    rig_start();
    play_first_half();
    uint32_t unbroken = traffic_play(&traffic, 12, 12);

    play_first_half();
    if (killed)
        rig_ask("snapshot");
    rig_end(killed ? SIGKILL : SIGTERM);
    rig_start();
    ck_assert_int_eq(rig_status("frame"), 11);
    uint32_t resumed = traffic_play(&traffic, 12, 12);
    ck_assert_uint_eq(resumed, unbroken);
}
END_TEST

START_TEST(sqlite3_can_query_the_running_daemons_state)
{
    rig_configure("state.path", rig_path("state.db"), "state.snapshot_interval_s", "1");
    rig_start();
    send_radio(beacon_at(7, 20.5, -3));
    run_tick(0);
    await(rig_status("snapshots") > 0);
    ck_assert_str_eq(state_query("SELECT station_id || ' ' || east_m FROM stations"), "7 20.5");
    ck_assert_str_eq(state_query("PRAGMA journal_mode"), "wal");
}
END_TEST

START_TEST(periodic_snapshots_keep_to_their_allowance_of_bytes)
{
    rig_configure("state.path", rig_path("state.db"), "state.snapshot_interval_s", "1",
                  "state.max_mb_per_day", "1");
    rig_start();
    rig_ask("snapshot");
    run_tick(0);
    usleep(1300000);
    ck_assert_int_eq(rig_status("snapshots"), 1);
}
END_TEST

START_TEST(after_a_long_stop_or_a_lost_clock_the_stale_is_dropped)
{
    rig_allow_faults();
    state_keep();
    rig_configure("frame.clock", "system", "frame.period_ms", "50");
    rig_start();
    do {
        traffic_send_beacons(&traffic, 0);
        traffic_send_report(&traffic, hear_schedule());
    } while (rig_status("objects") == 0);
    double last_frame = number(rig_ask("status"), "frame");
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_str_ne(state_query("SELECT count(*) FROM tracks"), "0");

    rig.faults->clock_offset_ms = _i ? 3600000 : -3600000;
    rig_start();
    await(rig_status("frames_run") > 0);
    json_t *status = rig_ask("status");
    ck_assert(number(status, "vehicles") == 0);
    ck_assert(number(status, "objects") == 0);
    ck_assert(number(status, "frame") > last_frame);
    ck_assert(number(status, "frames_missed") < 1000);
}
END_TEST

START_TEST(what_was_learned_of_the_site_outlasts_a_long_stop)
{
    static const char query[] = "SELECT count(*) FROM forecast_cells WHERE slight_trodden > 0";
    rig_allow_faults();
    state_keep();
    rig_configure("frame.clock", "system", "frame.period_ms", "50", "scheduler.policy", "forecast");
    rig_start();
    for (int frames_with_objects = 0; frames_with_objects < 3;) {
        traffic_send_beacons(&traffic, 0);
        traffic_send_report(&traffic, hear_schedule());
        frames_with_objects += rig_status("objects") > 0;
    }
    rig_end(SIGTERM);
    long trodden = strtol(state_query(query), NULL, 10);
    ck_assert_int_gt(trodden, 0);

    rig.faults->clock_offset_ms = 7 * 86400 * 1000;
    rig_start();
    await(rig_status("frames_run") > 1);
    rig_end(SIGTERM);
    ck_assert_str_eq(state_query("SELECT count(*) FROM tracks"), "0");
    ck_assert_int_ge(strtol(state_query(query), NULL, 10), trodden);
}
END_TEST

START_TEST(the_snapshot_of_another_role_is_not_taken_for_damage)
{
    state_keep();
    rig_start();
    traffic_play(&traffic, 0, 3);
    rig_end(SIGTERM);
    rig_configure("site.role", "vehicle", "site.own_station_id", "1");
    rig_start();
    rig_await_log("another site, role or clock");
    ck_assert_int_eq(rig_status("vehicles"), 0);
    ck_assert_uint_eq(files_like("*damaged*"), 0);
}
END_TEST

START_TEST(no_change_of_settings_is_damage)
{
    static const struct {
        const char *key;
        const char *value;
        long vehicles;
    } changes[] = {
        {"scheduler.max_stations", "1", 1}, {"scheduler.max_stations", "7", 7},
        {"scheduler.max_tracks", "1", 24},  {"site.radius_m", "1000", 24},
        {"frame.period_ms", "20", 24},      {"site.east_m", "5", 0},
    };
    rig_configure("scheduler.policy", "forecast", "scheduler.grants", "tiles");
    state_keep();
    rig_start();
    play_first_half();
    rig_end(SIGTERM);
    rig_configure(changes[_i].key, changes[_i].value);
    rig_start();
    ck_assert_ptr_null(rig_warning("state_not_restored"));
    ck_assert_int_eq(rig_status("vehicles"), changes[_i].vehicles);
    traffic_play(&traffic, 12, 2);
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_str_eq(state_query("SELECT sum(frames) FROM history"), "14");
}
END_TEST

/* SQLite keeps a double as eight bytes, highest first. */
static bool file_holds(const char *name, double value)
{
    static char bytes[1 << 20];
    FILE *file = fopen(rig_path(name), "rb");
    ck_assert_ptr_nonnull(file);
    size_t size = fread(bytes, 1, sizeof(bytes), file);
    fclose(file);
    uint64_t bits;
    memcpy(&bits, &value, sizeof(bits));
    bits = htobe64(bits);
    return memmem(bytes, size, &bits, sizeof(bits)) != NULL;
}

START_TEST(no_earlier_place_of_a_vehicle_stays_anywhere_in_the_files)
{
    state_keep();
    rig_start();
    send_fleet(300);
    send_radio(beacon_at(7000, 12.3456789, 0));
    run_tick(0);
    rig_ask("snapshot");
    ck_assert(file_holds("state.db", 12.3456789));

    send_radio(beacon_at(7000, 23.4567891, 0));
    run_tick(1000);
    rig_ask("snapshot");
    ck_assert(file_holds("state.db", 23.4567891));
    ck_assert(!file_holds("state.db", 12.3456789) && !file_holds("state.db-wal", 12.3456789));
}
END_TEST

/* The rig's epoch is 22:13:20 UTC, so frame 400 starts the next minute. */
START_TEST(history_sums_each_minute_across_snapshots_and_restarts)
{
    state_keep();
    rig_start();
    send_fleet(2);
    run_tick(398);
    rig_end(SIGTERM);
    rig_start();
    send_fleet(5);
    send_radio(tick_for(0));
    run_tick(399);
    run_tick(400);
    if (_i)
        rig_ask("snapshot");

    json_t *history = member(rig_ask("history"), "history");
    ck_assert_uint_eq(json_array_size(history), 2);
    ck_assert_str_eq(json_string_value(member(history, "0.start")), "2023-11-14T22:13:00Z");
    ck_assert(number(history, "0.frames") == 2 && number(history, "1.frames") == 1);
    ck_assert(number(history, "0.covs") == 3.5);
    ck_assert(number(history, "0.drops") == 1 && number(history, "1.drops") == 0);
    ck_assert(number(history, "0.budget_hz") == 8e6);
    ck_assert(number(history, "0.granted_hz") > 0);
    ck_assert(number(history, "0.asked_hz") >= number(history, "0.granted_hz"));
    ck_assert_uint_eq(json_array_size(member(rig_ask("history 1"), "history")), 1);
}
END_TEST

START_TEST(history_keeps_its_days_and_no_more)
{
    rig_configure("state.path", rig_path("state.db"), "state.history_days", "1");
    rig_start();
    for (uint64_t hour = 0; hour < 25; hour++) {
        for (uint64_t minute = 0; minute < 60; minute++)
            send_perception(tick_for(600 * (60 * hour + minute)));
        for (int minute = 0; minute < 60; minute++)
            hear_schedule();
    }
    rig_ask("snapshot");
    ck_assert_str_eq(state_query("SELECT count(*) || ' ' || min(start_s) FROM history"),
                     "1440 1700003580");
}
END_TEST

static void run_minutes(int64_t first, int count, uint64_t *frame)
{
    for (int64_t minute = first; minute < first + count; minute++) {
        struct message tick = tick_for((*frame)++);
        tick.tick.time_us = WIRE_EPOCH_US + (uint64_t)(minute * 60000000);
        send_perception(tick);
        hear_schedule();
    }
}

static const char *latest_start(void)
{
    return json_string_value(member(rig_ask("history 1"), "history.0.start"));
}

/* By 1,024 weeks, as at a GPS rollover, either way; and back into minutes that it has. */
START_TEST(no_jump_of_the_clock_deletes_or_hides_history)
{
    static const struct {
        int64_t minute;
        const char *start;
    } jumps[] = {
        {1024LL * 7 * 1440, "2043-06-30T22:15:00Z"},
        {-1024LL * 7 * 1440, "2004-03-30T22:15:00Z"},
        {0, "2023-11-14T22:15:00Z"},
    };
    rig_configure("state.path", rig_path("state.db"), "state.history_days", "1");
    rig_start();
    uint64_t frame = 0;
    run_minutes(0, 20, &frame);
    rig_ask("snapshot");
    run_minutes(jumps[_i].minute, 3, &frame);
    ck_assert_str_eq(latest_start(), jumps[_i].start);
    rig_ask("snapshot");
    run_minutes(23, 1, &frame);
    ck_assert_str_eq(latest_start(), "2023-11-14T22:36:00Z");
    rig_end(SIGTERM);
    rig_start();
    ck_assert_str_eq(latest_start(), "2023-11-14T22:36:00Z");
    ck_assert_uint_eq(json_array_size(member(rig_ask("history 100"), "history")), 24);
    ck_assert_str_eq(state_query("SELECT max(frames) FROM history"), "1");
}
END_TEST

START_TEST(a_clock_that_flaps_does_not_fill_the_history)
{
    state_keep();
    rig_start();
    uint64_t frame = 0;
    for (int flap = 0; flap < 12; flap++) {
        run_minutes(flap % 2 ? 5 : 100000, 1, &frame);
        if (flap % 5 == 0)
            rig_ask("snapshot");
    }
    rig_end(SIGTERM);
    ck_assert_str_eq(state_query("SELECT group_concat(frames) FROM history"), "6,6");
}
END_TEST

START_TEST(without_a_database_there_is_a_history_but_no_snapshot)
{
    rig_start();
    run_tick(0);
    ck_assert(number(rig_ask("history"), "history.0.frames") == 1);
    assert_contains(rig_refusal("snapshot"), "state.path is off");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("state");
    TCase *tests = rig_case(suite, "state");
    tcase_add_loop_test(tests, a_restart_gives_the_schedules_of_an_unbroken_run, 0, 4);
    tcase_add_test(tests, sqlite3_can_query_the_running_daemons_state);
    tcase_add_test(tests, periodic_snapshots_keep_to_their_allowance_of_bytes);
    tcase_add_loop_test(tests, after_a_long_stop_or_a_lost_clock_the_stale_is_dropped, 0, 2);
    tcase_add_test(tests, what_was_learned_of_the_site_outlasts_a_long_stop);
    tcase_add_test(tests, the_snapshot_of_another_role_is_not_taken_for_damage);
    tcase_add_loop_test(tests, no_change_of_settings_is_damage, 0, 6);
    tcase_add_test(tests, no_earlier_place_of_a_vehicle_stays_anywhere_in_the_files);
    tcase_add_loop_test(tests, history_sums_each_minute_across_snapshots_and_restarts, 0, 2);
    tcase_add_test(tests, history_keeps_its_days_and_no_more);
    tcase_add_loop_test(tests, no_jump_of_the_clock_deletes_or_hides_history, 0, 3);
    tcase_add_test(tests, a_clock_that_flaps_does_not_fill_the_history);
    tcase_add_test(tests, without_a_database_there_is_a_history_but_no_snapshot);
    return suite;
}
