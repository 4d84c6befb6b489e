/* The reports behind cmassctl. */
#include "tests/engine/rig.h"

static void three_cars(struct rig *rig)
{
    struct cmass_beacon first = car_at(3, 10.5, -20);
    first.box.heading_deg = -90;
    first.box.length_m = 5;
    first.box.width_m = 2;
    rig_beacon(rig, GATEWAY, first);
    rig_beacon(rig, GATEWAY, car_at(20, 30, 0));
    rig_beacon(rig, GATEWAY, car_at(100, -30, 0));
    rig_frame(rig);
}

/* Station 3 sees tracks 7 and 9, and needs 20 for track 8. The last frame has room for two. */
static struct rig *junction(void)
{
    struct rig *rig = rig_new(EXTERNAL "scheduler: {lambda: 0.25, beta: 0.1}\n"
                                       "payload: {bytes_per_m2: 0, overhead_bytes: 12500}\n"
                                       "radio: {max_bits_per_hz: 1}\nsite: {own_station_id: 50}\n");
    three_cars(rig);
    struct cmass_detection seen[] = {walker_at(9, 0, 30), walker_at(8, 5, 30),
                                     walker_at(7, 10, 30)};
    seen[0].alone = seen[2].alone = (uint32_t[]){3};
    seen[0].alone_count = seen[2].alone_count = 1;
    seen[1].jointly = &(struct cmass_pair){20, 3};
    seen[1].jointly_count = 1;
    rig_part(rig,
             (struct cmass_report){.delivered = (uint32_t[]){3, 20, 100, 50},
                                   .delivered_count = 4,
                                   .detections = seen,
                                   .detection_count = 3,
                                   .pairs_replayed = true},
             0, 1);
    rig_budget(rig, (struct budget){.bandwidth_hz = 2500000});
    three_cars(rig);
    return rig;
}

START_TEST(vehicles_and_objects_are_listed_by_id)
{
    struct rig *rig = junction();
    assert_holds(rig_member(rig, report_vehicles, "vehicles/0"),
                 "{\"station_id\":3,\"east_m\":10.5,\"north_m\":-20.0,\"heading_deg\":270.0,"
                 "\"speed_mps\":0.0,\"length_m\":5.0,\"width_m\":2.0,");
    ck_assert(rig_number(rig, report_vehicles, "vehicles/2/station_id") == 100);
    ck_assert_str_eq(rig_member(rig, report_vehicles, "vehicles/3"), "");
    assert_holds(rig_member(rig, report_objects, "objects/0"),
                 "{\"track_id\":7,\"kind\":\"pedestrian\",\"east_m\":10.0,\"north_m\":30.0,");
    ck_assert_str_eq(rig_member(rig, report_topology, ""),
                     "{\"alone\":[{\"station_id\":3,\"track_ids\":[7,9]}],"
                     "\"jointly\":[{\"first\":3,\"second\":20,\"track_ids\":[8]}]}");
    rig_free(rig);
}

START_TEST(schedule_shows_what_was_sent)
{
    /* 100,000 bits in 0.1 s at 1 bit/s/Hz take 1 MHz. */
    struct rig *rig = junction();
    assert_holds(rig_member(rig, report_schedule, ""),
                 "\"budget_hz\":2500000,\"granted_hz\":2000000,\"unspent_hz\":500000,");
    assert_holds(rig_member(rig, report_schedule, "grants/1"),
                 "{\"station_id\":20,\"bandwidth_hz\":1000000,\"offset_hz\":1000000,\"payload_"
                 "bytes\":12500,");
    rig_free(rig);
}

static uint32_t explained;

static void explain(const struct engine *engine, struct writer *writer)
{
    ck_assert(report_explain(engine, explained, writer));
}

START_TEST(explain_gives_the_terms_and_the_rival)
{
    /* It detects 2 and brings half of another nearer: 0.75 * 2, and 0.25 * 2.5. */
    struct rig *rig = junction();
    explained = 3;
    ck_assert_str_eq(rig_member(rig, explain, "score"),
                     "{\"actual\":1.5,\"pending\":0.625,\"uncertainty\":0.0,\"staleness\":0.1,"
                     "\"total\":2.225,\"per_mhz\":2.225}");
    ck_assert_str_eq(rig_member(rig, explain, "partners"),
                     "[{\"station_id\":20,\"verdict\":\"picked\",\"track_ids\":[8]}]");
    ck_assert_str_eq(rig_member(rig, explain, "source"), "\"127.0.0.1:5000\"");
    ck_assert(rig_number(rig, explain, "grant/bandwidth_hz") == 1e6);
    explained = 100;
    assert_holds(rig_member(rig, explain, ""), "\"granted\":false,\"verdict\":\"outbid\"");
    ck_assert(rig_number(rig, explain, "cost_hz") == 1e6);
    ck_assert(rig_number(rig, explain, "beaten_by/station_id") == 20);
    explained = 50;
    ck_assert_str_eq(rig_member(rig, explain, "verdict"), "\"own_sensor\"");
    ck_assert(!report_explain(rig->engine, 4, NULL));
    rig_free(rig);
}

START_TEST(explain_shows_tiles_and_where_newcomers_are_expected)
{
    /* At 12.5 bytes a square metre, a tile of 4 m is 200 bytes. */
    struct rig *rig = rig_new(EXTERNAL TILES "radio: {bandwidth_mhz: 0.05}\n");
    struct cmass_beacon beacon = car_at(3, 10, 0);
    beacon.accepts_tiles = true;
    rig_beacon(rig, GATEWAY, beacon);
    rig_frame(rig);
    explained = 3;
    double tiles = rig_number(rig, explain, "grant/tiles");
    ck_assert(tiles > 0 && tiles * 200 == rig->grants[0].payload_bytes);
    char path[64];
    for (int run = 0; tiles > 0; run++) {
        snprintf(path, sizeof path, "grant/tile_runs/%d/tiles", run);
        tiles -= rig_number(rig, explain, path);
    }
    ck_assert(tiles == 0);
    assert_holds(rig_member(rig, explain, "score"), "{\"tracked\":0.0,\"unseen\":");
    ck_assert(rig_number(rig, explain, "expected_newcomers/0/unseen") >=
              rig_number(rig, explain, "expected_newcomers/9/unseen"));
    ck_assert_str_eq(rig_member(rig, explain, "expected_newcomers/10"), "");
    ck_assert(rig_number(rig, report_status, "unspent_hz") == 50000 - rig->grants[0].bandwidth_hz);
    rig_free(rig);
}

START_TEST(status_counts_and_times_frames)
{
    struct rig *rig = junction();
    ck_assert_str_eq(rig_member(rig, report_status, "frame_time_us"),
                     "{\"p50\":0,\"p99\":0,\"max\":0}");
    engine_count_frame_time(rig->engine, 999999); /* It will have left the window. */
    for (uint64_t i = 0; i < 6000; i++)
        engine_count_frame_time(rig->engine, 1 + i * 7 % 1000);
    engine_count_missed_frames(rig->engine, 4);
    engine_count_drops(rig->engine, DROP_TRUNCATED, 2);
    const char *status = rig_member(rig, report_status, "");
    assert_holds(status,
                 "\"frame\":1,\"frames_run\":2,\"frames_missed\":4,"
                 "\"frame_time_us\":{\"p50\":500,\"p99\":990,\"max\":1000},\"vehicles\":3,");
    assert_holds(status, "\"objects\":3,");
    assert_holds(status, "\"rejected\":{\"truncated\":2}");

    const struct engine_counters *counters = engine_counters(rig->engine);
    ck_assert(counters->covs_sum == 6 && counters->objects_sum == 3);
    ck_assert(counters->asked_hz_sum == 6000000 && counters->granted_hz_sum == 5000000);

    char *metrics = rig_text(rig, report_status, WRITER_METRICS);
    assert_holds(metrics, "\ncmass_frame_time_seconds{statistic=\"p99\"} 0.00099\n");
    assert_holds(metrics, "\ncmass_rejected_total{reason=\"malformed\"} 0\n");
    assert_holds(metrics, "\ncmass_warning{warning=\"frames_missed\"} 1\n");
    assert_holds(metrics, "\ncmass_warning{warning=\"no_beacons\"} 0\n");
    free(metrics);
    rig_free(rig);
}

START_TEST(every_report_works_before_the_first_frame)
{
    report_fn *const reports[] = {report_status, report_vehicles, report_objects, report_topology,
                                  report_schedule};
    struct rig *rig = rig_new(EXTERNAL "site: {own_station_id: 50}\n");
    for (size_t i = 0; i < COUNT_OF(reports); i++) {
        ck_assert_int_eq(rig_member(rig, reports[i], "")[0], '{');
        free(rig_text(rig, reports[i], WRITER_TEXT));
    }
    rig_free(rig);
}

START_TEST(the_manual_explains_every_drop)
{
    char path[1024];
    const char *root = getenv("SOURCE_DIR");
    snprintf(path, sizeof path, "%s/man/cmass-protocol.7", root ? root : ".");
    FILE *file = fopen(path, "r");
    ck_assert_ptr_nonnull(file);
    static char page[65536];
    ck_assert_uint_lt(fread(page, 1, sizeof page, file), sizeof page);
    fclose(file);
    for (enum drop drop = DROP_NONE + 1; drop < DROP_COUNT; drop++) {
        char entry[64];
        snprintf(entry, sizeof entry, "\n.It Cm %s\n", drop_name(drop));
        ck_assert_msg(strstr(page, entry), "%s is missing", drop_name(drop));
    }
}

TCase *view_cases(void)
{
    TCase *cases = tcase_create("views");
    tcase_add_test(cases, vehicles_and_objects_are_listed_by_id);
    tcase_add_test(cases, schedule_shows_what_was_sent);
    tcase_add_test(cases, explain_gives_the_terms_and_the_rival);
    tcase_add_test(cases, explain_shows_tiles_and_where_newcomers_are_expected);
    tcase_add_test(cases, status_counts_and_times_frames);
    tcase_add_test(cases, every_report_works_before_the_first_frame);
    tcase_add_test(cases, the_manual_explains_every_drop);
    return cases;
}
