/* Bayes' rule for the beliefs: what one frame's hits and misses on one track teach. */
#ifndef LIB_FORECAST_LEARN_LESSONS_H
#define LIB_FORECAST_LEARN_LESSONS_H

#include "lib/forecast/learn/beliefs.h"

#define LESSON_MAX_LOOKS 32

/* A station that delivered data on the track. */
struct outcome {
    uint32_t station_id;
    struct station_belief *station;
    struct guess guess;
    bool hit; /* It detected the track alone. */
};

struct lesson {
    uint32_t serial; /* Of the frame. */
    struct track_belief *track;
    enum build build;
    bool detected; /* By the fusion of all. */
    struct outcome outcomes[LESSON_MAX_LOOKS];
    size_t count;
};

/* Adds the track's difficulty, as it is now believed, to `tally`. */
void lesson_learn(struct site_belief *site, const struct lesson *lesson, float tally[LEVELS]);

/* Moves the site's distribution of difficulty towards that of a frame's lessons. */
void lessons_conclude(struct site_belief *site, enum build build, const float tally[LEVELS]);

#endif
