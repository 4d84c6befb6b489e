#include "perception/points/velodyne.h"
#include "tests/points/cases.h"

static const struct {
    enum lidar_model model;
    uint8_t product;
    int step; /* Of the azimuth from block to block, at ten turns a second. */
    uint32_t packet_us;
} SENSORS[] = {
    {LIDAR_VLP_16, 0x22, 40, 1327}, {LIDAR_VLP_32C, 0x28, 20, 664}, {LIDAR_HDL_32E, 0x21, 17, 553}};

/* These points of each sensor's packet 0, as Martin Valgur's velodyne_decoder 3 gives them. */
static const size_t PICKED[] = {0, 45, 150, 255, 381};
static const float EXPECTED[][5][3] = {
    {{9.6578f, 0.1686f, -2.5770f},
     {17.3568f, 0.1484f, 3.9976f},
     {22.9672f, -0.3407f, -3.6314f},
     {27.7010f, -1.0303f, 7.4164f},
     {26.7915f, -1.7372f, 6.1886f}},
    {{18.1257f, -0.1265f, -8.4326f},
     {35.5933f, 1.3363f, 0.8278f},
     {46.4617f, -1.0462f, 1.8916f},
     {57.3739f, 0.8713f, -1.3342f},
     {53.2302f, 0.0743f, 14.2516f}},
    {{8.5999f, 0.1501f, -5.0838f},
     {17.8076f, 0.2393f, -0.4128f},
     {22.3549f, 0.0897f, -6.4019f},
     {28.2014f, -0.1575f, 5.3080f},
     {27.1854f, -0.4698f, 4.4623f}},
};

static struct velodyne velodyne;
static struct cloud *cloud;
static uint8_t packet[VELODYNE_PACKET_BYTES];

static void set_up(void)
{
    cloud = cloud_new(100000);
    velodyne_init(&velodyne, LIDAR_AUTO);
}

static void tear_down(void)
{
    cloud_free(cloud);
}

static void put(size_t at, uint32_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        packet[at + i] = (uint8_t)(value >> 8 * i);
}

static void make_packet(int sensor, int number, int returns)
{
    for (uint32_t block = 0; block < 12; block++) {
        int firing = (12 * number + (int)block) / returns;
        put((size_t)100 * block, 0xeeff, 2);
        put(100 * block + 2, (uint32_t)(35900 + firing * SENSORS[sensor].step) % 36000, 2);
        for (uint32_t channel = 0; channel < 32; channel++)
            put(100 * block + 4 + 3 * channel, (5000 + 300 * channel + 7 * block) | channel << 19,
                3);
    }
    put(1200, (uint32_t)number * SENSORS[sensor].packet_us / (uint32_t)returns, 4);
    packet[1204] = returns == 2 ? 0x39 : 0x37;
    packet[1205] = SENSORS[sensor].product;
}

static enum velodyne_result add(uint64_t arrival_us)
{
    return velodyne_add(&velodyne, packet, sizeof packet, arrival_us, cloud);
}

/* The other decoder rounds each azimuth to 0.01 degrees, which is 5 mm at the longest range. */
START_TEST(gives_another_decoders_points)
{
    velodyne_init(&velodyne, SENSORS[_i].model);
    make_packet(_i, 0, 1);
    ck_assert(add(1) == VELODYNE_TAKEN && cloud->count == 384);
    for (size_t i = 0; i < COUNT_OF(PICKED); i++) {
        struct cloud_point point = cloud->points[PICKED[i]];
        ck_assert_double_eq_tol(point.x, EXPECTED[_i][i][0], 0.001);
        ck_assert_double_eq_tol(point.y, EXPECTED[_i][i][1], 0.005);
        ck_assert_double_eq_tol(point.z, EXPECTED[_i][i][2], 0.001);
        ck_assert_double_eq_tol(point.intensity * 255, (double)(PICKED[i] % 32 * 8), 0.01);
    }
}
END_TEST

/* A VLP-16's turn is 900 blocks of 32 points. The third case is one that calls itself HDL-32E. */
START_TEST(cuts_full_turns)
{
    int returns = _i == 1 ? 2 : 1, sweeps = 0;
    for (int number = 0; number < 230 * returns; number++) {
        make_packet(0, number, returns);
        packet[1205] = _i == 2 ? 0x21 : packet[1205];
        uint64_t arrival_us = 1000000 + (uint64_t)(number * 1327 / returns);
        if (add(arrival_us) != VELODYNE_SWEEP)
            continue;
        sweeps++;
        ck_assert(cloud->count == 28800 && cloud->time_us == arrival_us);
        ck_assert(within(cloud->span_us, 98000, 100000));
    }
    ck_assert(sweeps == 3 && velodyne.model == LIDAR_VLP_16);
}
END_TEST

START_TEST(forgets_a_turn_that_breaks_off_and_bears_disorder)
{
    for (int number = 0; number < 50; number++) {
        make_packet(0, number, 1);
        add(1000000);
    }
    int number = 50;
    for (; number < 200; number++) {
        make_packet(0, number == 60 || number == 61 ? 121 - number : number, 1);
        if (add(5000000) == VELODYNE_SWEEP)
            break;
    }
    ck_assert(number == 124 && cloud->count == 28800);
}
END_TEST

START_TEST(refuses_other_packets)
{
    make_packet(0, 0, 1);
    ck_assert_int_eq(velodyne_add(&velodyne, packet, 512, 1, cloud), VELODYNE_MALFORMED);
    packet[1205] = 0xa1;
    ck_assert_int_eq(add(1), VELODYNE_OTHER_MODEL);
    put(302, 36000, 2);
    ck_assert_int_eq(add(1), VELODYNE_MALFORMED);
    ck_assert_uint_eq(cloud->count, 0);
}
END_TEST

TCase *velodyne_cases(void)
{
    TCase *cases = tcase_create("velodyne");
    tcase_add_checked_fixture(cases, set_up, tear_down);
    tcase_add_loop_test(cases, gives_another_decoders_points, 0, COUNT_OF(SENSORS));
    tcase_add_loop_test(cases, cuts_full_turns, 0, 3);
    tcase_add_test(cases, forgets_a_turn_that_breaks_off_and_bears_disorder);
    tcase_add_test(cases, refuses_other_packets);
    return cases;
}
