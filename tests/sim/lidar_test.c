#include "tests/sim/fixture.h"

#include "lib/base/random.h"

#define BODIES 24

static uint32_t points_on_first(const struct footprint *bodies, size_t count,
                                const struct walls *walls, double height_m)
{
    struct lidar *lidar = lidar_new();
    uint32_t points = 0;
    lidar_scan(lidar, &(struct street){walls, bodies, count, 1}, (struct vec){0, 0}, height_m,
               &points);
    lidar_free(lidar);
    return points;
}

/*
 * Its side is 20 m away and 5 m long, so it spans 2 atan(2.5 / 20) = 14.25 degrees, or 142 columns.
 * Its foot is 4.86 degrees down, which leaves it the 14 beams from -4.667 to 0.
 */
static const struct footprint BROADSIDE = {{20.9, 0}, {0, 1}, 2.5, 0.9, 1.7};

START_TEST(a_car_gets_the_points_of_a_hand_count)
{
    struct footprint car = BROADSIDE;
    ck_assert_uint_eq(points_on_first(&car, 1, NULL, 1.7), 142UL * 14);
    car.centre.x = -20.9; /* Across the seam of the columns. */
    ck_assert_uint_eq(points_on_first(&car, 1, NULL, 1.7), 142UL * 14);
    car.centre.x = 101;
    ck_assert_uint_eq(points_on_first(&car, 1, NULL, 1.7), 0);
}
END_TEST

START_TEST(a_corner_hides_half)
{
    struct walls *walls = block_between((struct vec){5, 0}, (struct vec){10, 30});
    ck_assert_uint_eq(points_on_first(&BROADSIDE, 1, walls, 1.7), 71UL * 14);
    walls_free(walls);
}
END_TEST

/* The far edge of a roof at 1.4 m, 10 m away, is 1.72 degrees down: six beams pass over it. */
START_TEST(a_low_car_hides_only_the_lower_beams)
{
    struct footprint bodies[] = {BROADSIDE, {{9.1, 0}, {0, 1}, 2.5, 0.9, 1.4}};
    ck_assert_uint_eq(points_on_first(bodies, 2, NULL, 1.7), 142UL * 6);
    bodies[1].height_m = 1.7;
    ck_assert_uint_eq(points_on_first(bodies, 2, NULL, 1.7), 0);
}
END_TEST

START_TEST(a_walker_beside_a_bus_is_not_behind_it)
{
    struct footprint bodies[] = {{{14, 2.2}, {0, 1}, 0.25, 0.25, 1.7},
                                 {{14, 4.25}, {1, 0}, 9, 1.25, 3}};
    uint32_t alone = points_on_first(bodies, 1, NULL, 1.7);
    ck_assert_uint_gt(alone, 300);
    ck_assert_uint_eq(points_on_first(bodies, 2, NULL, 1.7), alone);
}
END_TEST

/* The slab test in three dimensions. Distances are along the ground. */
static double ray_meets(const struct footprint *box, double height_m, struct vec way, double slope)
{
    struct vec left = vec_left(box->ahead);
    double starts[] = {-vec_dot(box->centre, box->ahead), -vec_dot(box->centre, left),
                       height_m - box->height_m / 2};
    double steps[] = {vec_dot(way, box->ahead), vec_dot(way, left), slope};
    double halves[] = {box->half_length_m, box->half_width_m, box->height_m / 2};
    double in = 0;
    double out = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double a = (-halves[axis] - starts[axis]) / steps[axis];
        double b = (halves[axis] - starts[axis]) / steps[axis];
        in = greater(in, lesser(a, b));
        out = lesser(out, greater(a, b));
    }
    return in < out ? in : INFINITY;
}

static void trace_every_ray(const struct street *street, double height_m, uint32_t *points)
{
    for (int column = 0; column < 3600; column++) {
        struct vec way = vec_of_heading((column + 0.5) / 10);
        for (int beam = 0; beam < LIDAR_BEAMS; beam++) {
            double slope = tan(LIDAR_ELEVATIONS_DEG[beam] * M_PI / 180);
            double nearest_m = LIDAR_RANGE_M;
            size_t hit = BODIES;
            for (size_t i = 0; i < BODIES; i++) {
                double distance_m = ray_meets(&street->bodies[i], height_m, way, slope);
                hit = distance_m < nearest_m ? i : hit;
                nearest_m = lesser(nearest_m, distance_m);
            }
            if (hit < BODIES &&
                !walls_block(street->walls, (struct vec){0, 0}, vec_scale(way, nearest_m)))
                points[hit]++;
        }
    }
}

/* A building takes all that is north-west of here. */
static const struct vec CORNER = {-9, 9};

static bool is_clear(const struct footprint *bodies, size_t newest)
{
    double size_m = hypot(bodies[newest].half_length_m, bodies[newest].half_width_m);
    struct vec at = bodies[newest].centre;
    bool clear = vec_length(at) > size_m && (at.x - size_m > CORNER.x || at.y + size_m < CORNER.y);
    for (size_t i = 0; i < newest; i++)
        clear &= vec_distance(bodies[i].centre, bodies[newest].centre) >
                 size_m + hypot(bodies[i].half_length_m, bodies[i].half_width_m);
    return clear;
}

static void scatter(struct footprint *bodies, uint64_t *state, double reach_m)
{
    for (size_t i = 0; i < BODIES; i += is_clear(bodies, i)) {
        struct footprint *body = &bodies[i];
        body->centre.x = random_between(state, -reach_m, reach_m);
        body->centre.y = random_between(state, -reach_m, reach_m);
        body->ahead = vec_of_heading(random_between(state, 0, 360));
        body->half_length_m = i % 3 ? random_between(state, 2, 6) : 0.25;
        body->half_width_m = i % 3 ? 1 : 0.25;
        body->height_m = random_between(state, 1.4, 2.8);
    }
}

START_TEST(the_counts_are_those_of_a_ray_tracer)
{
    uint64_t state = (uint64_t)_i;
    struct footprint bodies[BODIES];
    scatter(bodies, &state, _i % 2 ? 35 : 90);
    struct walls *walls = block_between((struct vec){-200, CORNER.y}, (struct vec){CORNER.x, 200});
    struct street street = {walls, bodies, BODIES, BODIES};
    double height_m = _i % 4 == 3 ? 5 : random_between(&state, 1.4, 2.8);

    uint32_t expected[BODIES] = {0};
    uint32_t points[BODIES];
    struct lidar *lidar = lidar_new();
    trace_every_ray(&street, height_m, expected);
    lidar_scan(lidar, &street, (struct vec){0, 0}, height_m, points);
    uint32_t total = 0;
    for (size_t i = 0; i < BODIES; i++) {
        /* A ray that grazes an edge may fall on either side. */
        ck_assert_msg(fabs((double)points[i] - expected[i]) <= 12 + 0.01 * expected[i],
                      "seed %d, body %zu: %u points for %u", _i, i, points[i], expected[i]);
        total += expected[i];
    }
    ck_assert_uint_gt(total, 1000);
    lidar_free(lidar);
    walls_free(walls);
}
END_TEST

TCase *lidar_case(void)
{
    TCase *tests = tcase_create("lidar");
    tcase_add_test(tests, a_car_gets_the_points_of_a_hand_count);
    tcase_add_test(tests, a_corner_hides_half);
    tcase_add_test(tests, a_low_car_hides_only_the_lower_beams);
    tcase_add_test(tests, a_walker_beside_a_bus_is_not_behind_it);
    tcase_add_loop_test(tests, the_counts_are_those_of_a_ray_tracer, 0, 12);
    return tests;
}
