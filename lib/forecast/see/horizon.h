/* What stands around one LiDAR, in each bin of bearing. Heights are in beams. */
#ifndef LIB_FORECAST_SEE_HORIZON_H
#define LIB_FORECAST_SEE_HORIZON_H

#include "lib/forecast/learn/detection.h"
#include "lib/forecast/learn/free_space.h"
#include "lib/sight/bearings.h"

#define PROBE_BINS 16
#define PROBES (BEARINGS / PROBE_BINS)

struct horizon {
    float bin_x[BEARINGS]; /* The direction of each bin. */
    float bin_y[BEARINGS];

    float eye_x; /* Relative to the origin of the scene. */
    float eye_y;
    float eye_height_m;
    float range_m;
    float wall_nearness[BEARINGS]; /* One over the distance. */
    float body_nearness[BEARINGS];
    float skyline[BEARINGS];
    bool unmapped;                 /* There are no walls to go by, so the next two hold. */
    float little_nearness[PROBES]; /* Past a little unknown ground, and past a lot. */
    float much_nearness[PROBES];
};

void horizon_init(struct horizon *horizon);

/* Starts with nothing around the eye. */
void horizon_begin(struct horizon *horizon, struct vec eye, float eye_height_m, float range_m);

/* The walls of the block that begin within range. */
void horizon_add_walls(struct horizon *restrict horizon, const struct box_block *restrict walls);

/* In place of walls: how far unknown ground is from the eye, which is on the local plane. */
void horizon_add_unknown(struct horizon *horizon, const struct free_space *free_space,
                         struct vec eye);

/* A body between two bearings, with its top in beams. */
void horizon_add_body(struct horizon *horizon, float from, float to, float top, float nearness);

/* Relative to the origin of the scene. */
struct spot_block {
    float x[BLOCK];
    float y[BLOCK];
};

/* What the sensor would see of a person at each of those spots. */
struct spot_views {
    float log_points[BLOCK];
    float visible[BLOCK];
};

void horizon_view_spots(const struct horizon *restrict horizon,
                        const struct site_belief *restrict site, float gain,
                        const struct spot_block *restrict spots, struct spot_views *restrict views,
                        size_t blocks);

/* From the lowest. Every spinning LiDAR crowds its beams near the level. */
static inline float beams_below(float slope)
{
    return FAN_BEAMS * (1 + slope / sqrtf(slope * slope + FAN_SLOPE * FAN_SLOPE));
}

/* The class of a view behind unknown ground; else the one given. */
static inline uint32_t horizon_occlusion(const struct horizon *horizon, int bin, float nearness,
                                         uint32_t occlusion)
{
    if (!horizon->unmapped || horizon->little_nearness[bin / PROBE_BINS] < nearness)
        return occlusion;
    return horizon->much_nearness[bin / PROBE_BINS] < nearness ? OCCLUSION_UNKNOWN
                                                               : OCCLUSION_FAR_UNKNOWN;
}

#endif
