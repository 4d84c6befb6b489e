#include "lib/base/random.h"
#include "sim/fit/search.h"
#include "tests/trace/fixture.h"

#include <stdio.h>
#include <stdlib.h>

static struct fit_grid grid;

static const struct truth {
    double p, rate, shift;
    int covs;
} TRUTHS[] = {{2.3, 2.1, 3.9, 2}, {1.4, 1.6, 0.9, 2}, {2.3, 2.1, 3.9, 4}};

static char *draw_rows(const struct truth *truth, uint64_t random)
{
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    for (int cov = 0; cov < truth->covs; cov++)
        fprintf(out, "points_%d,", cov);
    fputs("detected\n", out);
    for (int row = 0; row < 40000; row++) {
        double sum = 0;
        for (int cov = 0; cov < truth->covs; cov++) {
            double points = floor(exp(random_between(&random, 0, truth->shift + 3)));
            sum += pow(log(points), truth->p);
            fprintf(out, "%.0f,", points);
        }
        double difficulty = truth->shift - log(random_unit(&random)) / truth->rate;
        fprintf(out, "%d\n", pow(sum, 1 / truth->p) >= difficulty);
    }
    fclose(out);
    return text;
}

START_TEST(the_fit_finds_the_model_that_drew_the_rows)
{
    const struct truth *truth = &TRUTHS[_i];
    char *text = draw_rows(truth, (uint64_t)_i);
    struct fault fault;
    struct fitted fitted;
    ck_assert_msg(fit_grid_read(&grid, file_of(text), &fault), "%s", fault.text);
    free(text);
    ck_assert(search_fit(&grid, &fitted));
    ck_assert_msg(fabs(fitted.p - truth->p) < 0.16 && fabs(fitted.rate - truth->rate) < 0.21 &&
                      fabs(fitted.shift - truth->shift) < 0.11 && !fitted.at_edge,
                  "seed %d: p %g, rate %g, shift %g", _i, fitted.p, fitted.rate, fitted.shift);
}
END_TEST

START_TEST(rows_fall_into_the_cell_of_their_two_best_views)
{
    struct fault fault;
    struct fitted fitted;
    const char *text = "Frame;N1;Detected;N2;N3\n1;8;no;;100\n2;100;TRUE;8;2\n3;0;0;0;0\n";
    ck_assert_msg(fit_grid_read(&grid, file_of(text), &fault), "%s", fault.text);
    /* ln 100 is 4.6, and ln 8 is 2.08. */
    ck_assert_uint_eq(grid.cells[9 * FIT_SIDE + 4].rows, 2);
    ck_assert_uint_eq(grid.cells[9 * FIT_SIDE + 4].misses, 1);
    ck_assert_uint_eq(grid.cells[0].misses, 1);
    ck_assert(!search_fit(&grid, &fitted));
}
END_TEST

static const struct example REFUSALS[] = {
    {"points_1,points_2\n1,2\n", ":1: expected one column 'detected'"},
    {"points,detected\n-3,1\n", ":2: points is '-3', not a count"},
    {"points,detected\n4.61,1\n", ":2: points is '4.61', not a count"},
    {"points,detected\n3,0.7\n", ":2: detected is '0.7', not 1 or 0"},
};

START_TEST(a_bad_table_is_refused_with_its_cause)
{
    struct fault fault;
    ck_assert(!fit_grid_read(&grid, file_of(REFUSALS[_i].text), &fault));
    assert_has(fault.text, REFUSALS[_i].expected);
}
END_TEST

static void empty_the_grid(void)
{
    memset(&grid, 0, sizeof grid);
}

TCase *fit_case(void)
{
    TCase *tests = tcase_create("fit");
    tcase_add_checked_fixture(tests, empty_the_grid, NULL);
    tcase_add_loop_test(tests, the_fit_finds_the_model_that_drew_the_rows, 0, COUNT_OF(TRUTHS));
    tcase_add_test(tests, rows_fall_into_the_cell_of_their_two_best_views);
    tcase_add_loop_test(tests, a_bad_table_is_refused_with_its_cause, 0, COUNT_OF(REFUSALS));
    return tests;
}
