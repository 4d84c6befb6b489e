/* A part of a sweep's tallies as a file, so that many machines can share the sweep. */
#ifndef SIM_RESULTS_SHARD_H
#define SIM_RESULTS_SHARD_H

#include "config/text/fault.h"
#include "sim/results/results.h"

#include <stdio.h>

#define SHARD_MAX_RUNS 65536

/* Number `index` of `count`, from 1. */
struct shard {
    size_t index;
    size_t count;
};

/* Its runs start at shard_first(), and end where the next shard's start. */
size_t shard_first(const struct grid *grid, struct shard shard);
size_t shard_end(const struct grid *grid, struct shard shard);

/* `setup` stands for all else that the results depend on. */
void shard_write(const struct results *results, struct shard shard, uint64_t setup, FILE *out);

/* NULL after a fault: unless the files are of one sweep, and hold each of its shards once. */
struct results *shards_merge(char *const *paths, size_t count, struct fault *fault);

#endif
