/*
 * Rough functions from plain arithmetic. Unlike libm's they vectorise, and they give the same bits
 * on every machine, so a recording replays anywhere.
 */
#ifndef LIB_FORECAST_APPROX_H
#define LIB_FORECAST_APPROX_H

#include "lib/base/util.h"

#include <stdint.h>
#include <string.h>

/* Within 0.006, for a positive value. */
static inline float rough_log(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    float fraction = (float)(bits & 0x7fffff) * 0x1p-23F;
    return 0.693147F * ((float)((bits >> 23) - 127) + fraction * (1.3466F - 0.3466F * fraction));
}

/* Like exp(-value), for a value that is not negative. */
static inline float rough_decay(float value)
{
    return 1 / (1 + value * (1 + value * (0.5F + 0.25F * value)));
}

struct bell {
    float below;   /* The normal distribution, with somewhat heavier tails... */
    float density; /* ...and its slope. */
};

static inline struct bell bell_at(float z)
{
    float t = z * (0.8F + 0.2F * z * z);
    float root = 1 / sqrtf(1 + t * t);
    return (struct bell){0.5F + 0.5F * t * root, (0.4F + 0.3F * z * z) * root * root * root};
}

/* What a view with this share of the needed ln(points) adds towards 1: the share to the 2.3. */
static inline float evidence_of(float share)
{
    share = clamp_f(share, 0, 1);
    return share * share * (0.62F + 0.38F * share);
}

#endif
