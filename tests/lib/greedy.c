/* The hybrid greedy alone: instances are taught to a real scheduler, which then picks once. */
#include "lib/base/bits.h"
#include "lib/base/random.h"
#include "lib/radio/radio.h"
#include "lib/study.h"
#include "tests/lib/cases.h"
#include "tests/lib/reference/plain_greedy.h"

enum {
    MAX_COVS = 40,
    MAX_OBJECTS = 200
};

static void hear_all(const struct instance *instance, const double *gains_db)
{
    for (uint32_t i = 0; i < instance->covs; i++) {
        struct cmass_beacon beacon = car(i + 1, 6.0 * i - 120, -20);
        beacon.channel_gain_db = gains_db ? gains_db[i] : GAIN_DB;
        hear(beacon);
    }
}

static void teach(const struct instance *instance)
{
    static struct cmass_detection detections[MAX_OBJECTS];
    static uint32_t alone[MAX_OBJECTS][MAX_COVS + 1];
    static struct cmass_pair pairs[MAX_OBJECTS][MAX_COVS * MAX_COVS / 2];
    uint32_t everyone[MAX_COVS + 1] = {0};
    for (uint32_t i = 0; i < instance->covs; i++)
        everyone[i] = i + 1;
    for (size_t n = 0; n < instance->objects; n++) {
        struct cmass_detection *detection = &detections[n];
        *detection = walker(n, 0.25 * (double)n, 0, NOBODY);
        detection->alone = alone[n];
        detection->jointly = pairs[n];
        for (uint32_t i = 0; i < instance->covs; i++) {
            if (ALONE(instance, i, n))
                alone[n][detection->alone_count++] = i + 1;
            for (uint32_t j = 0; j < i; j++)
                if (JOINTLY(instance, i, j, n))
                    pairs[n][detection->jointly_count++] = (struct cmass_pair){i + 1, j + 1};
        }
    }
    tell(report_on(unit.frame, everyone, detections, instance->objects));
}

/* Each object gets its weight from a small zone of its own. */
static void weigh(const struct instance *instance)
{
    static struct cmass_point corners[MAX_OBJECTS][3];
    static struct cmass_outline outlines[MAX_OBJECTS];
    static struct cmass_zone zones[MAX_OBJECTS];
    for (size_t n = 0; n < instance->objects; n++) {
        double east_m = 0.25 * (double)n;
        corners[n][0] = (struct cmass_point){east_m - 0.1, -1};
        corners[n][1] = (struct cmass_point){east_m + 0.1, -1};
        corners[n][2] = (struct cmass_point){east_m, 1};
        outlines[n] = (struct cmass_outline){corners[n], 3, false};
        zones[n] = (struct cmass_zone){sizeof zones[n], &outlines[n], 1, instance->weights[n]};
    }
    ck_assert_int_eq(cmass_set_zones(unit.scheduler, zones, instance->objects), CMASS_OK);
}

/* Without gains, all CoVs cost COST_HZ. Returns how many were picked. */
static size_t pick(const struct instance *instance, const double *gains_db, double lambda,
                   uint32_t budget_hz, size_t *picks)
{
    cmass_free(unit.scheduler);
    unit.params.alpha = unit.params.beta = 0;
    unit.params.lambda = lambda;
    unit.params.max_stations = MAX_COVS;
    unit.params.max_tracks = 2 * MAX_OBJECTS;
    unit_start();
    study_set(unit.scheduler, &(struct study){.no_refinement = true});
    weigh(instance);
    hear_all(instance, NULL);
    run(MAX_COVS * COST_HZ);
    teach(instance);
    hear_all(instance, gains_db);
    run(budget_hz);
    for (size_t k = 0; k < unit.schedule->grant_count; k++)
        picks[k] = unit.schedule->grants[k]->station_id - 1;
    return unit.schedule->grant_count;
}

static double utility(const struct instance *instance, double lambda, uint32_t grants)
{
    size_t picks[MAX_COVS];
    size_t count = pick(instance, NULL, lambda, grants * COST_HZ, picks);
    return instance_utility(instance, picks, count);
}

#define EPSILON (1.0 / 64)

/* One object needs a pair, and four slight ones a CoV each. */
START_TEST(example_1_defeats_the_actual_gain_alone)
{
    struct instance in;
    instance_init(&in, 6, 5);
    instance_pair(&in, 4, 5, 4);
    for (size_t n = 0; n < 4; n++) {
        ALONE(&in, n, n) = true;
        in.weights[n] = EPSILON;
    }
    ck_assert_double_eq(utility(&in, 0, 4), 4 * EPSILON);
    ck_assert_double_eq(utility(&in, NAN, 4), 1 + 2 * EPSILON);
    pool_free(&in.pool);
}
END_TEST

/* Four objects need a pair each, and one CoV of each pair also sees a slight one. */
START_TEST(example_2_defeats_the_pending_gain_alone)
{
    struct instance in;
    instance_init(&in, 8, 8);
    for (size_t i = 0; i < 4; i++) {
        instance_pair(&in, i, 4 + i, i);
        ALONE(&in, 4 + i, 4 + i) = true;
        in.weights[4 + i] = EPSILON;
    }
    ck_assert_double_eq(utility(&in, 1, 4), 4 * EPSILON);
    ck_assert_double_eq(utility(&in, NAN, 4), 2 + 2 * EPSILON);
    pool_free(&in.pool);
}
END_TEST

/* Four hubs have C = 6 partners each. Above lambda = 2/C, only hubs are picked. */
START_TEST(example_3_defeats_a_large_lambda)
{
    struct instance in;
    instance_init(&in, 28, 24);
    for (size_t n = 0; n < 24; n++)
        instance_pair(&in, n / 6, 4 + n, n);
    ck_assert_double_eq(utility(&in, 0.5, 4), 0);
    ck_assert_double_eq(utility(&in, NAN, 4), 3);
    ck_assert_double_eq(inspect_frame(unit.scheduler).lambda, 1.0 / 7);
    pool_free(&in.pool);
}
END_TEST

/*
 * With C = 16: eight couples detect a weight of 4 each, and in a second group of 16 every pair
 * detects 1. The paper's algorithm looks two steps ahead and takes the couples, for 32. Ours looks
 * one step: with lambda = 0 it does the same, and with 1/(C+1) the pending gain leads it to all
 * 120.
 */
START_TEST(example_4_defeats_a_small_lambda)
{
    struct instance in;
    instance_init(&in, 32, 128);
    size_t n = 0;
    for (; n < 8; n++) {
        instance_pair(&in, 2 * n, 2 * n + 1, n);
        in.weights[n] = 4;
    }
    for (size_t i = 16; i < 32; i++)
        for (size_t j = 16; j < i; j++)
            instance_pair(&in, i, j, n++);
    ck_assert_double_eq(utility(&in, 0, 16), 32);
    ck_assert_double_eq(utility(&in, NAN, 16), 120);
    pool_free(&in.pool);
}
END_TEST

static void random_instance(struct instance *in, uint64_t *random, size_t covs)
{
    instance_init(in, covs, 1 + random_below(random, 70));
    double alone_share = 0.3 * random_unit(random);
    double joint_share = 0.2 * pow(random_unit(random), 4);
    for (size_t n = 0; n < in->objects; n++) {
        in->weights[n] = (1 + random_below(random, 1024)) / 1024.0;
        for (size_t i = 0; i < covs; i++) {
            ALONE(in, i, n) = random_unit(random) < alone_share;
            for (size_t j = 0; j < i; j++)
                if (!ALONE(in, i, n) && !ALONE(in, j, n) && random_unit(random) < joint_share)
                    instance_pair(in, i, j, n);
        }
    }
}

START_TEST(random_instances_give_the_picks_of_the_plain_algorithm)
{
    for (uint64_t seed = 0; seed < 500; seed++) {
        uint64_t random = seed;
        struct instance in;
        random_instance(&in, &random, 2 + random_below(&random, 15));
        double gains_db[MAX_COVS];
        for (size_t i = 0; i < in.covs; i++) {
            gains_db[i] = random_between(&random, -122, -70);
            in.cost_hz[i] = price_hz(gains_db[i], 192423);
        }
        double lambda = seed % 2 ? NAN : random_unit(&random);
        uint32_t budget_hz = random_below(&random, 12000000);
        size_t expected[MAX_COVS];
        size_t picks[MAX_COVS];
        size_t count = plain_greedy(&in, lambda, budget_hz, expected);
        ck_assert_msg(pick(&in, gains_db, lambda, budget_hz, picks) == count &&
                          memcmp(picks, expected, count * sizeof *picks) == 0,
                      "seed %d", (int)seed);
        pool_free(&in.pool);
    }
}
END_TEST

static double brute_force(const struct instance *in, uint32_t grants)
{
    double best = 0;
    for (uint64_t members = 0; members < 1U << in->covs; members++) {
        size_t set[MAX_COVS];
        size_t count = 0;
        FOR_EACH_BIT (i, &members, 1)
            set[count++] = i;
        if (count == grants)
            best = greater(best, instance_utility(in, set, count));
    }
    return best;
}

START_TEST(theorem_1_holds_against_brute_force)
{
    for (uint64_t seed = 0; seed < 300; seed++) {
        uint64_t random = seed;
        struct instance in;
        random_instance(&in, &random, 9);
        uint32_t grants = 2 + random_below(&random, 5);
        size_t degree = instance_degree(&in);
        double gamma = degree == 0 ? 1 : degree == 1 ? 1.0 / 6 : 1 / (6 * (double)degree + 2);
        double bound = 1 - pow(1 - gamma / grants, grants - 1);
        double best = brute_force(&in, grants);
        ck_assert_msg(within(utility(&in, NAN, grants), bound * best, best), "seed %d", (int)seed);
        pool_free(&in.pool);
    }
}
END_TEST

void add_greedy_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "greedy");
    tcase_add_test(tests, example_1_defeats_the_actual_gain_alone);
    tcase_add_test(tests, example_2_defeats_the_pending_gain_alone);
    tcase_add_test(tests, example_3_defeats_a_large_lambda);
    tcase_add_test(tests, example_4_defeats_a_small_lambda);
    tcase_add_test(tests, random_instances_give_the_picks_of_the_plain_algorithm);
    tcase_add_test(tests, theorem_1_holds_against_brute_force);
}
