/* The forecast's updates and its objective, each beside a slow and exact calculation. */
#include "lib/base/random.h"
#include "lib/forecast/learn/update.h"
#include "lib/forecast/objective.h"
#include "tests/lib/cases.h"

#define MEAN_DIFFICULTY 4.4
#define VISIBLE 0.8
#define GAIN_VARIANCE 0.2

static double density(double z)
{
    return exp(-z * z / 2) / sqrt(2 * M_PI);
}

static double below(double z)
{
    return erfc(-z / M_SQRT2) / 2;
}

static double prior_share(int level)
{
    return density((level_difficulty(level) - MEAN_DIFFICULTY) / 0.5) * LEVEL_STEP / 0.5;
}

static struct {
    struct site_belief site;
    struct sensor_belief sensor;
    struct track_belief track;
    float tally[LEVELS];
} filter;

static void start_filter(void)
{
    memset(&filter, 0, sizeof filter);
    site_belief_init(&filter.site);
    track_belief_init(&filter.track);
    filter.site.deviation = 1;
    filter.site.occlusions[OCCLUSION_CLEAR].visible = (float)VISIBLE;
    filter.sensor.gain_variance = (float)GAIN_VARIANCE;
    for (int level = 0; level < LEVELS; level++)
        filter.site.difficulty[SIZE_VRU][level] = (float)prior_share(level) + 1e-9F;
}

static struct measurement seen_by_one(double log_points, bool hit)
{
    return (struct measurement){
        .track = &filter.track,
        .detected = hit,
        .outcomes =
            {{1, &filter.sensor, {(float)log_points, OCCLUSION_CLEAR}, true, hit, .fused = true}},
        .count = 1};
}

static double believed_difficulty(void)
{
    float shares[LEVELS];
    double mean = 0;
    track_difficulty(&filter.site, &filter.track, SIZE_VRU, shares);
    for (int level = 0; level < LEVELS; level++)
        mean += shares[level] * level_difficulty(level);
    return mean;
}

/* The chance of an outcome, and posterior means. */
struct exact {
    double chance;
    double difficulty;
    double error;
    double squared_error;
    double visible;
};

/* By quadrature over the difficulty and the view's error. */
static struct exact exact_posterior(double log_points, bool hit)
{
    struct exact sum = {0};
    for (int level = 0; level < LEVELS; level++) {
        for (int step = -300; step <= 300; step++) {
            double error = step * 0.02;
            double prior = prior_share(level) * density(error) * 0.02;
            double hits = below((log_points + error - level_difficulty(level)) /
                                sqrt(WHITE_SHARE + GAIN_VARIANCE));
            double visible = prior * VISIBLE * (hit ? hits : 1 - hits);
            double all = visible + (hit ? 0 : prior * (1 - VISIBLE));
            sum.chance += all;
            sum.difficulty += all * level_difficulty(level);
            sum.error += all * error;
            sum.squared_error += all * error * error;
            sum.visible += visible;
        }
    }
    return (struct exact){sum.chance, sum.difficulty / sum.chance, sum.error / sum.chance,
                          sum.squared_error / sum.chance, sum.visible / sum.chance};
}

/* A miss and a hit, of views from 1.4 below the mean difficulty to 1.6 above it. */
START_TEST(one_outcome_moves_each_belief_as_bayes_rule_does)
{
    double log_points = 3 + (_i >> 1);
    bool hit = _i & 1;
    struct exact exact = exact_posterior(log_points, hit);
    struct measurement measurement = seen_by_one(log_points, hit);
    measurement.detected = true;
    start_filter();
    update_track(&filter.site, &measurement, filter.tally);

    const struct view_belief *view = &filter.track.views[0];
    ck_assert_double_eq_tol(believed_difficulty() - MEAN_DIFFICULTY,
                            DIFFICULTY_STEP * (exact.difficulty - MEAN_DIFFICULTY), 0.03);
    ck_assert_double_eq_tol(view->bias, exact.error, 0.08);
    ck_assert_double_eq_tol(1 - view->explained,
                            lesser(exact.squared_error - exact.error * exact.error, 1), 0.15);
    ck_assert_double_eq_tol(VISIBLE + view->visible_shift, exact.visible, 0.03);
    /* Two normal terms of one sum move in proportion to their variances. */
    ck_assert_double_eq_tol(filter.sensor.gain, GAIN_STEP * GAIN_VARIANCE * exact.error, 0.03);
}
END_TEST

START_TEST(a_miss_lowers_existence_as_bayes_rule_does)
{
    double missed = exact_posterior(4 + _i, false).chance;
    struct measurement measurement = seen_by_one(4 + _i, false);
    start_filter();
    filter.track.existence = 0.6F;
    update_track(&filter.site, &measurement, filter.tally);
    ck_assert_double_eq_tol(0.6 + (filter.track.existence - 0.6) / EXISTENCE_STEP,
                            0.6 * missed / (0.6 * missed + 0.4), 0.02);
}
END_TEST

START_TEST(a_view_fades_as_an_ornstein_uhlenbeck_process_does)
{
    start_filter();
    view_belief_keep(&filter.track, &(struct view_belief){true, 7, 100, 2, 0.5F, 0.1F, 0});
    struct view_belief view = view_belief_at(&filter.track, 7, 120);
    double kept = exp(-20.0 / ERROR_FRAMES);
    ck_assert_double_eq_tol(view.bias, 2 * kept, 0.02);
    ck_assert_double_eq_tol(view.explained, 0.5 * kept * kept, 0.01);
    ck_assert_double_eq_tol(view.visible_shift, 0.1 * exp(-20.0 / VISIBLE_FRAMES), 0.002);
    ck_assert_float_eq(view_belief_at(&filter.track, 8, 120).innovation, 1);
}
END_TEST

/* Two sharp views of 3.25 that nobody replays detect together up to 3.25 * 2^(1 / 2.3) = 4.39. */
START_TEST(a_fused_outcome_cuts_the_difficulty_where_the_views_add_up)
{
    double chance = 0;
    double mean = 0;
    for (int level = 0; level < LEVELS; level++) {
        bool detects = 2 * pow(3.25 / level_difficulty(level), 2.3) >= 1;
        double share = prior_share(level) * (detects == _i ? 1 : 1 - FUSION_STEP);
        chance += share;
        mean += share * level_difficulty(level);
    }
    start_filter();
    filter.site.deviation = 0.01F;
    filter.site.occlusions[OCCLUSION_CLEAR].visible = 1;
    struct outcome unreplayed = {1, &filter.sensor, {3.25F, OCCLUSION_CLEAR}, .fused = true};
    update_track(&filter.site,
                 &(struct measurement){
                     0, &filter.track, SIZE_VRU, _i, true, {unreplayed, unreplayed}, 2, 2.3F},
                 filter.tally);
    ck_assert_double_eq_tol(believed_difficulty() - MEAN_DIFFICULTY,
                            DIFFICULTY_STEP * (mean / chance - MEAN_DIFFICULTY), 0.02);
}
END_TEST

/* Each track is seen once, by eight sensors. The truth is known, since it is drawn here. */
START_TEST(the_site_learns_the_world_that_made_the_outcomes)
{
    uint64_t random = 5;
    struct sensor_belief sensors[8] = {0};
    start_filter();
    site_belief_init(&filter.site);
    for (int report = 0; report < 400; report++) {
        float tally[LEVELS] = {0};
        for (int track = 0; track < 10; track++) {
            struct measurement measurement = {.track = &filter.track, .detected = true, .count = 8};
            double difficulty = 3 + 0.5 * random_normal(&random);
            for (uint32_t i = 0; i < 8; i++) {
                double log_points = random_between(&random, 0, 8);
                bool hit = random_unit(&random) < VISIBLE &&
                           log_points + (i == 0) - (i == 1) + random_normal(&random) > difficulty;
                measurement.outcomes[i] = (struct outcome){
                    i, &sensors[i], {(float)log_points, OCCLUSION_CLEAR}, true, hit, .fused = true};
            }
            track_belief_init(&filter.track);
            update_track(&filter.site, &measurement, tally);
        }
        update_difficulty(&filter.site, SIZE_VRU, tally);
    }
    double gain = 0;
    for (size_t i = 0; i < 8; i++)
        gain += sensors[i].gain / 8;
    track_belief_init(&filter.track);
    ck_assert_double_eq_tol(believed_difficulty() - gain, 3, 0.25);
    ck_assert_double_eq_tol(filter.site.deviation, 1, 0.3);
    ck_assert_double_eq_tol(filter.site.occlusions[OCCLUSION_CLEAR].visible, VISIBLE, 0.06);
    ck_assert_double_eq_tol(sensors[0].gain - sensors[1].gain, 2, 0.6);
}
END_TEST

static const struct prediction three_views[] = {
    {3.6F, 0.8F, 0.9F}, {3.2F, 1, 1}, {2.5F, 0.5F, 0.7F}};

/* By simulation: the chance that no list holds it, and that uploads of so many views detect it. */
static double exact_gain(size_t count, double listing, double exponent)
{
    uint64_t random = 1;
    int gains = 0;
    for (int trial = 0; trial < 40000; trial++) {
        double evidence = 0;
        bool listed = false;
        for (size_t i = 0; i < COUNT_OF(three_views); i++) {
            struct prediction view = three_views[i];
            double share =
                (view.log_points + view.deviation * random_normal(&random)) / MEAN_DIFFICULTY;
            share = random_unit(&random) < view.visible ? greater(share, 0) : 0;
            listed |= share >= 1 && random_unit(&random) < listing;
            evidence += i < count && random_unit(&random) < 0.9 ? pow(share, exponent) : 0;
        }
        gains += !listed && evidence >= 1;
    }
    return gains / 40000.0;
}

/* Without lists and with them, for two detectors. It is the mean over all rows of draws. */
START_TEST(the_objective_is_the_chance_that_only_uploads_detect)
{
    static struct objective objective;
    struct view_model model = {
        .exponent = _i & 2 ? 1.4F : 2.3F, .delivery = 0.9F, .listing = _i & 1 ? 0.95F : 0};
    struct pool pool = {0};
    double gains[COUNT_OF(three_views)] = {0};
    objective_init(&objective, &pool, OBJECTIVE_DRAWS);
    for (model.key = 0; model.key < OBJECTIVE_DRAWS; model.key++) {
        float difficulty[SAMPLES];
        float unlisted[SAMPLES];
        for (size_t i = 0; i < SAMPLES; i++) {
            difficulty[i] = (float)MEAN_DIFFICULTY;
            unlisted[i] = 1;
        }
        uint32_t target = objective_add_target(&objective, true, (struct area){0});
        objective.view_count = 0;
        for (size_t i = 0; i < COUNT_OF(three_views); i++) {
            model.prediction = three_views[i];
            objective_add_view(&objective, target, i, difficulty, &model, unlisted);
        }
        target_set_values(&objective.targets[target], unlisted, 1);
        objective.targets[target].progress.doubt = 0;
        struct score score = {0};
        for (size_t i = 0; i < COUNT_OF(three_views); i++) {
            objective_choose(&objective, &objective.views[i], &score);
            gains[i] += score.tracked / OBJECTIVE_DRAWS;
        }
    }
    for (size_t i = 0; i < COUNT_OF(three_views); i++)
        ck_assert_double_eq_tol(gains[i], exact_gain(i + 1, model.listing, model.exponent), 0.045);
    pool_free(&pool);
}
END_TEST

/* A first look leaves 1 - 0.6. The same again, of which half is new, leaves 0.4 * (1 - 0.3). */
START_TEST(a_look_thins_the_undetected_and_counts_as_exposure)
{
    struct ground ground = {0};
    struct cell cell = {0};
    struct watched watched = {.cell = &cell, .rate = {2}, .odds = 1};
    float chances[GRADES];
    for (size_t grade = 0; grade < GRADES; grade++) {
        cell.intensity[SIZE_VRU].undetected[grade] = 1;
        chances[grade] = 0.6F;
    }
    ground_thin(&ground, &watched, SIZE_VRU, chances, 0.5F);
    ck_assert_double_eq_tol(cell_undetected(&watched, SIZE_VRU), 2 * 0.4, 1e-6);
    ground_thin(&ground, &watched, SIZE_VRU, chances, 0.5F);
    ck_assert_double_eq_tol(cell_undetected(&watched, SIZE_VRU), 2 * 0.28, 1e-6);
    ck_assert_double_eq_tol(cell.intensity[SIZE_VRU].rate.exposure, 0.72, 1e-6);
}
END_TEST

void add_filter_tests(Suite *suite)
{
    TCase *tests = unit_case(suite, "filter");
    tcase_add_loop_test(tests, one_outcome_moves_each_belief_as_bayes_rule_does, 0, 8);
    tcase_add_loop_test(tests, a_miss_lowers_existence_as_bayes_rule_does, 0, 3);
    tcase_add_test(tests, a_view_fades_as_an_ornstein_uhlenbeck_process_does);
    tcase_add_loop_test(tests, a_fused_outcome_cuts_the_difficulty_where_the_views_add_up, 0, 2);
    tcase_add_test(tests, the_site_learns_the_world_that_made_the_outcomes);
    tcase_add_loop_test(tests, the_objective_is_the_chance_that_only_uploads_detect, 0, 4);
    tcase_add_test(tests, a_look_thins_the_undetected_and_counts_as_exposure);
}
