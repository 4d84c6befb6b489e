/* cmass-sim's commands. Each prints its result, or returns false with a fault. */
#ifndef SIM_COMMANDS_COMMANDS_H
#define SIM_COMMANDS_COMMANDS_H

#include "sim/cli/options.h"

typedef bool command_fn(struct options *options, struct fault *fault);

command_fn command_compare, command_run, command_merge, command_size, command_tune, command_replay,
    command_play, command_fuse, command_points, command_units, command_fit, command_pack,
    command_detect, command_dair, command_policies, command_measures;

#endif
