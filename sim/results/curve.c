#include "sim/results/curve.h"

#include <math.h>

void curve_add(struct curve *curve, double budget, double recall)
{
    if (curve->count == AXIS_MAX_VALUES)
        return;
    size_t place = curve->count++;
    for (; place > 0 && curve->budget[place - 1] > budget; place--) {
        curve->budget[place] = curve->budget[place - 1];
        curve->recall[place] = curve->recall[place - 1];
    }
    curve->budget[place] = budget;
    curve->recall[place] = recall;
}

struct crossing curve_crossing(const struct curve *curve, double mark)
{
    struct crossing crossing = {NAN, 0, NAN};
    for (size_t i = 0; i < curve->count; i++) {
        if (curve->recall[i] >= mark) {
            crossing.budget = crossing.above = curve->budget[i];
            if (i > 0)
                crossing.budget *=
                    pow(crossing.below / crossing.above,
                        (curve->recall[i] - mark) / (curve->recall[i] - curve->recall[i - 1]));
            break;
        }
        crossing.below = curve->budget[i];
    }
    return crossing;
}

double curve_at(const struct curve *curve, double budget)
{
    size_t i = 0;
    while (i + 1 < curve->count && curve->budget[i] < budget)
        i++;
    if (i == 0 || curve->budget[i] <= budget)
        return curve->recall[i];
    double back = log(curve->budget[i] / budget) / log(curve->budget[i] / curve->budget[i - 1]);
    return curve->recall[i] - back * (curve->recall[i] - curve->recall[i - 1]);
}
