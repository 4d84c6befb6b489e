#include "lib/forecast/learn/update.h"

/* One view's outcome, for each level of difficulty. */
struct reading {
    struct view_belief belief;
    struct prediction prediction;
    float visible[LEVELS]; /* The chance, after the outcome, that the view was visible. */
    float shift[LEVELS];   /* The mean of its error, after the outcome, in deviations. */
    float margin[LEVELS];
};

/* The probit likelihood of a hit or a miss. */
static void read_outcome(struct reading *restrict reading, bool hit, float *restrict likelihood)
{
    struct prediction view = reading->prediction;
    float side = hit ? 1 : -1;
    float unseen = hit ? STRAY_HIT : 1 - view.visible;
    for (int level = 0; level < LEVELS; level++) {
        float z = prediction_margin(view, level_difficulty(level));
        struct normal normal = normal_at(side * z);
        float seen = view.visible * greater_f(normal.below, 1e-6F);
        likelihood[level] = greater_f(likelihood[level] * (seen + unseen), 1e-20F);
        reading->margin[level] = z;
        reading->visible[level] = seen / (seen + unseen);
        reading->shift[level] = reading->visible[level] * side * normal_shift(side * z, normal);
    }
}

/* What fusion made of views that all missed alone. Their evidence is taken at its mean. */
static void read_fusion(const struct site_belief *site, const struct measurement *measurement,
                        const struct reading *readings, float *restrict likelihood)
{
    float sums[LEVELS] = {0};
    for (size_t i = 0; i < measurement->count; i++) {
        struct prediction view = readings[i].prediction;
        for (int level = 0; measurement->outcomes[i].fused && level < LEVELS; level++)
            sums[level] +=
                view.visible *
                rough_power(lesser_f(view.log_points / level_difficulty(level), MISSED_SHARE),
                            measurement->exponent);
    }
    float deviation = FUSION_SD + FUSION_SD_A_LN * site->deviation;
    for (int level = 0; level < LEVELS; level++)
        likelihood[level] *=
            1 - FUSION_STEP * fabsf((float)measurement->detected -
                                    normal_at((sums[level] - 1) / deviation).below);
}

static float mean_of(const float *difficulty, const float *values)
{
    float terms[LEVELS];
    for (int level = 0; level < LEVELS; level++)
        terms[level] = difficulty[level] * values[level];
    return sum_of(terms, LEVELS);
}

/* Bayes' rule for the track's existence and its difficulty. */
static void update_belief(struct track_belief *track, bool detected, const float *prior,
                          const float *restrict likelihood)
{
    float chance = mean_of(prior, likelihood) + 1e-30F;
    float before = lesser_f(track->existence, MOST_EXISTENCE);
    float exists = detected ? 1 : before * chance / (before * chance + 1 - before);
    track->existence += EXISTENCE_STEP * (exists - track->existence);

    float step = DIFFICULTY_STEP * exists;
    float highest = 0;
    for (size_t level = 0; level < LEVELS; level++)
        track->likelihood[level] *=
            1 - step + step * lesser_f(likelihood[level] / chance, MOST_ODDS);
    for (size_t level = 0; level < LEVELS; level++)
        highest = greater_f(highest, track->likelihood[level]);
    for (size_t level = 0; level < LEVELS; level++)
        track->likelihood[level] = greater_f(track->likelihood[level] / highest, LEAST_LIKELIHOOD);
}

/* What an outcome says of a view, averaged over the difficulty. */
struct residual {
    float shift;       /* Of the error, in deviations. */
    float information; /* The share of the variance that the outcome removes. */
    float stretch;     /* The gradient of its log likelihood by ln(deviation). */
    float visible;     /* The change of that chance. */
};

static struct residual residual_of(const struct reading *reading, const float *difficulty, bool hit,
                                   float weight)
{
    float stretches[LEVELS];
    for (int level = 0; level < LEVELS; level++)
        stretches[level] = -reading->shift[level] * reading->margin[level];
    float shift = mean_of(difficulty, reading->shift);
    float stretch = mean_of(difficulty, stretches);
    float visible = hit ? 1 : mean_of(difficulty, reading->visible);
    return (struct residual){weight * shift, weight * (shift * shift - stretch),
                             weight * clamp_f(stretch, -MOST_STRETCH / 2, MOST_STRETCH),
                             weight * (visible - reading->prediction.visible)};
}

/* A view that was just seen repeats its own error, so for its sensor and for the site it counts
 * only by its innovation. */
static void update_view(struct site_belief *site, const struct outcome *outcome,
                        struct reading *reading, struct residual residual)
{
    struct view_belief *view = &reading->belief;
    struct occlusion_belief *class = &site->occlusions[outcome->geometry.occlusion];
    float deviation = reading->prediction.deviation;
    float lasting = view_deviation(site, outcome->geometry);
    float gain = lasting * lasting * (1 - view->explained) / deviation;
    view->bias = clamp_f(view->bias + gain * residual.shift, -MOST_BIAS, MOST_BIAS);
    view->explained +=
        (1 - view->explained) * clamp_f(gain / deviation * residual.information, 0, MOST_EXPLAINED);
    view->visible_shift = reading->prediction.visible + residual.visible - class->visible;

    struct sensor_belief *sensor = outcome->sensor;
    gain = GAIN_STEP * view->innovation * sensor->gain_variance * site->deviation *
           site->deviation / deviation;
    float removed = clamp_f(gain / deviation * residual.information, 0, MOST_EXPLAINED);
    sensor->gain = clamp_f(sensor->gain + gain * residual.shift, -MOST_BIAS, MOST_BIAS);
    sensor->gain_variance = greater_f(sensor->gain_variance * (1 - removed), LEAST_GAIN_VARIANCE);

    class->looks = lesser_f(class->looks + view->innovation, CLASS_MEMORY);
    float step = VISIBLE_RATE * view->innovation / (class->looks + CLASS_PRIOR_LOOKS);
    class->visible = clamp_f(class->visible + step * residual.visible, LEAST_VISIBLE, MOST_VISIBLE);
    site->looks = lesser_f(site->looks + view->innovation, SITE_MEMORY);
    step = DEVIATION_RATE * view->innovation / (site->looks + SITE_PRIOR_LOOKS);
    site->deviation =
        clamp_f(site->deviation * (1 + step * residual.stretch), LEAST_DEVIATION, MOST_DEVIATION);
}

VECTORISED void update_track(struct site_belief *site, const struct measurement *measurement,
                             float tally[LEVELS])
{
    struct track_belief *track = measurement->track;
    struct reading readings[VIEWS_A_TRACK];
    float likelihood[LEVELS];
    for (size_t level = 0; level < LEVELS; level++)
        likelihood[level] = 1;
    for (size_t i = 0; i < measurement->count; i++) {
        const struct outcome *outcome = &measurement->outcomes[i];
        readings[i].belief = view_belief_at(track, outcome->station_id, measurement->serial);
        readings[i].prediction =
            prediction_of(site, outcome->sensor, &readings[i].belief, outcome->geometry);
        if (outcome->told)
            read_outcome(&readings[i], outcome->hit, likelihood);
    }
    if (measurement->by_fusion)
        read_fusion(site, measurement, readings, likelihood);

    float difficulty[LEVELS];
    track_difficulty(site, track, measurement->size, difficulty);
    update_belief(track, measurement->detected, difficulty, likelihood);
    track_difficulty(site, track, measurement->size, difficulty);

    float weight = measurement->detected ? 1 : track->existence;
    for (size_t i = 0; i < measurement->count; i++) {
        const struct outcome *outcome = &measurement->outcomes[i];
        if (!outcome->told)
            continue;
        update_view(site, outcome, &readings[i],
                    residual_of(&readings[i], difficulty, outcome->hit, weight));
        if (outcome->paired) {
            /* Or misses alone would end in the belief that it sees nothing. */
            float median;
            difficulty_quantiles(difficulty, &median, 1);
            struct view_belief *view = &readings[i].belief;
            view->bias =
                clamp_f(PAIR_SHARE * median - outcome->geometry.log_points - outcome->sensor->gain,
                        view->bias, MOST_BIAS);
            view->visible_shift = 1 - site->occlusions[outcome->geometry.occlusion].visible;
        }
        view_belief_keep(track, &readings[i].belief);
    }
    for (size_t level = 0; level < LEVELS; level++)
        tally[level] += weight * difficulty[level];
}

void update_difficulty(struct site_belief *site, enum size_class size, const float tally[LEVELS])
{
    float total = sum_of(tally, LEVELS);
    if (total < LEAST_EXISTENCE)
        return;
    site->reports[size] = lesser_f(site->reports[size] + 1, DIFFICULTY_MEMORY);
    float step = lesser_f(total / FULL_REPORT, 1) / (site->reports[size] + DIFFICULTY_PRIOR);
    for (size_t level = 0; level < LEVELS; level++) {
        float around = tally[level ? level - 1 : 0] + tally[level + 1 < LEVELS ? level + 1 : level];
        float blurred = (1 - 2 * DIFFICULTY_BLUR) * tally[level] + DIFFICULTY_BLUR * around;
        float share = (1 - DIFFICULTY_FLOOR) * blurred / total + DIFFICULTY_FLOOR / LEVELS;
        site->difficulty[size][level] += step * (share - site->difficulty[size][level]);
    }
}
