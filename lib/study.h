/* Switches that take the published method apart, for the simulator's ablations. Not installed. */
#ifndef LIB_STUDY_H
#define LIB_STUDY_H

#include <cmass/cmass.h>

/* All zero is the method as deployed. */
struct study {
    bool first_order;         /* Ignore what pairs detect. */
    bool no_refinement;       /* Don't cut the topology to the sight lines. */
    bool printed_uncertainty; /* Equation 15 as the paper prints it, with its cases swapped. */
    double cropped_share;     /* The share of the region that is neither asked nor paid for. */
    /* Under the ip profile, tells a link's true quality in place of what receipts have taught. */
    double (*throughput_db)(const void *context, uint32_t station_id);
    const void *context;
};

/* Holds from the next frame on; cheap enough to call before each. */
void study_set(struct cmass *scheduler, const struct study *study);

#endif
