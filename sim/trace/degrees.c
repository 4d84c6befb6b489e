#include "sim/trace/degrees.h"

#include "lib/base/util.h"

#define WATCH_US 3000000
#define MAX_SPAN 1.0

static double span(const struct degrees *degrees)
{
    return vec_distance(degrees->low, degrees->high);
}

void degrees_watch(struct degrees *degrees, const struct step *step)
{
    if (degrees->ruled_out || step->count == 0)
        return;
    const struct sample *first = &step->samples[0];
    if (!degrees->has_traffic)
        *degrees = (struct degrees){.has_traffic = true,
                                    .first_us = step->time_us,
                                    .last_us = step->time_us,
                                    .low = first->point,
                                    .high = first->point};
    double top_mps = 0;
    for (size_t i = 0; i < step->count; i++) {
        const struct sample *sample = &step->samples[i];
        struct vec at = sample->point;
        degrees->low = (struct vec){lesser(degrees->low.x, at.x), lesser(degrees->low.y, at.y)};
        degrees->high =
            (struct vec){greater(degrees->high.x, at.x), greater(degrees->high.y, at.y)};
        degrees->crowded |= sample->key != first->key && (sample->body.kind == CMASS_KIND_VEHICLE ||
                                                          first->body.kind == CMASS_KIND_VEHICLE);
        top_mps = fmax(top_mps, sample->speed_mps);
    }
    degrees->driven_m += top_mps * (double)(step->time_us - degrees->last_us) / 1e6;
    degrees->last_us = step->time_us;
    degrees->ruled_out =
        span(degrees) > MAX_SPAN || fabs(first->point.x) > 180 || fabs(first->point.y) > 180;
}

bool degrees_found(const struct degrees *degrees, bool at_end)
{
    if (degrees->ruled_out || !(at_end || degrees->last_us - degrees->first_us >= WATCH_US))
        return false;
    /* A lone parked car fits in a metre too, but it may yet drive off. */
    bool crawled = at_end && span(degrees) > 0 && span(degrees) < 0.005;
    return degrees->crowded || crawled || degrees->driven_m > 1 + 100 * span(degrees);
}
