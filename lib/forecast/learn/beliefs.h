/*
 * What the forecast believes about detection.
 *
 * A view's `points` are ln(LiDAR points), and a road user is detected when they reach its
 * difficulty. Geometry gives a first guess of the points, and a `shade`: how hidden the road user
 * seems. What a shade is worth is learned for the site, and corrected for each station and for each
 * station's view of each track.
 */
#ifndef LIB_FORECAST_LEARN_BELIEFS_H
#define LIB_FORECAST_LEARN_BELIEFS_H

#include "lib/forecast/approx.h"
#include "lib/model/model.h"

#define LEVELS 40 /* Of difficulty. */
#define LEVEL_STEP 0.2F
#define ACQUAINTANCES 12

enum build {
    BUILD_SLIGHT, /* People, on foot or on two wheels. */
    BUILD_BULKY,
    BUILDS,
};

/* A shade is (cover * SURROUNDINGS + surroundings) * 2 + whether the track's place is vague. */
#define COVERS 4       /* From hidden to clear. */
#define SURROUNDINGS 3 /* The same, of the ground to either side. */
enum {
    SHADE_CLEAR = (COVERS * SURROUNDINGS - 1) * 2
};
/* Without a map, two more pairs: behind a little unknown ground, and behind a lot. */
#define SHADE_VEILED (SHADE_CLEAR + 2)
#define SHADES (SHADE_VEILED + 4)

struct shade_belief {
    float open; /* The chance that any of the guessed points come. */
    float offset;
    float spread; /* What it adds to the site's deviation of the points. */
    float looks;
};

struct site_belief {
    float difficulty[BUILDS][LEVELS]; /* A distribution. */
    float lessons[BUILDS];
    struct shade_belief shades[SHADES];
    float deviation;
    float looks;
    float renaming; /* The share of returning road users that come back under a new id. */
};

struct station_belief {
    float quality; /* What its sensor adds to the points. */
    float quality_variance;
};

/* What geometry says of one view. */
struct guess {
    float points;
    uint32_t shade;
};

/* What one station's last looks at one track showed, beyond the guess. */
struct acquaintance {
    bool known;
    uint32_t station_id;
    uint32_t serial; /* Of the frame for which the rest holds. */
    struct guess guess;
    /* The view's points are off by bias + tilt * difficulty: a miss on an easy track means more. */
    float bias;
    float tilt;
    float settled; /* The share of the variance that the bias explains. */
    float open_shift;
    float freshness; /* The share of its luck that is new since it was kept. */
};

struct track_belief {
    float presence; /* The chance that it is where it is expected. */
    float likelihood[LEVELS];
    struct acquaintance acquaintances[ACQUAINTANCES];
};

/* What the beliefs make of it. */
struct prospect {
    float points;
    float deviation;
    float open;
    float tilt;
};

static inline float level_difficulty(int level)
{
    return ((float)level + 0.5F) * LEVEL_STEP;
}

static inline enum build build_of(const struct track *track)
{
    return track_blocks_sight(track) ? BUILD_BULKY : BUILD_SLIGHT;
}

void site_belief_init(struct site_belief *site);
struct station_belief station_belief_new(void);
void track_belief_init(struct track_belief *belief);

/* The distribution of the track's difficulty. */
void track_difficulty(const struct site_belief *site, const struct track_belief *belief,
                      enum build build, float difficulty[LEVELS]);

/* Writes the middles of `count` equal shares of a distribution. */
void difficulty_quantiles(const float difficulty[LEVELS], float *quantiles, size_t count);

/* As it has faded by the frame `serial`, with that frame's guess; blank if there is none. */
struct acquaintance acquaintance_of(const struct site_belief *site,
                                    const struct track_belief *belief, uint32_t station_id,
                                    uint32_t serial, struct guess guess);

/* In place of the station's last, or of the oldest. */
void acquaintance_keep(struct track_belief *belief, struct acquaintance acquaintance);

struct prospect prospect_of(const struct site_belief *site, const struct station_belief *station,
                            const struct acquaintance *acquaintance);

/* The part of a view's deviation that changes from frame to frame, as a share of the variance. */
#define FLICKER 0.03F

#endif
