/*
 * The CoVs and the pole as senders of object lists, under the world's `lists`: each lists what its
 * own sensor detects. They know nothing of who listens. See docs/simulator.md.
 */
#ifndef SIM_LISTS_SENDERS_H
#define SIM_LISTS_SENDERS_H

#include "sim/lists/receiver.h"
#include "sim/world/truth.h"

struct senders;

/* The world must last. */
struct senders *senders_new(const struct world *world);
void senders_free(struct senders *senders);

/*
 * Makes the lists that were measured since the frame before, at most one a sender. Frames must come
 * in order, and without gaps. `broadcast` is what the vehicles hold of the unit's, or NULL.
 */
void senders_measure(struct senders *senders, const struct truth *truth, uint64_t frame_us,
                     struct receiver *broadcast);

/* The next list to arrive by until_us, to be freed, or NULL. A lost list never does. */
struct object_list *senders_arrival(struct senders *senders, uint64_t until_us);

/* Of all lists so far, also the lost ones. */
struct senders_tally {
    double lists;
    double true_objects;
    double false_objects;
    double echoes;
    double error_m; /* Of the true objects as they were measured, added up. */
};

const struct senders_tally *senders_tally(const struct senders *senders);

#endif
