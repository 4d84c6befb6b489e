/*
 * What a vehicle is asked for when it gets no tiles: the whole region, or, where a real radio can't
 * carry that, the largest disc that it can, as near to the vehicle as the region allows.
 */
#ifndef LIB_POLICY_PORTION_H
#define LIB_POLICY_PORTION_H

#include "lib/radio/radio.h"
#include "lib/region.h"

/* Less ground would not hold a car. */
#define PORTION_LEAST_M2 32.0

struct portion {
    uint32_t bytes;
    struct vec centre;
    double radius_m; /* 0: the whole region. */
};

/* The paper's method asks for all or nothing. */
static inline bool portion_may_shrink(const struct cmass_params *params)
{
    return params->profile != CMASS_PROFILE_IDEAL && params->bytes_per_m2 > 0;
}

/* It is the least disc if the link can't carry even that. */
struct portion portion_of(const struct radio *radio, struct radio_link link,
                          const struct region *region, struct vec vehicle, uint32_t whole_bytes);

/* Whether it has all the ground within reach_m of a place in the region. */
static inline bool portion_holds(const struct portion *portion, struct vec place, double reach_m)
{
    return portion->radius_m == 0 ||
           vec_distance(place, portion->centre) + reach_m <= portion->radius_m;
}

/* In local positions. */
struct cmass_region portion_region(const struct portion *portion, const struct region *region);

#endif
