#include "lib/model/frames.h"

#include <string.h>

/* Sums and differences of two times within this bound can't overflow. */
static int64_t bounded(int64_t time_us)
{
    const int64_t limit_us = (int64_t)MAX_TIME_US - 1;
    if (time_us > limit_us)
        return limit_us;
    return time_us < -limit_us ? -limit_us : time_us;
}

int64_t frames_time_us(const struct frames *frames, uint64_t clock_us)
{
    return bounded((int64_t)clock_us - frames->skew_us);
}

void frames_clock_stepped(struct frames *frames, int64_t step_us)
{
    frames->skew_us = bounded(frames->skew_us + bounded(step_us));
}

void frames_begin(struct frames *frames, uint64_t number, int64_t time_us)
{
    memmove(frames->recent + 1, frames->recent, sizeof frames->recent - sizeof frames->recent[0]);
    frames->recent[0] = (struct frame){.number = number, .time_us = time_us};
    if (frames->count < CMASS_REPORT_FRAMES)
        frames->count++;
    frames->serial++;
}

bool frames_find(const struct frames *frames, uint64_t number, uint32_t *age)
{
    for (*age = 0; *age < frames->count; ++*age)
        if (frames->recent[*age].number == number)
            return true;
    return false;
}

bool frames_reported_since(const struct frames *frames, uint32_t age)
{
    for (uint32_t newer = 0; newer < age; newer++)
        if (frames->recent[newer].reported)
            return true;
    return false;
}
