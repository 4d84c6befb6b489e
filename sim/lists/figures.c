#include "sim/lists/figures.h"

#include "sim/results/write.h"

#define DECIMALS 4

enum list_figure {
    /* Of each audience. */
    RECALL,
    PRECISION,
    OBJECT_PRECISION,
    DUPLICATES,
    ADRIFT,
    PHANTOMS,
    UNSCORED,
    ERROR,
    SWITCHES,
    AGE,
    DELAY,
    DELAY_P90,
    WITHIN_FRAME,
    NEVER_HELD,
    /* Of the run. */
    FRAMES,
    LISTS,
    TRUE_OBJECTS,
    FALSE_OBJECTS,
    ECHOES,
    LIST_ERROR,
    BYTES,
    FIGURES,
};

static const struct {
    const char *name;
    const char *label;
    int decimals;
} ROWS[FIGURES] = {
    [RECALL] = {"recall", "Recall, %", 2},
    [PRECISION] = {"precision", "Precision, %", 2},
    [OBJECT_PRECISION] = {"precision_without_covs", "  without the CoVs, %", 2},
    [DUPLICATES] = {"duplicates", "  duplicates, %", 2},
    [ADRIFT] = {"adrift", "  adrift, %", 2},
    [PHANTOMS] = {"phantoms", "  phantoms, %", 2},
    [UNSCORED] = {"unscored", "  not scored, %", 2},
    [ERROR] = {"error_m", "Position error, m", 3},
    [SWITCHES] = {"id_switches", "Id switches a minute held", 2},
    [AGE] = {"age_s", "Age, s", 3},
    [DELAY] = {"delay_s", "Delay: median, s", 3},
    [DELAY_P90] = {"delay_p90_s", "  90th percentile, s", 3},
    [WITHIN_FRAME] = {"within_frame", "  within one frame, %", 2},
    [NEVER_HELD] = {"never_held", "  not within 2 s, %", 2},
    [FRAMES] = {"frames", "Frames", 0},
    [LISTS] = {"lists", "Lists sent", 0},
    [TRUE_OBJECTS] = {"true_per_list", "  true objects in each", 2},
    [FALSE_OBJECTS] = {"false_per_list", "  false ones", 2},
    [ECHOES] = {"echoes_per_list", "  echoes", 2},
    [LIST_ERROR] = {"list_error_m", "  error when measured, m", 3},
    [BYTES] = {"bytes_per_frame", "Broadcast, bytes a frame", 0},
};

static const char *const AUDIENCE_NAMES[AUDIENCES] = {"broadcast", "union", "single"};

/* NAN where there was nothing to count. */
static double figure_of(const struct audit *audit, enum audience audience, enum list_figure figure)
{
    const struct list_score *score = &audit->scores[audience];
    const struct senders_tally *sent = &audit->sent;
    double wrong = score->duplicates + score->adrift + score->phantoms;
    double claims = score->objects_held + score->covs_held + wrong;
    uint64_t period_us = (uint64_t)llround(audit->period_s * 1e6);
    const double values[FIGURES] = {
        [RECALL] = 100 * score->held_weight / score->weight,
        [PRECISION] = 100 * (claims - wrong) / claims,
        [OBJECT_PRECISION] = 100 * score->objects_held / (score->objects_held + wrong),
        [DUPLICATES] = 100 * score->duplicates / claims,
        [ADRIFT] = 100 * score->adrift / claims,
        [PHANTOMS] = 100 * score->phantoms / claims,
        [UNSCORED] = 100 * score->unscored / (claims + score->unscored),
        [ERROR] = score->error_m / score->objects_held,
        [SWITCHES] = 60 * score->id_switches / (score->objects_held * audit->period_s),
        [AGE] = score->age_s / score->objects_held,
        [DELAY] = list_score_delay_s(score, 0.5),
        [DELAY_P90] = list_score_delay_s(score, 0.9),
        [WITHIN_FRAME] = 100 * list_score_held_within(score, period_us),
        [NEVER_HELD] = 100 - 100 * list_score_held_within(score, SCORER_PATIENCE_MS * 1000UL),
        [FRAMES] = audit->frames,
        [LISTS] = sent->lists,
        [TRUE_OBJECTS] = sent->true_objects / sent->lists,
        [FALSE_OBJECTS] = sent->false_objects / sent->lists,
        [ECHOES] = sent->echoes / sent->lists,
        [LIST_ERROR] = sent->error_m / sent->true_objects,
        [BYTES] = audit->broadcast_bytes / audit->frames,
    };
    return values[figure];
}

/* A seed whose delay is beyond all bounds must not drop out of the mean. */
static struct estimate estimate_over(const struct audit *audits, size_t seeds,
                                     enum audience audience, enum list_figure figure)
{
    double values[AXIS_MAX_VALUES] = {0};
    for (size_t seed = 0; seed < seeds; seed++) {
        values[seed] = figure_of(&audits[seed], audience, figure);
        if (isinf(values[seed]))
            return (struct estimate){INFINITY, NAN};
    }
    return estimate_of(values, seeds);
}

static void print_cell(struct estimate estimate, int decimals, size_t seeds, bool last, FILE *out)
{
    char margin[32] = "";
    if (isfinite(estimate.mean))
        fprintf(out, "%10.*f", decimals, estimate.mean);
    else
        fprintf(out, "%10s", isnan(estimate.mean) ? "-" : "over 2");
    if (!isnan(estimate.margin))
        snprintf(margin, sizeof margin, " +-%.*f", decimals, estimate.margin);
    fprintf(out, "%-*s%s", seeds > 1 && !last ? 8 : 0, margin, last ? "\n" : "");
}

static double seconds_between(uint64_t from_us, uint64_t to_us)
{
    return (double)(int64_t)(to_us - from_us) / 1e6;
}

void figures_print(const struct audit *audits, size_t seeds, FILE *out)
{
    fprintf(out, "%-26s", "A receiver that hears");
    for (int audience = 0; audience < AUDIENCES; audience++)
        fprintf(out, "%*s", audience > 0 && seeds > 1 ? 18 : 10, AUDIENCE_NAMES[audience]);
    fputc('\n', out);
    for (int figure = 0; figure < FIGURES; figure++) {
        int columns = figure < FRAMES ? AUDIENCES : 1;
        fprintf(out, "%s%-26s", figure == FRAMES ? "\n" : "", ROWS[figure].label);
        for (int audience = 0; audience < columns; audience++)
            print_cell(
                estimate_over(audits, seeds, (enum audience)audience, (enum list_figure)figure),
                ROWS[figure].decimals, seeds, audience == columns - 1, out);
    }

    const struct list_example *example = &audits->example;
    if (example->name[0])
        fprintf(out,
                "\nAt %.2f s, station %u was the only car to have listed the pedestrian '%s'.\n"
                "%.0f ms later the broadcast held them as object %u, %.2f m from the truth.\n",
                seconds_between(audits->start_us, example->listed_us), example->station_id,
                example->name, 1e3 * seconds_between(example->listed_us, example->held_us),
                example->object_id, example->error_m);
}

static json_t *example_json(const struct audit *audit)
{
    const struct list_example *example = &audit->example;
    if (!example->name[0])
        return json_null();
    return json_pack(
        "{ss sI so so sI so}", "pedestrian", example->name, "station_id",
        (json_int_t)example->station_id, "listed_s",
        json_figure(seconds_between(audit->start_us, example->listed_us), DECIMALS), "delay_s",
        json_figure(seconds_between(example->listed_us, example->held_us), DECIMALS), "object_id",
        (json_int_t)example->object_id, "error_m", json_figure(example->error_m, DECIMALS));
}

static json_t *json_of(const struct audit *audits, size_t seeds, bool margins)
{
    json_t *all = json_object();
    for (int audience = 0; audience <= AUDIENCES; audience++) {
        bool of_run = audience == AUDIENCES;
        json_t *group = of_run ? all : json_object();
        for (int figure = of_run ? FRAMES : 0; figure < (of_run ? FIGURES : FRAMES); figure++) {
            struct estimate estimate =
                estimate_over(audits, seeds, of_run ? HEARS_BROADCAST : (enum audience)audience,
                              (enum list_figure)figure);
            double value = margins ? estimate.margin : estimate.mean;
            json_object_set_new(group, ROWS[figure].name,
                                json_figure(isinf(value) ? NAN : value, DECIMALS));
        }
        if (!of_run)
            json_object_set_new(all, AUDIENCE_NAMES[audience], group);
    }
    return all;
}

json_t *figures_json(const struct audit *audits, size_t seeds)
{
    json_t *all = json_of(audits, seeds, false);
    json_t *by_seed = json_array();
    for (size_t seed = 0; seed < seeds; seed++)
        json_array_append_new(by_seed, json_of(&audits[seed], 1, false));
    json_object_set_new(all, "margins", json_of(audits, seeds, true));
    json_object_set_new(all, "by_seed", by_seed);
    json_object_set_new(all, "example", example_json(audits));
    return all;
}
