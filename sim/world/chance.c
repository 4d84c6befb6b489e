#include "sim/world/chance.h"

#include <string.h>

/* Knots this many memories apart are taken as independent: their correlation is under 2%. */
#define INDEPENDENT_MEMORIES 4

struct wander wander_at(uint64_t frame, double memory_frames)
{
    uint64_t span = 1;
    while ((double)span < INDEPENDENT_MEMORIES * memory_frames && span >> WANDER_MAX_LEVELS == 0)
        span *= 2;
    uint64_t start = frame - frame % span;

    /* The values at the two ends of the interval, as weights of the draws so far. */
    struct wander wander = {.count = 2, .frames = {start, start + span}, .weights = {1, 0}};
    double *at_start = wander.weights;
    double at_end[WANDER_MAX_LEVELS + 2] = {0, 1};

    while (start != frame) {
        span /= 2;
        double correlation = exp(-(double)span / memory_frames);
        double pull = correlation / (1 + correlation * correlation);
        double at_middle[WANDER_MAX_LEVELS + 2] = {0};
        for (size_t i = 0; i < wander.count; i++)
            at_middle[i] = pull * (at_start[i] + at_end[i]);
        at_middle[wander.count] = sqrt(1 - 2 * pull * correlation);
        wander.frames[wander.count++] = start + span;

        if (frame >= start + span) {
            start += span;
            memcpy(at_start, at_middle, sizeof at_middle);
        } else {
            memcpy(at_end, at_middle, sizeof at_middle);
        }
    }
    return wander;
}

/* Four uniform numbers added up: bell-shaped enough for one term of a sum, and far cheaper. */
static double bell(uint64_t state)
{
    uint64_t bits = random_bits(&state);
    uint64_t sum = (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
    return ((double)sum - 2 * 0xffff) * (sqrt(3) / 0x10000);
}

double wander_value(const struct wander *wander, uint64_t key)
{
    double value = 0;
    for (size_t i = 0; i < wander->count; i++)
        value += wander->weights[i] * bell(key + wander->frames[i] * 0xd1342543de82ef95U);
    return value;
}
