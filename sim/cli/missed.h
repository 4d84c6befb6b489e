/* Why a run did not detect an object, in words for the replay page. */
#ifndef SIM_CLI_MISSED_H
#define SIM_CLI_MISSED_H

#include "sim/play/run.h"

/* Of one of the truth's objects that the run's last frame missed. Cuts the text to fit. */
void missed_explain(const struct run *run, size_t object, char *text, size_t size);

#endif
