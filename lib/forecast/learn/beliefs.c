#include "lib/forecast/learn/beliefs.h"

#define FIRST_SPREAD 0.3F
#define BIAS_FRAMES 35.0F
#define OPEN_FRAMES 15.0F

#define FIRST_DEVIATION 0.5F
#define QUALITY_VARIANCE 0.3F /* Of a new sensor, as a share of the site's variance. */
#define CHANGE_DOUBT 0.4F     /* Of a change of shade, times the site's variance. */
#define CHANGE_FRAMES 10.0F
#define CHANGE_SETTLED 0.7F

/* By cover and surroundings. */
static const float first_open[COVERS][SURROUNDINGS] = {
    {0.2F, 0.35F, 0.5F}, {0.7F, 0.75F, 0.8F}, {0.85F, 0.9F, 0.9F}, {0.9F, 0.95F, 0.97F}};

void site_belief_init(struct site_belief *site)
{
    *site = (struct site_belief){.deviation = FIRST_DEVIATION, .renaming = 0.5F};
    /* Most likely a detector like the paper's, but perhaps a far better or worse one. */
    for (size_t level = 0; level < LEVELS; level++) {
        float z = (level_difficulty((int)level) - 4.4F) / 0.6F;
        float share = 0.7F * bell_at(z).density * LEVEL_STEP / 0.6F + 0.3F / LEVELS;
        site->difficulty[BUILD_SLIGHT][level] = site->difficulty[BUILD_BULKY][level] = share;
    }
    for (size_t shade = SHADE_VEILED; shade < SHADES; shade++)
        site->shades[shade] = (struct shade_belief){.open = shade < SHADE_VEILED + 2 ? 0.6F : 0.3F,
                                                    .spread = FIRST_SPREAD};
    for (size_t shade = 0; shade < SHADE_VEILED; shade++) {
        size_t cover = shade / 2 / SURROUNDINGS;
        site->shades[shade] = (struct shade_belief){
            .open = first_open[cover][shade / 2 % SURROUNDINGS],
            .spread = cover == COVERS - 1 ? 0 : FIRST_SPREAD,
        };
    }
}

struct station_belief station_belief_new(void)
{
    return (struct station_belief){.quality_variance = QUALITY_VARIANCE};
}

void track_belief_init(struct track_belief *belief)
{
    *belief = (struct track_belief){.presence = 1};
    for (size_t level = 0; level < LEVELS; level++)
        belief->likelihood[level] = 1;
}

void track_difficulty(const struct site_belief *site, const struct track_belief *belief,
                      enum build build, float difficulty[LEVELS])
{
    float sum = 0;
    for (size_t level = 0; level < LEVELS; level++) {
        difficulty[level] = site->difficulty[build][level] * belief->likelihood[level];
        sum += difficulty[level];
    }
    for (size_t level = 0; level < LEVELS; level++)
        difficulty[level] /= sum;
}

void difficulty_quantiles(const float difficulty[LEVELS], float *quantiles, size_t count)
{
    size_t level = 0;
    float below = 0;
    for (size_t i = 0; i < count; i++) {
        float share = ((float)i + 0.5F) / (float)count;
        while (level + 1 < LEVELS && below + difficulty[level] < share)
            below += difficulty[level++];
        float within_level = clamp_f((share - below) / difficulty[level], 0.05F, 1);
        quantiles[i] = ((float)level + within_level) * LEVEL_STEP;
    }
}

/* Where positions are noisy, a view that seems to have changed its shade often hasn't. */
static void doubt_change(const struct site_belief *site, struct acquaintance *now,
                         struct guess before, float frames)
{
    const struct shade_belief *from = &site->shades[before.shade];
    const struct shade_belief *to = &site->shades[now->guess.shade];
    float doubt = lesser_f(CHANGE_DOUBT * site->deviation * site->deviation, 0.6F) *
                  rough_decay(frames / CHANGE_FRAMES);
    now->bias -= doubt * (now->guess.points + to->offset - before.points - from->offset);
    now->open_shift -= doubt * (to->open - from->open);
    now->settled *= CHANGE_SETTLED;
}

struct acquaintance acquaintance_of(const struct site_belief *site,
                                    const struct track_belief *belief, uint32_t station_id,
                                    uint32_t serial, struct guess guess)
{
    struct acquaintance found = {
        .known = true, .station_id = station_id, .serial = serial, .guess = guess, .freshness = 1};
    for (size_t i = 0; i < ACQUAINTANCES && belief->acquaintances[i].known; i++) {
        const struct acquaintance *old = &belief->acquaintances[i];
        if (old->station_id != station_id)
            continue;
        float frames = greater_f((float)(int32_t)(serial - old->serial), 0);
        float kept = rough_decay(frames / BIAS_FRAMES);
        found.bias = old->bias * kept;
        found.tilt = old->tilt * kept;
        found.freshness = 1 - kept * kept;
        found.settled = old->settled * kept * kept;
        found.open_shift = old->open_shift * rough_decay(frames / OPEN_FRAMES);
        if (old->guess.shade / 2 != guess.shade / 2)
            doubt_change(site, &found, old->guess, frames);
        break;
    }
    return found;
}

void acquaintance_keep(struct track_belief *belief, struct acquaintance acquaintance)
{
    struct acquaintance *place = belief->acquaintances;
    for (size_t i = 0; i < ACQUAINTANCES; i++) {
        struct acquaintance *old = &belief->acquaintances[i];
        if (!old->known || old->station_id == acquaintance.station_id) {
            place = old;
            break;
        }
        if ((int32_t)(old->serial - place->serial) < 0)
            place = old;
    }
    *place = acquaintance;
}

struct prospect prospect_of(const struct site_belief *site, const struct station_belief *station,
                            const struct acquaintance *acquaintance)
{
    struct guess guess = acquaintance->guess;
    const struct shade_belief *shade = &site->shades[guess.shade];
    float deviation = site->deviation + shade->spread;
    float unsettled = 1 - acquaintance->settled + FLICKER;
    return (struct prospect){
        .points = guess.points + shade->offset + station->quality + acquaintance->bias,
        .deviation =
            deviation * sqrtf(unsettled + acquaintance->freshness * station->quality_variance),
        .tilt = acquaintance->tilt,
        .open = clamp_f(shade->open + acquaintance->open_shift, 0.01F, 0.998F),
    };
}
