/* The network between units in this process, and a seeded schedule of what goes wrong with them. */
#ifndef SIM_UNITS_BACKHAUL_H
#define SIM_UNITS_BACKHAUL_H

#include "sim/link/link.h"

#define BACKHAUL_MAX_UNITS SETTINGS_MAX_PEERS

/* Set the first group of members, and leave the rest zero. */
struct backhaul {
    size_t count;
    uint64_t random;
    bool faulty;
    double loss;
    struct engine *engines[BACKHAUL_MAX_UNITS]; /* NULL while a unit is down. */

    bool down[BACKHAUL_MAX_UNITS]; /* As the faults have it. Their owner ends and starts them. */
    bool cut_off[BACKHAUL_MAX_UNITS];
    uint32_t delay_frames;
    uint64_t frame;
    uint64_t next_change;
    struct letter *letters;
    size_t letter_count;
};

struct address backhaul_address(size_t unit);

void backhaul_post(struct backhaul *backhaul, size_t from, const struct address *to,
                   const uint8_t *bytes, size_t size);

/* After all units have run a frame: hands over the notes that are due, and draws the next fault. */
void backhaul_advance(struct backhaul *backhaul);

void backhaul_release(struct backhaul *backhaul);

#endif
