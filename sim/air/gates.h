/* When each station's congestion control next lets it send. */
#ifndef SIM_AIR_GATES_H
#define SIM_AIR_GATES_H

#include <stddef.h>
#include <stdint.h>

struct gate {
    uint32_t id;
    double opens_us;
};

/* Start from all zero, and free() `closed` in the end. Times are after the current frame's start.
 */
struct gates {
    struct gate *closed;
    size_t count;
};

void gates_advance(struct gates *gates, uint32_t period_us);

/* 0 if it is open. */
double gates_opening_us(const struct gates *gates, uint32_t id);
void gates_close(struct gates *gates, uint32_t id, double until_us);

#endif
