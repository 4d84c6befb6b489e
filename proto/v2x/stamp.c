#include "proto/v2x/stamp.h"

#include <stdlib.h>

#define ITS_EPOCH_UNIX_MS 1072915200000
#define LEAP_MS_SINCE_2004 5000 /* The last leap second was at the end of 2016. */
#define MINUTE_MS 60000
#define LEAP_MINUTE_MS 61000

uint64_t its_time_ms(uint64_t time_us, bool utc)
{
    return time_us / 1000 - ITS_EPOCH_UNIX_MS + (utc ? 0 : LEAP_MS_SINCE_2004);
}

/* From minus half the period to just under half. */
static int64_t centred(uint64_t difference, uint64_t period)
{
    return (int64_t)((difference + period / 2) % period) - (int64_t)(period / 2);
}

int64_t its_age_ms(uint64_t stamp_ms, unsigned bits, uint64_t arrival_us)
{
    int64_t tai = centred(its_time_ms(arrival_us, false) - stamp_ms, (uint64_t)1 << bits);
    int64_t utc = centred(its_time_ms(arrival_us, true) - stamp_ms, (uint64_t)1 << bits);
    return llabs(utc) < llabs(tai) ? utc : tai;
}

uint32_t stamp_of_second(uint64_t second_ms)
{
    return second_ms < LEAP_MINUTE_MS ? STAMP_MINUTE | (uint32_t)second_ms % MINUTE_MS
                                      : V2X_NO_STAMP;
}

uint32_t second_of_time(uint64_t time_us)
{
    return (uint32_t)(time_us / 1000 % MINUTE_MS);
}

int32_t v2x_stamp_age_ms(uint32_t stamp, uint64_t arrival_us)
{
    uint32_t ms = stamp & UINT16_MAX;
    if (stamp - ms == STAMP_ITS)
        return (int32_t)its_age_ms(ms, 16, arrival_us);
    if (stamp - ms == STAMP_MINUTE)
        return (int32_t)centred(second_of_time(arrival_us) + 2 * MINUTE_MS - ms, MINUTE_MS);
    return 0;
}

uint64_t time_before(uint64_t arrival_us, int64_t age_ms)
{
    int64_t time_ms = (int64_t)(arrival_us / 1000) - age_ms;
    return time_ms > 0 ? (uint64_t)time_ms * 1000 : 0;
}
