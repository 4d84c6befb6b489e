/* What one run adds up over its frames. Its size does not depend on their number. */
#ifndef SIM_PLAY_TALLY_H
#define SIM_PLAY_TALLY_H

#include <stddef.h>
#include <stdint.h>

/* Shard files store these in this order: append only. */
enum sum {
    SUM_FRAMES,
    SUM_COVS,
    SUM_OBJECTS,
    SUM_WEIGHT,
    SUM_SEEN,
    SUM_VEHICLE_WEIGHT,
    SUM_VEHICLE_SEEN,
    SUM_PEDESTRIAN_WEIGHT,
    SUM_PEDESTRIAN_SEEN,
    SUM_CYCLIST_WEIGHT,
    SUM_CYCLIST_SEEN,
    SUM_GRANTS,
    SUM_UNDELIVERED,
    SUM_SPECTRUM_HZ,
    SUM_BYTES,
    SUM_ARRIVALS,     /* Objects that entered the region after the first frame. */
    SUM_MISSED,       /* Those that were never detected. */
    SUM_UNSEEN_S,     /* Their time in the region before their first detection. */
    SUM_FINDABLE,     /* Those that all CoVs together would have detected at some time. */
    SUM_LATE_S,       /* Their time between that and their first detection. */
    SUM_BEACONS_LOST, /* On the way to a daemon. */
    SUM_SECONDS,
    SUM_CHANNEL_USE,
    SUM_ILLEGAL,         /* Grants that break a rule of the radio. */
    SUM_OWN_SEEN,        /* The weight that the user's own sensor detects alone... */
    SUM_LISTS_SEEN,      /* ...or that a list holds. */
    SUM_ADDED,           /* With lists: what uploads add to that... */
    SUM_ADDABLE,         /* ...and what unlimited ones would. */
    SUM_OWN_PEDESTRIANS, /* The first two of those four, of pedestrians alone. */
    SUM_LISTS_PEDESTRIANS,
    SUM_COUNT,
};

#define TALLY_SPANS 64

struct span {
    double weight;
    double seen;
};

struct tally {
    double sums[SUM_COUNT];
    uint64_t digest; /* Of the bytes of every Schedule. */

    /* The recall over time. When the spans run out, they are joined in twos. */
    struct span spans[TALLY_SPANS];
    unsigned span_shift; /* A span has 2^span_shift frames. */
};

/* Counts one more frame, with the weight of its objects and of those that were detected. */
void tally_frame(struct tally *tally, struct span frame);

/* The spans that hold any frame. */
size_t tally_span_count(const struct tally *tally);

/* A running hash, which starts at 0. */
uint64_t digest_add(uint64_t digest, const void *bytes, size_t size);

#endif
