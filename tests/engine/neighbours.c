#include "config/config.h"
#include "engine/recording/recording.h"
#include "lib/base/random.h"
#include "proto/note.h"
#include "tests/engine/street.h"

/* A region takes 3.1 kB, and the vehicles could send more than the channel takes. */
#define SMALL "payload: {bytes_per_m2: 0.2}\n"
#define ITS_G5 SMALL "radio: {profile: its-g5, bandwidth_mhz: 10}\n"
#define BANDS SMALL "radio: {bandwidth_mhz: 0.2}\n"

static const char *const RADIOS[] = {
    EXTERNAL ITS_G5,
    ITS_G5,
    EXTERNAL BANDS,
    SMALL "radio: {bandwidth_mhz: 0.3, sharing: time}\n",
    EXTERNAL SMALL "radio: {profile: sidelink, bandwidth_mhz: 10}\n",
    "payload: {bytes_per_m2: 2}\nradio: {profile: ip}\n",
};

static void upset(struct avenue *street)
{
    uint64_t *random = &street->random;
    size_t unit = random_below(random, (uint32_t)street->count);
    switch (random_below(random, 6)) {
    case 0:
        street->loss = random_unit(random);
        break;
    case 1:
        street->delay_frames = random_below(random, 16);
        break;
    case 2:
        street->units[unit].island ^= 1;
        break;
    case 3:
        street_kill(street, unit);
        break;
    case 4:
        street_start(street, unit);
        break;
    default:
        street->loss = street->delay_frames = 0;
        for (size_t i = 0; i < street->count; i++) {
            street->units[i].island = 0;
            if (!street->units[i].engine)
                street_start(street, i);
        }
    }
}

/* Seven units list only their near neighbours, so no two lists are alike. */
START_TEST(no_fault_lets_two_units_hold_the_same)
{
    const char *seeds = getenv("STREET_SEEDS");
    for (uint64_t seed = 0; seed < (seeds ? strtoul(seeds, NULL, 10) : 4); seed++) {
        struct avenue *street =
            street_new(RADIOS[_i], seed % 2 ? 7 : 4, seed % 4 ? 110 : 0.0, seed % 2 ? 4 : 3);
        street->seed = street->random = seed + 1000 * (uint64_t)_i;
        street_start_all(street);
        street_run(street, 25);
        while (street->frame < 300) {
            street_run(street, 1 + random_below(&street->random, 20));
            upset(street);
        }
        for (size_t i = 0; i < street->count; i++)
            ck_assert_uint_gt(street->units[i].grants, 0);
        street_free(street);
    }
}
END_TEST

static double mean_share(struct avenue *street, size_t unit, unsigned terms)
{
    double sum = 0;
    for (unsigned i = 0; i < terms; i++) {
        street_run(street, 4);
        sum += street_share(street, unit);
    }
    return sum / terms;
}

START_TEST(a_unit_that_hears_nobody_has_an_even_share_on_average)
{
    struct avenue *street = street_new(EXTERNAL BANDS, 4, 110, 3);
    street_start(street, 2);
    street_run(street, 4);
    ck_assert_str_eq(street_status(street, 2, "neighbours/state"), "\"starting\"");
    ck_assert_uint_eq(street->units[2].grants, 0);
    ck_assert_double_eq_tol(mean_share(street, 2, 400), 0.25, 0.02);
    ck_assert_str_eq(street_status(street, 2, "neighbours/state"), "\"fallback\"");
    assert_holds(street_status(street, 2, "warnings"),
                 "neighbour 127.0.0.1:7000: it has never been heard; and 2 more");
    street_free(street);
}
END_TEST

START_TEST(time_goes_to_the_needy_and_comes_back_within_five_seconds)
{
    struct avenue *street = street_new(RADIOS[2 + _i], 4, 110, 3);
    street->cars = STREET_MAX_CARS;
    street->units[0].deaf = street->units[1].deaf = street->units[3].deaf = true;
    street_start_all(street);
    street_run(street, 60);
    /* Each idle unit keeps a fifth of the busy one's weight. */
    ck_assert_double_eq_tol(street_share(street, 2), 1 / 1.6, 0.03);

    for (size_t lost = 1; lost <= 2; lost++) {
        street_kill(street, lost);
        street_run(street, 100);
        assert_holds(street_status(street, 0, "warnings"), "it has been silent for 10 s");
        street_start(street, lost);
        street_run(street, 50);
        ck_assert_double_eq_tol(street_share(street, 2), 1 / 1.6, 0.05);
        ck_assert_ptr_null(strstr(street_status(street, 0, "warnings"), "neighbour"));
    }
    street_free(street);
}
END_TEST

START_TEST(regions_that_fit_no_even_share_are_granted_by_turns)
{
    struct avenue *street = street_new(EXTERNAL SMALL "radio: {bandwidth_mhz: 0.04}\n", 4, 110, 3);
    street_start_all(street);
    street_run(street, 300);
    for (size_t i = 0; i < street->count; i++)
        ck_assert_uint_gt(street->units[i].grants, 10);
    street_free(street);
}
END_TEST

/*
 * Noise is at a gain of -118 dB, so cars 1 to 5 have 18 Mbit/s or more, and a full packet fits the
 * 750 us that a round allows. Cars 6 and 7 are slower.
 */
START_TEST(only_a_vehicle_with_a_fast_link_serves_two_units_in_a_frame)
{
    struct avenue *street = street_new(EXTERNAL ITS_G5, 2, 110, 1);
    const struct street_unit *west = &street->units[0];
    const struct street_unit *east = &street->units[1];
    street->cars = 7;
    street_start_all(street);
    unsigned served_both[2] = {0, 0};
    unsigned slow_grants = 0;
    while (street->frame < 300) {
        street_run(street, 1);
        for (size_t i = 0; i < west->grant_count; i++) {
            bool slow = west->granted_ids[i] > 5;
            slow_grants += slow;
            for (size_t k = 0; k < east->grant_count; k++)
                served_both[slow] += west->granted_ids[i] == east->granted_ids[k];
        }
    }
    ck_assert_uint_gt(served_both[false], 100);
    ck_assert_uint_le(served_both[true], 2UL * 4); /* A term each, as they are handed over. */
    ck_assert_uint_gt(slow_grants, 50);
    street_free(street);
}
END_TEST

/* Four on each side are near, whether it lists only those or all the units. */
START_TEST(far_units_reuse_the_channel_and_cost_nothing)
{
    struct avenue *street = street_new(EXTERNAL BANDS, STREET_MAX_UNITS, 110, _i ? 99 : 4);
    street->cars = 0;
    street_start_all(street);
    street_run(street, 60);
    size_t before = street->units[50].notes;
    street_run(street, 40);
    ck_assert_uint_le(street->units[50].notes - before, 40 * 8 + (_i ? 10 : 0));
    double sum = 0;
    for (size_t i = 0; i < street->count; i++) {
        ck_assert_double_gt(street_share(street, i), 0.1);
        sum += street_share(street, i);
    }
    ck_assert_double_gt(sum, 13); /* Five in a row are all near, so 20 is the most. */
    ck_assert_str_eq(street_status(street, 50, "neighbours/count/sharing"), "8");
    ck_assert_str_eq(street_status(street, 50, "neighbours/count/apart"), _i ? "91" : "0");
    ck_assert_ptr_null(strstr(street_status(street, 50, "warnings"), "neighbour"));
    street_free(street);
}
END_TEST

START_TEST(a_unit_without_near_peers_schedules_as_if_it_had_no_socket)
{
    uint64_t digests[2];
    for (int listens = 0; listens < 2; listens++) {
        struct avenue *street = street_new(RADIOS[_i], 1, 0, 0);
        if (!listens)
            street->units[0].settings.neighbours.listen = (struct address){0};
        street_start_all(street);
        street_run(street, 30);
        ck_assert_uint_gt(street->units[0].grants, 30);
        digests[listens] = street->units[0].digest;
        street_free(street);
    }
    ck_assert_uint_eq(digests[0], digests[1]);
}
END_TEST

START_TEST(a_clock_that_is_off_is_named_on_both_sides)
{
    static const int64_t ERRORS_US[] = {5000, -30000, 3600000000};
    struct avenue *street = street_new(RADIOS[_i % 2], 3, 110, 2);
    int64_t error_us = ERRORS_US[_i / 2];
    street->cars = 0;
    street->delay_frames = 1;
    street_start_all(street);
    street_run(street, 30);
    ck_assert_ptr_null(strstr(street_status(street, 0, "warnings"), "neighbour"));

    street->units[1].clock_error_us = error_us;
    street_run(street, 30);
    assert_holds(street_status(street, 0, "warnings"), "127.0.0.1:7001: its clock is at least");
    assert_holds(street_status(street, 0, "neighbours/peers/0/trouble"),
                 error_us > 0 ? "ahead" : "behind");
    assert_holds(street_status(street, 1, "neighbours/peers/0/trouble"),
                 error_us > 0 ? "behind" : "ahead");
    ck_assert_str_eq(street_status(street, 0, "neighbours/peers/1/trouble"), "null");
    street_run(street, 10);
    ck_assert_ptr_null(strstr(street_status(street, 0, "warnings"), "too late"));

    street->units[1].clock_error_us = 0;
    street_run(street, 50);
    ck_assert_ptr_null(strstr(street_status(street, 0, "warnings"), "neighbour"));
    ck_assert_double_eq_tol(street_share(street, 1), 1 / 3.0, 0.01);
    street_free(street);
}
END_TEST

START_TEST(a_unit_that_lacks_a_peer_is_named_and_shares_all_the_same)
{
    struct avenue *street = street_new(EXTERNAL ITS_G5, 3, 110, 2);
    street->units[0].settings.neighbours.peers.count = 1;
    street_start_all(street);
    street_run(street, 100);
    assert_holds(street_status(street, 0, "warnings"),
                 "127.0.0.1:7002: its peers differ: it lists this");
    assert_holds(street_status(street, 2, "warnings"),
                 "127.0.0.1:7000: its peers differ: its neigh");
    ck_assert_str_eq(street_status(street, 1, "neighbours/peers/0/same_peers"), "false");
    ck_assert_str_eq(street_status(street, 1, "neighbours/peers/1/same_peers"), "true");
    ck_assert_uint_gt(street->units[0].grants, 50);

    street->units[0].settings.neighbours.peers.count = 2;
    street_start(street, 0);
    street_run(street, 20);
    for (size_t i = 0; i < street->count; i++)
        ck_assert_ptr_null(strstr(street_status(street, i, "warnings"), "neighbour"));
    street_free(street);
}
END_TEST

START_TEST(two_near_units_that_lack_each_other_are_found_out_by_a_third)
{
    struct avenue *street = street_new(EXTERNAL ITS_G5, 3, 110, 1);
    street->cars = 0;
    street->units[2].settings.params.period_us = _i == 1 ? 50000 : 100000;
    street->units[2].settings.params.max_duty = _i == 2 ? 0.02 : 0.03;
    street_start_all(street);
    street_run(street, 20);
    assert_holds(street_status(street, 0, "warnings"),
                 "127.0.0.1:7001: its peers differ: it lists 127.0.0.1:7002, which may be near");
    assert_holds(street_status(street, 1, "warnings"),
                 "127.0.0.1:7000: its peers differ: it lacks");

    for (size_t i = 0; i < street->count; i++) {
        street->units[i].settings.params.range_m = 50;
        ck_assert_int_eq(engine_configure(street->units[i].engine, &street->units[i].settings),
                         CMASS_OK);
    }
    street_run(street, 20);
    ck_assert_ptr_null(strstr(street_status(street, 0, "warnings"), "neighbour"));
    ck_assert_int_eq(
        strstr(street_status(street, 1, "warnings"), "7002: its radio differs") != NULL, _i > 0);
    street_free(street);
}
END_TEST

static void send_note(struct engine *engine, struct address source, struct note note)
{
    uint8_t bytes[NOTE_MAX_BYTES];
    size_t size = codec_encode_note(&note, bytes);
    ck_assert_uint_gt(size, 0);
    engine_receive(engine, PORT_NEIGHBOURS, &source, bytes, size, START_US);
}

START_TEST(strangers_and_bad_notes_are_counted_drops)
{
    struct avenue *street =
        street_new("frame: {clock: external, period_ms: 1000}\n" BANDS, 2, 110, 1);
    street_start_all(street);
    struct engine *engine = street->units[0].engine;
    const uint64_t *drops = engine_counters(engine)->drops;
    struct note note = {.recipient = source_at(7000), .listed = true};
    address_parse("192.0.2.1:7001", &note.sender);
    send_note(engine, note.sender, note);
    send_note(engine, source_at(9000), note);
    ck_assert_uint_eq(drops[DROP_NOT_ALLOWED], 2);

    note.sender = source_at(7001);
    struct note bad[] = {note, note, note, note};
    bad[3].claims[bad[3].claim_count++] = (struct term_claim){1, {0, 1}, 2, {0, 17, 0, 9}};
    bad[0].demand.weight = NAN;
    bad[1].claims[bad[1].claim_count++] = (struct term_claim){.term = 1, .slice = {2, 1}};
    bad[2].demand.colour = NOTE_MAX_COLOUR + 1;
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        send_note(engine, note.sender, bad[i]);
    ck_assert_uint_eq(drops[DROP_BAD_VALUE], COUNT_OF(bad));

    for (unsigned port = 9000; port < 9010; port++) {
        note.sender = source_at(port);
        send_note(engine, note.sender, note);
    }
    ck_assert_uint_eq(drops[DROP_QUEUE_FULL], 2);
    street->cars = 0;
    street_run(street, 650);
    ck_assert_str_eq(street_status(street, 0, "neighbours/peers/1"), "");
    street_run(street, 160);
    ck_assert_double_eq_tol(street_share(street, 0), 0.5, 0.01);
    street_free(street);
}
END_TEST

START_TEST(the_fullest_note_fits_a_datagram)
{
    struct note note = {.site_id = UINT32_MAX,
                        .time_us = CODEC_MAX_TIME_US,
                        .claim_count = NOTE_MAX_CLAIMS,
                        .demand.colour = NOTE_MAX_COLOUR,
                        .has_lag = true,
                        .lag_us = INT64_MIN,
                        .other = source_at(1),
                        .has_other_antenna = true};
    for (size_t i = 0; i < NOTE_MAX_CLAIMS; i++) {
        note.claims[i] =
            (struct term_claim){CODEC_MAX_TIME_US, {SLICE_WHOLE, SLICE_WHOLE}, CLAIM_MAX_LOTS, {0}};
    }
    ck_assert_uint_gt(codec_encode_note(&note, (uint8_t[NOTE_MAX_BYTES]){0}), 0);
}
END_TEST

struct rerun {
    struct player *player;
    size_t results[PLAY_NO_MEMORY + 1];
};

static void play_record(void *context, const uint8_t *record, size_t size)
{
    struct rerun *replay = context;
    replay->results[player_play(replay->player, record, size)]++;
}

static bool parse_settings(void *context, const char *yaml, size_t size, struct settings *settings)
{
    (void)context;
    return config_parse(settings, yaml, size, "/cmass.yaml", &(struct fault){0});
}

static bool discard(void *context, enum engine_port port, const struct address *to,
                    const uint8_t *bytes, size_t size)
{
    (void)context, (void)port, (void)to, (void)bytes;
    return size > 0;
}

START_TEST(a_recording_that_begins_in_the_midst_replays)
{
    struct avenue *street = street_new(RADIOS[_i], 4, 110, 3);
    street->units[1].settings.neighbours.peers.count = 2;
    street->delay_frames = 3;
    street_start_all(street);
    struct rerun replay = {player_new(&(struct player_hooks){discard, parse_settings, NULL}), {0}};
    for (int opening = 0; opening < 5; opening++) {
        street_run(street, 21);
        ck_assert(engine_record_to(street->units[1].engine,
                                   &(struct recorder_hooks){play_record, &replay, config_print}));
        street->loss = opening % 2 ? 0.9 : 0;
    }
    street_run(street, 21);
    ck_assert_uint_eq(replay.results[PLAY_DIVERGED], 0);
    ck_assert_uint_eq(replay.results[PLAY_FRAME], 105);
    ck_assert_uint_gt(street->units[1].grants, 30);
    street_free(street);
    player_free(replay.player);
}
END_TEST

TCase *neighbour_cases(void)
{
    TCase *cases = tcase_create("neighbours");
    int radios = (int)COUNT_OF(RADIOS);
    tcase_add_loop_test(cases, no_fault_lets_two_units_hold_the_same, 0, radios);
    tcase_add_test(cases, a_unit_that_hears_nobody_has_an_even_share_on_average);
    tcase_add_loop_test(cases, time_goes_to_the_needy_and_comes_back_within_five_seconds, 0, 4);
    tcase_add_test(cases, regions_that_fit_no_even_share_are_granted_by_turns);
    tcase_add_test(cases, only_a_vehicle_with_a_fast_link_serves_two_units_in_a_frame);
    tcase_add_loop_test(cases, far_units_reuse_the_channel_and_cost_nothing, 0, 2);
    tcase_add_loop_test(cases, a_unit_without_near_peers_schedules_as_if_it_had_no_socket, 0,
                        radios);
    tcase_add_loop_test(cases, a_clock_that_is_off_is_named_on_both_sides, 0, 6);
    tcase_add_test(cases, a_unit_that_lacks_a_peer_is_named_and_shares_all_the_same);
    tcase_add_loop_test(cases, two_near_units_that_lack_each_other_are_found_out_by_a_third, 0, 3);
    tcase_add_test(cases, strangers_and_bad_notes_are_counted_drops);
    tcase_add_test(cases, the_fullest_note_fits_a_datagram);
    tcase_add_loop_test(cases, a_recording_that_begins_in_the_midst_replays, 0, 4);
    return cases;
}
