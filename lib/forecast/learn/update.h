/*
 * The measurement update for one track in one frame. Its difficulty is filtered on a grid, and each
 * view's error by matching moments (assumed-density filtering).
 */
#ifndef LIB_FORECAST_LEARN_UPDATE_H
#define LIB_FORECAST_LEARN_UPDATE_H

#include "lib/forecast/learn/detection.h"

/* Of a view whose data or whose list came. */
struct outcome {
    uint32_t station_id;
    struct sensor_belief *sensor;
    struct geometry geometry;
    bool told; /* Its list or a replay says whether it detected the track alone... */
    bool hit;  /* ...and it did. */
    bool fused;
    bool paired; /* It detected the track together with one other. */
};

struct measurement {
    uint32_t serial; /* Of the frame. */
    struct track_belief *track;
    enum size_class size;
    bool detected;
    bool by_fusion; /* Several views were fused, none is known to hit, and no list holds it. */
    struct outcome outcomes[VIEWS_A_TRACK];
    size_t count;
    float exponent; /* The detector's. */
};

/* Also adds the track's difficulty, as it is then believed, to `tally`. */
void update_track(struct site_belief *site, const struct measurement *measurement,
                  float tally[LEVELS]);

/* Moves the site's distribution of difficulty towards that of a report's tracks: online EM. */
void update_difficulty(struct site_belief *site, enum size_class size, const float tally[LEVELS]);

#endif
