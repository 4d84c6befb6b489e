#include "lib/forecast/outlook.h"

#include "lib/base/random.h"

#define DOUBT 0.03F
#define LEAST_STRENGTH 0.02F

/* Where the bell has this share below it. */
static float bell_quantile(float share)
{
    float z = 0;
    for (int i = 0; i < 16; i++)
        z += ldexpf(bell_at(z).below < share ? 2 : -2, -i);
    return z;
}

static void shuffle(float values[SCENARIOS], uint64_t *random)
{
    for (uint32_t i = SCENARIOS - 1; i > 0; i--) {
        uint32_t other = random_below(random, i + 1);
        float value = values[i];
        values[i] = values[other];
        values[other] = value;
    }
}

/* Each luck has one draw from every stratum, in an order that is the same in every run. */
static void deal_lucks(struct luck *lucks)
{
    uint64_t random = 1;
    float noise[SCENARIOS];
    for (int i = 0; i < SCENARIOS; i++)
        noise[i] = bell_quantile(((float)i + 0.5F) / SCENARIOS);
    for (size_t k = 0; k < OUTLOOK_LUCKS; k++) {
        memcpy(lucks[k].noise, noise, sizeof noise);
        for (int i = 0; i < SCENARIOS; i++)
            lucks[k].draw[i] = ((float)i + 0.5F) / SCENARIOS;
        shuffle(lucks[k].noise, &random);
        shuffle(lucks[k].draw, &random);
    }
}

void outlook_init(struct outlook *outlook, struct pool *pool, size_t max_stations,
                  size_t max_targets)
{
    *outlook = (struct outlook){0};
    POOL_ARRAY(pool, outlook->targets, max_targets);
    POOL_ARRAY(pool, outlook->views, OUTLOOK_MAX_VIEWS);
    POOL_ARRAY(pool, outlook->offers, max_stations);
    if (POOL_ARRAY(pool, outlook->lucks, OUTLOOK_LUCKS))
        deal_lucks(outlook->lucks);
}

uint32_t outlook_add_target(struct outlook *outlook, const float values[GRADES], bool tracked,
                            struct patch patch)
{
    const int run = SCENARIOS / GRADES;
    float highest = 1e-30F;
    float total = 0;
    for (int grade = 0; grade < GRADES; grade++) {
        highest = greater_f(highest, values[grade]);
        total += values[grade];
    }
    struct target *target = &outlook->targets[outlook->target_count];
    *target = (struct target){
        .progress.doubt = DOUBT * total,
        .unit_value = highest / (float)(UINT8_MAX * run),
        .tracked = tracked,
        .patch = patch,
    };
    for (int grade = 0; grade < GRADES; grade++)
        memset(target->weights + (ptrdiff_t)grade * run,
               (int)(values[grade] / highest * UINT8_MAX + 0.5F), (size_t)run);
    return (uint32_t)outlook->target_count++;
}

static int play_out(uint8_t *restrict evidence, const float *restrict ease,
                    const struct luck *restrict luck, struct prospect prospect)
{
    int sum = 0;
    for (int i = 0; i < SCENARIOS; i++) {
        float share =
            (prospect.points + prospect.deviation * luck->noise[i]) * ease[i] + prospect.tilt;
        int found = (int)(evidence_of(share) * (ENOUGH + 0.5F)) & -(luck->draw[i] < prospect.open);
        evidence[i] = (uint8_t)found;
        sum += found;
    }
    return sum;
}

VECTORISED struct view *outlook_add_view(struct outlook *outlook, uint32_t target, size_t station,
                                         const float ease[SCENARIOS], struct prospect prospect,
                                         uint32_t key)
{
    struct view *view = &outlook->views[outlook->view_count];
    const struct luck *luck = &outlook->lucks[(key * 0x9e3779b1U >> 8) % OUTLOOK_LUCKS];
    view->strength = (float)play_out(view->evidence, ease, luck, prospect) / (ENOUGH * SCENARIOS);
    if (view->strength < LEAST_STRENGTH)
        return NULL;
    view->target = target;
    view->station = (uint16_t)station;
    view->chosen = false;
    outlook->view_count++;
    return view;
}

float target_open_value(const struct target *target)
{
    int weight = 0;
    for (int i = 0; i < SCENARIOS; i++)
        weight += target->progress.evidence[i] < ENOUGH ? target->weights[i] : 0;
    return target->unit_value * (float)weight + target->progress.doubt;
}

static void add_to_score(const struct outlook *outlook, const struct view *view,
                         struct score *score)
{
    if (outlook->targets[view->target].tracked)
        score->tracked += view_gain(outlook, view);
    else
        score->unseen += view_gain(outlook, view);
}

void outlook_choose(struct outlook *outlook, struct view *view, struct score *score)
{
    add_to_score(outlook, view, score);
    progress_add(&outlook->targets[view->target].progress, view);
    view->chosen = true;
}

void outlook_choose_offer(struct outlook *outlook, size_t station, struct score *score)
{
    const struct offer *offer = &outlook->offers[station];
    for (size_t i = offer->first_view; i < offer->end_view; i++)
        if (!outlook->views[i].chosen)
            outlook_choose(outlook, &outlook->views[i], score);
}

VECTORISED float outlook_offer_gain(const struct outlook *outlook, size_t station)
{
    const struct offer *offer = &outlook->offers[station];
    float gain = 0;
    for (size_t i = offer->first_view; i < offer->end_view; i++)
        gain += view_gain(outlook, &outlook->views[i]);
    return gain;
}

struct score outlook_offer_score(const struct outlook *outlook, size_t station)
{
    const struct offer *offer = &outlook->offers[station];
    struct score score = {0};
    for (size_t i = offer->first_view; i < offer->end_view; i++)
        if (!outlook->views[i].chosen)
            add_to_score(outlook, &outlook->views[i], &score);
    return score;
}
