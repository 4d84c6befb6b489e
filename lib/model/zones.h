/* Ground on which road users matter more, or less. */
#ifndef LIB_MODEL_ZONES_H
#define LIB_MODEL_ZONES_H

#include "lib/geo/walls.h"

struct zone {
    struct walls *edge;
    double weight;
};

/* All zero is no zones. */
struct zones {
    struct zone *zones;
    size_t count;
};

/* Leaves the old ones on failure. */
enum cmass_result zones_set(struct zones *zones, const struct cmass_zone *theirs, size_t count);
void zones_free(struct zones *zones);

/* The highest weight of the zones at the point, or 1 outside them all. */
double zones_weight(const struct zones *zones, struct vec point);

#endif
