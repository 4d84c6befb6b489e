/*
 * The model of detection, and the prediction step of its filter.
 *
 * A view is one sensor's sight of one road user. If it is `visible` at all, its ln(LiDAR points)
 * are what geometry says, plus the sensor's gain, plus an error that
 * lasts for seconds. It detects the road user if they reach that one's difficulty.
 */
#ifndef LIB_FORECAST_LEARN_DETECTION_H
#define LIB_FORECAST_LEARN_DETECTION_H

#include "lib/forecast/approx.h"
#include "lib/model/model.h"

#define LEVELS 40 /* Of difficulty. */
#define LEVEL_STEP 0.2F
#define VIEWS_A_TRACK 16

enum size_class {
    SIZE_VRU, /* Vulnerable road users: on foot, or on two wheels. */
    SIZE_VEHICLE,
    SIZES,
};

enum occlusion {
    OCCLUSION_HIDDEN, /* By vehicles or walls. */
    OCCLUSION_MOST,
    OCCLUSION_PART,
    OCCLUSION_CLEAR,
    OCCLUSION_UNKNOWN, /* Without a map: behind a little unknown ground, and behind a lot. */
    OCCLUSION_FAR_UNKNOWN,
    OCCLUSIONS,
};

struct occlusion_belief {
    float visible;
    float looks;
};

struct site_belief {
    float difficulty[SIZES][LEVELS]; /* Distributions... */
    float reports[SIZES];            /* ...and how much they rest on. */
    struct occlusion_belief occlusions[OCCLUSIONS];
    float deviation;
    float looks;
};

struct sensor_belief {
    float gain;
    float gain_variance; /* As a share of the site's variance. */
};

/* What geometry says of one view. */
struct geometry {
    float log_points;
    uint32_t occlusion;
};

/* A view's error is normal around its bias. */
struct view_belief {
    bool known;
    uint32_t station_id;
    uint32_t serial; /* Of the frame for which the rest holds. */
    float bias;
    float explained; /* The share of the error's variance that outcomes have removed. */
    float visible_shift;
    float innovation; /* The share of the variance that is new since the last outcome. */
};

struct track_belief {
    float existence; /* The chance that it is where it is expected. */
    float likelihood[LEVELS];
    struct view_belief views[VIEWS_A_TRACK];
};

/* If visible, ln(points) are normal around log_points. */
struct prediction {
    float log_points;
    float deviation;
    float visible;
};

static inline float level_difficulty(int level)
{
    return ((float)level + 0.5F) * LEVEL_STEP;
}

static inline enum size_class size_of(const struct track *track)
{
    return track_blocks_sight(track) ? SIZE_VEHICLE : SIZE_VRU;
}

/* Of the points over the difficulty, in deviations. */
static inline float prediction_margin(struct prediction view, float difficulty)
{
    return (view.log_points - difficulty) * (1 / view.deviation);
}

/* Of the error of a view of which nothing is known. */
static inline float view_deviation(const struct site_belief *site, struct geometry geometry)
{
    return site->deviation + (geometry.occlusion == OCCLUSION_CLEAR ? 0 : OCCLUDED_SD);
}

void site_belief_init(struct site_belief *site);
void track_belief_init(struct track_belief *belief);

/* The distribution of the track's difficulty. */
void track_difficulty(const struct site_belief *site, const struct track_belief *belief,
                      enum size_class size, float difficulty[restrict LEVELS]);

/* Writes the middles of `count` equal shares of a distribution. */
void difficulty_quantiles(const float difficulty[LEVELS], float *quantiles, size_t count);

/* As it has faded by the frame `serial`; blank if there is none. */
struct view_belief view_belief_at(const struct track_belief *belief, uint32_t station_id,
                                  uint32_t serial);

/* In place of the station's last, or of the oldest. */
void view_belief_keep(struct track_belief *belief, const struct view_belief *view);

struct prediction prediction_of(const struct site_belief *site, const struct sensor_belief *sensor,
                                const struct view_belief *view, struct geometry geometry);

#endif
