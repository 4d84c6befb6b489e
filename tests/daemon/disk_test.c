/* The state database when the disk, the file or the power fails. */
#include "lib/base/random.h"
#include "lib/base/util.h"
#include "tests/daemon/rig/sql.h"
#include "tests/daemon/rig/stream.h"
#include "tests/daemon/rig/traffic.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const struct traffic traffic = {.seed = 5, .cars = 24, .walkers = 60};

static void leave_a_database(void)
{
    state_keep();
    rig_start();
    traffic_play(&traffic, 0, 10);
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_uint_eq(files_like("state.db*"), 1);
}

static void copy_database(void)
{
    ck_assert_int_eq(rig_run("cp", rig_path("state.db"), rig_path("copy")), 0);
}

static const char *const harms[] = {
    "echo 'not a database' > state.db",
    ": > state.db",
    "truncate -s 12000 state.db",
    "dd if=/dev/zero of=state.db bs=4096 seek=3 count=4 conv=notrunc",
    "UPDATE stations SET east_m = east_m + 1e-9 WHERE station_id = 3",
    "DELETE FROM sightings WHERE rowid = 1",
    "DROP TABLE tracks",
    "DROP TABLE history",
    "DELETE FROM checksums",
    "DELETE FROM checksums WHERE table_name = 'stations'; UPDATE stations SET east_m = 'here'",
    "DELETE FROM checksums WHERE table_name = 'stations'; UPDATE stations SET slot = 99999",
};

START_TEST(a_damaged_database_is_set_aside_as_it_is)
{
    leave_a_database();
    ck_assert_int_eq(chdir(rig.folder), 0);
    if (strstr(harms[_i], "state.db"))
        ck_assert_int_eq(rig_run("sh", "-c", harms[_i]), 0);
    else
        state_query(harms[_i]);
    copy_database();

    rig_start();
    ck_assert_int_eq(rig_status("vehicles"), 0);
    assert_contains(rig_warning("state_not_restored"), "state.db.damaged-");
    rig_await_log("starting empty");
    ck_assert_int_eq(rig_run("sh", "-c", "cmp copy state.db.damaged-*Z"), 0);
    rig_ask("snapshot");
}
END_TEST

START_TEST(a_second_damaged_file_does_not_replace_the_first)
{
    state_keep();
    for (int i = 0; i < 3; i++) {
        rig_write("state.db", "not a database");
        rig_start();
        rig_end(SIGTERM);
    }
    ck_assert_uint_eq(files_like("state.db.damaged-*"), 3);
}
END_TEST

START_TEST(a_newer_or_foreign_database_is_left_untouched)
{
    leave_a_database();
    state_query(_i ? "PRAGMA user_version = 9999" : "PRAGMA application_id = 7");
    copy_database();
    rig_start();
    traffic_play(&traffic, 0, 2);
    assert_contains(rig_warning("snapshots_failing"), _i ? "newer version" : "another program");
    assert_contains(rig_refusal("snapshot"), "left untouched");
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_int_eq(rig_run("cmp", rig_path("state.db"), rig_path("copy")), 0);
    ck_assert_uint_eq(files_like("*damaged*"), 0);
}
END_TEST

START_TEST(a_full_or_read_only_disk_shows_until_it_is_mended)
{
    rig_allow_faults();
    leave_a_database();
    rig_start();
    rig.faults->disk_error = _i ? ENOSPC : EROFS;
    assert_contains(rig_refusal("snapshot"), _i ? "full" : "I/O error");
    ck_assert_ptr_nonnull(rig_warning("snapshots_failing"));
    traffic_play(&traffic, 10, 5);
    rig_refusal("snapshot");

    rig.faults->disk_error = 0;
    rig_ask("snapshot");
    ck_assert_ptr_null(rig_warning("snapshots_failing"));
    ck_assert_str_eq(state_query("SELECT sum(frames) FROM history"), "15");
    ck_assert_uint_eq(files_like("*damaged*"), 0);
}
END_TEST

/* The name has what a URI would misread. */
START_TEST(a_disk_that_takes_no_writes_at_the_start_is_still_read)
{
    rig_allow_faults();
    rig_configure("state.path", rig_path("50%25?#/state.db"));
    rig_start();
    traffic_play(&traffic, 0, 10);
    ck_assert_int_eq(rig_end(SIGTERM), 0);

    rig.faults->disk_error = _i ? ENOSPC : EROFS;
    rig_start();
    ck_assert_int_eq(rig_status("vehicles"), 24);
    ck_assert_ptr_nonnull(rig_warning("snapshots_failing"));
    rig_refusal("snapshot");
    rig.faults->disk_error = 0;
    rig_ask("snapshot");
    ck_assert_ptr_null(rig_warning("snapshots_failing"));
}
END_TEST

/* The file alone would give an older snapshot than the one that was acknowledged. */
START_TEST(a_log_that_cant_be_read_is_not_passed_over)
{
    rig_allow_faults();
    leave_a_database();
    rig_start();
    sqlite3 *reader = state_connect();
    ck_assert_int_eq(sqlite3_exec(reader, "BEGIN; SELECT * FROM history", NULL, NULL, NULL),
                     SQLITE_OK);
    traffic_play(&traffic, 10, 1);
    rig_ask("snapshot");
    rig_end(SIGKILL);
    sqlite3_db_config(reader, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(reader);
    ck_assert_int_eq(unlink(rig_path("state.db-shm")), 0);

    rig.faults->disk_error = EROFS;
    rig_start();
    ck_assert_int_eq(rig_status("vehicles"), 0);
    rig_end(SIGTERM);
    rig.faults->disk_error = 0;
    rig_start();
    ck_assert_int_eq(rig_status("frame"), 10);
}
END_TEST

START_TEST(a_limit_on_file_size_is_a_full_disk_and_no_signal)
{
    state_keep();
    rig_start();
    traffic_play(&traffic, 0, 5);
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_FSIZE, &(struct rlimit){8192, 8192}, NULL), 0);
    rig_refusal("snapshot");
    traffic_play(&traffic, 5, 5);
}
END_TEST

START_TEST(an_unusable_place_shows_until_it_is_mended)
{
    rig_write("var", "a file where the folder should be");
    rig_configure("state.path", rig_path("var/lib/state.db"));
    rig_start();
    assert_contains(rig_warning("snapshots_failing"), "Not a directory");
    traffic_play(&traffic, 0, 2);
    unlink(rig_path("var"));
    rig_ask("snapshot");
    ck_assert_ptr_null(rig_warning("snapshots_failing"));
}
END_TEST

START_TEST(a_database_that_was_removed_meanwhile_is_made_again)
{
    state_keep();
    rig_start();
    traffic_play(&traffic, 0, 2);
    rig_ask("snapshot");
    unlink(rig_path("state.db"));
    rig_ask("snapshot");
    ck_assert_str_eq(state_query("SELECT count(*) FROM stations"), "24");
}
END_TEST

START_TEST(frames_go_on_while_the_disk_stalls_and_the_answer_waits)
{
    rig_allow_faults();
    state_keep();
    rig_start();
    rig.faults->disk_stalled = true;
    int client = stream_to_control("snapshot\n");
    await(rig.faults->stalled_writes > 0);
    traffic_play(&traffic, 0, 10);
    ck_assert_int_eq(rig_status("snapshots"), 0);
    char byte;
    ck_assert_int_eq(recv(client, &byte, 1, MSG_DONTWAIT), -1);
    rig.faults->disk_stalled = false;
    assert_contains(stream_read(client), "ok ");
}
END_TEST

START_TEST(a_snapshot_waits_for_another_writer_and_not_for_a_reader)
{
    state_keep();
    rig_start();
    sqlite3 *other = state_connect();
    ck_assert_int_eq(sqlite3_exec(other, "BEGIN IMMEDIATE", NULL, NULL, NULL), SQLITE_OK);
    int client = stream_to_control("snapshot\n");
    traffic_play(&traffic, 0, 10);
    ck_assert_int_eq(rig_status("snapshots"), 0);
    ck_assert_int_eq(sqlite3_exec(other, "COMMIT; BEGIN; SELECT * FROM history", NULL, NULL, NULL),
                     SQLITE_OK);
    assert_contains(stream_read(client), "ok ");
    rig_ask("snapshot");
    sqlite3_close(other);
}
END_TEST

START_TEST(two_daemons_never_share_a_database_by_any_name)
{
    state_keep();
    rig_start();
    ck_assert_int_eq(symlink("state.db", rig_path("link.db")), 0);
    struct settings first = rig.settings;
    rig.settings.radio.listen = wire_free_address("127.0.0.1");
    rig.settings.perception.listen = wire_free_address("127.0.0.1");
    rig_configure("control.socket", rig_path("second.sock"), "state.path", rig_path("link.db"));
    ck_assert_int_eq(rig_run(rig_built("daemon/cmassd"), "-c", rig_path("cmass.yaml")), 1);
    assert_contains(rig_read("err"), "another daemon");
    rig.settings = first;
    rig_ask("snapshot");
}
END_TEST

/* `make check-kills` runs 200 rounds. Each kill falls in the start or among snapshots. */
START_TEST(a_kill_at_any_moment_leaves_a_whole_database)
{
    const char *wanted = getenv("CMASS_KILLS");
    uint64_t rounds = wanted ? strtoull(wanted, NULL, 10) : 12;
    state_keep();
    uint64_t frame = 0;
    long durable_frame = 0;
    for (uint64_t seed = 0; seed < rounds; seed++) {
        uint64_t state = seed;
        if (seed % 4 == 0) {
            rig_launch();
        } else {
            rig_start();
            ck_assert_msg(rig_status("frame") >= durable_frame, "seed %ju", (uintmax_t)seed);
            ck_assert_msg(files_like("*damaged*") == 0, "seed %ju", (uintmax_t)seed);
            traffic_play(&traffic, frame++, 1);
            rig_ask("snapshot");
            durable_frame = (long)frame - 1;
            for (int i = 0; i < 4; i++) {
                traffic_play(&traffic, frame++, 1);
                close(stream_to_control("snapshot\n"));
            }
        }
        usleep(random_below(&state, 8000));
        rig_end(SIGKILL);
        /* A look would replay the log, so half of the time that is left to the daemon. */
        if (seed % 2 == 1)
            ck_assert_str_eq(state_query("PRAGMA integrity_check"), "ok");
    }
    rig_start();
    ck_assert_int_ge(rig_status("frame"), durable_frame);
    ck_assert_uint_eq(files_like("*damaged*"), 0);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("disk");
    TCase *tests = rig_case(suite, "disk");
    tcase_add_loop_test(tests, a_damaged_database_is_set_aside_as_it_is, 0, COUNT_OF(harms));
    tcase_add_test(tests, a_second_damaged_file_does_not_replace_the_first);
    tcase_add_loop_test(tests, a_newer_or_foreign_database_is_left_untouched, 0, 2);
    tcase_add_loop_test(tests, a_full_or_read_only_disk_shows_until_it_is_mended, 0, 2);
    tcase_add_loop_test(tests, a_disk_that_takes_no_writes_at_the_start_is_still_read, 0, 2);
    tcase_add_test(tests, a_log_that_cant_be_read_is_not_passed_over);
    tcase_add_test(tests, a_limit_on_file_size_is_a_full_disk_and_no_signal);
    tcase_add_test(tests, an_unusable_place_shows_until_it_is_mended);
    tcase_add_test(tests, a_database_that_was_removed_meanwhile_is_made_again);
    tcase_add_test(tests, frames_go_on_while_the_disk_stalls_and_the_answer_waits);
    tcase_add_test(tests, a_snapshot_waits_for_another_writer_and_not_for_a_reader);
    tcase_add_test(tests, two_daemons_never_share_a_database_by_any_name);
    tcase_add_test(rig_case(suite, "kills"), a_kill_at_any_moment_leaves_a_whole_database);
    return suite;
}
