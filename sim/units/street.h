/* Plays several units on one trace, under each arrangement and seed, and reports on them. */
#ifndef SIM_UNITS_STREET_H
#define SIM_UNITS_STREET_H

#include "sim/units/row.h"

#include <jansson.h>

/* As --arrangements takes them. NULL past the last. */
const char *arrangement_name(enum arrangement arrangement);

struct street_wish {
    struct vec places[SETTINGS_MAX_PEERS];
    size_t count;
    unsigned arrangements; /* Bits. 0: all. */
    bool faults;
};

/* For each arrangement: a score for each unit, and one for the whole. Summed over the seeds. */
struct street_scores {
    struct unit_score of[ARRANGEMENTS][SETTINGS_MAX_PEERS + 1];
};

/* `on_batch` hears of the progress, and returns false to stop. The scores start all zero. */
bool street_play(const struct experiment *experiment, const struct street_wish *wish,
                 struct street_scores *scores, bool (*on_batch)(void *context, double progress),
                 void *context, struct fault *fault);

void street_print(const struct street_wish *wish, const struct street_scores *scores, FILE *out);
json_t *street_json(const struct street_wish *wish, const struct street_scores *scores);

#endif
