#include "lib/forecast/lessons.h"

/* Looks from one frame to the next share their errors, so each counts for only a part. */
#define TRACK_TRUST 0.4F
#define PRESENCE_TRUST 0.6F
#define QUALITY_TRUST 0.1F
#define LEAST_LIKELIHOOD 1e-3F

/* The site's figures start quick, and settle at these rates. */
#define SHADE_LOOKS 1000.0F
#define SITE_LOOKS 3000.0F
#define DIFFICULTY_FRAMES 600.0F

/* The chance of a hit through an open view, and how it changes with the view's figures. */
struct odds {
    float hit;
    float by_points;
    float by_deviation; /* With its logarithm. */
};

static struct odds odds_of(struct prospect prospect, const float *restrict difficulty,
                           float *restrict hit_by_level)
{
    float densities[LEVELS];
    float zs[LEVELS];
    for (int level = 0; level < LEVELS; level++) {
        zs[level] = (prospect.points - level_difficulty((size_t)level)) / prospect.deviation;
        struct bell bell = bell_at(zs[level]);
        hit_by_level[level] = bell.below;
        densities[level] = bell.density * difficulty[level];
    }
    struct odds odds = {0, 0, 0};
    for (int level = 0; level < LEVELS; level++) {
        odds.hit += hit_by_level[level] * difficulty[level];
        odds.by_points += densities[level];
        odds.by_deviation -= densities[level] * zs[level];
    }
    odds.hit = clamp_f(odds.hit, 1e-4F, 1 - 1e-4F);
    odds.by_points /= prospect.deviation;
    return odds;
}

/* The slopes of an outcome's log-likelihood, and what it makes of the view being open. */
struct surprise {
    float by_points;
    float by_deviation;
    float open_change;
};

static struct surprise surprise_of(struct prospect prospect, struct odds odds, bool hit,
                                   float weight)
{
    float chance = prospect.open * odds.hit;
    float factor = weight * prospect.open / (hit ? chance : chance - 1);
    float open = hit ? 1 : (prospect.open - chance) / (1 - chance);
    return (struct surprise){factor * odds.by_points, factor * odds.by_deviation,
                             weight * (open - prospect.open)};
}

static void teach_view(const struct site_belief *site, const struct outcome *outcome,
                       struct acquaintance *acquaintance, struct prospect prospect,
                       struct surprise surprise)
{
    const struct shade_belief *shade = &site->shades[outcome->guess.shade];
    float deviation = site->deviation * shade->spread;
    float variance = deviation * deviation * (1 - acquaintance->settled);
    float information = surprise.by_points * surprise.by_points -
                        surprise.by_deviation / (prospect.deviation * prospect.deviation);
    acquaintance->bias = clamp_f(acquaintance->bias + variance * surprise.by_points, -6, 6);
    acquaintance->settled += (1 - acquaintance->settled) * clamp_f(variance * information, 0, 0.8F);
    acquaintance->open_shift = prospect.open + surprise.open_change - shade->open;

    struct station_belief *station = outcome->station;
    float step = QUALITY_TRUST * station->quality_variance * site->deviation * site->deviation;
    station->quality = clamp_f(station->quality + step * surprise.by_points, -6, 6);
    station->quality_variance =
        greater_f(station->quality_variance * (1 - clamp_f(step * information, 0, 0.5F)), 0.02F);
}

static void teach_site(struct site_belief *site, uint32_t index, struct surprise surprise)
{
    struct shade_belief *shade = &site->shades[index];
    shade->looks = lesser_f(shade->looks + 1, SHADE_LOOKS);
    site->looks = lesser_f(site->looks + 1, SITE_LOOKS);
    float rate = 1 / (shade->looks + 50);
    float by_deviation = clamp_f(surprise.by_deviation, -3, 3);
    shade->open = clamp_f(shade->open + 4.0F * rate * surprise.open_change, 0.02F, 0.998F);
    site->deviation =
        clamp_f(site->deviation * (1 + 8.0F * by_deviation / (site->looks + 200)), 0.15F, 2.5F);
    /* A clear view is the yardstick of all others. */
    if (index == SHADE_CLEAR)
        return;
    float by_points = clamp_f(surprise.by_points * site->deviation, -3, 3);
    shade->offset = clamp_f(shade->offset + 5.0F * rate * by_points, -3, 3);
    shade->spread = clamp_f(shade->spread * (1 + 4.0F * rate * by_deviation), 0.8F, 6);
}

/* Multiplies in the chance that views which all missed alone detect the track together, or don't.
 */
static void weigh_fusion(const struct lesson *lesson, const struct prospect *prospects,
                         float deviation, float *restrict likelihood)
{
    float sums[LEVELS] = {0};
    for (size_t i = 0; i < lesson->count; i++)
        for (int level = 0; level < LEVELS; level++)
            sums[level] +=
                prospects[i].open *
                evidence_of(lesser_f(prospects[i].points / level_difficulty((size_t)level), 0.9F));
    for (int level = 0; level < LEVELS; level++) {
        float together =
            0.05F + 0.85F * bell_at((sums[level] - 1) / (0.05F + 0.4F * deviation)).below;
        likelihood[level] *= lesson->detected ? together : 1 - together;
    }
}

static void teach_track(const struct lesson *lesson, const float *difficulty,
                        const float *likelihood)
{
    struct track_belief *track = lesson->track;
    float chance = 1e-30F;
    for (size_t level = 0; level < LEVELS; level++)
        chance += difficulty[level] * likelihood[level];
    float present = 1;
    if (!lesson->detected) {
        float prior = lesser_f(track->presence, 0.99F);
        present = prior * chance / (prior * chance + 1 - prior);
        track->presence += PRESENCE_TRUST * (present - track->presence);
    }

    float trust = TRACK_TRUST * present;
    float highest = 0;
    for (size_t level = 0; level < LEVELS; level++) {
        track->likelihood[level] *= 1 - trust + trust * lesser_f(likelihood[level] / chance, 20);
        highest = greater_f(highest, track->likelihood[level]);
    }
    for (size_t level = 0; level < LEVELS; level++)
        track->likelihood[level] = greater_f(track->likelihood[level] / highest, LEAST_LIKELIHOOD);
}

void lesson_learn(struct site_belief *site, const struct lesson *lesson, float tally[LEVELS])
{
    float difficulty[LEVELS];
    float likelihood[LEVELS];
    track_difficulty(site, lesson->track, lesson->build, difficulty);
    for (size_t level = 0; level < LEVELS; level++)
        likelihood[level] = 1;

    struct acquaintance acquaintances[LESSON_MAX_LOOKS];
    struct prospect prospects[LESSON_MAX_LOOKS];
    struct odds odds[LESSON_MAX_LOOKS];
    bool any_hit = false;
    for (size_t i = 0; i < lesson->count; i++) {
        const struct outcome *outcome = &lesson->outcomes[i];
        float hit_by_level[LEVELS];
        acquaintances[i] = acquaintance_of(lesson->track, outcome->station_id, lesson->serial);
        prospects[i] = prospect_of(site, outcome->station, &acquaintances[i], outcome->guess);
        odds[i] = odds_of(prospects[i], difficulty, hit_by_level);
        float base = outcome->hit ? 1e-3F : 1;
        float slope = outcome->hit ? 1 : -prospects[i].open;
        for (int level = 0; level < LEVELS; level++)
            likelihood[level] =
                greater_f(likelihood[level] * (base + slope * hit_by_level[level]), 1e-20F);
        any_hit |= outcome->hit;
    }
    if (!any_hit && lesson->count > 1)
        weigh_fusion(lesson, prospects, site->deviation, likelihood);
    teach_track(lesson, difficulty, likelihood);

    float weight = lesson->detected ? 1 : lesson->track->presence;
    for (size_t i = 0; i < lesson->count; i++) {
        const struct outcome *outcome = &lesson->outcomes[i];
        struct surprise surprise = surprise_of(prospects[i], odds[i], outcome->hit, weight);
        teach_view(site, outcome, &acquaintances[i], prospects[i], surprise);
        acquaintance_keep(lesson->track, acquaintances[i]);
        teach_site(site, outcome->guess.shade, surprise);
    }
    track_difficulty(site, lesson->track, lesson->build, difficulty);
    for (size_t level = 0; level < LEVELS; level++)
        tally[level] += weight * difficulty[level];
}

void lessons_conclude(struct site_belief *site, enum build build, const float tally[LEVELS])
{
    float total = 0;
    for (size_t level = 0; level < LEVELS; level++)
        total += tally[level];
    if (total < 0.5F)
        return;
    site->lessons[build] = lesser_f(site->lessons[build] + 0.5F, DIFFICULTY_FRAMES);
    float rate = lesser_f(total / 10, 1) / (site->lessons[build] + 20);
    for (size_t level = 0; level < LEVELS; level++) {
        /* Some of each level goes to its neighbours, and a little to all, so that none dies out. */
        float around = tally[level ? level - 1 : 0] + tally[level + 1 < LEVELS ? level + 1 : level];
        float share = 0.995F * (0.9F * tally[level] + 0.05F * around) / total + 0.005F / LEVELS;
        site->difficulty[build][level] += rate * (share - site->difficulty[build][level]);
    }
}
