/* Ticks, budgets, clocks, and what a frame sends. */
#include "tests/engine/rig.h"

START_TEST(an_empty_frame_is_answered_to_the_ticks_source)
{
    struct rig *rig = rig_new(EXTERNAL);
    ck_assert(rig_tick(rig, 0, 0));
    ck_assert(rig->part_count == 1 && rig->grant_count == 0 && rig->schedule_to.port == PERCEPTION);
    ck_assert(rig->schedule.frame == 0 && rig->schedule.budget_hz == 8000000);
    rig_free(rig);
}

START_TEST(the_system_clock_announces_and_takes_no_tick)
{
    struct rig *rig = rig_new("");
    ck_assert(!rig_tick(rig, 5, START_US));
    ck_assert_uint_eq(rig_drops(rig, DROP_WRONG_CLOCK), 1);
    rig_frame(rig);
    ck_assert(rig->schedule.frame == 6 && rig->schedule_to.port == 4742);
    engine_run_frame(rig->engine, 6, rig->time_us);
    ck_assert_uint_eq(engine_counters(rig->engine)->frames_run, 1);
    rig_free(rig);
}

START_TEST(a_pull_takes_the_form_of_the_vehicles_beacons)
{
    struct rig *rig = rig_new(
        "frame: {clock: external, upload_ms: 40}\n"
        "site: {latitude: 48, longitude: 11, id: 9, centre_north_m: 100, centre_east_m: 0}\n"
        "radio: {bandwidth_mhz: 20}\nperception: {upload_to: here}\n");
    rig_beacon(rig, 5001, car_at(1, 10, 0));
    rig_beacon(rig, 5002, car_on_earth(2, -10, 0));
    rig_frame(rig);
    const struct sent_pull *local = rig_pull(rig, 1);
    const struct sent_pull *global = rig_pull(rig, 2);
    ck_assert(local->to.port == 5001 && global->to.port == 5002 && local->port == PORT_RADIO);
    ck_assert(local->pull.region.anchor.north_m == 100 && local->pull.region.radius_m == 70);
    ck_assert_int_eq(global->pull.region.anchor.form, CMASS_WGS84);
    ck_assert_double_eq_tol(global->pull.region.anchor.latitude_deg, 48.0008994, 2e-7);
    ck_assert(local->pull.time_us == START_US && local->pull.deadline_us == START_US + 40000);
    ck_assert(local->pull.requester_id == 9 && local->pull.upload_to);
    ck_assert(!local->pull.has_user && local->pull.duration_us == 0);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(rig->grants[i].region.anchor.form, CMASS_LOCAL);
        ck_assert_uint_eq(rig->grants[i].bandwidth_hz, rig->pulls[i].pull.bandwidth_hz);
    }
    rig_free(rig);
}

START_TEST(a_radio_can_transmit_for_us)
{
    struct rig *rig = rig_new(EXTERNAL "radio: {pull_to: 127.0.0.1:7000}\n");
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    rig_frame(rig);
    ck_assert_uint_eq(rig_pull(rig, 1)->to.port, 7000);
    rig_free(rig);
}

START_TEST(slots_go_on_the_wire)
{
    struct rig *rig = rig_new(EXTERNAL "radio: {sharing: time, guard_us: 250}\n");
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    rig_beacon(rig, GATEWAY, car_at(2, -10, 0));
    rig_frame(rig);
    ck_assert_uint_eq(rig->pull_count, 2);
    const struct pull *first = &rig->pulls[0].pull;
    ck_assert(first->bandwidth_hz == 8000000 && first->offset_hz == 0 && first->duration_us > 0);
    ck_assert_uint_eq(rig->pulls[1].pull.start_us, first->start_us + first->duration_us + 250);
    rig_free(rig);
}

START_TEST(features_need_the_same_format_and_get_the_users_pose)
{
    struct rig *rig =
        rig_new(EXTERNAL "payload: {feature_format: 7}\n"
                         "site: {role: vehicle, own_station_id: 1, latitude: 48, longitude: 11}\n");
    struct cmass_beacon user = car_at(1, 0, 100);
    user.box.heading_deg = 30;
    struct cmass_beacon matching = car_on_earth(2, 20, 100);
    matching.feature_format = 7;
    rig_beacon(rig, GATEWAY, user);
    rig_beacon(rig, GATEWAY, matching);
    rig_beacon(rig, GATEWAY, car_at(3, -20, 100));
    rig_frame(rig);
    ck_assert_uint_eq(rig->pull_count, 1);
    const struct pull *pull = &rig_pull(rig, 2)->pull;
    ck_assert(pull->has_user && pull->feature_format == 7 && pull->region.shape == CMASS_BOX);
    ck_assert_double_eq_tol(pull->user.centre.latitude_deg, 48.0008994, 2e-7);
    ck_assert_double_eq_tol(pull->user.heading_deg, 30, 0.01);
    ck_assert_double_eq(rig->grants[0].user.centre.north_m, 100);
    rig_free(rig);
}

START_TEST(the_longest_pull_for_tiles_fits_at_any_radius)
{
    char yaml[600];
    snprintf(yaml, sizeof yaml,
             EXTERNAL TILES
             "site: {radius_m: %d, id: 4294967295, latitude: 48, longitude: 11}\n"
             "payload: {tile_m: 1, feature_format: 4294967295}\nradio: {sharing: time}\n"
             "perception: {upload_to: x%0127d}\n",
             (int[]){38, 70, 1000}[_i], 0);
    struct rig *rig = rig_new(yaml);
    rig->frame = UINT64_MAX;
    struct cmass_beacon cars[] = {car_at(UINT32_MAX, 10, 0), car_on_earth(2, -10, 0)};
    for (size_t i = 0; i < COUNT_OF(cars); i++) {
        cars[i].accepts_tiles = true;
        cars[i].feature_format = UINT32_MAX;
        rig_beacon(rig, GATEWAY, cars[i]);
    }
    rig_frame(rig); /* The rig checks each pull's size. */
    ck_assert_uint_gt(rig->pull_count, 0);
    for (size_t i = 0; i < rig->pull_count; i++) {
        const struct pull *pull = &rig->pulls[i].pull;
        ck_assert_int_eq(pull->region.shape, CMASS_TILES);
        ck_assert_int_eq(pull->region.anchor.form,
                         pull->station_id == 2 ? CMASS_WGS84 : CMASS_LOCAL);
    }
    rig_free(rig);
}

START_TEST(a_long_schedule_comes_in_parts)
{
    char yaml[400];
    snprintf(yaml, sizeof yaml,
             EXTERNAL "payload: {bytes_per_m2: 0.01}\nradio: {pull_to: 127.0.0.1:7000}\n"
                      "perception: {upload_to: x%0127d}\n",
             0);
    struct rig *rig = rig_new(yaml);
    for (uint32_t id = 0; id < 400; id++)
        rig_beacon(rig, GATEWAY, car_at(id, id % 20 * 5, floor(id / 20.0) * 5));
    rig_frame(rig);
    ck_assert(rig->grant_count == 400 && rig->part_count == 2 && rig->schedule.beacons_read == 400);
    ck_assert(!rig_tick(rig, 0, START_US));
    ck_assert(rig->grant_count == 400 && rig->part_count == 2);
    rig_free(rig);
}

START_TEST(a_repeated_tick_resends_the_schedule_alone)
{
    struct rig *rig = rig_new(EXTERNAL);
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    rig_frame(rig);
    uint32_t bandwidth_hz = rig->grants[0].bandwidth_hz;
    rig_beacon(rig, GATEWAY, car_at(2, 20, 0));
    struct settings narrow = settings_of(EXTERNAL "radio: {bandwidth_mhz: 7}\n");
    ck_assert_int_eq(engine_configure(rig->engine, &narrow), CMASS_OK);

    ck_assert(!rig_tick(rig, 0, START_US + 1));
    ck_assert(rig->pull_count == 0 && rig->grant_count == 1);
    ck_assert(rig->grants[0].bandwidth_hz == bandwidth_hz && rig->schedule.time_us == START_US);
    ck_assert(rig->schedule.budget_hz == 8000000 && rig->schedule.beacons_read == 1);
    rig_frame(rig);
    ck_assert(rig->grant_count == 2 && rig->schedule.budget_hz == 7000000);
    ck_assert_uint_eq(engine_counters(rig->engine)->frames_run, 2);
    rig_free(rig);
}

START_TEST(a_new_run_keeps_only_the_beacons_since_the_last_tick)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (uint32_t id = 1; id <= 512; id++)
        rig_beacon(rig, GATEWAY, car_at(id, id / 4.0, 0));
    rig_tick(rig, 7, START_US);
    rig_report(rig, (uint32_t[]){1}, 1, (struct cmass_detection[]){walker_at(1, 0, 20)});
    rig_frame(rig);
    rig_beacon(rig, GATEWAY, car_at(3, 30, 0));
    rig_tick(rig, 8, START_US);
    rig_budget(rig, (struct budget){.bandwidth_hz = 1});
    rig_report(rig, (uint32_t[]){1}, 1, (struct cmass_detection[]){walker_at(2, 0, 20)});

    /* Another simulator, with an id that was taken and one for which there was no room. */
    rig_beacon(rig, 5001, car_at(1, 10, 0));
    rig_beacon(rig, 5001, car_at(1000, 20, 0));
    ck_assert(rig_tick(rig, 0, 0));
    ck_assert(rig->schedule.budget_hz == 8000000 && rig->schedule.beacons_read == 2);
    ck_assert(rig_pull(rig, 1)->to.port == 5001 && rig_pull(rig, 1000));
    ck_assert(rig_number(rig, report_status, "vehicles") == 2);
    ck_assert(rig_number(rig, report_status, "objects") == 0);
    ck_assert_uint_eq(rig_all_drops(rig), 0);
    rig_free(rig);
}

static uint32_t next_budget_hz(struct rig *rig)
{
    rig_frame(rig);
    return rig->schedule.budget_hz;
}

START_TEST(a_budget_holds_until_it_expires_or_is_replaced)
{
    struct rig *rig = rig_new(_i ? EXTERNAL : "");
    rig_budget(rig, (struct budget){.bandwidth_hz = 9000000});
    ck_assert_uint_eq(next_budget_hz(rig), 8000000);
    rig_budget(rig, (struct budget){.bandwidth_hz = 0});
    rig->time_us += 3600000000;
    ck_assert(next_budget_hz(rig) == 0);
    rig->time_us += 3600000000;
    ck_assert(next_budget_hz(rig) == 0);
    rig_budget(rig, (struct budget){1000, true, 200});
    const uint32_t expected_hz[] = {1000, 1000, 8000000, 8000000};
    for (size_t i = 0; i < COUNT_OF(expected_hz); i++)
        ck_assert_uint_eq(next_budget_hz(rig), expected_hz[i]);
    rig_free(rig);
}

START_TEST(a_clock_step_ages_nothing)
{
    int64_t step_us = _i ? 3600000000 : -3600000000;
    struct rig *rig = rig_new("");
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    rig_budget(rig, (struct budget){7000000, true, 200});
    rig_frame(rig);
    rig_beacon(rig, GATEWAY, car_at(2, 20, 0));
    engine_clock_stepped(rig->engine, step_us);
    rig->time_us += (uint64_t)step_us;
    ck_assert(next_budget_hz(rig) == 7000000 && rig->grant_count == 2);
    ck_assert(next_budget_hz(rig) == 8000000);
    rig->time_us += 3000000;
    rig_frame(rig);
    ck_assert_uint_eq(rig->grant_count, 0);
    rig_free(rig);
}

START_TEST(a_tick_whose_time_goes_back_is_a_clock_step)
{
    struct rig *rig = rig_new(EXTERNAL);
    rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
    rig_frame(rig);
    ck_assert(rig_tick(rig, 1, 5));
    ck_assert(rig->grant_count == 1 && rig->schedule.time_us == 5);
    ck_assert(rig_tick(rig, UINT64_MAX, CODEC_MAX_TIME_US));
    ck_assert_uint_eq(rig->grant_count, 0);
    rig_free(rig);
}

START_TEST(refused_settings_change_nothing)
{
    struct rig *rig = rig_new(EXTERNAL);
    struct settings moved = settings_of(EXTERNAL "site: {east_m: 5}\nradio: {bandwidth_mhz: 1}\n");
    struct settings other_clock = settings_of("");
    ck_assert_int_eq(engine_configure(rig->engine, &moved), CMASS_FIXED);
    ck_assert_int_eq(engine_configure(rig->engine, &other_clock), CMASS_FIXED);
    ck_assert_uint_eq(next_budget_hz(rig), 8000000);
    rig_free(rig);
}

START_TEST(under_its_g5_a_frames_requests_are_one_packet)
{
    struct rig *rig = rig_new(_i ? EXTERNAL TILES "radio: {profile: its-g5, pull_to: 127.0.0.1:1}\n"
                                 : EXTERNAL "radio: {profile: its-g5, pull_to: 127.0.0.1:1}\n");
    for (int frame = 0; frame < 5; frame++) {
        for (uint32_t id = 1; id <= 40; id++) {
            struct cmass_beacon beacon = car_at(id << 26, 50 * cos(id), 50 * sin(id));
            beacon.accepts_tiles = true;
            rig_beacon(rig, GATEWAY, beacon);
        }
        rig_frame(rig);
        ck_assert_uint_ge(rig->grant_count, 3);
        ck_assert_uint_eq(rig->pull_count, rig->grant_count);
        for (size_t i = 0; i < rig->pull_count; i++) {
            const struct pull *pull = &rig->pulls[i].pull;
            ck_assert_uint_eq(rig->pulls[i].size, rig->pulls[0].size);
            ck_assert(pull->frame == rig->schedule.frame && pull->time_us == rig->schedule.time_us);
            ck_assert(pull->deadline_us == pull->time_us + PERIOD_US && pull->burst_count > 0);
            ck_assert_uint_eq(pull->payload_bytes, rig->grants[i].payload_bytes);
        }
        rig_deliver_all(rig);
    }
    rig_free(rig);
}

TCase *frame_cases(void)
{
    TCase *cases = tcase_create("frames");
    tcase_add_test(cases, an_empty_frame_is_answered_to_the_ticks_source);
    tcase_add_test(cases, the_system_clock_announces_and_takes_no_tick);
    tcase_add_test(cases, a_pull_takes_the_form_of_the_vehicles_beacons);
    tcase_add_test(cases, a_radio_can_transmit_for_us);
    tcase_add_test(cases, slots_go_on_the_wire);
    tcase_add_test(cases, features_need_the_same_format_and_get_the_users_pose);
    tcase_add_loop_test(cases, the_longest_pull_for_tiles_fits_at_any_radius, 0, 3);
    tcase_add_test(cases, a_long_schedule_comes_in_parts);
    tcase_add_test(cases, a_repeated_tick_resends_the_schedule_alone);
    tcase_add_test(cases, a_new_run_keeps_only_the_beacons_since_the_last_tick);
    tcase_add_loop_test(cases, a_budget_holds_until_it_expires_or_is_replaced, 0, 2);
    tcase_add_loop_test(cases, a_clock_step_ages_nothing, 0, 2);
    tcase_add_test(cases, a_tick_whose_time_goes_back_is_a_clock_step);
    tcase_add_test(cases, refused_settings_change_nothing);
    tcase_add_loop_test(cases, under_its_g5_a_frames_requests_are_one_packet, 0, 2);
    return cases;
}
