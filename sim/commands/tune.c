/* tune: alpha, beta and lambda for one site. Its output is YAML, with the evidence in comments. */
#include "sim/commands/commands.h"

#include "config/text/number.h"
#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/results/trial.h"

#include <inttypes.h>

#define LEAST_FRAMES 200

static const struct axis ALPHAS = {5, {0.003, 0.03, 0.1, 0.3, 1}};
static const struct axis BETAS = {5, {0.001, 0.01, 0.03, 0.1, 0.3}};
static const struct axis LAMBDAS = {3, {0, 0.5, 1}};

static const char *value_text(double value, char text[NUMBER_TEXT_SIZE])
{
    return isnan(value) ? "auto" : number_format(value, text);
}

static bool add_candidate(struct experiment *experiment, double alpha, double beta, double lambda,
                          struct fault *fault)
{
    char texts[3][NUMBER_TEXT_SIZE];
    char label[LABEL_SIZE];
    snprintf(label, sizeof label, "cmass:scheduler.alpha=%s:scheduler.beta=%s:scheduler.lambda=%s",
             value_text(alpha, texts[0]), value_text(beta, texts[1]), value_text(lambda, texts[2]));
    return experiment_add_policy(experiment, label, fault);
}

/* The present settings come first, and so win a tie. */
static bool add_candidates(struct options *options, struct fault *fault)
{
    struct experiment *experiment = &options->experiment;
    const struct cmass_params *now = &experiment->settings.params;
    const struct axis *alphas = options->alphas.count ? &options->alphas : &ALPHAS;
    const struct axis *betas = options->betas.count ? &options->betas : &BETAS;
    const struct axis *lambdas = options->lambdas.count ? &options->lambdas : &LAMBDAS;
    if (alphas->count * betas->count * (lambdas->count + 1) >= AXIS_MAX_VALUES)
        return fault_at(fault, NULL, 0, "tune tries at most %d settings at a time",
                        AXIS_MAX_VALUES - 1);

    bool added = add_candidate(experiment, now->alpha, now->beta, now->lambda, fault);
    for (size_t l = 0; l <= lambdas->count; l++)
        for (size_t a = 0; a < alphas->count; a++)
            for (size_t b = 0; added && b < betas->count; b++)
                added = add_candidate(experiment, alphas->values[a], betas->values[b],
                                      l == 0 ? NAN : lambdas->values[l - 1], fault);
    return added;
}

struct outcome {
    const char *name;
    const char *sentence;
};

static struct outcome outcome_of(const struct trial *trial)
{
    if (trial->winner == 0)
        return (struct outcome){"unchanged",
                                "No other settings did better. Keep the present ones."};
    if (trial->gain.mean > trial->gain.margin)
        return (struct outcome){"better", "The gain holds on frames that were not tuned on."};
    if (trial->gain.mean < -trial->gain.margin)
        return (struct outcome){"worse",
                                "The winner does worse on new frames. Keep the present settings."};
    return (struct outcome){"noise", "The gain is within the noise. The present settings will do."};
}

static void print_yaml(const struct trial *trial, size_t tried, const struct cmass_params *best)
{
    char texts[3][NUMBER_TEXT_SIZE];
    printf("# Tried %zu settings. Recall with the present ones, and with the best:\n", tried);
    printf("#   %.2f%% and %.2f%% on the first %" PRIu64 " frames, which chose it\n",
           trial->tuned_recall[0], trial->tuned_recall[1], trial->tuned_frames);
    printf("#   %.2f%% and %.2f%% on the other %" PRIu64 ", a gain of %.2f +-%.2f points (95%%)\n",
           trial->checked_recall[0], trial->checked_recall[1], trial->checked_frames,
           trial->gain.mean, trial->gain.margin);
    printf("# %s\nscheduler:\n  alpha: %s\n  beta: %s\n  lambda: %s\n", outcome_of(trial).sentence,
           value_text(best->alpha, texts[0]), value_text(best->beta, texts[1]),
           value_text(best->lambda, texts[2]));
}

static json_t *half_json(uint64_t frames, const double recall[2])
{
    return json_pack("{sI so so}", "frames", (json_int_t)frames, "present_recall",
                     json_figure(recall[0], 4), "best_recall", json_figure(recall[1], 4));
}

static void print_json(const struct trial *trial, size_t tried, const struct cmass_params *best)
{
    json_t *lambda = isnan(best->lambda) ? json_string("auto") : json_real(best->lambda);
    json_print(json_pack("{s{sf sf so} ss so so so so sI}", "scheduler", "alpha", best->alpha,
                         "beta", best->beta, "lambda", lambda, "outcome", outcome_of(trial).name,
                         "gain", json_figure(trial->gain.mean, 4), "margin",
                         json_figure(trial->gain.margin, 4), "tuned",
                         half_json(trial->tuned_frames, trial->tuned_recall), "checked",
                         half_json(trial->checked_frames, trial->checked_recall), "tried",
                         (json_int_t)tried),
               stdout);
}

static bool report(const struct options *options, const struct results *results,
                   struct fault *fault)
{
    const struct experiment *experiment = &options->experiment;
    struct trial trial = trial_of(results);
    if (trial.tuned_frames + trial.checked_frames < LEAST_FRAMES || isnan(trial.tuned_recall[0]) ||
        isnan(trial.gain.margin))
        return fault_at(fault, experiment->trace_path, 0,
                        "tune needs at least %d frames, with objects in both halves", LEAST_FRAMES);
    struct settings best;
    if (!experiment_policy(experiment, results->grid.labels[trial.winner], &best, fault))
        return false;
    (options->json ? print_json : print_yaml)(&trial, results->grid.policy_count, &best.params);
    return true;
}

bool command_tune(struct options *options, struct fault *fault)
{
    if (!add_candidates(options, fault) || !prepare_experiment(options, fault))
        return false;
    struct results *results = console_play(options, fault);
    bool done = results && report(options, results, fault);
    results_free(results);
    return done;
}
