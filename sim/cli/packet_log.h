/* A run's ITS-G5 packets as CSV, for a replay in a network simulator. */
#ifndef SIM_CLI_PACKET_LOG_H
#define SIM_CLI_PACKET_LOG_H

#include "sim/play/uploads.h"

#include <stdio.h>

void packet_log_begin(FILE *out);
void packet_log_add(FILE *out, const struct uploads *uploads);

#endif
