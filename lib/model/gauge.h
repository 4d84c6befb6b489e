/* A smoothed level in decibels, such as a link's gain, and how far its samples scatter. */
#ifndef LIB_MODEL_GAUGE_H
#define LIB_MODEL_GAUGE_H

#include <stdbool.h>
#include <stdint.h>

struct gauge {
    bool measured; /* The figures below hold. */
    int64_t measured_us;
    uint32_t samples;
    double latest_db;
    double mean_db;
    double spread_db;  /* The mean distance of a sample from mean_db. */
    double outlier_db; /* How far the last was from mean_db, if it was too far to believe. */
};

/* A new gauge starts with the usual spread of its kind, which each sample then moves a little. */
void gauge_add(struct gauge *gauge, double *usual_spread_db, double sample_db, int64_t now_us);

#endif
