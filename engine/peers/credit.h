/*
 * Keeps the daemon from being an amplifier. A source address can be forged, so one whose stations
 * have never delivered is sent at most three times what it sent, and a small allowance. A station
 * whose pull request might not be covered is held back before the plan, since every grant has one.
 */
#ifndef ENGINE_PEERS_CREDIT_H
#define ENGINE_PEERS_CREDIT_H

#include "engine/core.h"

#define CREDIT_FACTOR 3
#define CREDIT_ALLOWANCE_BYTES 4096   /* Once for each source. */
#define CREDIT_POOL_BYTES 65536       /* All allowances come out of this... */
#define CREDIT_POOL_BYTES_PER_S 16384 /* ...which refills at this rate. */

/* To a station that is asked for the whole region, and to one that accepts tiles. */
struct pull_sizes {
    uint32_t region_bytes;
    uint32_t tiles_bytes;
};

/* What a frame can still promise. */
struct purse {
    uint32_t pool_bytes;
    struct pull_sizes longest;
};

void credit_earn(struct peer *source, uint32_t datagram_size);

struct purse credit_open_frame(struct engine *engine, uint64_t elapsed_us,
                               struct pull_sizes longest);

/* Sets aside enough for one more pull request to the source in this frame, if it has it. */
bool credit_reserve(const struct engine *engine, struct purse *purse, struct peer *source,
                    bool accepts_tiles);

void credit_spend(struct engine *engine, struct peer *source, size_t datagram_size);

#endif
