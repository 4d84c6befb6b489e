/* Small things that every folder needs. */
#ifndef LIB_UTIL_H
#define LIB_UTIL_H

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

#endif
