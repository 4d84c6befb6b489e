#include "tests/sim/fixture.h"

#include "lib/base/random.h"
#include "sim/play/run.h"

static struct bench bench;
static struct model model;
static struct tally tally;
static struct run run;

static void set_up(void)
{
    bench_init(&bench, 3, 3);
    model = model_paper();
    tally = (struct tally){0};
    run = (struct run){.policy = policy_named("closest"), .model = &model, .tally = &tally};
    config_defaults(&run.settings);
    run.settings.params.granule_hz = 1000000; /* So that each of the bench's offers costs that. */
}

static void tear_down(void)
{
    run_release(&run);
}

static void play(uint32_t budget_hz)
{
    struct fault fault;
    ck_assert_msg(run_frame(&run, &bench.truth, &bench.view, NULL, budget_hz, &fault), "%s",
                  fault.text);
    bench.truth.frame++;
}

/* Object 0 needs CoV 0, object 1 needs two CoVs, and object 2 all three. */
static void give_evidence(void)
{
    bench.evidence[0][0] = PERCENT(100);
    bench.evidence[0][1] = bench.evidence[1][1] = PERCENT(60);
    bench.evidence[0][2] = bench.evidence[1][2] = bench.evidence[2][2] = PERCENT(40);
}

START_TEST(fused_evidence_adds_up_and_broadcast_objects_do_not)
{
    give_evidence();
    bench.objects[1].kind = CMASS_KIND_PEDESTRIAN;
    bench.objects[2].weight = 0.5;
    play(2000000);
    ck_assert_double_eq(tally.sums[SUM_WEIGHT], 2.5);
    ck_assert_double_eq(tally.sums[SUM_SEEN], 2);
    ck_assert_double_eq(tally.sums[SUM_PEDESTRIAN_SEEN], 1);
    ck_assert_double_eq(tally.sums[SUM_VEHICLE_WEIGHT], 1.5);
    ck_assert_double_eq(tally.sums[SUM_SPECTRUM_HZ], 2e6);
    ck_assert_double_eq(tally.sums[SUM_BYTES], 2 * 192423); /* 12.5 bytes on pi 70^2. */
    play(3000000);
    ck_assert_double_eq(tally.sums[SUM_SEEN], 2 + 2.5);
    run.policy = policy_named("cpm");
    play(0);
    ck_assert_double_eq(tally.sums[SUM_SEEN], 2 + 2.5 + 1);
}
END_TEST

/* 1 MHz carries the 15.39 Mbit/s down to a gain of 10 log10(2^15.39 - 1) + 60 - 188 = -81.66 dB. */
START_TEST(an_upload_is_lost_by_chance_by_silence_or_by_a_weaker_link)
{
    give_evidence();
    bench.stations[0].upload_gain_db = _i == 0 ? -81.8 : -81.6;
    bench.stations[0].unlucky = _i == 1;
    bench.stations[0].mute = _i == 2;
    play(1000000);
    ck_assert_double_eq(tally.sums[SUM_SEEN], _i == 3);
    ck_assert_double_eq(tally.sums[SUM_UNDELIVERED], _i != 3);
    ck_assert_int_eq(tally.sums[SUM_BYTES] > 0, _i != 2);
}
END_TEST

START_TEST(an_arrival_is_timed_until_its_first_detection)
{
    bench.truth.object_count = 1; /* It was there from the start, and does not count. */
    play(0);
    bench.truth.object_count = 3;
    bench.objects[1].detectable = bench.objects[2].detectable = false;
    play(0);
    bench.evidence[0][1] = PERCENT(100);
    bench.objects[1].detectable = true;
    play(0);
    play(0);
    play(1000000);
    play(0);
    ck_assert_double_eq(tally.sums[SUM_ARRIVALS], 2);
    ck_assert_double_eq(tally.sums[SUM_MISSED], 1);
    ck_assert_double_eq_tol(tally.sums[SUM_UNSEEN_S], 0.3 + 0.5, 1e-9);
    ck_assert_double_eq(tally.sums[SUM_FINDABLE], 1);
    ck_assert_double_eq_tol(tally.sums[SUM_LATE_S], 0.2, 1e-9);
}
END_TEST

START_TEST(a_second_unseen_brings_a_new_track_id)
{
    give_evidence();
    model.track_memory_s = 1;
    play(1000000);
    uint64_t first_id = run.perception.sightings[0].track_id;
    for (int unseen = 0; unseen < 9 + _i; unseen++)
        play(0);
    play(1000000);
    ck_assert_int_eq(run.perception.sightings[0].track_id != first_id, _i);
}
END_TEST

struct heard {
    size_t reports;
    uint64_t frame;
    size_t counts[3][2]; /* By detection: of those who detect it alone, and of pairs. */
    struct cmass_pair pair;
};

static void hear(void *memory, const struct cmass_report *report)
{
    struct heard *heard = memory;
    heard->reports++;
    heard->frame = report->frame;
    ck_assert_uint_eq(report->delivered_count, 3);
    ck_assert_uint_eq(report->detection_count, 3);
    for (size_t i = 0; i < 3; i++) {
        heard->counts[i][0] = report->detections[i].alone_count;
        heard->counts[i][1] = report->detections[i].jointly_count;
    }
    heard->pair = report->detections[1].jointly[0];
}

static void pick_blindly(struct turn *turn)
{
    ck_assert_ptr_null(turn->truth);
    closest_pick(turn);
}

START_TEST(a_new_policy_hears_late_reports_and_no_truth)
{
    static const struct policy OWN = {
        .pick = pick_blindly, .memory_size = sizeof(struct heard), .learn = hear};
    run.policy = &OWN;
    model.report_delay = 2;
    give_evidence();
    for (int frame = 0; frame < 5; frame++)
        play(3000000);
    const struct heard *heard = run.memory;
    ck_assert_uint_eq(heard->reports, 2);
    ck_assert_uint_eq(heard->frame, 1);
    ck_assert_mem_eq(heard->counts, ((size_t[3][2]){{1, 0}, {0, 1}, {0, 0}}), sizeof heard->counts);
    ck_assert_uint_eq(heard->pair.first + heard->pair.second, 1 + 2);
}
END_TEST

static struct cmass_region tiles_of(const uint8_t *mask, double east_m, double north_m)
{
    return (struct cmass_region){.shape = CMASS_TILES,
                                 .anchor = {.east_m = east_m, .north_m = north_m},
                                 .tile_m = 4,
                                 .columns = 8,
                                 .rows = 8,
                                 .mask = mask};
}

/* The car and its context reach from -1.4 to 1.4 m east, and from 7 to 13 m north. */
START_TEST(tiles_count_only_with_the_context_and_their_full_price)
{
    static const struct {
        double west_m;
        uint8_t second_row;
        uint32_t payload_bytes;
        bool counts;
    } CASES[] = {
        {-1.5, 1, 400, true}, {-1.3, 1, 400, false}, {-1.5, 2, 400, false}, {-1.5, 1, 399, false}};
    give_evidence();
    uint8_t mask[8] = {1, CASES[_i].second_row};
    struct pull grant = {.station_id = 1,
                         .bandwidth_hz = 10000,
                         .payload_bytes = CASES[_i].payload_bytes,
                         .has_region = true,
                         .region = tiles_of(mask, CASES[_i].west_m, 6)};
    uploads_begin(&run.uploads, &bench.truth, &run.settings, 10000);
    uploads_grant(&run.uploads, &grant);
    ck_assert(!uploads_delivered(&run.uploads, 0));
    uploads_ask(&run.uploads, 1, 0);
    uploads_carry(&run.uploads);
    perception_fuse(&run.perception, &run.uploads, NULL, 0);
    ck_assert_int_eq(run.perception.sightings[0].detected, CASES[_i].counts);
}
END_TEST

static bool samples_are_held(const uint8_t *mask, const struct footprint *box, double context_m)
{
    const int steps = 60;
    for (int i = -steps; i <= steps; i++) {
        for (int k = -steps; k <= steps; k++) {
            struct vec along = vec_scale(box->ahead, (box->half_length_m + context_m) * i / steps);
            struct vec across =
                vec_scale(vec_left(box->ahead), (box->half_width_m + context_m) * k / steps);
            struct vec at = vec_scale(vec_add(box->centre, vec_add(along, across)), 0.25);
            if (!within(at.x, 0, 7.9999) || !within(at.y, 0, 7.9999) ||
                !(mask[(int)at.y] >> (int)at.x & 1))
                return false;
        }
    }
    return true;
}

START_TEST(tiles_hold_a_turned_box_as_sampling_says)
{
    int held = 0;
    for (uint64_t seed = 0; seed < 500; seed++) {
        uint64_t state = seed;
        uint8_t mask[8];
        for (size_t row = 0; row < 8; row++)
            mask[row] = (uint8_t) ~(1U << random_below(&state, 8));
        struct footprint box = {.half_length_m = 2.5, .half_width_m = 0.9};
        box.centre.x = random_between(&state, 0, 32);
        box.centre.y = random_between(&state, 0, 32);
        box.ahead = vec_of_heading(random_between(&state, 0, 360));
        struct cmass_region tiles = tiles_of(mask, 0, 0);
        /* Samples can step over a tile's corner, unless the box is a little larger. */
        bool holds = tiles_hold(&tiles, &box, 0.5);
        ck_assert_msg(holds == samples_are_held(mask, &box, holds ? 0.49 : 0.6), "seed %d",
                      (int)seed);
        held += holds;
    }
    ck_assert(within(held, 100, 400));
}
END_TEST

START_TEST(a_cam_is_due_at_the_standards_triggers)
{
    struct cam_memory last = {1, 0, {0, 0}, 358, 10};
    ck_assert(!cam_is_due(&last, &(struct cam_memory){1, 900000, {3.9, 0}, 1.9, 10.4}));
    ck_assert(cam_is_due(&last, &(struct cam_memory){1, 1000000, {0, 0}, 358, 10}));
    ck_assert(cam_is_due(&last, &(struct cam_memory){1, 100000, {3, 3}, 358, 10}));
    ck_assert(cam_is_due(&last, &(struct cam_memory){1, 100000, {0, 0}, 2.1, 10}));
    ck_assert(cam_is_due(&last, &(struct cam_memory){1, 100000, {0, 0}, 358, 9.4}));
    ck_assert(!cam_is_due(&last, &(struct cam_memory){1, 50000, {9, 0}, 90, 0}));
}
END_TEST

TCase *play_case(void)
{
    TCase *tests = tcase_create("play");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, fused_evidence_adds_up_and_broadcast_objects_do_not);
    tcase_add_loop_test(tests, an_upload_is_lost_by_chance_by_silence_or_by_a_weaker_link, 0, 4);
    tcase_add_test(tests, an_arrival_is_timed_until_its_first_detection);
    tcase_add_loop_test(tests, a_second_unseen_brings_a_new_track_id, 0, 2);
    tcase_add_test(tests, a_new_policy_hears_late_reports_and_no_truth);
    tcase_add_loop_test(tests, tiles_count_only_with_the_context_and_their_full_price, 0, 4);
    tcase_add_test(tests, tiles_hold_a_turned_box_as_sampling_says);
    tcase_add_test(tests, a_cam_is_due_at_the_standards_triggers);
    return tests;
}
