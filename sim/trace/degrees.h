/* Notices a trace whose x and y are longitude and latitude: all its traffic fits in one "metre". */
#ifndef SIM_TRACE_DEGREES_H
#define SIM_TRACE_DEGREES_H

#include "sim/trace/step.h"

/* Start from zero. */
struct degrees {
    bool ruled_out; /* Until then it must see every sample, whatever the focus. */
    bool has_traffic;
    int64_t first_us;
    int64_t last_us;
    struct vec low;
    struct vec high;
    bool crowded;    /* A vehicle and another road user at one time. */
    double driven_m; /* By the file's speeds. */
};

void degrees_watch(struct degrees *degrees, const struct step *step);

/* Holds its verdict for a few seconds of traffic, unless the file has ended. */
bool degrees_found(const struct degrees *degrees, bool at_end);

#endif
