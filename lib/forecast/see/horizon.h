/* What stands around one LiDAR, in each bin of bearing. Heights are in beams of a VLP-32. */
#ifndef LIB_FORECAST_SEE_HORIZON_H
#define LIB_FORECAST_SEE_HORIZON_H

#include "lib/forecast/learn/beliefs.h"
#include "lib/forecast/learn/clearing.h"
#include "lib/sight/bearings.h"

#define COLUMNS_A_RADIAN 573.0F
#define PROBE_BINS 4
#define PROBES (BEARINGS / PROBE_BINS)

struct horizon {
    float bin_x[BEARINGS]; /* The direction of each bin. */
    float bin_y[BEARINGS];
    float probe_x[PROBES]; /* And of each probe of the clearing. */
    float probe_y[PROBES];

    float eye_x; /* Relative to the origin of the scene. */
    float eye_y;
    float eye_height_m;
    float range_m;
    float wall_nearness[BEARINGS]; /* One over the distance. */
    float body_nearness[BEARINGS];
    float skyline[BEARINGS];
    bool veiled; /* There are no walls to go by, so the depths below hold. */
    struct depths veil[PROBES];
};

void horizon_init(struct horizon *horizon);

/* Starts with nothing around the eye. */
void horizon_begin(struct horizon *horizon, struct vec eye, float eye_height_m, float range_m);

/* The walls of the block that begin within range. */
void horizon_add_walls(struct horizon *restrict horizon, const struct box_block *restrict walls);

/* In place of walls: how far unknown ground is from the eye, which is on the local plane. */
void horizon_add_veil(struct horizon *horizon, const struct clearing *clearing, struct vec eye);

/* A body between two bearings, with its top in beams. */
void horizon_add_body(struct horizon *horizon, float from, float to, float top, float nearness);

/* The beams are a third of a degree apart near the level, and thin out above and below. */
static inline float beams_below(float slope)
{
    float sparse = (slope < 0 ? -0.56F : -0.206F) / slope + (slope < 0 ? 0.0F : 32.0F);
    return (slope < -0.07F) | (slope >= 0.03F) ? sparse : 20 + slope * (12 / 0.07F);
}

/* The shade of a view, if unknown ground veils it; else the one given. */
static inline uint32_t horizon_shade(const struct horizon *horizon, int bin, float nearness,
                                     uint32_t shade)
{
    const struct depths *depths = &horizon->veil[bin / PROBE_BINS];
    if (!horizon->veiled || depths->little_m * nearness > 1)
        return shade;
    return SHADE_VEILED + (depths->much_m * nearness > 1 ? 0U : 2U) + shade % 2;
}

#endif
