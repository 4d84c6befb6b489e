#include "engine/health.h"
#include "tests/engine/rig.h"

/* The names of the warnings that stand, with a space after each. */
static const char *warnings(const struct rig *rig)
{
    struct health health;
    health_check(rig->engine, &health);
    static char names[512];
    size_t length = 0;
    names[0] = '\0';
    for (enum warning warning = 0; warning < WARNING_COUNT; warning++)
        if (health.messages[warning][0])
            length += (size_t)snprintf(names + length, sizeof names - length, "%s ",
                                       warning_name(warning));
    ck_assert_int_eq(health.ok, length == 0);
    return names;
}

static const char *first_message(const struct rig *rig)
{
    return rig_member(rig, report_status, "warnings/0/message");
}

static void drive(struct rig *rig, struct cmass_beacon beacon, int frames)
{
    for (; frames > 0; frames--) {
        rig_beacon(rig, GATEWAY, beacon);
        beacon.time_us += beacon.time_us ? PERIOD_US : 0;
        rig_frame(rig);
        rig_deliver_all(rig);
    }
}

START_TEST(silence_is_noticed_and_forgiven)
{
    struct rig *rig = rig_new(EXTERNAL);
    ck_assert_str_eq(warnings(rig), "no_frames no_beacons ");
    drive(rig, car_at(1, 10, 0), 30);
    assert_holds(rig_member(rig, report_status, ""), "{\"healthy\":true,\"warnings\":[],");
    for (int frame = 0; frame < 20; frame++)
        rig_frame(rig);
    ck_assert_str_eq(warnings(rig), "no_reports ");
    assert_holds(first_message(rig), "is the perception process running?");
    rig_part(rig, (struct cmass_report){.frame = 1000}, 0, 1);
    assert_holds(first_message(rig), "unknown_frame");
    for (int frame = 0; frame < 20; frame++)
        rig_frame(rig);
    ck_assert_str_eq(warnings(rig), "no_beacons no_reports ");
    drive(rig, car_at(1, 10, 0), 2);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

static const struct {
    const char *yaml;
    bool wgs84;
    double east_m;
    double gain_db;
    int64_t clock_error_us;
    const char *warnings;
    const char *message;
} faults[] = {
    {"", false, 5000, -70, 0, "beacons_far ", "5000 m"},
    {"site: {latitude: 11, longitude: 48}", true, 10, -70, 0, "beacons_far ", "swapped"},
    {"", true, 10, -70, 0, "no_beacons no_origin ", "no beacons"},
    {"radio: {allow: [private]}", false, 10, -70, 0, "no_beacons ", "radio.allow"},
    {"radio: {bandwidth_mhz: 0.1}", false, 10, -70, 0, "no_grant_fits ", "budget of 0.100 MHz"},
    {"", false, 10, -160, 0, "no_grant_fits ", "too weak"},
    {"", false, 10, -70, 37000000, "clock_skew ", "37.0 s ahead"},
    {"", false, 10, -70, -1500000, "clock_skew ", "1.5 s behind"},
    {"site: {role: vehicle, own_station_id: 9}", false, 10, -70, 0, "no_user ", "station 9"},
};

START_TEST(each_cause_has_its_warning)
{
    struct rig *rig = rig_new(faults[_i].yaml);
    struct cmass_beacon beacon =
        (faults[_i].wgs84 ? car_on_earth : car_at)(1, faults[_i].east_m, 0);
    beacon.channel_gain_db = faults[_i].gain_db;
    beacon.time_us = rig->time_us + (uint64_t)faults[_i].clock_error_us;
    drive(rig, beacon, 5);
    ck_assert_str_eq(warnings(rig), faults[_i].warnings);
    assert_holds(first_message(rig), faults[_i].message);
    rig_free(rig);
}

START_TEST(one_wrong_clock_among_right_ones_is_not_ours)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (uint32_t id = 1; id <= 3; id++) {
        struct cmass_beacon beacon = car_at(id, 10 * id, 0);
        beacon.time_us = rig->time_us - (id == 1 ? 60000000 : 0);
        rig_beacon(rig, GATEWAY, beacon);
    }
    rig_frame(rig);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

START_TEST(cams_tell_of_a_wrong_clock_too)
{
    struct rig *rig = rig_new(EXTERNAL ON_EARTH);
    struct cmass_beacon beacon = car_on_earth(1, 10, 0);
    beacon.time_us = rig->time_us - (_i ? 10000000 : 0);
    rig_cam(rig, GATEWAY, position_of(beacon), V2X_BARE);
    rig_frame(rig);
    ck_assert_str_eq(warnings(rig), _i ? "clock_skew " : "");
    rig_free(rig);
}

START_TEST(a_passing_fault_shows_for_a_minute)
{
    struct rig *rig = rig_new("");
    drive(rig, car_at(1, 10, 0), 2);
    rig_frame(rig);
    engine_count_missed_frames(rig->engine, 3);
    engine_count_drops(rig->engine, DROP_OVERFLOW, 1);
    rig_part(rig, (struct cmass_report){.frame = rig->frame - 1, .tracker_epoch = 2}, 0, 1);
    rig->sends_fail = true;
    rig_frame(rig);
    rig->sends_fail = false;
    drive(rig, car_at(1, 10, 0), 590);
    ck_assert_str_eq(warnings(rig), "tracker_restarted frames_missed overload sends_failing ");
    drive(rig, car_at(1, 10, 0), 20);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

START_TEST(reused_track_ids_tell_of_a_restart_without_an_epoch)
{
    struct rig *rig = rig_new(EXTERNAL);
    for (uint32_t frame = 0; frame < 8; frame++) {
        /* The tracker swaps two walkers in frame 3, and names them all anew in frame 6. */
        struct cmass_detection walkers[12];
        for (uint32_t i = 0; i < COUNT_OF(walkers); i++) {
            uint32_t id = frame >= 6 ? 11 - i : frame >= 3 && i < 2 ? 1 - i : i;
            walkers[i] = walker_at(id, 10.0 * i - 55, 20 + 0.1 * frame);
        }
        rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
        rig_frame(rig);
        ck_assert_str_eq(warnings(rig), frame == 7 ? "tracker_restarted " : "");
        rig_part(rig,
                 (struct cmass_report){
                     .frame = frame, .detections = walkers, .detection_count = COUNT_OF(walkers)},
                 0, 1);
    }
    rig_free(rig);
}

START_TEST(uploads_that_never_come_are_noticed)
{
    struct rig *rig = rig_new(EXTERNAL "site: {own_station_id: 9}\n");
    for (uint32_t frame = 0; frame < 30; frame++) {
        rig_beacon(rig, GATEWAY, car_at(100 + frame, 10, 3 * frame));
        rig_frame(rig);
        rig_report(rig, (uint32_t[]){9}, 1, NULL);
    }
    ck_assert_str_eq(warnings(rig), "nothing_delivered ");
    rig_free(rig);
}

/* A sound car, and on the CAM socket so many of these bytes in every nth frame. */
static void drive_beside(struct rig *rig, const char *bytes, int count, int nth, int frames)
{
    struct address source = source_at(GATEWAY);
    for (int frame = 0; frame < frames; frame++) {
        for (int i = 0; i < count && frame % nth == 0; i++)
            engine_receive(rig->engine, PORT_CAM, &source, (const uint8_t *)bytes, strlen(bytes),
                           rig->time_us);
        drive(rig, car_at(1, 10, 0), 1);
    }
}

START_TEST(a_socket_that_drops_nearly_all_is_named_until_that_ends)
{
    struct rig *rig = rig_new(ON_EARTH "radio: {cam_framing: json}");
    drive_beside(rig, "{", 9, 1000, 5);
    ck_assert_str_eq(warnings(rig), "");
    drive_beside(rig, "{", _i ? 1 : 100, _i ? 50 : 1, 300);
    ck_assert_str_eq(warnings(rig), "input_dropped ");
    assert_holds(first_message(rig), "on radio.cam_listen are dropped as cam_malformed");
    drive_beside(rig, "", 0, 1, 100);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

START_TEST(drops_count_against_the_sound_datagrams_of_the_last_seconds)
{
    static const struct {
        int cut;
        int sound;
        int frames;
        const char *warnings;
    } stages[] = {
        {0, 10, 600, ""},
        {8, 2, 100, ""},
        {19, 1, 60, "input_dropped "},
        {0, 10, 3, ""},
    };
    struct rig *rig = rig_new("");
    for (size_t stage = 0; stage < COUNT_OF(stages); stage++) {
        for (int frame = 0; frame < stages[stage].frames; frame++) {
            for (int i = 0; i < stages[stage].cut; i++)
                engine_count_truncated(rig->engine, PORT_RADIO);
            for (int id = 1; id < stages[stage].sound; id++)
                rig_beacon(rig, GATEWAY, car_at((uint32_t)id, 10 * id, 5));
            drive(rig, car_at(99, 10, 0), 1);
        }
        ck_assert_str_eq(warnings(rig), stages[stage].warnings);
    }
    rig_free(rig);
}

START_TEST(messages_for_others_are_no_fault_and_hide_none)
{
    struct rig *rig = rig_new(ON_EARTH);
    struct address source = source_at(GATEWAY);
    const uint8_t denm[16] = {2, 1};
    for (int frame = 0; frame < 60; frame++) {
        for (int i = 0; i < 20; i++)
            engine_receive(rig->engine, PORT_CAM, &source, denm, sizeof denm, rig->time_us);
        if (frame >= 30)
            engine_count_truncated(rig->engine, PORT_CAM);
        rig_frame(rig);
        rig_deliver_all(rig);
        if (frame == 29) {
            ck_assert_str_eq(warnings(rig), "no_beacons ");
            assert_holds(first_message(rig), "ignored as not_a_cam");
        }
    }
    ck_assert_str_eq(warnings(rig), "no_beacons input_dropped ");
    rig_free(rig);
}

START_TEST(the_daemon_adds_its_own)
{
    struct rig *rig = rig_new("");
    drive(rig, car_at(1, 10, 0), 2);
    health_raise(rig->engine, WARNING_SNAPSHOTS_FAILING, "disk full");
    ck_assert_str_eq(rig_member(rig, report_status, "warnings"),
                     "[{\"name\":\"snapshots_failing\",\"message\":\"disk full\"}]");
    health_raise(rig->engine, WARNING_SNAPSHOTS_FAILING, NULL);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

START_TEST(a_third_of_uploads_lost_for_a_minute_is_warned_of)
{
    struct rig *rig = rig_new(EXTERNAL);
    const uint32_t one = 1;
    int lost = 0;
    for (int frame = 0; frame < 650; frame++) {
        rig_beacon(rig, GATEWAY, car_at(1, 10, 0));
        rig_frame(rig);
        bool comes = frame % (_i ? 2 : 4) == 0 ? false : rig->grant_count > 0;
        lost += frame < 649 && !comes && rig->grant_count > 0;
        rig_report(rig, &one, comes, NULL);
        if (frame == 500)
            ck_assert_str_eq(warnings(rig), "");
    }
    ck_assert_str_eq(warnings(rig), _i ? "uploads_lost " : "");
    ck_assert_double_eq(rig_number(rig, report_status, "uploads_lost"), lost);
    ck_assert_double_eq(rig_number(rig, report_status, "bytes_received"),
                        192423 * rig_number(rig, report_status, "uploads_delivered"));
    drive(rig, car_at(1, 10, 0), 300);
    ck_assert_str_eq(warnings(rig), "");
    rig_free(rig);
}

TCase *health_cases(void)
{
    TCase *cases = tcase_create("health");
    tcase_add_test(cases, silence_is_noticed_and_forgiven);
    tcase_add_loop_test(cases, each_cause_has_its_warning, 0, COUNT_OF(faults));
    tcase_add_test(cases, one_wrong_clock_among_right_ones_is_not_ours);
    tcase_add_loop_test(cases, cams_tell_of_a_wrong_clock_too, 0, 2);
    tcase_add_test(cases, a_passing_fault_shows_for_a_minute);
    tcase_add_test(cases, reused_track_ids_tell_of_a_restart_without_an_epoch);
    tcase_add_test(cases, uploads_that_never_come_are_noticed);
    tcase_add_loop_test(cases, a_socket_that_drops_nearly_all_is_named_until_that_ends, 0, 2);
    tcase_add_test(cases, drops_count_against_the_sound_datagrams_of_the_last_seconds);
    tcase_add_test(cases, messages_for_others_are_no_fault_and_hide_none);
    tcase_add_loop_test(cases, a_third_of_uploads_lost_for_a_minute_is_warned_of, 0, 2);
    tcase_add_test(cases, the_daemon_adds_its_own);
    return cases;
}
