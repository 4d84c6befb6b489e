/* Cast sweeps, against what follows from the geometry by hand. */
#include "sim/points/caster.h"
#include "tests/lists/fixture.h"

static struct cast_sweep sweep;

/* From 2 m up at the origin, facing north, with one beam. */
static void cast(struct prism prism, const struct walls *walls, double elevation_deg)
{
    struct eye eye = {{.ahead = {0, 1}, .height_m = 2}, 7, {1, elevation_deg, elevation_deg}, 1};
    struct caster *caster = caster_new();
    sweep = sweep_new();
    caster_cast(caster, walls, &(struct solids){&prism, 1, 1}, &eye, &sweep);
    caster_free(caster);
}

static void clear(void)
{
    sweep_free(&sweep);
}

static size_t count_on(int32_t owner, double *mean_x)
{
    size_t count = 0;
    *mean_x = 0;
    for (size_t i = 0; i < sweep.cloud->count; i++)
        if (sweep.owners[i] == owner)
            *mean_x += (sweep.cloud->points[i].x - *mean_x) / (double)++count;
    return count;
}

/*
 * Each stands north of the sensor, 2 m wide, with its near side 10 m off. A flat face spans
 * 2 atan(1 / 10) = 11.42 degrees, or 57 columns. A cylinder spans 2 asin(1 / 11) = 10.43, or 52,
 * and its points lie 1 - pi / 4 = 0.21 m further off on average, less 0.03 m for the perspective.
 */
START_TEST(a_solid_gets_the_rays_that_meet_it)
{
    static const struct {
        float ellipse, bottom_m, top_m, density;
        int32_t owner;
        double elevation_deg, points, tolerance, mean_x;
    } rows[] = {
        {1.5F, 0, 3, 1, 0, 0, 57, 1.5, 10},
        {1, 0, 3, 1, 0, 0, 52, 1.5, 10.2},
        {1.5F, 2.1F, 3, 1, 0, 0, 0, 0.5, 0}, /* The beam passes under it, */
        {1.5F, 0, 1.9F, 1, 0, 0, 0, 0.5, 0}, /* and over it. */
        /* It has sunk by 1 m at 1 / tan(5.2) = 10.99 m, where the roof spans 52 columns. */
        {1.5F, 0, 1, 1, 0, -5.2, 52, 1.5, 10.97},
        {1.5F, 0, 3, 0.5F, 0, 0, 28, 12, 10.2},
        {1.5F, 0, 3, 1, 7, 0, 0, 0.5, 0}, /* The sensor's own vehicle. */
    };
    struct prism prism = {{{0, 11}, {0, 1}, 1, 1, rows[_i].top_m},
                          rows[_i].ellipse,
                          rows[_i].bottom_m,
                          rows[_i].density,
                          0.5F,
                          rows[_i].owner};
    cast(prism, NULL, rows[_i].elevation_deg);
    double mean_x;
    ck_assert_double_eq_tol((double)count_on(rows[_i].owner, &mean_x), rows[_i].points,
                            rows[_i].tolerance);
    ck_assert_double_eq_tol(mean_x, rows[_i].mean_x, rows[_i].density < 1 ? 0.15 : 0.05);
}
END_TEST

/* The beam meets the ground at 2 / tan(5) = 22.86 m. The wall spans a right angle. */
START_TEST(a_wall_hides_the_ground_and_what_stands_behind_it)
{
    static const struct cmass_point corners[] = {{-5, 5}, {5, 5}, {5, 6}, {-5, 6}};
    struct walls *walls;
    ck_assert_int_eq(walls_new(&(struct cmass_outline){corners, 4, false}, 1, &walls), CMASS_OK);
    cast((struct prism){{{0, 11}, {0, 1}, 1, 1, 3}, 1, 0, 1, 0.5F, 0}, walls, -5);
    double mean_x;
    ck_assert_uint_eq(count_on(0, &mean_x), 0);
    ck_assert_double_eq_tol((double)count_on(ON_WALL, &mean_x), CASTER_COLUMNS / 4.0, 1.5);
    ck_assert_double_eq_tol(mean_x, 5, 0.01);
    ck_assert_uint_eq(sweep.cloud->count, CASTER_COLUMNS);
    const struct cloud_point *west = sweep.cloud->points;
    ck_assert_double_eq_tol(west->y, 22.86, 0.1);
    ck_assert_double_eq_tol(west->z, -2, 0.01);
    walls_free(walls);
}
END_TEST

TCase *caster_case(void)
{
    TCase *cases = tcase_create("caster");
    tcase_add_checked_fixture(cases, NULL, clear);
    tcase_add_loop_test(cases, a_solid_gets_the_rays_that_meet_it, 0, 7);
    tcase_add_test(cases, a_wall_hides_the_ground_and_what_stands_behind_it);
    return cases;
}
