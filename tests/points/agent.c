#include "perception/agent/agent.h"
#include "config/config.h"
#include "perception/pack/pack.h"
#include "tests/points/cases.h"

#include <string.h>

#define T0 UINT64_C(1700000000000000)
#define MS UINT64_C(1000)
#define ROOM 100000

static struct agent_params params;
static struct agent_tools *tools;
static struct agent *agent;
static struct codec *codec;
static struct packer *packer;
static struct cloud *sweep, *got;
static uint64_t now_us;

static struct {
    size_t parts, bytes, beacons, lists;
    size_t sizes[PACK_MAX_PARTS];
    uint64_t times_us[PACK_MAX_PARTS];
    struct upload_part upload;
    struct address to;
    struct cmass_beacon beacon;
    struct v2x_list list;
} heard;

static void hear(void *context, const struct agent_datagram *datagram)
{
    (void)context;
    if (datagram->channel == AGENT_BEACON) {
        ck_assert(!codec_decode_beacon(codec, datagram->bytes, datagram->size, &heard.beacon));
        heard.beacons++;
    } else if (datagram->channel == AGENT_LIST) {
        struct v2x_datagram list = {datagram->bytes, datagram->size, V2X_BTP, now_us};
        ck_assert(!v2x_decode(&list, NULL, &heard.list).drop);
        heard.lists++;
    } else {
        ck_assert(!codec_decode_upload(codec, datagram->bytes, datagram->size, &heard.upload));
        ck_assert(!unpack_part(packer, heard.upload.data, heard.upload.size, got,
                               &(struct pack_span){0}));
        heard.to = *datagram->to;
        heard.bytes += heard.sizes[heard.parts % PACK_MAX_PARTS] = datagram->size;
        heard.times_us[heard.parts++ % PACK_MAX_PARTS] = now_us;
    }
}

static void run_until(uint64_t end_us)
{
    for (uint64_t next_us; (next_us = agent_run(agent, now_us, hear, NULL)) < end_us;)
        now_us = next_us;
    now_us = end_us;
}

/* The vehicle stands at (100, 200) and faces north, with a car 20 m ahead and walls to its left. */
static void take_sweep(void)
{
    agent_configure(agent, &params);
    sweep->time_us = now_us;
    struct upload_pose pose = {.position = {.east_m = 100, .north_m = 200}, .height_m = 1.9};
    agent_add_sweep(agent, sweep, &pose, now_us);
}

static void set_up(void)
{
    struct settings settings;
    config_defaults(&settings);
    params = agent_params_of(&settings);
    params.keys.station_id = 7;
    tools = agent_tools_new(ROOM);
    agent = agent_new(&params, tools);
    codec = codec_new();
    packer = packer_new(0);
    sweep = cloud_new(ROOM);
    got = cloud_new(ROOM);
    add_road(sweep, 30, 1);
    add_solid(sweep, (struct solid){20, 0, 4.4f, 1.8f, 1.5f, 0.15f});
    add_solid(sweep, (struct solid){0, 0, 4, 1.6f, 1.5f, 0.5f});
    for (int i = 0; i < 3; i++)
        add_solid(sweep, (struct solid){0, 12 + 5 * (float)i, 50, 0.7f, 2.9f, 0.27f});
    memset(&heard, 0, sizeof heard);
    now_us = T0;
}

static void tear_down(void)
{
    agent_free(agent);
    agent_tools_free(tools);
    codec_free(codec);
    packer_free(packer);
    cloud_free(sweep);
    cloud_free(got);
}

static struct pull request(uint32_t bytes)
{
    return (struct pull){
        .frame = now_us / (100 * MS),
        .station_id = 7,
        .payload_bytes = bytes,
        .time_us = now_us,
        .deadline_us = now_us + 100 * MS,
        .has_region = true,
        .region = {.shape = CMASS_DISC, .anchor = {.east_m = 100, .north_m = 200}, .radius_m = 70},
        .requester_id = 3,
        .upload_to = "10.0.0.1:4743",
        .feature_format = PACK_FORMAT};
}

static void deliver(const struct message *message, const char *from)
{
    uint8_t bytes[CODEC_MAX_PULLS];
    struct address source;
    address_parse(from, &source);
    agent_receive(agent, &source, bytes, codec_encode(codec, message, bytes, sizeof bytes), now_us);
}

static void ask(struct pull pull)
{
    deliver(&(struct message){.type = MESSAGE_PULL, .pull = pull}, "10.0.0.1:4740");
}

START_TEST(uploads_the_region_in_its_slot_with_the_sensors_pose)
{
    take_sweep();
    struct pull pulls[] = {request(9000), request(3000)};
    pulls[0].station_id = 8;
    pulls[1].region.anchor.north_m = 220;
    pulls[1].region.radius_m = 4;
    pulls[1].start_us = 30000;
    pulls[1].duration_us = 5000;
    deliver(&(struct message){.type = MESSAGE_PULLS, .pulls = {pulls, 2}}, "10.0.0.1:4740");
    run_until(T0 + 100 * MS);
    ck_assert(heard.parts >= 1 && heard.times_us[0] == T0 + 30 * MS && heard.to.port == 4743);
    const struct upload_part *upload = &heard.upload;
    ck_assert(upload->requester_id == 3 && upload->station_id == 7 &&
              upload->capture_time_us == T0);
    ck_assert(upload->pose.position.north_m == 200 && upload->pose.heading_deg == 90);
    ck_assert(got->count > 300 && count_near(got, 0, 20, 2.3f) == got->count);
}
END_TEST

START_TEST(stays_within_the_grant_and_leaves_itself_out)
{
    take_sweep();
    ask(request(2500));
    run_until(T0 + 100 * MS);
    ck_assert(within((double)heard.bytes, 2200, 2500));
    ck_assert_uint_eq(count_near(got, 0, 0, 3), 0);
}
END_TEST

START_TEST(declines_and_says_why)
{
    static const struct cmass_burst TOO_LONG = {0, 100, 1399, 6000};
    static const struct cmass_burst PAST_DEADLINE = {200000, 2000, 1000, 6000};
    enum agent_refusal why = (enum agent_refusal)_i;
    params.keys.max_mbit = why == DECLINED_OVER_RATE ? 0.001 : 20;
    if (why != DECLINED_NO_SWEEP)
        take_sweep();
    struct pull pull = request(why == DECLINED_TOO_SMALL ? 60 : 1000);
    pull.deadline_us = why == DECLINED_MALFORMED ? 0 : pull.deadline_us;
    now_us += why == DECLINED_EXPIRED ? 100 * MS : why == DECLINED_WRONG_CLOCK ? 5000 * MS : 0;
    pull.feature_format = why == DECLINED_WRONG_FORMAT ? 0 : PACK_FORMAT;
    pull.region.anchor.form = why == DECLINED_BAD_REGION ? CMASS_WGS84 : CMASS_LOCAL;
    pull.bursts = why == DECLINED_BAD_BURSTS ? &TOO_LONG : &PAST_DEADLINE;
    pull.burst_count = why == DECLINED_BAD_BURSTS || why == DECLINED_GATED;
    pull.upload_to = why == DECLINED_NO_ADDRESS            ? "unit.example:4743"
                     : why == DECLINED_ADDRESS_NOT_ALLOWED ? "127.0.0.1:4743"
                                                           : pull.upload_to;
    if (why == DECLINED_REPEATED)
        ask(pull);
    deliver(&(struct message){.type = MESSAGE_PULL, .pull = pull},
            why == DECLINED_NOT_ALLOWED ? "192.0.2.1:4740" : "10.0.0.1:4740");
    run_until(now_us + 300 * MS);
    ck_assert_uint_eq(agent_counters(agent)->refusals[why], 1);
    ck_assert_uint_eq(heard.parts, why == DECLINED_REPEATED);
}
END_TEST

/* 802.11p at 6 Mbit/s has 48 bits a symbol. The radio adds 80 bytes. */
static uint64_t airtime_us(size_t bytes)
{
    return 40 + 8 * ((22 + 8 * (bytes + 80) + 47) / 48);
}

START_TEST(follows_lawful_bursts_and_skips_one_that_has_passed)
{
    static const struct cmass_burst BURSTS[] = {
        {2000, 552, 300, 6000}, {30000, 688, 400, 6000}, {60000, 824, 500, 6000}};
    take_sweep();
    struct pull pull = request(1200);
    pull.bursts = BURSTS;
    pull.burst_count = 3;
    now_us += _i ? 6 * MS : 0;
    ask(pull);
    run_until(T0 + 100 * MS);
    ck_assert_uint_eq(heard.parts, 3 - (size_t)_i);
    for (size_t i = 0; i < heard.parts; i++) {
        const struct cmass_burst *burst = &BURSTS[i + (size_t)_i];
        ck_assert_uint_eq(heard.times_us[i], T0 + burst->start_us);
        ck_assert(within((double)heard.sizes[i], burst->bytes * 0.8, burst->bytes));
    }
}
END_TEST

/* Two units each ask for a full packet every 5 ms, or for all at once, and understate the airtime.
 */
START_TEST(keeps_its_gate_whatever_it_is_told)
{
    struct cmass_burst bursts[19];
    for (uint32_t i = 0; i < COUNT_OF(bursts); i++)
        bursts[i] = (struct cmass_burst){5000 * i, 1, 1398, 27000};
    params.always_gated = true;
    params.rate_mbit = 6;
    for (int frame = 0; frame < 10; frame++) {
        take_sweep();
        struct pull pull = request(30000);
        pull.bursts = bursts;
        pull.burst_count = _i ? COUNT_OF(bursts) : 0;
        for (pull.requester_id = 1; pull.requester_id <= 2; pull.requester_id++)
            ask(pull);
        run_until(now_us + 100 * MS);
    }
    ck_assert_uint_ge(heard.parts, 10);
    for (size_t i = 1; i < heard.parts; i++)
        ck_assert_uint_ge((heard.times_us[i] - heard.times_us[i - 1]) * 3,
                          airtime_us(heard.sizes[i - 1]) * 100);
}
END_TEST

START_TEST(goes_on_after_the_clock_steps_back)
{
    params.always_gated = true;
    take_sweep();
    ask(request(5000));
    run_until(T0 + 10 * MS);
    now_us -= 3600000 * MS;
    run_until(now_us + 1000 * MS);
    size_t beacons = heard.beacons;
    take_sweep();
    ask(request(500));
    run_until(now_us + 50 * MS);
    ck_assert(heard.parts == 2 && heard.beacons == beacons + 1);
}
END_TEST

/* At 49 degrees, 1e-5 of longitude is 0.7317 m, and 1e-5 of latitude 1.1121 m. */
START_TEST(takes_its_pose_from_a_fix_and_the_mount)
{
    params.mount = (struct lidar_mount){.forward_m = 1, .left_m = 0.5, .height_m = 1.9};
    params.keys.antenna_forward_m = -1;
    agent_configure(agent, &params);
    struct agent_fix fix = {T0 - 500 * MS, {CMASS_WGS84, 0, 0, 49, 8.4}, NAN, 10};
    agent_add_fix(agent, &fix);
    agent_add_sweep(agent, sweep, NULL, T0);
    run_until(T0 + 1);
    ck_assert(agent_counters(agent)->sweeps_without_pose == 1 && !heard.beacon.shares_sensor);

    fix.heading_deg = 90;
    agent_add_fix(agent, &fix);
    sweep->time_us = T0;
    agent_add_sweep(agent, sweep, NULL, now_us);
    struct pull pull = request(1000);
    pull.region.anchor = fix.position;
    ask(pull);
    run_until(T0 + 3000 * MS);
    ck_assert_double_eq_tol(heard.upload.pose.position.longitude_deg, 8.4 + 7e-5 / 0.7317, 2e-7);
    ck_assert_double_eq_tol(heard.upload.pose.position.latitude_deg, 49 + 0.5e-5 / 1.1121, 2e-7);
    ck_assert_uint_gt(count_near(got, 20, 0, 2.5f), 20);
    /* Beacons end 1.5 s after the last fix, by when it has gone 15 m. */
    ck_assert_uint_eq(heard.beacons, 11);
    ck_assert_double_eq_tol(heard.beacon.box.centre.longitude_deg, 8.4 + 16e-5 / 0.7317, 2e-7);
    ck_assert(heard.beacon.accepts_tiles && heard.beacon.feature_format == PACK_FORMAT);
}
END_TEST

/* At 20 m/s, what was seen 10 m ahead at the start of a sweep of 0.1 s is 8 m ahead at its end. */
START_TEST(undoes_its_motion_within_a_sweep)
{
    agent_add_fix(agent, &(struct agent_fix){T0, {.east_m = 100, .north_m = 200}, 0, 20});
    cloud_clear(sweep);
    cloud_add(sweep, (struct cloud_point){.x = 10, .y = 0, .z = -1});
    add_road(sweep, 30, 1);
    sweep->span_us = 100000;
    agent_add_sweep(agent, sweep, NULL, T0);
    ask(request(1000));
    run_until(T0 + 1);
    ck_assert(got->count == 1 && count_near(got, 0, 8, 0.06f) == 1);
}
END_TEST

/* Its front is 2.25 m ahead of its middle, and 2.25 m north of the origin. */
START_TEST(lists_what_it_detects)
{
    params.lists = true;
    params.origin = (struct cmass_position){CMASS_WGS84, 100, 200, 49, 8.4};
    for (int i = 0; i < 4; i++) {
        take_sweep();
        run_until(now_us + 50 * MS);
    }
    ck_assert(heard.lists == 2 && heard.list.station_id == 7 && !heard.list.roadside);
    ck_assert_double_eq_tol(heard.list.latitude_deg, 49 + 2.25e-5 / 1.1121, 2e-7);
    size_t cars = 0;
    for (size_t i = 0; i < heard.list.object_count; i++)
        cars += hypot(heard.list.objects[i].east_m, heard.list.objects[i].north_m - 17.75) < 1;
    ck_assert_uint_eq(cars, 1);
}
END_TEST

/* Both go north: we at 15 m/s, and the car ahead at 10. In the second run, 2 km further on. */
START_TEST(lists_a_car_under_one_id_with_its_velocity_over_the_ground)
{
    params.lists = true;
    params.origin = (struct cmass_position){CMASS_WGS84, 100, 200, 49, 8.4};
    take_sweep();
    uint32_t id = 0;
    for (int i = 0; i < 10; i++) {
        run_until(now_us + 100 * MS);
        cloud_clear(sweep);
        add_road(sweep, 30, 0.5f);
        add_solid(sweep, (struct solid){20 - 0.5f * (float)i, 0, 4.4f, 1.8f, 1.5f, 0.1f});
        sweep->time_us = now_us;
        struct upload_pose pose = {
            .position = {.east_m = 100, .north_m = 300 + 2000 * _i + 1.5 * i}, .height_m = 1.9};
        agent_add_sweep(agent, sweep, &pose, now_us);
        id = i == 5 ? heard.list.objects[0].id : id;
    }
    run_until(now_us + MS);
    const struct v2x_object *car = heard.list.objects;
    ck_assert(heard.list.object_count == 1 && car->id == id && id != V2X_NO_OBJECT_ID);
    ck_assert_double_eq_tol(car->north_m, 15.5 - 2.25, 0.5);
    ck_assert_double_eq_tol(car->north_mps, 10, 0.5);
    ck_assert_double_eq_tol(car->east_mps, 0, 0.5);
}
END_TEST

/* Far things of every size, each with few points: the detector can't be sure of all of them. */
START_TEST(hints_at_what_is_too_faint_to_list)
{
    cloud_clear(sweep);
    add_road(sweep, 60, 1.5f);
    for (int i = 0; i < 12; i++)
        add_solid(sweep,
                  (struct solid){45, 8 * (float)i - 44, 0.3f + 0.4f * (float)(i % 4),
                                 0.3f + 0.3f * (float)(i % 5), 0.7f + 0.4f * (float)(i % 3), 0.3f});
    params.keys.hints = true;
    take_sweep();
    run_until(T0 + 1);
    ck_assert_uint_gt(heard.beacon.hint_count, 0);
    for (size_t i = 0; i < heard.beacon.hint_count; i++)
        ck_assert_double_eq_tol(heard.beacon.hints[i].north_m, 45, 3);
}
END_TEST

TCase *agent_cases(void)
{
    TCase *cases = tcase_create("agent");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_test(cases, uploads_the_region_in_its_slot_with_the_sensors_pose);
    tcase_add_test(cases, stays_within_the_grant_and_leaves_itself_out);
    tcase_add_loop_test(cases, declines_and_says_why, 0, DECLINED_COUNT);
    tcase_add_loop_test(cases, follows_lawful_bursts_and_skips_one_that_has_passed, 0, 2);
    tcase_add_loop_test(cases, keeps_its_gate_whatever_it_is_told, 0, 2);
    tcase_add_test(cases, goes_on_after_the_clock_steps_back);
    tcase_add_test(cases, takes_its_pose_from_a_fix_and_the_mount);
    tcase_add_test(cases, undoes_its_motion_within_a_sweep);
    tcase_add_test(cases, lists_what_it_detects);
    tcase_add_loop_test(cases, lists_a_car_under_one_id_with_its_velocity_over_the_ground, 0, 2);
    tcase_add_test(cases, hints_at_what_is_too_faint_to_list);
    return cases;
}
