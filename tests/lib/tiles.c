/* Grants of tiles. */
#include "lib/base/random.h"
#include "lib/forecast/buy/basket.h"
#include "lib/geo/earth.h"
#include "lib/radio/radio.h"
#include "tests/lib/cases.h"

static void start_tiles(void)
{
    unit.params.policy = CMASS_POLICY_FORECAST;
    unit.params.grants = CMASS_GRANT_TILES;
    unit_start();
}

static void hear_tiler(uint32_t station_id, double east_m, double north_m)
{
    struct cmass_beacon beacon = car(station_id, east_m, north_m);
    beacon.accepts_tiles = true;
    hear(beacon);
}

static bool has_tile(const struct cmass_region *tiles, double east_m, double north_m)
{
    double column = floor(east_m / tiles->tile_m);
    double row = floor(north_m / tiles->tile_m);
    if (!within(column, 0, tiles->columns - 1) || !within(row, 0, tiles->rows - 1))
        return false;
    size_t tile = (size_t)(row * tiles->columns + column);
    return tiles->mask[tile / 8] >> tile % 8 & 1;
}

/* Whether tiles hold a square around a place, which is measured from their corner. */
static bool holds_square(const struct cmass_region *tiles, struct vec at, double half_m)
{
    return has_tile(tiles, at.x - half_m, at.y - half_m) &&
           has_tile(tiles, at.x + half_m, at.y - half_m) &&
           has_tile(tiles, at.x - half_m, at.y + half_m) &&
           has_tile(tiles, at.x + half_m, at.y + half_m);
}

static bool asks_for(uint32_t station_id, double east_m, double north_m, double half_m)
{
    const struct cmass_grant *grant = grant_of(station_id);
    if (!grant)
        return false;
    const struct cmass_region *tiles = grant->local_region;
    return holds_square(
        tiles, (struct vec){east_m - tiles->anchor.east_m, north_m - tiles->anchor.north_m},
        half_m);
}

static size_t count_tiles(const struct cmass_region *tiles)
{
    size_t count = 0;
    for (size_t tile = 0; tile < (size_t)tiles->columns * tiles->rows; tile++)
        count += tiles->mask[tile / 8] >> tile % 8 & 1;
    return count;
}

START_TEST(a_narrow_band_buys_the_tiles_under_a_track_and_its_context)
{
    unit.params.context_m = _i ? 2 : 0.5;
    unit.params.overhead_bytes = 100;
    start_tiles();
    for (int frame = 0; frame < 10; frame++) {
        hear_tiler(1, 0, 0);
        run(10000);
        struct cmass_detection seen = walker(7, 10, 11.9, IDS(1));
        tell(report_on(unit.frame, IDS(1), &seen, 1));
    }
    ck_assert(asks_for(1, 10, 11.9, 0.25 + unit.params.context_m));
    const struct cmass_grant *grant = grant_of(1);
    ck_assert_uint_eq(grant->payload_bytes, 100 + 200 * count_tiles(grant->region));
    ck_assert_uint_eq(grant->bandwidth_hz, price_hz(GAIN_DB, grant->payload_bytes));
}
END_TEST

/* A neighbour 80 m east has all beyond 40 m. The band would pay for the whole region. */
START_TEST(ground_that_a_nearer_unit_watches_is_not_bought)
{
    start_tiles();
    share_set(unit.scheduler, &(struct share){.shared = true,
                                              .slice = {0, SLICE_WHOLE},
                                              .watchers = {{{80, 0}, 70}},
                                              .watcher_count = 1});
    struct cmass_detection seen[] = {walker(7, 30, 10, IDS(1)), walker(8, 55, 10, IDS(1))};
    for (int frame = 0; frame < 40; frame++) {
        hear_tiler(1, 35, 0);
        run(2000000);
        ck_assert(frame == 0 || asks_for(1, 30, 10, 0.25));
        for (int north_m = -40; north_m <= 40; north_m += 2)
            ck_assert(!asks_for(1, 55, north_m, 0));
        tell(report_on(unit.frame, IDS(1), seen, 2));
    }
    share_set(unit.scheduler, &(struct share){0});
    hear_tiler(1, 35, 0);
    run(2000000);
    ck_assert(asks_for(1, 55, 10, 0.25));
}
END_TEST

/* It points outwards from 1 m inside the rim, in each of eight directions, with two sizes of tile.
 */
START_TEST(a_tram_on_the_rim_is_asked_for_whole)
{
    double heading_deg = 45 * (_i % 8);
    struct vec ahead = vec_of_heading(heading_deg);
    struct vec centre = vec_scale(ahead, 69);
    struct vec eye = vec_add(vec_scale(ahead, 60), vec_scale(vec_left(ahead), 15));
    struct cmass_detection tram = walker(7, centre.x, centre.y, IDS(1));
    tram.kind = CMASS_KIND_VEHICLE;
    tram.box = (struct cmass_box){tram.box.centre, heading_deg, 40, 2.6, 3.5};
    unit.params.tile_m = _i < 8 ? 4 : 2;
    start_tiles();
    for (int frame = 0; frame < 40; frame++) {
        hear_tiler(1, eye.x, eye.y);
        run(2000000);
        for (int along_m = -19; frame > 0 && along_m <= 19; along_m += 2) {
            struct vec at = vec_add(centre, vec_scale(ahead, along_m));
            if (!asks_for(1, at.x, at.y, 1.3))
                ck_abort_msg("%d m from its centre, in frame %d", along_m, frame);
        }
        tell(report_on(unit.frame, IDS(1), &tram, 1));
    }
}
END_TEST

START_TEST(a_mask_outgrows_the_region_only_for_one_who_has_delivered)
{
    struct cmass_detection trams[4] = {
        [2] = walker(2, 0, 69, NOBODY), [3] = walker(3, 0, -69, NOBODY)};
    for (uint64_t i = 0; i < 2; i++) {
        trams[i] = walker(i, i ? 69 : -69, 0, NOBODY);
        trams[i].kind = CMASS_KIND_VEHICLE;
        trams[i].box = (struct cmass_box){trams[i].box.centre, 90, 60, 2.6, 3.5};
    }
    start_tiles();
    for (int frame = 0; frame < 2; frame++) {
        hear_tiler(1, 0, 20);
        run(8000000);
        tell(report_on(unit.frame, _i ? IDS(1) : NOBODY, trams, 4));
    }
    const struct cmass_region *tiles = grant_of(1)->region;
    ck_assert_int_eq(
        (size_t)tiles->columns * tiles->rows > 8 * inspect_longest_mask(unit.scheduler), _i);
}
END_TEST

START_TEST(a_vehicle_without_tiles_gets_the_whole_region_in_the_same_plan)
{
    start_tiles();
    build(-200, -1, 200, 1);
    hear_tiler(1, 0, -20);
    hear(car(2, 0, 20));
    run(8000000);
    ck_assert_int_eq(grant_of(1)->region->shape, CMASS_TILES);
    ck_assert_int_eq(grant_of(2)->region->shape, CMASS_DISC);
    ck_assert_uint_eq(grant_of(2)->bandwidth_hz, COST_HZ);
    ck_assert(!asks_for(1, 0, 20, 0));
}
END_TEST

START_TEST(spectrum_that_would_buy_next_to_nothing_is_left)
{
    start_tiles();
    build(100, -200, 110, 200);
    for (int frame = 0; frame < 200; frame++) {
        hear_tiler(1, 0, 0);
        hear_tiler(2, 120, 0);
        run(8000000);
        tell(report_on(unit.frame, IDS(1), NULL, 0));
    }
    ck_assert_uint_lt(unit.schedule->granted_hz, 2000000);
    ck_assert_int_eq(station_of(2).decision.verdict, VERDICT_NOT_WORTH);
}
END_TEST

/* Nobody has ever been seen, and the band carries a sixth or a third of the region. In the
 * last case, only one of three vehicles may be asked in a frame. */
START_TEST(no_open_ground_goes_unasked_for_longer_than_the_watch)
{
    enum {
        SIDE = 29
    };
    uint64_t asked[SIDE][SIDE] = {{0}};
    unit.params.watch_us = _i == 1 ? 1000000 : 3000000;
    unit.params.max_grants = _i == 2;
    start_tiles();
    while (unit.frame < 300) {
        hear_tiler(1, 10, 0);
        for (uint32_t id = 2; _i == 2 && id <= 3; id++)
            hear_tiler(id, -10, 20.0 * id - 50);
        run(COST_HZ / (_i ? 3 : 6));
        uint32_t granted = unit.schedule->grant_count ? unit.schedule->grants[0]->station_id : 1;
        tell(report_on(unit.frame, IDS(granted), NULL, 0));
        for (int row = 0; row < SIDE; row++) {
            for (int column = 0; column < SIDE; column++) {
                struct vec place = {5 * column - 70.1, 5 * row - 70.1};
                if (vec_length(place) > 70 || asks_for(granted, place.x, place.y, 0.75))
                    asked[row][column] = unit.frame;
                if ((unit.frame - asked[row][column]) * 100000 > unit.params.watch_us)
                    ck_abort_msg("%g, %g in frame %d", place.x, place.y, (int)unit.frame);
            }
        }
    }
    ck_assert_uint_gt(asked[SIDE / 2][SIDE / 2], 0);
}
END_TEST

/* Only the first car sees anything. It can send 27 tiles a frame, and the watch would take 54. */
START_TEST(the_watch_leaves_a_limited_link_room_for_its_tracks)
{
    unit.params.profile = CMASS_PROFILE_ITS_G5;
    start_tiles();
    while (unit.frame < 100) {
        for (uint32_t id = 1; id <= 4; id++) {
            struct cmass_beacon beacon = car(id, id == 1 ? 0 : 100, 10.0 * id - 10);
            beacon.accepts_tiles = true;
            beacon.channel_gain_db = -80;
            beacon.sensor_range_m = id == 1 ? 100 : 5;
            hear(beacon);
        }
        run(10000000);
        ck_assert_msg(unit.frame < 2 || asks_for(1, 10, 10, 0.75), "frame %d", (int)unit.frame);
        struct cmass_detection seen = walker(1, 10, 10, IDS(1));
        tell(report_on(unit.frame, IDS(1), &seen, 1));
    }
}
END_TEST

START_TEST(the_watch_asks_a_vehicle_without_tiles_even_when_nothing_else_would)
{
    unit.params.pedestrian_weight = unit.params.vehicle_weight = 0;
    start_tiles();
    int grants = 0;
    for (uint64_t last = 0; unit.frame < 200;) {
        hear(car(1, 10, 0));
        run(8000000);
        grants += grant_of(1) != NULL;
        last = grant_of(1) ? unit.frame : last;
        ck_assert_uint_le(unit.frame - last, 30);
    }
    ck_assert_int_lt(grants, 25);
}
END_TEST

static struct area area_of_tiles(uint16_t west, uint16_t south, uint16_t east, uint16_t north)
{
    return (struct area){west * TILE_PARTS, south * TILE_PARTS, east * TILE_PARTS,
                         north * TILE_PARTS};
}

START_TEST(a_basket_counts_what_it_lacks_across_two_words)
{
    struct basket basket = {0};
    basket.tiles[2][0] = UINT64_MAX << 62; /* Columns 62 to 64 of row 2. */
    basket.tiles[2][1] = 1;
    ck_assert_uint_eq(basket_lacks(&basket, area_of_tiles(60, 2, 70, 3)), 2 * 11 - 3);
    ck_assert_uint_eq(basket_lacks(&basket, area_of_tiles(63, 2, 64, 2)), 0);
    ck_assert_uint_eq(basket_lacks(&basket, area_of_tiles(65, 2, 79, 2)), 15);
    ck_assert_uint_eq(basket_lacks(&basket, area_of_tiles(0, 2, 62, 2)), 62);
}
END_TEST

START_TEST(a_mask_fits_a_request_at_any_radius)
{
    const double radii_m[] = {1, 70, 300, 1000};
    unit.params.radius_m = radii_m[_i];
    unit.params.tile_m = 0.5;
    start_tiles();
    struct cmass_beacon beacon = car(1, 5, 5);
    beacon.accepts_tiles = true;
    beacon.sensor_range_m = 10000;
    hear(beacon);
    run(20000000);
    ck_assert_ptr_nonnull(grant_of(1));
    const struct cmass_region *tiles = grant_of(1)->region;
    ck_assert_uint_le((tiles->columns * tiles->rows + 7) / 8, inspect_longest_mask(unit.scheduler));
    ck_assert_uint_le(inspect_longest_mask(unit.scheduler), 800);
}
END_TEST

/* 491 km from the site, true north is 4 degrees off the plane's: 4 m at the walker. */
START_TEST(tiles_follow_true_north_far_from_the_site)
{
    unit.params.role = CMASS_VEHICLE;
    unit.params.has_own_station = true;
    unit.params.own_station_id = 9;
    unit.params.latitude_deg = 49;
    unit.params.longitude_deg = 8.4;
    start_tiles();
    struct cmass_detection seen = walker(7, 0, 0, IDS(1));
    seen.box.centre = (struct cmass_position){CMASS_WGS84, 0, 0, 52.0005, 13.5001};
    for (int frame = 0; frame < 40; frame++) {
        for (uint32_t id = 1; id <= 9; id += 8) {
            struct cmass_beacon beacon = car(id, 0, 0);
            beacon.box.centre =
                (struct cmass_position){CMASS_WGS84, 0, 0, id == 1 ? 52.0006 : 52, 13.5};
            beacon.accepts_tiles = true;
            hear(beacon);
        }
        run(15000);
        tell(report_on(unit.frame, IDS(1, 9), &seen, 1));
        if (frame < 5)
            continue;
        const struct cmass_region *tiles = grant_of(1)->region;
        struct earth_plane plane;
        struct vec at;
        earth_plane_init(&plane, tiles->anchor.latitude_deg, tiles->anchor.longitude_deg,
                         (struct vec){0, 0});
        earth_to_local(&plane, 52.0005, 13.5001, &at);
        ck_assert(holds_square(tiles, at, 0.5));
    }
}
END_TEST

/* Reports the frame with every grant delivered, and with the lists of these stations. */
static void tell_with_lists(const uint32_t *listing, const struct cmass_detection *seen,
                            size_t count)
{
    uint32_t granted[8] = {0};
    for (size_t i = 0; i < unit.schedule->grant_count; i++)
        granted[i] = unit.schedule->grants[i]->station_id;
    struct cmass_report report = report_on(unit.frame, granted, seen, count);
    report.listing = listing;
    while (listing[report.listing_count])
        report.listing_count++;
    tell(report);
}

/* Three vehicles list. Walker 7 is in two lists, and walker 8 needs vehicles 1 and 2 together.
 * The band carries two tiles, so each grid must be shifted to hold a walker in one. */
START_TEST(uploads_go_in_bundles_to_what_no_list_holds)
{
    int bundles = 0;
    int wasted = 0;
    start_tiles();
    while (unit.frame < 100) {
        hear_tiler(1, -35, 0);
        hear_tiler(2, 35, 0);
        hear_tiler(3, 0, -60);
        run(2 * price_hz(GAIN_DB, 200) + 100);
        bool both = asks_for(1, 0, 10, 0.5) && asks_for(2, 0, 10, 0.5);
        bundles += both;
        for (uint32_t id = 1; id <= 3; id++)
            wasted += asks_for(id, -10, -30, 0.5);
        struct cmass_detection seen[] = {walker(7, -10, -30, NOBODY), walker(8, 0, 10, NOBODY)};
        seen[0].listed = IDS(1, 3);
        seen[0].listed_count = 2;
        seen[1].jointly = &(struct cmass_pair){1, 2};
        seen[1].jointly_count = 1;
        tell_with_lists(IDS(1, 2, 3), seen, both || unit.frame == 1 ? 2 : 1);
    }
    ck_assert_int_ge(bundles, 85);
    ck_assert_int_le(wasted, 20);
}
END_TEST

/* Nothing has weight, so only the watch buys. Beside the one that uploads, another only lists. */
START_TEST(the_watch_rests_while_a_list_covers_the_ground)
{
    uint32_t tiles[2] = {0, 0};
    unit.params.pedestrian_weight = unit.params.vehicle_weight = 0;
    start_tiles();
    while (unit.frame < 120) {
        struct cmass_beacon lister = car(2, 0, 0);
        lister.shares_sensor = false;
        lister.box.height_m = 3;
        hear(lister);
        hear_tiler(1, 0, 100);
        run(8000000);
        tiles[unit.frame > 60] += station_of(1).decision.tiles;
        tell_with_lists(unit.frame <= 60 ? IDS(2) : NOBODY, NULL, 0);
    }
    ck_assert_uint_gt(tiles[1], 300);
    ck_assert_uint_lt(tiles[0], tiles[1] / 4);
}
END_TEST

START_TEST(a_hint_draws_tiles_to_its_place)
{
    int asked = 0;
    start_tiles();
    while (unit.frame < 8) {
        struct cmass_beacon beacon = car(1, 10, 0);
        beacon.accepts_tiles = true;
        beacon.hint_count = (size_t)_i;
        beacon.hints[0] = (struct cmass_hint){-25, 13};
        hear(beacon);
        run(5000);
        asked += asks_for(1, -15, 13, 0.75);
        tell(report_on(unit.frame, IDS(1), NULL, 0));
    }
    ck_assert_int_eq(asked > 0, _i);
}
END_TEST

/* A tile takes 20 to 80 bytes, and from frame 100 on all of the 200 that the parameters say. */
START_TEST(grants_follow_what_tiles_really_cost)
{
    uint64_t random = 1;
    double sums[2][2] = {{0}};
    start_tiles();
    while (unit.frame < 200) {
        hear_tiler(1, 0, 0);
        run(30000);
        uint32_t granted = grant_of(1)->payload_bytes;
        uint32_t wanted = 0;
        for (size_t i = count_tiles(grant_of(1)->region); i > 0; i--)
            wanted += unit.frame > 100 ? 200 : 20 + random_below(&random, 61);
        struct cmass_receipt receipt = {1, wanted < granted ? wanted : granted, 0, 0};
        if (unit.frame % 100 > 80) {
            sums[unit.frame > 100][0] += receipt.bytes / (19.0 * granted);
            sums[unit.frame > 100][1] += receipt.bytes / (19.0 * wanted);
        }
        struct cmass_detection seen = walker(7, 10, 12, IDS(1));
        struct cmass_report report = report_on(unit.frame, IDS(1), &seen, 1);
        report.receipts = &receipt;
        report.receipt_count = 1;
        tell(report);
    }
    for (size_t i = 0; i < 2; i++)
        ck_assert_msg(sums[i][0] > 0.8 && sums[i][1] > 0.9, "%g of grants used, %g of needs met",
                      sums[i][0], sums[i][1]);
}
END_TEST

static bool overlap(uint32_t start, uint32_t size, uint32_t other_start, uint32_t other_size)
{
    return start < other_start + other_size && other_start < start + size;
}

static void check_grants(uint32_t budget_hz)
{
    bool slots = unit.params.sharing == CMASS_TIME;
    ck_assert_uint_le(unit.schedule->grant_count,
                      unit.params.max_grants ? unit.params.max_grants : 99);
    for (size_t k = 0; k < unit.schedule->grant_count; k++) {
        const struct cmass_grant *grant = unit.schedule->grants[k];
        double share = slots ? grant->duration_us / 1e5 : 1;
        double gain_db = station_of(grant->station_id).decision.gain_db;
        ck_assert(grant->offset_hz + grant->bandwidth_hz <= budget_hz &&
                  grant->start_us + grant->duration_us <= 100000 &&
                  grant->bandwidth_hz % unit.params.granule_hz == 0);
        /* Shannon's rate, at 23 dBm and a noise of -165 dBm in a hertz. */
        double snr = pow(10, (23 + gain_db + 165) / 10) / grant->bandwidth_hz;
        ck_assert_double_ge(share * 0.1 * grant->bandwidth_hz * log2(1 + snr) / 8 + 1e-6,
                            grant->payload_bytes);
        for (size_t j = 0; j < k; j++) {
            const struct cmass_grant *other = unit.schedule->grants[j];
            if (slots ? overlap(grant->start_us, grant->duration_us + 100, other->start_us,
                                other->duration_us + 100)
                      : overlap(grant->offset_hz, grant->bandwidth_hz, other->offset_hz,
                                other->bandwidth_hz))
                ck_abort_msg("grants overlap in frame %d", (int)unit.frame);
        }
    }
}

/*
 * Plain; with granules; with slots; with max_grants. Half of the uploads are lost,
 * so grants widen.
 */
START_TEST(tiles_keep_every_rule_of_grants_in_a_crowd)
{
    struct crowd crowd;
    crowd_init(&crowd, (uint64_t)_i, 16, 60, 40);
    unit.params.link_adaptation = true;
    unit.params.granule_hz = _i == 1 ? 50000 : 1;
    unit.params.sharing = _i == 2 ? CMASS_TIME : CMASS_FREQUENCY;
    unit.params.max_grants = _i == 3 ? 3 : 0;
    start_tiles();
    size_t grants = 0;
    while (unit.frame < 80) {
        uint32_t budget_hz = 100000U << unit.frame % 7;
        run_crowd(&crowd, budget_hz);
        check_grants(budget_hz);
        grants += unit.schedule->grant_count;
        struct cmass_report report = *crowd_report(&crowd, unit.schedule);
        report.delivered_count /= 1 + (size_t)(unit.frame % 2);
        tell(report);
    }
    ck_assert_uint_gt(grants, 100);
    pool_free(&crowd.pool);
}
END_TEST

void add_tile_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "tiles");
    tcase_add_loop_test(tests, a_narrow_band_buys_the_tiles_under_a_track_and_its_context, 0, 2);
    tcase_add_test(tests, ground_that_a_nearer_unit_watches_is_not_bought);
    tcase_add_loop_test(tests, a_tram_on_the_rim_is_asked_for_whole, 0, 16);
    tcase_add_loop_test(tests, a_mask_outgrows_the_region_only_for_one_who_has_delivered, 0, 2);
    tcase_add_test(tests, a_vehicle_without_tiles_gets_the_whole_region_in_the_same_plan);
    tcase_add_test(tests, spectrum_that_would_buy_next_to_nothing_is_left);
    tcase_add_loop_test(tests, no_open_ground_goes_unasked_for_longer_than_the_watch, 0, 3);
    tcase_add_test(tests, the_watch_leaves_a_limited_link_room_for_its_tracks);
    tcase_add_test(tests, the_watch_asks_a_vehicle_without_tiles_even_when_nothing_else_would);
    tcase_add_test(tests, a_basket_counts_what_it_lacks_across_two_words);
    tcase_add_loop_test(tests, a_mask_fits_a_request_at_any_radius, 0, 4);
    tcase_add_test(tests, tiles_follow_true_north_far_from_the_site);
    tcase_add_test(tests, uploads_go_in_bundles_to_what_no_list_holds);
    tcase_add_test(tests, the_watch_rests_while_a_list_covers_the_ground);
    tcase_add_loop_test(tests, a_hint_draws_tiles_to_its_place, 0, 2);
    tcase_add_test(tests, grants_follow_what_tiles_really_cost);
    tcase_add_loop_test(tests, tiles_keep_every_rule_of_grants_in_a_crowd, 0, 4);
}
