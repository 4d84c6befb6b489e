/* From the command line to options, by the table of flags. */
#ifndef SIM_CLI_PARSE_H
#define SIM_CLI_PARSE_H

#include "sim/cli/options.h"

/* argv[0] is the command's name. `options` must start as all zero. */
bool options_parse(struct options *options, enum command_bit command, int argc, char **argv,
                   struct fault *fault);

void options_print_help(enum command_bit command, FILE *out);

#endif
