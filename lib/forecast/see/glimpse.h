/* What a LiDAR would see of a person who stood at a spot of ground. */
#ifndef LIB_FORECAST_SEE_GLIMPSE_H
#define LIB_FORECAST_SEE_GLIMPSE_H

#include "lib/forecast/see/horizon.h"

/* Relative to the origin of the scene. */
struct spot_block {
    float x[BLOCK];
    float y[BLOCK];
};

struct glimpse {
    float points;
    float open;     /* The share of the spot that is in sight. */
    uint32_t shade; /* Clear, or veiled. */
};

/* Returns a bit for each spot that is in range and not behind walls, and writes their glimpses. */
uint32_t glimpse_spots(const struct horizon *restrict horizon,
                       const struct spot_block *restrict spots, float radius_m,
                       struct glimpse glimpses[restrict BLOCK]);

#endif
