/* What whoever knows the stations' sources may say about them. Not installed. */
#ifndef LIB_STANDING_H
#define LIB_STANDING_H

#include <cmass/cmass.h>

/* All zero is good standing, which each station starts in. */
struct standing {
    /* It is not granted, and its sight lines are not found. */
    bool held;
    /* It is not granted, since a neighbouring unit may ask it. */
    bool lent;
    uint8_t lent_parts; /* Bits, where a neighbour may ask it in only some. See radio.h. */
    /* It may not exist: it hides nothing, and stands for no track or other station. */
    bool doubted;
};

/* Slots are those of inspect_station_slot(). The user's own station is left alone. */
void standing_set(struct cmass *scheduler, size_t slot, struct standing standing);

/* Forgets the station at once. */
void standing_evict(struct cmass *scheduler, size_t slot);

#endif
