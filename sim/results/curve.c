#include "sim/results/curve.h"

#include <math.h>

void curve_add(struct curve *curve, double mhz, double recall)
{
    if (curve->count == AXIS_MAX_VALUES)
        return;
    size_t place = curve->count++;
    for (; place > 0 && curve->mhz[place - 1] > mhz; place--) {
        curve->mhz[place] = curve->mhz[place - 1];
        curve->recall[place] = curve->recall[place - 1];
    }
    curve->mhz[place] = mhz;
    curve->recall[place] = recall;
}

struct crossing curve_crossing(const struct curve *curve, double mark)
{
    struct crossing crossing = {NAN, 0, NAN};
    for (size_t i = 0; i < curve->count; i++) {
        if (curve->recall[i] >= mark) {
            crossing.mhz = crossing.above_mhz = curve->mhz[i];
            if (i > 0)
                crossing.mhz *=
                    pow(crossing.below_mhz / crossing.above_mhz,
                        (curve->recall[i] - mark) / (curve->recall[i] - curve->recall[i - 1]));
            break;
        }
        crossing.below_mhz = curve->mhz[i];
    }
    return crossing;
}
