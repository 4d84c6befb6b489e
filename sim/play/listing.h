/* The object lists of one frame, as the user receives them. They cost nothing of the budget. */
#ifndef SIM_PLAY_LISTING_H
#define SIM_PLAY_LISTING_H

#include "sim/world/truth.h"

/* An object that a sender detects, and when and where its list last named it. */
struct naming {
    uint32_t station_id;
    uint32_t object_id;
    uint64_t frame;
    struct vec place;
    bool received;
};

/* Start from all zero. */
struct listing {
    bool on;           /* The world has lists. */
    uint32_t *senders; /* Whose list came. */
    size_t sender_count;
    /* By object: a sender detects it now, and the list that last named it came. */
    bool *held;

    size_t station_count;
    uint32_t *names; /* Each object has a row of station_count ids. */
    size_t *name_counts;
    struct naming *mentions; /* By rising station id, and then object id. */
    size_t mention_count;
    struct naming *spare;
};

void listing_release(struct listing *listing);

/* Frames must come in order. */
void listing_collect(struct listing *listing, const struct truth *truth,
                     const struct list_model *model, uint32_t period_us);

/* The senders whose list came, and named the object. */
static inline const uint32_t *listing_names(const struct listing *listing, size_t object,
                                            size_t *count)
{
    *count = listing->name_counts[object];
    return listing->names + object * listing->station_count;
}

#endif
