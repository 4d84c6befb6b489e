/* One frame as the wire and the map show it, with nothing of the truth. */
#ifndef SIM_POLICY_VIEW_H
#define SIM_POLICY_VIEW_H

#include "lib/geo/walls.h"
#include "lib/region.h"

#define VIEW_MAX_OFFERS 1024

/* Left opaque, so that only a policy that includes sim/world/truth.h can look into it. */
struct truth;

/* A station as the user hears of it. */
struct offer {
    const struct cmass_beacon *beacon;
    struct vec position; /* As in the beacon, so with its drift. */
    uint32_t cost_hz; /* Of the whole region, above 0. RADIO_UNAFFORDABLE if it is not for sale. */
    bool own;         /* The user's own sensor: always fused, and never granted. */
};

struct view {
    const struct cmass_params *params;
    const struct walls *map;
    uint64_t frame;
    struct region region;
    struct vec antenna;
    uint32_t payload_bytes;
    uint32_t band_hz;     /* Of which a time slot costs its share. Otherwise 0. */
    struct offer *offers; /* In the order of the truth's stations. */
    size_t offer_count;
};

/*
 * Fills a view that is all zero or was filled before. free() its `offers` in the end. A time slot
 * has no price without a band, so it costs 1 Hz until view_price().
 */
void view_fill(struct view *view, const struct truth *truth, const struct cmass_params *params,
               const struct walls *map);

/* Sets the costs again, for time slots on this band. */
void view_price(struct view *view, uint32_t band_hz);

#endif
