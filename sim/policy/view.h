/* One frame as the wire and the map show it, with nothing of the truth. */
#ifndef SIM_POLICY_VIEW_H
#define SIM_POLICY_VIEW_H

#include "lib/geo/walls.h"
#include "lib/policy/portion.h"

#define VIEW_MAX_OFFERS 1024

/* Left opaque, so that only a policy that includes sim/world/truth.h can look into it. */
struct truth;

/* A station as the user hears of it. */
struct offer {
    const struct cmass_beacon *beacon;
    struct vec position; /* As in the beacon, so with its drift. */
    /* These three are set for each turn. */
    struct radio_link link;
    struct portion portion; /* The whole region, where the radio can carry it. */
    uint32_t cost; /* Of that, in shares of the budget. RADIO_UNAFFORDABLE if it is not for sale. */
    bool own;      /* The user's own sensor: always fused, and never granted. */
};

struct view {
    const struct cmass_params *params;
    const struct walls *map;
    uint64_t frame;
    struct region region;
    struct vec antenna;
    uint32_t payload_bytes;
    struct offer *offers; /* In the order of the truth's stations. */
    size_t offer_count;
};

/* Fills a view that is all zero or was filled before. free() its `offers` in the end. */
void view_fill(struct view *view, const struct truth *truth, const struct cmass_params *params,
               const struct walls *map);

/* The beacon's gain, or else the path loss. */
double view_gain_db(const struct view *view, const struct offer *offer);

#endif
