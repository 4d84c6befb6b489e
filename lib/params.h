/* The scheduler's parameters: their defaults, and their limits. */
#ifndef LIB_PARAMS_H
#define LIB_PARAMS_H

#include <cmass/cmass.h>

#define PARAMS_MAX_STATIONS 4096
#define PARAMS_MAX_TRACKS 32768

/* Completes a caller's parameters with the defaults. False if any is out of range. */
bool params_read(struct cmass_params *ours, const struct cmass_params *theirs);

/* Whether they agree in all that is fixed for the life of a scheduler. */
bool params_are_compatible(const struct cmass_params *a, const struct cmass_params *b);

#endif
