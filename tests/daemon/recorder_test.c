/* The flight recorder's files, replayed by the engine's player. */
#include "config/config.h"
#include "engine/recording/recording.h"
#include "tests/daemon/rig/traffic.h"

#include <signal.h>
#include <sys/resource.h>

static const struct traffic traffic = {.seed = 7, .cars = 24, .walkers = 60};

static bool send_nowhere(void *context, enum engine_port port, const struct address *to,
                         const uint8_t *bytes, size_t size)
{
    (void)context, (void)port, (void)to, (void)bytes, (void)size;
    return true;
}

static bool parse_settings(void *context, const char *yaml, size_t size, struct settings *settings)
{
    (void)context;
    struct fault fault;
    return config_parse(settings, yaml, size, "/recorded.yaml", &fault);
}

struct replay {
    uint64_t frames;
    uint64_t first_frame;
    uint64_t last_frame;
    uint64_t diverged; /* Those that gave another Schedule than the daemon sent. */
    long size;
};

static struct replay replay_any(const char *name)
{
    static uint8_t record[1 << 17];
    struct replay replay = {0};
    struct player *player = player_new(&(struct player_hooks){send_nowhere, parse_settings, NULL});
    FILE *file = fopen(rig_path(name), "rb");
    ck_assert(file && player);
    while (fread(record, RECORD_HEADER_SIZE, 1, file) == 1) {
        size_t rest = record_size(record) - RECORD_HEADER_SIZE;
        if (rest > sizeof(record) - RECORD_HEADER_SIZE ||
            fread(record + RECORD_HEADER_SIZE, 1, rest, file) != rest)
            ck_abort_msg("%s has a torn record", name);
        enum play_result result = player_play(player, record, RECORD_HEADER_SIZE + rest);
        if (result > PLAY_DIVERGED)
            ck_abort_msg("%s: %s", name, play_strerror(result));
        if (result == PLAY_OK)
            continue;
        replay.diverged += result == PLAY_DIVERGED;
        uint64_t time_us;
        engine_last_frame(player_engine(player), &replay.last_frame, &time_us);
        if (replay.frames++ == 0)
            replay.first_frame = replay.last_frame;
    }
    replay.size = ftell(file);
    fclose(file);
    player_free(player);
    return replay;
}

static struct replay replay_file(const char *name)
{
    struct replay replay = replay_any(name);
    ck_assert_uint_eq(replay.diverged, 0);
    return replay;
}

/*
 * It holds a map and the state of 1.db, and then six frames of tiles with reports and a Budget. All
 * of them must run, though a rule that was mended since may decide otherwise.
 */
START_TEST(a_released_recording_replays)
{
    const char *frozen = rig_source("tests/daemon/formats/1.rec");
    ck_assert_int_eq(rig_run("install", "-m600", frozen, rig_path("frozen.rec")), 0);
    struct replay replay = replay_any("frozen.rec");
    ck_assert_uint_eq(replay.frames, 6);
    ck_assert_uint_eq(replay.first_frame, 20);
}
END_TEST

START_TEST(a_recording_under_the_system_clock_replays_through_changes_and_steps)
{
    rig_allow_faults();
    rig_configure("recorder.path", rig_path("flight"), "frame.clock", "system", "frame.period_ms",
                  "20");
    rig_start();
    for (uint64_t i = 0; i < 15; i++) {
        traffic_send_beacons(&traffic, i);
        traffic_send_report(&traffic, hear_schedule());
        if (i == 5)
            rig_ask("set radio.bandwidth_mhz 3");
        if (i == 10)
            rig.faults->clock_offset_ms = -5000;
    }
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_uint_ge(replay_file("flight").frames, 15);
}
END_TEST

START_TEST(two_files_hold_the_latest_frames_within_the_limit)
{
    rig_configure("recorder.path", rig_path("flight"), "recorder.max_mb", "1");
    rig_start();
    traffic_play(&traffic, 0, 400);
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    struct replay older = replay_file("flight.1");
    struct replay newer = replay_file("flight");
    ck_assert(older.size <= 500000 && newer.size <= 500000);
    ck_assert(older.first_frame > 0 && older.frames > 20);
    ck_assert_uint_eq(older.first_frame + older.frames + newer.frames, 400);
}
END_TEST

START_TEST(a_restart_keeps_the_last_runs_recording)
{
    rig_configure("recorder.path", rig_path("flight"));
    for (uint64_t frames = 3; frames <= 4; frames++) {
        rig_start();
        traffic_play(&traffic, 0, frames);
        rig_end(SIGTERM);
    }
    ck_assert_uint_eq(replay_file("flight.1").frames, 3);
    ck_assert_uint_eq(replay_file("flight").frames, 4);
}
END_TEST

START_TEST(a_full_disk_shows_and_leaves_a_whole_recording)
{
    rig_configure("recorder.path", rig_path("flight"));
    rig_start();
    ck_assert_int_eq(prlimit(rig.pid, RLIMIT_FSIZE, &(struct rlimit){400000, 400000}, NULL), 0);
    traffic_play(&traffic, 0, 200);
    await(rig_warning("recorder_failing"));
    ck_assert_int_eq(rig_end(SIGTERM), 0);
    ck_assert_int_le(replay_file("flight").size, 400000);
}
END_TEST

START_TEST(another_kind_of_file_is_not_recorded_over)
{
    rig_write("notes", "precious notes");
    rig_configure("recorder.path", rig_path("notes"));
    rig_start();
    await(rig_warning("recorder_failing"));
    ck_assert_str_eq(rig_read("notes"), "precious notes");
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("recorder");
    TCase *tests = rig_case(suite, "recorder");
    tcase_add_test(tests, a_released_recording_replays);
    tcase_add_test(tests, a_recording_under_the_system_clock_replays_through_changes_and_steps);
    tcase_add_test(tests, two_files_hold_the_latest_frames_within_the_limit);
    tcase_add_test(tests, a_restart_keeps_the_last_runs_recording);
    tcase_add_test(tests, a_full_disk_shows_and_leaves_a_whole_recording);
    tcase_add_test(tests, another_kind_of_file_is_not_recorded_over);
    return suite;
}
