/* One table gives each flag its name, range, help and commands. */
#ifndef SIM_CLI_FLAGS_H
#define SIM_CLI_FLAGS_H

#include "sim/cli/flag.h"

/* Flags take effect in this order, whatever theirs on the command line. NULL past the last. */
const struct flag *flag_at(size_t index);

#endif
