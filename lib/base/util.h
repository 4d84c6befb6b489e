/* Small things that every folder needs. */
#ifndef LIB_BASE_UTIL_H
#define LIB_BASE_UTIL_H

#include <math.h>
#include <stdbool.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* False for NaN. */
static inline bool within(double value, double low, double high)
{
    return value >= low && value <= high;
}

/* True for two NaNs too. */
static inline bool same_number(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

/* For values that are never NaN: unlike fmin() and fmax(), these are single instructions. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double clamp(double value, double low, double high)
{
    return lesser(greater(value, low), high);
}

static inline float lesser_f(float a, float b)
{
    return a < b ? a : b;
}

static inline float greater_f(float a, float b)
{
    return a > b ? a : b;
}

static inline float clamp_f(float value, float low, float high)
{
    return lesser_f(greater_f(value, low), high);
}

/*
 * For a hot function, with all that it calls in its file. On x86 it gets a second copy for AVX2,
 * which is used where the processor has it. Both round alike, as NEON does.
 */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define VECTORISED __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

#endif
