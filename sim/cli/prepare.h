/* From the flags as given to an experiment that is complete and makes sense. */
#ifndef SIM_CLI_PREPARE_H
#define SIM_CLI_PREPARE_H

#include "sim/cli/options.h"

/* Where no policy was named, takes the one that a daemon with these settings runs. */
bool prepare_policy(struct experiment *experiment, struct fault *fault);

/*
 * Fills in the defaults, places the unit and loads the buildings. Without --mhz, the bandwidth is
 * the configuration's.
 */
bool prepare_experiment(struct options *options, struct fault *fault);

/* A trace from a pipe can be read only once, so it is not surveyed first. */
bool path_is_pipe(const char *path);

/* Stands for the trace, the buildings and every flag that changes a result. */
uint64_t prepare_fingerprint(const struct experiment *experiment);

#endif
