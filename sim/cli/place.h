/* Where the unit and its disc stand in a trace's traffic. */
#ifndef SIM_CLI_PLACE_H
#define SIM_CLI_PLACE_H

#include "sim/cli/options.h"

/*
 * Follows --at, or else the configuration, or else the traffic. Fails if no road user comes near.
 * `survey` stays as it is if the trace was not looked at.
 */
bool place_unit(struct options *options, struct trace_survey *survey, struct fault *fault);

#endif
