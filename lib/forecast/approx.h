/*
 * Rough functions from plain arithmetic. Unlike libm's they vectorise, and they give the same bits
 * on every machine, so a recording replays anywhere.
 */
#ifndef LIB_FORECAST_APPROX_H
#define LIB_FORECAST_APPROX_H

#include "lib/base/util.h"
#include "lib/forecast/constants.h"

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

/* The standard normal distribution, with somewhat heavier tails. */
struct normal {
    float below;
    float density;
};

static inline struct normal normal_at(float z)
{
    float t = z * (0.8F + 0.2F * z * z);
    float root = 1 / sqrtf(1 + t * t);
    return (struct normal){0.5F + 0.5F * t * root, (0.4F + 0.3F * z * z) * root * root * root};
}

/* That of the logistic distribution which is most like it. */
static inline float normal_quantile(float share)
{
    share = clamp_f(share, 1e-4F, 1 - 1e-4F);
    return 0.58F * rough_log(share / (1 - share));
}

/* The inverse Mills ratio: the mean of a standard normal number that is known to exceed -z. */
static inline float normal_shift(float z, struct normal at_z)
{
    float against = lesser_f((sqrtf(z * z + 2.55F) - z) / 2, 4);
    return z < 0 ? against : at_z.density / greater_f(at_z.below, 0.5F);
}

/* A share from 0 to 1, to a power from 1 to 3: between the whole powers next to that. */
static inline float rough_power(float share, float exponent)
{
    share = clamp_f(share, 0, 1);
    return share * (1 + lesser_f(exponent - 1, 1) * (share - 1)) *
           (1 + greater_f(exponent - 2, 0) * (share - 1));
}

/* Of a multiple of 8 values. It fixes the order of the sum, so the compiler may use vectors. */
static inline float sum_of(const float *values, size_t count)
{
    float lanes[8] = {0};
    for (size_t first = 0; first < count; first += 8)
        for (size_t lane = 0; lane < 8; lane++)
            lanes[lane] += values[first + lane];
    return ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) +
           ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]));
}

#endif
