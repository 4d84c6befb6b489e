#include "lib/base/bits.h"
#include "lib/base/random.h"
#include "lib/geo/earth.h"
#include "lib/sight/sight.h"
#include "tests/lib/cases.h"
#include "tests/lib/reference/plain_sight.h"

/* From GeographicLib's CartConvert. */
static const struct {
    double origin[2];
    double place[2];
    struct vec local;
} places[] = {
    {{49, 8.4}, {49.001, 8.4015}, {109.7555, 111.2108}},
    {{49, 8.4}, {48.99, 8.39}, {-731.8644, -1112.0482}},
    {{49, 8.4}, {52, 13.5}, {349795.5439, 345320.4908}},
    {{-33.45, -70.66}, {-33.451, -70.662}, {-185.9497, -110.9143}},
};

START_TEST(the_plane_agrees_with_geographiclib)
{
    struct earth_plane plane;
    struct vec offset = {5, -7};
    struct vec local;
    earth_plane_init(&plane, places[_i].origin[0], places[_i].origin[1], offset);
    ck_assert(earth_to_local(&plane, places[_i].place[0], places[_i].place[1], &local));
    ck_assert_double_lt(vec_distance(local, vec_add(places[_i].local, offset)), 1e-3);
    struct cmass_position back = earth_from_local(&plane, local);
    ck_assert_double_eq_tol(back.latitude_deg, places[_i].place[0], 1e-9);
    ck_assert_double_eq_tol(back.longitude_deg, places[_i].place[1], 1e-9);
}
END_TEST

START_TEST(north_turns_far_from_the_site)
{
    struct earth_plane plane;
    struct vec local;
    earth_plane_init(&plane, 49, 8.4, (struct vec){0, 0});
    /* CartConvert puts 52.001, 13.5 at 7.7943 m west and 110.8528 m north of 52, 13.5. */
    ck_assert_double_eq_tol(earth_north_deg(&plane, 52, 13.5), -4.022, 1e-3);
    ck_assert(!earth_to_local(&plane, -49, -171.6, &local));
}
END_TEST

START_TEST(concave_buildings_and_courtyards_enclose_what_they_should)
{
    struct cmass_point ell[] = {{0, 0}, {90, 0}, {90, 40}, {40, 40}, {40, 90}, {0, 90}};
    struct cmass_point yard[] = {{10, 10}, {20, 10}, {20, 20}, {10, 20}, {10, 10}};
    struct cmass_outline outlines[] = {{ell, 6, false}, {yard, 5, true}, {ell, 2, false}};
    struct walls *walls = NULL;
    ck_assert_int_eq(walls_new(outlines, 3, &walls), CMASS_OK);
    ck_assert_uint_eq(walls_count(walls), 10);
    ck_assert(walls_enclose(walls, (struct vec){30, 40}));
    ck_assert(!walls_enclose(walls, (struct vec){60, 60}));
    ck_assert(!walls_enclose(walls, (struct vec){15, 15}));
    ck_assert(!walls_block(walls, (struct vec){45, 85}, (struct vec){85, 45}));
    ck_assert(walls_block(walls, (struct vec){45, 85}, (struct vec){-500, 85}));
    walls_free(walls);
}
END_TEST

/* A truck 10 m north of the eye hides the west of a target 20 m north, up to a given edge. */
static bool seen_past_edge(double edge_m)
{
    struct footprint truck = {{edge_m - 5, 10}, {1, 0}, 5, 1e-3, 3};
    struct footprint target = {{0, 20}, {1, 0}, 2, 1, 1.7};
    uint64_t in_sight = 0;
    struct sight *sight = sight_new(1, NULL);
    sight_begin(sight, (struct vec){0, 0}, 100);
    sight_add_vehicle(sight, &truck);
    sight_add_target(sight, &target, 0);
    sight_look(sight, (struct vec){0, 0}, 100, &in_sight);
    sight_free(sight);
    return in_sight;
}

START_TEST(a_partly_hidden_target_is_in_sight_up_to_its_outer_ray)
{
    /* The outer ray ends 1.8 m east, and so passes the truck at 0.9 m. */
    ck_assert(seen_past_edge(0.89));
    ck_assert(!seen_past_edge(0.91));
}
END_TEST

START_TEST(a_scene_that_travels_meets_the_walls_ahead)
{
    /* A wall along the north of the road, from 1,000 m east on. */
    const struct cmass_point corners[] = {{1000, 9}, {2000, 9}, {2000, 10}, {1000, 10}};
    struct walls *walls = NULL;
    ck_assert_int_eq(walls_new(&(struct cmass_outline){corners, 4, false}, 1, &walls), CMASS_OK);
    struct sight *sight = sight_new(1, walls);
    for (int east_m = 5; east_m < 1500; east_m += 10) {
        struct vec eye = {east_m, 0};
        struct footprint target = {{east_m, 20}, {1, 0}, 0.25, 0.25, 1.7};
        uint64_t in_sight = 0;
        sight_begin(sight, eye, 21);
        sight_add_target(sight, &target, 0);
        sight_look(sight, eye, 21, &in_sight);
        ck_assert_msg(in_sight == (east_m < 1000), "at %d m", east_m);
    }
    sight_free(sight);
    walls_free(walls);
}
END_TEST

enum {
    BODIES = 640,
    HOUSES = 12
};

static struct footprint random_box(uint64_t *random, struct vec middle, double spread_m,
                                   double size_m)
{
    struct footprint box = {.centre = middle};
    box.centre.x += random_between(random, -spread_m, spread_m);
    box.centre.y += random_between(random, -spread_m, spread_m);
    box.ahead = vec_of_heading(random_between(random, 0, 360));
    box.half_length_m = 0.2 + size_m * pow(random_unit(random), 3);
    box.half_width_m = 0.2 + 2 * random_unit(random);
    return box;
}

/* From a crush to an empty field, with very long walls, and far from the origin. */
START_TEST(sight_lines_are_those_of_every_ray_against_every_box)
{
    uint64_t random = (uint64_t)_i;
    struct vec middle = _i % 2 ? (struct vec){456789, 5432109} : (struct vec){0, 0};
    double spread_m = random_between(&random, 15, 150);
    struct cmass_point corners[HOUSES][4];
    struct cmass_outline houses[HOUSES];
    for (size_t i = 0; i < HOUSES; i++) {
        struct footprint house = random_box(&random, middle, 150, i ? 30 : 5000);
        struct vec outline[4];
        footprint_corners(&house, outline);
        for (size_t k = 0; k < 4; k++)
            corners[i][k] = (struct cmass_point){outline[k].x, outline[k].y};
        houses[i] = (struct cmass_outline){corners[i], 4, false};
    }
    struct walls *walls = NULL;
    ck_assert_int_eq(walls_new(houses, HOUSES, &walls), CMASS_OK);
    struct sight *sight = sight_new(BODIES, walls);
    sight_begin(sight, middle, 500);

    struct footprint bodies[BODIES];
    const struct footprint *vehicles[BODIES];
    struct plain_scene scene = {vehicles, 0, houses, HOUSES};
    size_t count = _i % 8 < 2 ? BODIES - (size_t)_i : 100 + (size_t)_i;
    for (size_t i = 0; i < count; i++) {
        bodies[i] = random_box(&random, middle, spread_m, 9);
        sight_add_target(sight, &bodies[i], i);
        if (i % 3) {
            sight_add_vehicle(sight, &bodies[i]);
            vehicles[scene.vehicle_count++] = &bodies[i];
        }
    }
    size_t seen = 0;
    for (int look = 0; look < 60; look++) {
        struct vec eye = random_box(&random, middle, spread_m, 0).centre;
        double range_m = random_between(&random, 30, 200);
        uint64_t in_sight[BODIES / 64] = {0};
        sight_look(sight, eye, range_m, in_sight);
        for (size_t i = 0; i < count; i++) {
            seen += bits_has(in_sight, i);
            if (bits_has(in_sight, i) != plain_in_sight(&scene, eye, range_m, &bodies[i]))
                ck_abort_msg("seed %d, look %d, target %zu", _i, look, i);
        }
    }
    ck_assert_uint_gt(seen, 100);
    sight_free(sight);
    walls_free(walls);
}
END_TEST

void add_geometry_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "geometry");
    tcase_add_loop_test(tests, the_plane_agrees_with_geographiclib, 0, COUNT_OF(places));
    tcase_add_test(tests, north_turns_far_from_the_site);
    tcase_add_test(tests, concave_buildings_and_courtyards_enclose_what_they_should);
    tcase_add_test(tests, a_partly_hidden_target_is_in_sight_up_to_its_outer_ray);
    tcase_add_test(tests, a_scene_that_travels_meets_the_walls_ahead);
    tcase_add_loop_test(tests, sight_lines_are_those_of_every_ray_against_every_box, 0, 40);
}
