#include "engine/recording/recording.h"
#include "config/config.h"
#include "engine/recording/format.h"
#include "tests/engine/traffic.h"

struct tape {
    char *bytes;
    size_t size;
    FILE *out;
    size_t second_opening;
    uint64_t digest; /* Of what was sent from there on. */
};

static void write_record(void *tape, const uint8_t *record, size_t size)
{
    fwrite(record, 1, size, ((struct tape *)tape)->out);
}

static void change_the_site(struct rig *rig, int step)
{
    const struct cmass_point corners[] = {{-30, 5}, {20, 5}, {20, 5 + step / 20.0}};
    struct cmass_outline outline = {corners, 3, false};
    ck_assert_int_eq(engine_set_buildings(rig->engine, &outline, 1), CMASS_OK);
    const struct cmass_point around[] = {{0, 0}, {60, 0}, {0, 60}};
    outline.corners = around;
    struct cmass_zone zone = {sizeof zone, &outline, 1, step};
    ck_assert_int_eq(engine_set_zones(rig->engine, &zone, 1), CMASS_OK);
    struct settings settings = *engine_settings(rig->engine);
    settings.params.beta = step / 1000.0;
    ck_assert_int_eq(engine_configure(rig->engine, &settings), CMASS_OK);
    if (settings.frame.clock == FRAME_CLOCK_SYSTEM) {
        engine_clock_stepped(rig->engine, -7000000);
        rig->time_us -= 7000000;
    }
}

static void record(struct tape *tape, const char *site)
{
    tape->out = open_memstream(&tape->bytes, &tape->size);
    struct recorder_hooks hooks = {write_record, tape, config_print};
    struct traffic traffic = {0};
    struct rig *rig = rig_new(site);
    for (int step = 0; step < STEPS; step++) {
        if (step == 0 || step == STEPS / 2 - 1) {
            tape->second_opening = (size_t)ftell(tape->out);
            rig->digest = 0;
            ck_assert(engine_record_to(rig->engine, &hooks));
        }
        if (step % 90 == 30)
            change_the_site(rig, step);
        traffic_step(&traffic, rig);
    }
    tape->digest = rig->digest;
    rig_free(rig);
    ck_assert_int_eq(fclose(tape->out), 0);
}

struct playback {
    struct rig *rig;
    double other_margin_db;
    size_t results[PLAY_NO_MEMORY + 1];
};

static bool parse_settings(void *context, const char *yaml, size_t size, struct settings *settings)
{
    struct fault fault;
    bool parsed = config_parse(settings, yaml, size, "/cmass.yaml", &fault);
    settings->params.link_margin_db += ((struct playback *)context)->other_margin_db;
    return parsed;
}

static bool take_replayed(void *context, enum engine_port port, const struct address *to,
                          const uint8_t *bytes, size_t size)
{
    struct rig *rig = ((struct playback *)context)->rig;
    rig->pull_count = rig->grant_count = rig->part_count = 0;
    return rig_take(rig, port, to, bytes, size);
}

/* Returns the digest of what was sent. */
static uint64_t play(const struct tape *tape, size_t from, struct playback *playback)
{
    playback->rig = rig_new("");
    struct player *player =
        player_new(&(struct player_hooks){take_replayed, parse_settings, playback});
    for (size_t size; from < tape->size; from += size) {
        const uint8_t *at = (const uint8_t *)tape->bytes + from;
        size = record_size(at);
        playback->results[player_play(player, at, size)]++;
    }
    player_free(player);
    uint64_t digest = playback->rig->digest;
    rig_free(playback->rig);
    return digest;
}

START_TEST(any_opening_replays_to_the_same_datagrams)
{
    struct tape tape;
    record(&tape, sites[_i]);
    struct playback whole = {0};
    play(&tape, 0, &whole);
    ck_assert_uint_eq(whole.results[PLAY_FRAME], STEPS / TRAFFIC_STEPS_PER_FRAME);
    struct playback late = {0};
    ck_assert_uint_eq(play(&tape, tape.second_opening, &late), tape.digest);
    struct playback other = {.other_margin_db = 1};
    play(&tape, 0, &other);
    ck_assert_uint_gt(other.results[PLAY_DIVERGED], 0);
    free(tape.bytes);
}

START_TEST(damage_costs_the_frames_up_to_the_next_opening)
{
    struct tape tape;
    record(&tape, sites[0]);
    size_t first_size = record_size((const uint8_t *)tape.bytes);
    tape.bytes[first_size + 20] ^= 1;
    struct playback playback = {0};
    play(&tape, 0, &playback);
    ck_assert_uint_eq(playback.results[PLAY_DAMAGED], 1);
    ck_assert_uint_eq(playback.results[PLAY_FRAME], STEPS / TRAFFIC_STEPS_PER_FRAME / 2 + 1);
    ck_assert_uint_eq(record_size((const uint8_t[RECORD_HEADER_SIZE]){0}), 0);
    free(tape.bytes);
}

/* Changes the first letter of a name in the records of tables, as if another release had it. */
static void rename_in(struct tape *tape, const char *name)
{
    for (size_t from = 0, size; from < tape->size; from += size) {
        uint8_t *record = (uint8_t *)tape->bytes + from;
        size = record_size(record);
        uint8_t *found = memmem(record, size, name, strlen(name) + 1);
        if (record[RECORD_TYPE_AT] != RECORD_TABLE || !found)
            continue;
        *found = 'X';
        store_le(
            record + RECORD_CHECKSUM_AT,
            record_checksum(RECORD_CHECKSUM_START, record + RECORD_TYPE_AT, size - RECORD_TYPE_AT),
            4);
    }
}

/* The published method has no use for the column, and can't do without the table. */
START_TEST(a_column_or_table_of_another_release_is_passed_over)
{
    struct tape tape;
    record(&tape, sites[0]);
    rename_in(&tape, _i ? "sightings" : "smooth_east_m");
    struct playback late = {0};
    ck_assert_int_eq(play(&tape, tape.second_opening, &late) == tape.digest, _i == 0);
    ck_assert_uint_eq(late.results[PLAY_FRAME] + late.results[PLAY_DIVERGED],
                      STEPS / TRAFFIC_STEPS_PER_FRAME / 2 + 1);
    free(tape.bytes);
}

START_TEST(the_opening_is_as_the_manual_says)
{
    /* The checksums are from Python. */
    const uint8_t version_1[] = "\x1d\0\0\0\x64\xe8\x82\xad\1cmass-recording\0\1\0\0\0";
    const uint8_t version_2[] = "\x1d\0\0\0\x97\xa5\x07\x9e\1cmass-recording\0\2\0\0\0";
    struct player *player = player_new(&(struct player_hooks){0});
    ck_assert_int_eq(player_play(player, (const uint8_t *)"<?xml version=", 14),
                     PLAY_NOT_A_RECORDING);
    ck_assert_int_eq(player_play(player, version_2, sizeof version_2 - 1), PLAY_NEWER);
    ck_assert_int_eq(player_play(player, version_1, sizeof version_1 - 1), PLAY_OK);
    ck_assert_ptr_null(player_engine(player));
    player_free(player);
}

TCase *recording_cases(void)
{
    TCase *cases = tcase_create("recording");
    tcase_add_loop_test(cases, any_opening_replays_to_the_same_datagrams, 0, COUNT_OF(sites));
    tcase_add_test(cases, damage_costs_the_frames_up_to_the_next_opening);
    tcase_add_loop_test(cases, a_column_or_table_of_another_release_is_passed_over, 0, 2);
    tcase_add_test(cases, the_opening_is_as_the_manual_says);
    return cases;
}
