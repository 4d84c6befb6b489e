/*
 * The last few frames, so that a late report finds its own. A frame's `age` counts the frames that
 * ran since, and is 0 for the newest.
 *
 * Times here and in all the model are on a line that never steps: the caller's clock less skew_us.
 */
#ifndef LIB_MODEL_FRAMES_H
#define LIB_MODEL_FRAMES_H

#include "lib/check.h"

struct frame {
    uint64_t number;
    int64_t time_us;
    bool reported;
};

struct frames {
    struct frame recent[CMASS_REPORT_FRAMES]; /* By age. */
    uint32_t count;                           /* Of `recent`. */
    uint32_t serial;                          /* Frames run, modulo 2^32. */
    int64_t skew_us;
};

/* A frame history is a uint32_t with one bit for each age. */
_Static_assert(CMASS_REPORT_FRAMES == 32, "a frame history has 32 bits");

static inline uint32_t history_at(uint32_t age)
{
    return UINT32_C(1) << age;
}

static inline uint32_t history_newer_than(uint32_t age)
{
    return history_at(age) - 1;
}

int64_t frames_time_us(const struct frames *frames, uint64_t clock_us);

void frames_clock_stepped(struct frames *frames, int64_t step_us);

void frames_begin(struct frames *frames, uint64_t number, int64_t time_us);

bool frames_find(const struct frames *frames, uint64_t number, uint32_t *age);

/* Whether a frame newer than this one has had its report. */
bool frames_reported_since(const struct frames *frames, uint32_t age);

#endif
