/*
 * What the uploads of several units do to each other on one channel. Each unit's referee has judged
 * them alone before. Like the referees, this shares no code with the planner.
 */
#ifndef SIM_AIR_INTERFERENCE_H
#define SIM_AIR_INTERFERENCE_H

#include "sim/air/referee.h"

/* In packets, where the radio has them, and otherwise in uploads. */
struct clashes {
    double packets; /* All that were to be sent, the unit's own too. */
    /* Another unit's was on the air, from within range of the receiver or strong enough to harm. */
    double collided;
    double overtaxed;  /* Its vehicle was busy for another unit, or its gate was closed. */
    double overloaded; /* Frames in which the units around took more than the channel has. */
};

/* One unit's frame. What is lost is no longer `carried`. */
struct unit_air {
    const struct referee *referee;
    struct vec antenna;
    struct transmission *transmissions;
    size_t count;
    struct clashes *clashes; /* Is added to. */
};

/* Set `walls`, which may be NULL, and leave the rest zero. */
struct interference {
    const struct walls *walls;
    struct gates gates;
    struct emission *emissions;
    size_t count;
};

/* Once for every frame. All units have the same radio. */
void interference_judge(struct interference *air, const struct unit_air *units, size_t count);
void interference_release(struct interference *air);

#endif
