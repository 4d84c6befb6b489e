/* What is behind the public handle. */
#ifndef LIB_SCHEDULER_H
#define LIB_SCHEDULER_H

#include "lib/policy/published.h"

struct cmass {
    struct model model;
    struct plan plan;
    bool has_schedule;
    struct published *published;
    struct pool pool;
};

#endif
