#include "lib/model/gauge.h"

#include "lib/base/util.h"

#define MEAN_TIME_S 0.3
#define SPREAD_RATE 0.05
#define USUAL_SPREAD_RATE 0.002
#define BELIEVABLE_DB 3.0 /* From the mean, plus some spreads. */
#define BELIEVABLE_SPREADS 1.5

void gauge_add(struct gauge *gauge, double *usual_spread_db, double sample_db, int64_t now_us)
{
    double elapsed_s = (double)(now_us - gauge->measured_us) / 1e6;
    gauge->latest_db = sample_db;
    gauge->measured_us = now_us;
    if (!gauge->measured) {
        gauge->measured = true;
        gauge->samples = 1;
        gauge->mean_db = sample_db;
        gauge->spread_db = *usual_spread_db;
        return;
    }

    double error_db = sample_db - gauge->mean_db;
    double limit_db = BELIEVABLE_DB + BELIEVABLE_SPREADS * gauge->spread_db;
    bool outlier = fabs(error_db) > limit_db;
    gauge->samples += gauge->samples < UINT16_MAX;
    if (outlier && error_db * gauge->outlier_db > 0) {
        /* Twice on one side is no fade: the vehicle has turned a corner. */
        gauge->mean_db += fabs(error_db) < fabs(gauge->outlier_db) ? error_db : gauge->outlier_db;
        outlier = false;
    } else {
        double rate = greater(clamp(elapsed_s / MEAN_TIME_S, 0.1, 0.5), 1.0 / gauge->samples);
        gauge->mean_db += rate * clamp(error_db, -limit_db, limit_db);
    }
    gauge->spread_db += SPREAD_RATE * (lesser(fabs(error_db), limit_db) - gauge->spread_db);
    gauge->outlier_db = outlier ? error_db : 0;
    *usual_spread_db += USUAL_SPREAD_RATE * (gauge->spread_db - *usual_spread_db);
}
