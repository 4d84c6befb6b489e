#include "daemon/common/os/clock.h"

#include <errno.h>
#include <sys/timerfd.h>

#define SAME_INSTANT_US 200
#define MAX_TRIES 8

uint64_t clock_timespec_us(const struct timespec *time)
{
    return (uint64_t)time->tv_sec * US_PER_S + (uint64_t)time->tv_nsec / 1000;
}

static uint64_t read_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return clock_timespec_us(&now);
}

uint64_t clock_wall_us(void)
{
    return read_us(CLOCK_REALTIME);
}

/* Unlike CLOCK_MONOTONIC it runs during a suspend, which would otherwise look like a step. */
uint64_t clock_steady_us(void)
{
    return read_us(CLOCK_BOOTTIME);
}

struct clock_reading clock_read_both(void)
{
    struct clock_reading reading;
    int tries = 0;
    do {
        reading.steady_us = clock_steady_us();
        reading.wall_us = clock_wall_us();
    } while (clock_steady_us() - reading.steady_us > SAME_INSTANT_US && ++tries < MAX_TRIES);
    return reading;
}

int clock_alarm_new(void)
{
    return timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);
}

/* ECANCELED only tells of a step since the last time: the alarm is set all the same. */
bool clock_alarm_set(int fd, uint64_t wall_us)
{
    struct itimerspec alarm = {.it_value = {.tv_sec = (time_t)(wall_us / US_PER_S),
                                            .tv_nsec = (long)(wall_us % US_PER_S * 1000)}};
    return timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &alarm, NULL) == 0 ||
           errno == ECANCELED;
}
