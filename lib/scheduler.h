/* What is behind the public handle. */
#ifndef LIB_SCHEDULER_H
#define LIB_SCHEDULER_H

#include "lib/coverage.h"
#include "lib/forecast/forecast.h"
#include "lib/policy/published.h"

struct cmass {
    struct model model;
    struct plan plan;
    bool has_schedule;
    struct published *published;
    struct forecast forecast;
    struct pool pool;
    struct past_grants past_grants;
};

#endif
