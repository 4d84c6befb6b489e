#include "lib/forecast/learn/lessons.h"

/* How much of Bayes' step is taken. Looks from one frame to the next share their errors. */
#define TRACK_TRUST 0.8F
#define FUSION_TRUST 0.5F
#define PRESENCE_TRUST 0.2F
#define QUALITY_TRUST 1.5F
#define LEAST_LIKELIHOOD 1e-3F

/* The site's figures start quick, and settle at these rates. */
#define SHADE_LOOKS 500.0F
#define SITE_LOOKS 2000.0F
#define DIFFICULTY_FRAMES 600.0F

#define MAX_TILT 0.9F
#define OPEN_GAIN 2.0F
#define DEVIATION_GAIN 12.0F
#define LEAST_DEVIATION 0.15F
#define OFFSET_GAIN 4.0F
#define SPREAD_GAIN 2.0F
#define MAX_PRESENCE 0.99F

/* One outcome, for each level of difficulty. */
struct reading {
    struct acquaintance acquaintance;
    struct prospect prospect;
    float likelihood[LEVELS];
    float margin[LEVELS]; /* Of the points over the difficulty, in deviations. */
    float open[LEVELS];   /* The chance, after the outcome, that the view was open. */
    float pull[LEVELS];   /* How far an open view's points must have been off, in deviations. */
};

static void read_outcome(struct reading *restrict reading, bool hit)
{
    struct prospect prospect = reading->prospect;
    float side = hit ? 1 : -1;
    float closed = hit ? 1e-4F : 1 - prospect.open;
    for (int level = 0; level < LEVELS; level++) {
        float z =
            (prospect.points - (1 - prospect.tilt) * level_difficulty(level)) / prospect.deviation;
        float towards = side * z;
        struct bell bell = bell_at(towards);
        float through = prospect.open * greater_f(bell.below, 1e-6F);
        /* The mean of a normal distribution that is cut off at the margin. */
        float against = (sqrtf(z * z + 2.55F) - towards) / 2;
        float along = bell.density / greater_f(bell.below, 0.5F);
        reading->likelihood[level] = through + closed;
        reading->margin[level] = z;
        reading->open[level] = through / (through + closed);
        reading->pull[level] = side * (towards < 0 ? lesser_f(against, 4.0F) : along);
    }
}

/* What an outcome says, averaged over the difficulty. All but `open_change` are in deviations. */
struct surprise {
    float pull;
    float pull_by_difficulty; /* Its slope... */
    float difficulty;         /* ...around this mean. */
    float information;        /* The share of the variance that the outcome removes. */
    float stretch;            /* Above 0 if a larger deviation would explain it better. */
    float open_change;
};

static struct surprise surprise_of(const struct reading *reading, const float *difficulty, bool hit,
                                   float weight)
{
    struct surprise sum = {0};
    float squares = 0;
    for (int level = 0; level < LEVELS; level++) {
        float pull = reading->open[level] * reading->pull[level];
        float share = difficulty[level];
        sum.pull += share * pull;
        sum.pull_by_difficulty += share * pull * level_difficulty(level);
        sum.difficulty += share * level_difficulty(level);
        sum.information += share * pull * (pull + reading->margin[level]);
        sum.stretch -= share * pull * reading->margin[level];
        sum.open_change += share * reading->open[level];
        squares += share * level_difficulty(level) * level_difficulty(level);
    }
    float variance = squares - sum.difficulty * sum.difficulty + 0.01F;
    return (struct surprise){
        .pull = weight * sum.pull,
        .pull_by_difficulty =
            weight * (sum.pull_by_difficulty - sum.pull * sum.difficulty) / variance,
        .difficulty = sum.difficulty,
        .information = weight * sum.information,
        .stretch = weight * sum.stretch,
        .open_change = weight * ((hit ? 1 : sum.open_change) - reading->prospect.open),
    };
}

static void teach_view(const struct site_belief *site, const struct outcome *outcome,
                       struct reading *reading, struct surprise surprise)
{
    const struct shade_belief *shade = &site->shades[outcome->guess.shade];
    struct acquaintance *acquaintance = &reading->acquaintance;
    float usual = site->deviation + shade->spread;
    float deviation = reading->prospect.deviation;
    float gain = usual * usual * (1 - acquaintance->settled) / deviation;
    float tilt = clamp_f(acquaintance->tilt + gain * surprise.pull_by_difficulty, 0, MAX_TILT);
    float shift = gain * surprise.pull - (tilt - acquaintance->tilt) * surprise.difficulty;
    acquaintance->bias = clamp_f(acquaintance->bias + shift, -12, 12);
    acquaintance->tilt = tilt;
    acquaintance->settled +=
        (1 - acquaintance->settled) * clamp_f(gain / deviation * surprise.information, 0, 0.8F);
    acquaintance->open_shift = reading->prospect.open + surprise.open_change - shade->open;

    struct station_belief *station = outcome->station;
    float step = QUALITY_TRUST * acquaintance->freshness * station->quality_variance *
                 site->deviation * site->deviation / deviation;
    station->quality = clamp_f(station->quality + step * surprise.pull, -6, 6);
    station->quality_variance = greater_f(
        station->quality_variance * (1 - clamp_f(step / deviation * surprise.information, 0, 0.5F)),
        0.02F);
}

/* A view that was just looked at repeats its own luck, and so says little about the site. */
static void teach_site(struct site_belief *site, uint32_t index, struct surprise surprise,
                       float freshness)
{
    struct shade_belief *shade = &site->shades[index];
    shade->looks = lesser_f(shade->looks + freshness, SHADE_LOOKS);
    site->looks = lesser_f(site->looks + freshness, SITE_LOOKS);
    float rate = freshness / (shade->looks + 30);
    float stretch = clamp_f(surprise.stretch, -3, 6.0F);
    shade->open = clamp_f(shade->open + OPEN_GAIN * rate * surprise.open_change, 0.02F, 0.998F);
    site->deviation =
        clamp_f(site->deviation * (1 + DEVIATION_GAIN * freshness * stretch / (site->looks + 100)),
                LEAST_DEVIATION, 2.5F);
    /* A clear view is the yardstick of all others. */
    if (index == SHADE_CLEAR)
        return;
    shade->offset =
        clamp_f(shade->offset + OFFSET_GAIN * rate * surprise.pull * site->deviation, -3, 3);
    shade->spread = clamp_f(
        shade->spread + SPREAD_GAIN * rate * stretch * (site->deviation + shade->spread), 0, 3);
}

/* Multiplies in the chance of what fusion made of views that all missed alone. */
static void weigh_fusion(const struct lesson *lesson, const struct reading *readings,
                         float deviation, float *restrict likelihood)
{
    float sums[LEVELS] = {0};
    for (size_t i = 0; i < lesson->count; i++) {
        struct prospect prospect = readings[i].prospect;
        for (int level = 0; level < LEVELS; level++)
            sums[level] += prospect.open *
                           evidence_of(lesser_f(
                               prospect.points / level_difficulty(level) + prospect.tilt, 0.9F));
    }
    for (int level = 0; level < LEVELS; level++) {
        float together = bell_at((sums[level] - 1) / (0.05F + 0.4F * deviation)).below;
        /* The same views a frame later say the same again, so this counts for only a part. */
        likelihood[level] *= 1 - FUSION_TRUST * (lesson->detected ? 1 - together : together);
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
        float prior = lesser_f(track->presence, MAX_PRESENCE);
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

VECTORISED void lesson_learn(struct site_belief *site, const struct lesson *lesson,
                             float tally[LEVELS])
{
    float likelihood[LEVELS];
    for (size_t level = 0; level < LEVELS; level++)
        likelihood[level] = 1;
    struct reading readings[LESSON_MAX_LOOKS];
    bool any_hit = false;
    for (size_t i = 0; i < lesson->count; i++) {
        const struct outcome *outcome = &lesson->outcomes[i];
        struct reading *reading = &readings[i];
        reading->acquaintance = acquaintance_of(site, lesson->track, outcome->station_id,
                                                lesson->serial, outcome->guess);
        reading->prospect = prospect_of(site, outcome->station, &reading->acquaintance);
        read_outcome(reading, outcome->hit);
        for (size_t level = 0; level < LEVELS; level++)
            likelihood[level] = greater_f(likelihood[level] * reading->likelihood[level], 1e-20F);
        any_hit |= outcome->hit;
    }
    if (!any_hit && lesson->count > 1)
        weigh_fusion(lesson, readings, site->deviation, likelihood);

    float difficulty[LEVELS];
    track_difficulty(site, lesson->track, lesson->build, difficulty);
    teach_track(lesson, difficulty, likelihood);
    track_difficulty(site, lesson->track, lesson->build, difficulty);

    float weight = lesson->detected ? 1 : lesson->track->presence;
    for (size_t i = 0; i < lesson->count; i++) {
        const struct outcome *outcome = &lesson->outcomes[i];
        struct surprise surprise = surprise_of(&readings[i], difficulty, outcome->hit, weight);
        teach_view(site, outcome, &readings[i], surprise);
        teach_site(site, outcome->guess.shade, surprise, readings[i].acquaintance.freshness);
        acquaintance_keep(lesson->track, readings[i].acquaintance);
    }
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
