/* A street's scores as a table, and as JSON. */
#include "lib/base/util.h"
#include "sim/results/write.h"
#include "sim/units/street.h"

static const struct {
    const char *name;
    const char *sentence;
} WAYS[ARRANGEMENTS] = {
    [ARRANGED_OWN] = {"own", "a channel each"},
    [ARRANGED_SHARED] = {"shared", "one channel, shared by need"},
    [ARRANGED_EVEN] = {"even", "one channel, split evenly"},
    [ARRANGED_NARROW] = {"narrow", "a channel each, with an even part of the budget"},
    [ARRANGED_FALLBACK] = {"fallback", "one channel, and no unit hears another"},
    [ARRANGED_BLIND] = {"blind", "one channel, which each takes for its own"},
};

const char *arrangement_name(enum arrangement arrangement)
{
    return arrangement < ARRANGEMENTS ? WAYS[arrangement].name : NULL;
}

struct figure {
    const char *name;
    int decimals;
    double value;
};

#define FIGURES 13
#define LEAST_LOSS 0.005 /* Of recall. */

/* The whole has the objects of its own score, and the sum of the units' other figures. */
static void figures_of(const struct unit_score *scores, size_t count, size_t index,
                       struct figure figures[FIGURES])
{
    struct unit_score sum = {0};
    for (size_t i = 0; i < count; i++)
        if (i == index || index == count)
            unit_score_add(&sum, &scores[i]);
    const struct unit_score *objects = &scores[index];
    double frames = scores[0].frames;
    const struct figure all[FIGURES] = {
        {"recall", 2, 100 * objects->seen / objects->weight},
        {"recall_lists", 2, 100 * objects->listed / objects->weight},
        {"objects", 1, objects->weight / frames},
        {"covs", 1, index < count ? sum.covs / frames : NAN},
        {"share", 3, sum.share / frames},
        {"channel_use", 3, sum.use / frames},
        {"kb", 1, sum.bytes / frames / 1e3},
        {"packets", 0, sum.clashes.packets > 0 ? sum.clashes.packets : NAN},
        {"collided", 0, sum.clashes.collided},
        {"overtaxed", 0, sum.clashes.overtaxed},
        {"overloaded", 0, sum.clashes.overloaded},
        {"illegal", 0, sum.illegal},
        {"note_bytes", 0, sum.note_bytes / frames},
    };
    memcpy(figures, all, sizeof all);
}

/* In percent. NAN without those three arrangements, or if the split loses next to nothing. */
static double won_back(const struct street_scores *scores, size_t count, enum arrangement split)
{
    const struct unit_score *own = &scores->of[ARRANGED_OWN][count];
    const struct unit_score *shared = &scores->of[ARRANGED_SHARED][count];
    const struct unit_score *base = &scores->of[split][count];
    if (own->weight == 0 || shared->weight == 0 || base->weight == 0 ||
        own->seen - base->seen < LEAST_LOSS * own->weight)
        return NAN;
    return 100 * (shared->seen - base->seen) / (own->seen - base->seen);
}

static void print_line(const struct figure figures[FIGURES], bool names, FILE *out)
{
    for (const struct figure *one = figures; one < figures + FIGURES; one++) {
        int width = (int)greater((double)strlen(one->name), 5);
        if (names || isnan(one->value))
            fprintf(out, " %*s", width, names ? one->name : "-");
        else
            fprintf(out, " %*.*f", width, one->decimals, one->value);
    }
    fputc('\n', out);
}

void street_print(const struct street_wish *wish, const struct street_scores *scores, FILE *out)
{
    const char *gap = "";
    for (size_t way = 0; way < ARRANGEMENTS; way++) {
        for (size_t i = 0; i <= wish->count && scores->of[way][0].frames > 0; i++) {
            struct figure figures[FIGURES];
            figures_of(scores->of[way], wish->count, i, figures);
            if (i == 0) {
                fprintf(out, "%s%s: %s\nunit", gap, WAYS[way].name, WAYS[way].sentence);
                print_line(figures, true, out);
                gap = "\n";
            }
            if (i < wish->count)
                fprintf(out, "%4zu", i + 1);
            else
                fputs(" all", out);
            print_line(figures, false, out);
        }
    }
    for (enum arrangement split = ARRANGED_EVEN; split <= ARRANGED_NARROW; split++) {
        double share = won_back(scores, wish->count, split);
        if (isnan(share))
            continue;
        fprintf(out, "%sshared wins back %.0f%% of what %s loses against own.\n", gap, share,
                WAYS[split].name);
        gap = "";
    }
}

static json_t *score_json(const struct unit_score *scores, size_t count, size_t index)
{
    struct figure figures[FIGURES];
    figures_of(scores, count, index, figures);
    json_t *object = json_object();
    for (const struct figure *one = figures; one < figures + FIGURES; one++)
        json_object_set_new(object, one->name, json_figure(one->value, one->decimals));
    return object;
}

json_t *street_json(const struct street_wish *wish, const struct street_scores *scores)
{
    json_t *ways = json_object();
    for (size_t way = 0; way < ARRANGEMENTS; way++) {
        if (scores->of[way][0].frames == 0)
            continue;
        json_t *units = json_array();
        for (size_t i = 0; i < wish->count; i++)
            json_array_append_new(units, score_json(scores->of[way], wish->count, i));
        json_object_set_new(ways, WAYS[way].name,
                            json_pack("{so so}", "units", units, "all",
                                      score_json(scores->of[way], wish->count, wish->count)));
    }
    return json_pack("{so s{so so}}", "arrangements", ways, "won_back", "even",
                     json_figure(won_back(scores, wish->count, ARRANGED_EVEN), 1), "narrow",
                     json_figure(won_back(scores, wish->count, ARRANGED_NARROW), 1));
}
