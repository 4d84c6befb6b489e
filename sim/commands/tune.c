/* tune: the configured policy's settings for one site, as YAML with the evidence in comments. */
#include "sim/commands/commands.h"

#include "config/text/number.h"
#include "lib/base/util.h"
#include "sim/cli/console.h"
#include "sim/cli/prepare.h"
#include "sim/results/trial.h"

#include <inttypes.h>
#include <string.h>

#define LEAST_FRAMES 200
#define MAX_KNOBS 3

/* One key, and the values to try. NAN is "auto". */
struct knob {
    const char *section;
    const char *key;
    struct axis values;
};

/* The knobs of one section stand together. */
struct search {
    const char *policy;
    size_t count;
    size_t turns[MAX_KNOBS]; /* The knobs from the fastest to the slowest, which decides ties. */
    struct knob knobs[MAX_KNOBS];
};

static const struct search SEARCHES[] = {
    {"cmass",
     3,
     {1, 0, 2},
     {{"scheduler", "alpha", {5, {0.003, 0.03, 0.1, 0.3, 1}}},
      {"scheduler", "beta", {5, {0.001, 0.01, 0.03, 0.1, 0.3}}},
      {"scheduler", "lambda", {4, {NAN, 0, 0.5, 1}}}}},
    {"tiles",
     2,
     {0, 1},
     {{"scheduler", "watch_ms", {3, {1000, 3000, 10000}}},
      {"payload", "tile_m", {4, {2, 3, 4, 6}}}}},
};

static void take_given_values(struct search *search, const struct options *options)
{
    if (options->alphas.count)
        search->knobs[0].values = options->alphas;
    if (options->betas.count)
        search->knobs[1].values = options->betas;
    struct axis *lambdas = &search->knobs[2].values;
    if (options->lambdas.count)
        lambdas->count = 1;
    for (size_t i = 0; i < options->lambdas.count && lambdas->count < AXIS_MAX_VALUES; i++)
        lambdas->values[lambdas->count++] = options->lambdas.values[i];
}

static bool choose_search(struct search *search, const struct options *options, struct fault *fault)
{
    const char *policy = policy_of_params(&options->experiment.settings.params)->name;
    size_t row = 0;
    while (row < COUNT_OF(SEARCHES) && strcmp(SEARCHES[row].policy, policy) != 0)
        row++;
    if (row == COUNT_OF(SEARCHES))
        return fault_at(fault, options->config_path, 0,
                        "can't tune the forecast policy with whole regions, which has no settings "
                        "of its own; --set scheduler.grants=tiles or scheduler.policy=cmass has");
    *search = SEARCHES[row];
    if (row > 0 && options->alphas.count + options->betas.count + options->lambdas.count > 0)
        return fault_at(fault, options->config_path, 0,
                        "the forecast policy has no alpha, beta or lambda; to tune those, add "
                        "--set scheduler.policy=cmass --set scheduler.grants=region");
    take_given_values(search, options);
    return true;
}

static struct config_entry entry_of(const struct settings *settings, const struct knob *knob)
{
    struct config_entry entry;
    for (size_t i = 0; config_entry_at(settings, i, &entry); i++)
        if (strcmp(entry.section, knob->section) == 0 && strcmp(entry.key, knob->key) == 0)
            break;
    return entry;
}

/* Number 0 has the present settings, which so win a tie. */
static bool add_candidate(struct experiment *experiment, const struct search *search, size_t number,
                          struct fault *fault)
{
    char label[LABEL_SIZE];
    snprintf(label, sizeof label, "%s", search->policy);
    size_t rest = number - 1;
    for (size_t i = 0; i < search->count; i++) {
        const struct knob *knob = &search->knobs[search->turns[i]];
        struct config_entry present = entry_of(&experiment->settings, knob);
        double value = number > 0 ? knob->values.values[rest % knob->values.count]
                       : present.type == CONFIG_NUMBER ? present.number
                                                       : NAN;
        rest /= knob->values.count;
        char text[NUMBER_TEXT_SIZE];
        size_t used = strlen(label);
        snprintf(label + used, sizeof label - used, ":%s.%s=%s", knob->section, knob->key,
                 isnan(value) ? "auto" : number_format(value, text));
    }
    return experiment_add_policy(experiment, label, fault);
}

static bool add_candidates(struct experiment *experiment, const struct search *search,
                           struct fault *fault)
{
    size_t count = 1;
    for (size_t i = 0; i < search->count; i++)
        count *= search->knobs[i].values.count;
    if (count >= AXIS_MAX_VALUES)
        return fault_at(fault, NULL, 0, "tune tries at most %d settings at a time",
                        AXIS_MAX_VALUES - 1);
    bool added = true;
    for (size_t number = 0; added && number <= count; number++)
        added = add_candidate(experiment, search, number, fault);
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

static void print_yaml(const struct trial *trial, size_t tried, const struct search *search,
                       const struct settings *best)
{
    printf("# Tried %zu settings. Recall with the present ones, and with the best:\n", tried);
    printf("#   %.2f%% and %.2f%% on the first %" PRIu64 " frames, which chose it\n",
           trial->tuned_recall[0], trial->tuned_recall[1], trial->tuned_frames);
    printf("#   %.2f%% and %.2f%% on the other %" PRIu64 ", a gain of %.2f +-%.2f points (95%%)\n",
           trial->checked_recall[0], trial->checked_recall[1], trial->checked_frames,
           trial->gain.mean, trial->gain.margin);
    printf("# %s\n", outcome_of(trial).sentence);
    for (const struct knob *knob = search->knobs; knob < search->knobs + search->count; knob++) {
        if (knob == search->knobs || strcmp(knob->section, knob[-1].section) != 0)
            printf("%s:\n", knob->section);
        struct config_entry entry = entry_of(best, knob);
        printf("  %s: %s\n", knob->key, entry.text);
    }
}

static json_t *half_json(uint64_t frames, const double recall[2])
{
    return json_pack("{sI so so}", "frames", (json_int_t)frames, "present_recall",
                     json_figure(recall[0], 4), "best_recall", json_figure(recall[1], 4));
}

static void print_json(const struct trial *trial, size_t tried, const struct search *search,
                       const struct settings *best)
{
    json_t *answer = json_object();
    for (const struct knob *knob = search->knobs; knob < search->knobs + search->count; knob++) {
        struct config_entry entry = entry_of(best, knob);
        json_t *value =
            entry.type == CONFIG_NUMBER ? json_real(entry.number) : json_string(entry.text);
        if (!json_object_get(answer, knob->section))
            json_object_set_new(answer, knob->section, json_object());
        json_object_set_new(json_object_get(answer, knob->section), knob->key, value);
    }
    json_object_update_new(answer,
                           json_pack("{ss so so so so sI}", "outcome", outcome_of(trial).name,
                                     "gain", json_figure(trial->gain.mean, 4), "margin",
                                     json_figure(trial->gain.margin, 4), "tuned",
                                     half_json(trial->tuned_frames, trial->tuned_recall), "checked",
                                     half_json(trial->checked_frames, trial->checked_recall),
                                     "tried", (json_int_t)tried));
    json_print(answer, stdout);
}

static bool has_grants(const struct results *results)
{
    for (size_t run = 0; run < grid_size(&results->grid); run++)
        if (results->tallies[run].sums[SUM_GRANTS] > 0)
            return true;
    return false;
}

static bool report(const struct options *options, const struct search *search,
                   const struct results *results, struct fault *fault)
{
    const struct experiment *experiment = &options->experiment;
    struct trial trial = trial_of(results);
    if (trial.tuned_frames + trial.checked_frames < LEAST_FRAMES || isnan(trial.tuned_recall[0]) ||
        isnan(trial.gain.margin))
        return fault_at(fault, experiment->trace_path, 0,
                        "tune needs at least %d frames, with objects in both halves", LEAST_FRAMES);
    if (!has_grants(results))
        return fault_at(fault, NULL, 0,
                        "can't tune: none of the settings ever makes a grant, so either no upload "
                        "fits in the band, or no CoV is in range; size tells the bandwidth needed");
    struct settings best;
    if (!experiment_policy(experiment, results->grid.labels[trial.winner], &best, fault))
        return false;
    (options->json ? print_json : print_yaml)(&trial, results->grid.policy_count, search, &best);
    return true;
}

bool command_tune(struct options *options, struct fault *fault)
{
    struct search search = {0};
    if (!choose_search(&search, options, fault) ||
        !add_candidates(&options->experiment, &search, fault) ||
        !prepare_experiment(options, fault))
        return false;
    struct results *results = console_play(options, fault);
    bool done = results && report(options, &search, results, fault);
    results_free(results);
    return done;
}
