#include "tests/sim/fixture.h"

#include "lib/base/random.h"
#include "lib/radio/radio.h"

#include <stdlib.h>

static struct bench bench;

START_TEST(closest_first_passes_over_what_does_not_fit)
{
    bench_init(&bench, 4, 0);
    bench.offers[1].cost = 2000000;
    ck_assert_uint_eq(bench_pick(&bench, "closest", 2500000), 0x5);
    ck_assert_uint_eq(bench_pick(&bench, "closest", 3000000), 0x3);
    bench.offers[0].cost = RADIO_UNAFFORDABLE;
    bench.params.max_grants = 2;
    ck_assert_uint_eq(bench_pick(&bench, "closest", UINT32_MAX), 0x6);
}
END_TEST

START_TEST(random_gives_each_the_same_chance)
{
    bench_init(&bench, 4, 0);
    int first_picked = 0;
    for (; bench.truth.frame < 2000; bench.truth.frame++) {
        uint64_t picked = bench_pick(&bench, "random", 1500000);
        ck_assert_int_eq(__builtin_popcountll(picked), 1);
        first_picked += picked == 1;
    }
    ck_assert_double_eq_tol(first_picked, 500, 70);
}
END_TEST

/* A thin building splits the disc: CoV 0 has the west, and 1 and 2 the larger east. */
START_TEST(greedy_area_buys_no_ground_twice)
{
    bench_init(&bench, 3, 0);
    struct walls *walls = block_between((struct vec){-21, -200}, (struct vec){-20, 200});
    bench.view.map = walls;
    bench.offers[0].position = (struct vec){-40, 0};
    bench.offers[2].cost = 900000;
    bench.offers[2].position = (struct vec){20, 30};
    ck_assert_uint_eq(bench_pick(&bench, "area", 1000000), 0x4);
    ck_assert_uint_eq(bench_pick(&bench, "area", 2000000), 0x5);
    bench.offers[1].own = true;
    bench.offers[1].cost = RADIO_UNAFFORDABLE;
    ck_assert_uint_eq(bench_pick(&bench, "area", 1000000), 0x1);
    walls_free(walls);
}
END_TEST

START_TEST(cropping_leaves_out_the_share_in_buildings)
{
    static struct survey_tools tools;
    bench_init(&bench, 0, 0);
    struct walls *walls = block_between((struct vec){10, 0}, (struct vec){40, 50});
    bench.view.map = walls;
    struct study *study = cropped_survey(&bench.view, &tools);
    ck_assert_double_eq_tol(study->cropped_share, 30 * 50 / (M_PI * 70 * 70), 0.005);
    free(study);

    bench.view.region = (struct region){CMASS_VEHICLE, {0, 0}, {1, 0}, 0};
    study = cropped_survey(&bench.view, &tools);
    ck_assert_double_eq_tol(study->cropped_share, 30.0 * 40 / (200 * 80), 0.005);
    free(study);
    walls_free(walls);
}
END_TEST

static double weight_detected(uint64_t picked)
{
    double weight = 0;
    for (size_t k = 0; k < bench.truth.object_count; k++) {
        int32_t sum = 0;
        for (size_t i = 0; i < bench.truth.station_count; i++) {
            const struct station *station = &bench.stations[i];
            sum +=
                station->own || (picked >> i & 1 && !station->unlucky) ? bench.evidence[i][k] : 0;
        }
        weight += sum >= EVIDENCE_ENOUGH ? bench.objects[k].weight : 0;
    }
    return weight;
}

static void draw_frame(uint64_t *state, size_t stations, size_t objects)
{
    bench_init(&bench, stations, objects);
    for (size_t k = 0; k < objects; k++)
        bench.objects[k].weight = random_unit(state);
    for (size_t i = 0; i < stations; i++) {
        bench.offers[i].cost = 700000 + random_below(state, 2000000);
        bench.stations[i].unlucky = random_below(state, 10) == 0;
        for (size_t k = 0; k < objects; k++)
            if (random_below(state, 4) == 0)
                bench.evidence[i][k] =
                    (int32_t)lesser(random_below(state, PERCENT(120)), EVIDENCE_ENOUGH);
    }
}

static double best_of_all_sets(uint32_t budget_hz)
{
    double best = 0;
    for (uint64_t set = 0; set >> bench.truth.station_count == 0; set++) {
        uint64_t cost = 0;
        for (size_t i = 0; i < bench.truth.station_count; i++)
            cost += set >> i & 1 ? bench.offers[i].cost : 0;
        if (cost <= budget_hz &&
            (!bench.params.max_grants || __builtin_popcountll(set) <= (int)bench.params.max_grants))
            best = greater(best, weight_detected(set));
    }
    return best;
}

START_TEST(the_optimum_is_that_of_brute_force)
{
    for (uint64_t seed = 0; seed < 300; seed++) {
        uint64_t state = seed;
        size_t stations = 1 + random_below(&state, 12);
        draw_frame(&state, stations, 1 + random_below(&state, 30));
        bench.stations[0].own = seed % 2;
        bench.params.max_grants = seed % 5 == 0 ? 2 : 0;
        uint32_t budget_hz = random_below(&state, 12000000);
        double found = weight_detected(bench_pick(&bench, "optimal", budget_hz));
        double best = best_of_all_sets(budget_hz);
        ck_assert_msg(fabs(found - best) < 1e-6, "seed %d: %g for %g", (int)seed, found, best);
    }
}
END_TEST

/* Brute force would try 10^12 sets. No single exchange may improve on the result. */
START_TEST(the_optimum_is_found_among_forty)
{
    uint64_t state = (uint64_t)_i;
    draw_frame(&state, BENCH_STATIONS, BENCH_OBJECTS);
    for (size_t i = 0; i < BENCH_STATIONS; i++)
        bench.offers[i].cost = 1000000;
    uint64_t picked = bench_pick(&bench, "optimal", 5000000);
    double found = weight_detected(picked);
    ck_assert_int_eq(__builtin_popcountll(picked), 5);
    for (size_t out = 0; out < BENCH_STATIONS; out++)
        for (size_t in = 0; picked >> out & 1 && in < BENCH_STATIONS; in++)
            ck_assert_msg(weight_detected((picked ^ 1ULL << out) | 1ULL << in) < found + 1e-6,
                          "seed %d", _i);
}
END_TEST

TCase *policy_case(void)
{
    TCase *tests = tcase_create("policy");
    tcase_add_test(tests, closest_first_passes_over_what_does_not_fit);
    tcase_add_test(tests, random_gives_each_the_same_chance);
    tcase_add_test(tests, greedy_area_buys_no_ground_twice);
    tcase_add_test(tests, cropping_leaves_out_the_share_in_buildings);
    tcase_add_test(tests, the_optimum_is_that_of_brute_force);
    tcase_add_loop_test(tests, the_optimum_is_found_among_forty, 0, 3);
    return tests;
}
