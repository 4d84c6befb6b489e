#include "lib/forecast/objective.h"

#include "lib/base/random.h"

void objective_init(struct objective *objective, struct pool *pool, size_t max_targets)
{
    POOL_ARRAY(pool, objective->targets, max_targets);
    POOL_ARRAY(pool, objective->views, OBJECTIVE_MAX_VIEWS);
    uint64_t random = 1;
    for (size_t row = 0; row < OBJECTIVE_DRAWS; row++) {
        float *draws = objective->draws[row];
        for (uint32_t i = 0; i < SAMPLES; i++) {
            uint32_t other = random_below(&random, i + 1);
            draws[i] = other < i ? draws[other] : 0;
            draws[other] = ((float)i + 0.5F) / SAMPLES;
        }
    }
}

uint32_t objective_add_target(struct objective *objective, bool tracked, struct area area)
{
    objective->targets[objective->target_count] = (struct target){.tracked = tracked, .area = area};
    return (uint32_t)objective->target_count++;
}

VECTORISED void target_set_values(struct target *restrict target,
                                  const float values[restrict SAMPLES], float scale)
{
    float highest = 1e-30F;
    for (int i = 0; i < SAMPLES; i++)
        highest = greater_f(highest, values[i]);
    for (int i = 0; i < SAMPLES; i++)
        target->weights[i] = (uint8_t)(int)(values[i] * (UINT8_MAX / highest) + 0.5F);
    target->unit_value = scale * highest / (UINT8_MAX * SAMPLES);
    target->progress.doubt = MODEL_DOUBT * scale * sum_of(values, SAMPLES) / SAMPLES;
}

/* One draw passes through the outcomes in order: not visible, a miss, and a hit that no list tells.
 */
static int sample(uint8_t *restrict evidence, const float *restrict difficulty,
                  struct view_model model, const float *restrict draws,
                  const float *restrict delivery_draws, float *restrict unlisted)
{
    struct prediction view = model.prediction;
    int sum = 0;
    for (int i = 0; i < SAMPLES; i++) {
        float hits = normal_at(prediction_margin(view, difficulty[i])).below;
        float chance = 1 - model.listing * view.visible * hits;
        float rank = (draws[i] * chance - (1 - view.visible)) * (1 / view.visible);
        float log_points = view.log_points + view.deviation * normal_quantile(rank);
        float share = lesser_f(log_points / difficulty[i], 0.99F);
        float found = rank > 1 - hits ? 1 : rough_power(share, model.exponent);
        int counts = (rank > 0) & (delivery_draws[i] < model.delivery);
        int whole = (int)(found * (ENOUGH + 0.5F)) & -counts;
        evidence[i] = (uint8_t)whole;
        unlisted[i] *= chance;
        sum += whole;
    }
    return sum;
}

VECTORISED void objective_add_view(struct objective *objective, uint32_t target, size_t viewer,
                                   const float difficulty[restrict SAMPLES],
                                   const struct view_model *model, float unlisted[restrict SAMPLES])
{
    struct view *view = &objective->views[objective->view_count];
    /* The views of one target never share a row of draws. */
    size_t row = (model->key + viewer) % OBJECTIVE_DRAWS;
    int sum = sample(view->evidence, difficulty, *model, objective->draws[row],
                     objective->draws[(row + OBJECTIVE_DRAWS / 2) % OBJECTIVE_DRAWS], unlisted);
    view->strength = (float)sum / (ENOUGH * SAMPLES);
    view->target = target;
    view->viewer = (uint8_t)viewer;
    view->chosen = false;
    objective->view_count += view->strength >= LEAST_STRENGTH;
}

static void add_to_score(const struct objective *objective, const struct view *view,
                         struct score *score)
{
    double *term = objective->targets[view->target].tracked ? &score->tracked : &score->unseen;
    *term += view_gain(objective, view);
}

VECTORISED void objective_choose(struct objective *objective, struct view *view,
                                 struct score *score)
{
    add_to_score(objective, view, score);
    progress_add(&objective->targets[view->target].progress, view);
    view->chosen = true;
}

VECTORISED struct score objective_score_offer(struct objective *objective, size_t viewer,
                                              bool choose)
{
    const struct offer *offer = &objective->offers[viewer];
    struct score score = {0};
    for (size_t i = offer->first_view; i < offer->end_view; i++) {
        if (objective->views[i].chosen)
            continue;
        if (choose)
            objective_choose(objective, &objective->views[i], &score);
        else
            add_to_score(objective, &objective->views[i], &score);
    }
    return score;
}

VECTORISED float objective_offer_gain(const struct objective *objective, size_t viewer)
{
    const struct offer *offer = &objective->offers[viewer];
    float gain = 0;
    for (size_t i = offer->first_view; i < offer->end_view; i++)
        gain += view_gain(objective, &objective->views[i]);
    return gain;
}
