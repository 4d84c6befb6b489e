/* A LiDAR with beams of its own, against rays that are counted by hand. */
#include "tests/lists/fixture.h"

/* A pedestrian of 0.6 m by 0.6 m and 1.7 m, whose near side is so far east of the pole. */
static uint32_t points_at(struct lidar *lidar, const struct beams *beams, double near_m)
{
    struct footprint body = {{near_m + 0.3, 0}, {0, 1}, 0.3, 0.3, 1.7};
    uint32_t points = 0;
    lidar_set_beams(lidar, beams);
    lidar_scan(lidar, &(struct street){NULL, &body, 1, 1}, (struct vec){0, 0}, 5, &points);
    return points;
}

/*
 * From 5 m up and 20 m away, the feet are 14.04 degrees down and the far edge of the head 9.10. The
 * width spans 1.72 degrees: 18 columns. A VLP-32C has one beam there, at 11.31 degrees. Beams at
 * every half degree have 10: from 9.5 to 14.
 */
START_TEST(beams_that_point_down_see_a_pedestrian)
{
    struct lidar *lidar = lidar_new();
    ck_assert_uint_eq(points_at(lidar, NULL, 20), 18);
    ck_assert_uint_eq(points_at(lidar, &(struct beams){61, -30, 0}, 20), 180);
    ck_assert_uint_eq(points_at(lidar, &(struct beams){0}, 20), 18);
    lidar_free(lidar);
}

/* At 4 m the near side spans 51.3 to 39.5 degrees down, and 8.58 degrees across: 86 columns. */
START_TEST(steep_beams_see_the_foot_of_the_pole)
{
    struct lidar *lidar = lidar_new();
    ck_assert_uint_eq(points_at(lidar, NULL, 4), 0);
    ck_assert_uint_eq(points_at(lidar, &(struct beams){9, -60, 60}, 4), 86);
    ck_assert_uint_eq(points_at(lidar, &(struct beams){3, -50, -40}, 4), 258);
    ck_assert_uint_eq(points_at(lidar, &(struct beams){1, -55, -55}, 4), 0);
    lidar_free(lidar);
}

TCase *pole_case(void)
{
    TCase *tests = tcase_create("pole");
    tcase_add_test(tests, beams_that_point_down_see_a_pedestrian);
    tcase_add_test(tests, steep_beams_see_the_foot_of_the_pole);
    return tests;
}
