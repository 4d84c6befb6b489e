/* Invented stations and forged sources. With FIGURES set, the tests print what they measure. */
#include "engine/peers/credit.h"
#include "lib/base/random.h"
#include "tests/engine/rig.h"

#define HONEST 12
#define FIRST_INVENTED 1000
#define FLOODER 7000
#define REPORT_LAG 3
#define EXEMPT "radio: {pull_to: 127.0.0.1:1}\n"

#define FIGURE(...) (getenv("FIGURES") ? (void)fprintf(stderr, __VA_ARGS__) : (void)0)

/* Honest cars on a ring, each of which alone sees a walker further out. Reports are late. */
struct road {
    struct rig *rig;
    uint32_t cars;
    bool own_addresses;
    uint32_t beacon_every; /* Frames. */
    uint32_t uploads[REPORT_LAG][RIG_MAX_GRANTS];
    size_t upload_counts[REPORT_LAG];
    uint64_t honest_hz;
    unsigned grants[RIG_MAX_GRANTS];
};

static double bearing_of(uint32_t car)
{
    return 2 * M_PI * car / HONEST + floor(car / (double)HONEST) * 0.01;
}

static void report_late(struct road *road)
{
    struct rig *rig = road->rig;
    uint32_t *uploads = road->uploads[rig->frame % REPORT_LAG];
    size_t count = road->upload_counts[rig->frame % REPORT_LAG];
    struct cmass_detection walkers[HONEST];
    for (uint32_t car = 0; car < HONEST; car++) {
        walkers[car] = walker_at(car, 60 * sin(bearing_of(car)), 60 * cos(bearing_of(car)));
        for (size_t i = 0; i < count; i++) {
            if (uploads[i] == car) {
                walkers[car].alone = &uploads[i];
                walkers[car].alone_count = 1;
            }
        }
    }
    rig_part(rig,
             (struct cmass_report){.frame = rig->frame - REPORT_LAG,
                                   .delivered = uploads,
                                   .delivered_count = count,
                                   .detections = walkers,
                                   .detection_count = HONEST},
             0, 1);
}

static void road_frame(struct road *road)
{
    struct rig *rig = road->rig;
    for (uint32_t car = 0; car < road->cars; car++) {
        if (road->beacon_every && (rig->frame + car) % road->beacon_every != 0)
            continue;
        double radius_m = car < HONEST ? 30 : 80 + car / 4.0;
        struct cmass_beacon beacon =
            car_at(car, radius_m * sin(bearing_of(car)), radius_m * cos(bearing_of(car)));
        beacon.accepts_tiles = true;
        rig_beacon(rig, road->own_addresses ? GATEWAY + car : GATEWAY, beacon);
    }
    if (rig->frame >= REPORT_LAG)
        report_late(road);
    size_t slot = (size_t)(rig->frame % REPORT_LAG);
    rig_frame(rig);
    road->upload_counts[slot] = 0;
    for (size_t i = 0; i < rig->grant_count; i++) {
        uint32_t id = rig->grants[i].station_id;
        if (id < road->cars) {
            road->uploads[slot][road->upload_counts[slot]++] = id;
            road->honest_hz += rig->grants[i].bandwidth_hz;
            road->grants[id]++;
        }
    }
}

static void road_frames(struct road *road, int count)
{
    for (; count > 0; count--)
        road_frame(road);
}

static const struct flood {
    const char *name;
    uint32_t per_frame;
    uint32_t sources;
    uint32_t ids; /* They come round after so many. */
    bool sharing;
} floods[] = {
    {"one source, 40 stations", 40, 1, 40, true},
    {"one source, 200 stations", 200, 1, 200, true},
    {"one source, 2,000 new stations a frame", 2000, 1, UINT32_MAX / 2, true},
    {"one source, 200 that only block", 200, 1, 200, false},
    {"8 sources, 400 stations", 400, 8, 400, true},
    {"a new source and station each frame", 1, 50000, 50000, true},
    {"500 new sources and stations a frame", 500, 50000, 50000, true},
};

static void send_flood(struct rig *rig, const struct flood *flood)
{
    for (uint32_t i = 0; i < flood->per_frame; i++) {
        uint32_t serial = (uint32_t)((rig->frame * flood->per_frame + i) % flood->ids);
        uint64_t state = serial;
        double bearing = random_between(&state, 0, 2 * M_PI);
        struct cmass_beacon beacon =
            car_at(FIRST_INVENTED + serial, 45 * sin(bearing), 45 * cos(bearing));
        beacon.box.length_m = beacon.box.width_m = 12;
        beacon.channel_gain_db = -50;
        beacon.shares_sensor = flood->sharing;
        rig_beacon(rig, FLOODER + serial % flood->sources, beacon);
        struct address source = source_at(FLOODER);
        engine_receive(rig->engine, PORT_RADIO, &source, (const uint8_t *)&state, sizeof state, 0);
    }
}

START_TEST(known_covs_keep_their_slots_bandwidth_and_sight)
{
    const struct flood *flood = &floods[_i / 2];
    struct road road = {.rig = rig_new(EXTERNAL), .cars = HONEST, .own_addresses = _i % 2};
    road_frames(&road, 30);
    char *known = strdup(rig_member(road.rig, report_topology, ""));
    assert_holds(known, "{\"station_id\":11,\"track_ids\":[11]}");
    road.honest_hz = 0;
    road_frames(&road, 50);
    double calm_hz = (double)road.honest_hz;

    road.honest_hz = 0;
    for (int frame = 0; frame < 50; frame++) {
        send_flood(road.rig, flood);
        road_frame(&road);
        ck_assert_str_eq(rig_member(road.rig, report_topology, ""), known);
    }
    double kept = (double)road.honest_hz / calm_hz;
    FIGURE("%s, honest cars on %s: they keep %.0f%%\n", flood->name,
           _i % 2 ? "their own addresses" : "a gateway", 100 * kept);
    ck_assert_msg(kept >= 0.8, "%s: %.2f", flood->name, kept);
    free(known);
    rig_free(road.rig);
}

START_TEST(an_honest_newcomer_gets_in_during_a_flood)
{
    struct road road = {.rig = rig_new(EXTERNAL), .cars = HONEST - 1, .own_addresses = _i};
    road_frames(&road, 10);
    for (int frame = 0; frame < 42; frame++) {
        road.cars += frame == 40;
        send_flood(road.rig, &floods[2]);
        road_frame(&road);
    }
    ck_assert_uint_gt(road.grants[HONEST - 1], 0);
    ck_assert_uint_gt(rig_drops(road.rig, DROP_STATIONS_FULL), 0);
    rig_free(road.rig);
}

START_TEST(a_gateway_with_256_stations_is_served_in_full)
{
    /* From its first beacon on, and also when a flood has filled the table before. */
    struct road road = {
        .rig = rig_new(EXTERNAL "payload: {bytes_per_m2: 0.1}\nsite: {own_station_id: 999}\n")};
    for (int frame = 0; frame < 12; frame++) {
        road.cars = frame < 2 ? 0 : 256;
        if (_i)
            send_flood(road.rig, &floods[2]);
        road_frame(&road);
    }
    for (uint32_t car = 0; car < 256; car++)
        if (road.grants[car] != 10)
            ck_abort_msg("station %u had %u grants", (unsigned)car, road.grants[car]);
    rig_free(road.rig);
}

START_TEST(a_source_that_never_delivers_is_retried_ever_less_and_can_recover)
{
    struct road road = {.rig = rig_new(EXTERNAL), .cars = 2};
    road_frames(&road, 10);
    size_t late_grants = 0;
    for (uint32_t frame = 0; frame < 200; frame++) {
        rig_beacon(road.rig, FLOODER, car_at(FIRST_INVENTED + frame, 100, frame % 25 * 4));
        road_frame(&road);
        late_grants += frame >= 10 ? road.rig->grant_count - 2 : 0;
    }
    /* It has failed by 0.5 s, so it is tried again at 1, 2, 4, 8 and 16 s. */
    ck_assert_uint_eq(late_grants, 5);

    for (int frame = 0; frame < 90; frame++) {
        rig_beacon(road.rig, GATEWAY, car_at(0, 0, 30));
        rig_beacon(road.rig, FLOODER, car_at(500, 100, -50));
        rig_frame(road.rig);
        rig_deliver_all(road.rig);
    }
    ck_assert(rig_pull(road.rig, 500) && rig_number(road.rig, report_status, "held") == 0);
    rig_free(road.rig);
}

START_TEST(a_live_station_is_not_redirected_but_a_silent_one_can_move)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (int frame = 0; frame < 60; frame++) {
        if (frame > 0)
            rig_beacon(rig, FLOODER, car_at(1, -50, 0));
        if (frame <= 30 && frame % 10 == 0)
            rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
        rig_frame(rig);
        ck_assert_uint_eq(rig_pull(rig, 1)->to.port, frame <= 55 ? GATEWAY : FLOODER);
        ck_assert(rig_number(rig, report_vehicles, "vehicles/0/east_m") ==
                  (frame <= 55 ? 10 : -50));
        rig_deliver_all(rig);
    }
    ck_assert_uint_eq(rig_drops(rig, DROP_STATION_TAKEN), 55);
    rig_free(rig);
}

static const char *const long_pulls[] = {
    "",
    TILES,
    "radio: {sharing: time}\nperception: {upload_to: "
    "'https://fusion.example.org/a/long/path/for/uploads'}\n",
};

START_TEST(a_forged_address_gets_three_times_its_bytes_and_an_allowance)
{
    /* No report comes, but for those that name the own sensor, whose id the forger uses too. */
    uint32_t sources = _i % 2 ? 400 : 1;
    /* Few enough from one source that its pulls outrun what its beacons earn. */
    uint32_t stations = _i % 2 ? 400 : 30;
    char yaml[400];
    snprintf(yaml, sizeof yaml,
             EXTERNAL
             "payload: {bytes_per_m2: 0.01}\nsite: {own_station_id: 999, radius_m: 40}\n%s",
             long_pulls[_i / 2]);
    struct rig *rig = rig_new(yaml);
    size_t in[400] = {0};
    size_t out[400] = {0};
    size_t beyond = 0;
    for (uint32_t frame = 0; frame < 40; frame++) {
        for (uint32_t id = 0; frame % 20 == 0 && id < stations; id++) {
            struct cmass_beacon beacon = car_at(id ? id : 999, id % 20 * 5, floor(id / 20.0) * 5);
            beacon.accepts_tiles = true;
            in[id % sources] += rig_beacon(rig, FLOODER + id % sources, beacon);
        }
        rig_frame(rig);
        if (frame == 0)
            rig_part(rig,
                     (struct cmass_report){.delivered = (uint32_t[]){999}, .delivered_count = 1}, 0,
                     1);
        for (size_t i = 0; i < rig->pull_count; i++)
            out[rig->pulls[i].to.port - FLOODER] += rig->pulls[i].size;
        beyond = 0;
        for (uint32_t i = 0; i < sources; i++) {
            if (out[i] > 3 * in[i] + CREDIT_ALLOWANCE_BYTES)
                ck_abort_msg("%zu bytes for %zu", out[i], in[i]);
            beyond += out[i] > 3 * in[i] ? out[i] - 3 * in[i] : 0;
        }
        ck_assert_uint_le(beyond, CREDIT_POOL_BYTES + frame * CREDIT_POOL_BYTES_PER_S / 10);
    }
    FIGURE("%u forged addresses, 4 s: %zu bytes beyond three times theirs\n", (unsigned)sources,
           beyond);
    ck_assert_uint_gt(beyond, 0);
    rig_free(rig);
}

START_TEST(the_limit_costs_honest_vehicles_at_1_hz_nothing)
{
    /* radio.pull_to is exempt from it, and so shows what they would get without. */
    struct road roads[2] = {{.rig = rig_new(_i / 2 ? EXTERNAL TILES : EXTERNAL)},
                            {.rig = rig_new(_i / 2 ? EXTERNAL TILES EXEMPT : EXTERNAL EXEMPT)}};
    for (int frame = 0; frame < 75; frame++) {
        for (size_t i = 0; i < 2; i++) {
            roads[i].cars = 1 + (uint32_t)frame / 3;
            roads[i].own_addresses = _i % 2;
            roads[i].beacon_every = 10;
            road_frame(&roads[i]);
        }
        ck_assert_mem_eq(roads[0].grants, roads[1].grants, sizeof roads[0].grants);
    }
    ck_assert_uint_gt(roads[0].grants[0], 20);
    rig_free(roads[0].rig);
    rig_free(roads[1].rig);
}

TCase *flood_cases(void)
{
    TCase *cases = tcase_create("floods");
    tcase_add_loop_test(cases, known_covs_keep_their_slots_bandwidth_and_sight, 0,
                        2 * COUNT_OF(floods));
    tcase_add_loop_test(cases, an_honest_newcomer_gets_in_during_a_flood, 0, 2);
    tcase_add_loop_test(cases, a_gateway_with_256_stations_is_served_in_full, 0, 2);
    tcase_add_test(cases, a_source_that_never_delivers_is_retried_ever_less_and_can_recover);
    tcase_add_test(cases, a_live_station_is_not_redirected_but_a_silent_one_can_move);
    tcase_add_loop_test(cases, a_forged_address_gets_three_times_its_bytes_and_an_allowance, 0,
                        2 * COUNT_OF(long_pulls));
    tcase_add_loop_test(cases, the_limit_costs_honest_vehicles_at_1_hz_nothing, 0, 4);
    return cases;
}
