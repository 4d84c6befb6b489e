/* Sweeps in files become CPMs: through cmass-obu, cmassd and cmass-fusion, and a user's detector.
 */
#include "perception/points/formats.h"
#include "tests/detect/cast.h"
#include "tests/fusion/rig.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PARKED ((struct vec){-8, 4})

/* As a sensor there, which faces east, sees an empty road with the walker or the parked car. */
static void write_sweep(const char *name, struct vec place, double height_m, enum cmass_kind kind)
{
    static struct street street;
    street.solid_count = street.user_count = 0;
    street.random = 2;
    street_put_user(&street, kind, kind == CMASS_KIND_VEHICLE ? PARKED : WALKER,
                    (struct vec){1, 0});
    struct cloud *cloud = cloud_new((size_t)48 * 1024);
    street_cast(&street, &(struct scanner){place, height_m, 48, -28, 4, 1024, 0.01, 0}, cloud);
    cloud->has_above = false;
    size_t size;
    uint8_t *bytes = pcd_write(cloud, PCD_BINARY, &size);
    FILE *out = fopen(rig_path(name), "we");
    ck_assert(out && fwrite(bytes, size, 1, out) == 1 && fclose(out) == 0);
    free(bytes);
    cloud_free(cloud);
}

static void prepare_pole(const char *clock)
{
    prepare_fusion(clock);
    write_sweep("pole.pcd", (struct vec){1, 0}, 4, CMASS_KIND_VEHICLE);
    rig_configure("lidar.source", "files", "lidar.path", rig_path("pole.pcd"), "lidar.left_m", "-1",
                  "lidar.height_m", "4", "lidar.heading_deg", "90", "site.own_station_id", "900",
                  "fusion.inclusion", "all");
}

static bool next_cpm_holds(int walkers, int cars)
{
    const uint8_t *bytes;
    wire_discard(rig.vehicles);
    size_t size = wire_receive_bytes(rig.vehicles, &bytes);
    ck_assert_mem_eq(bytes, "\x07\xd9\0\0\x02\x0e", 6);
    const struct v2x_list *list = air_read(bytes, size, clock_wall_us());
    return air_count(list, CMASS_KIND_PEDESTRIAN, WALKER) == walkers &&
           air_count(list, CMASS_KIND_VEHICLE, PARKED) == cars;
}

static bool scheduler_credits(json_int_t station_id)
{
    if (rig_run(rig_built("daemon/cmassctl"), "-s", rig.settings.control.socket, "--json",
                "topology"))
        return false;
    json_t *topology = json_loads(rig_read("out"), 0, NULL);
    bool credits = false;
    for (size_t i = 0; i < json_array_size(member(topology, "alone")); i++) {
        json_t *row = json_array_get(member(topology, "alone"), i);
        credits |= json_integer_value(member(row, "station_id")) == station_id &&
                   json_array_size(member(row, "track_ids")) > 0;
    }
    json_decref(topology);
    return credits;
}

static const char *const radios[][3] = {{"ideal", "cmass", "region"},
                                        {"its-g5", "forecast", "tiles"}};

START_TEST(the_three_programs_turn_sweeps_into_cpms)
{
    prepare_pole("system");
    rig.settings.radio.listen = wire_free_address(wire_own_host());
    rig_configure("perception.upload_to", text_of(wire_free_address(wire_own_host())),
                  "payload.feature_format", "17232", "radio.profile", radios[_i][0],
                  "radio.bandwidth_mhz", "10", "scheduler.policy", radios[_i][1],
                  "scheduler.grants", radios[_i][2], "frame.period_ms", "200", "frame.lead_ms",
                  "50");
    rig_start();
    pid_t cmassd = rig_spawn(rig_built("daemon/cmassd"), "-c", rig_path("cmass.yaml"));
    await(next_cpm_holds(0, 1));

    /* 5 m east and 2 m north of the unit. */
    write_sweep("car.pcd", (struct vec){5, 2}, 1.9, CMASS_KIND_PEDESTRIAN);
    rig_write("car.pcd.json",
              "{\"latitude\": 49.000018, \"longitude\": 8.4000683, \"heading_deg\": 90}");
    char text[512];
    snprintf(text, sizeof text,
             "lidar: {source: files, path: car.pcd}\nradio: {profile: %s}\n"
             "obu: {station_id: 21, gpsd: off, listen: '%s:0', beacon_to: '%s', socket: obu.sock,\n"
             "      allow_uploads: loopback, late_ms: 50}\n",
             radios[_i][0], wire_own_host(), text_of(rig.settings.radio.listen));
    rig_write("obu.yaml", text);
    pid_t obu = rig_spawn(rig_built("daemon/cmass-obu"), "-c", rig_path("obu.yaml"));
    await(next_cpm_holds(1, 1));
    await(scheduler_credits(21));
    await(scheduler_credits(900));
    ck_assert_int_gt(rig_status("points.uploads"), 0);
    ck_assert_int_eq(rig_status("points.uploads_unused"), 0);

    ck_assert_int_eq(rig_stop(obu, SIGTERM), 0);
    ck_assert_int_eq(rig_stop(cmassd, SIGTERM), 0);
    await(next_cpm_holds(0, 1));
}
END_TEST

/* Runs a frame, and says whether the counter has risen. */
static bool next_frame_counts(const char *counter)
{
    static uint64_t frame;
    long before = rig_status(counter);
    wire_send(rig.perception, &rig.settings.perception.announce, tick_for(++frame));
    wire_receive(rig.perception, MESSAGE_TICK);
    return rig_status(counter) > before;
}

static pid_t start_detector(void)
{
    return rig_spawn(rig_source("examples/python/detector.py"), rig_path("net.sock"));
}

START_TEST(a_users_detector_may_start_late_hang_and_die)
{
    prepare_pole("external");
    rig_configure("fusion.detector", rig_path("net.sock"), "fusion.detector_wait_ms", "10000");
    rig_start();
    await(next_frame_counts("points.detector_misses"));
    rig_await_log("fusion.detector: no reply");
    pid_t detector = start_detector();
    for (int i = 0; i < 3; i++)
        await(next_frame_counts("points.detector_frames"));
    ck_assert_double_eq_tol(number(rig_ask("objects"), "objects.0.east_m"), PARKED.x, 1);

    kill(detector, SIGSTOP);
    rig_ask("set fusion.detector_wait_ms 5");
    for (int i = 0; i < 4; i++)
        await(next_frame_counts("points.detector_misses"));
    ck_assert_double_eq_tol(number(rig_ask("objects"), "objects.0.east_m"), PARKED.x, 1);
    rig_ask("set fusion.detector_wait_ms 10000");
    kill(detector, SIGCONT);
    await(next_frame_counts("points.detector_frames"));

    rig_stop(detector, SIGKILL);
    await(next_frame_counts("points.detector_misses"));
    detector = start_detector();
    await(next_frame_counts("points.detector_frames"));
    rig_stop(detector, SIGTERM);
}
END_TEST

START_TEST(a_reload_starts_and_stops_taking_uploads)
{
    prepare_fusion("external");
    rig_start();
    struct address uploads = wire_free_address(wire_own_host());
    rig_configure("perception.upload_to", "unit.example:1", "fusion.upload_listen",
                  text_of(uploads));
    rig_ask("reload");
    wire_send_bytes(rig.vehicles, &uploads, "\xff", 1);
    await(json_object_get(member(rig_ask("status"), "rejected"), "malformed"));
    rig_configure("perception.upload_to", "");
    rig_ask("reload");
    wire_send_bytes(rig.vehicles, &uploads, "\xff", 1);
    ck_assert_uint_eq(json_object_size(member(rig_ask("status"), "rejected")), 1);
    ck_assert_int_eq(rig_status("rejected.malformed"), 1);
}
END_TEST

START_TEST(cmassd_has_no_code_for_points)
{
    ck_assert_int_eq(rig_run("sh", "-c",
                             "nm \"$0\" | grep -E ' (cloud_new|unpack_part|engine_new)$'",
                             rig_built("daemon/cmassd")),
                     0);
    ck_assert_ptr_null(strstr(rig_read("out"), "cloud_new"));
    ck_assert_ptr_null(strstr(rig_read("out"), "unpack_part"));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("chain");
    TCase *cases = rig_case(suite, "daemon");
    tcase_add_loop_test(cases, the_three_programs_turn_sweeps_into_cpms, 0, COUNT_OF(radios));
    tcase_add_test(cases, a_users_detector_may_start_late_hang_and_die);
    tcase_add_test(cases, a_reload_starts_and_stops_taking_uploads);
    tcase_add_test(cases, cmassd_has_no_code_for_points);
    return suite;
}
