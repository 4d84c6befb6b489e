/* What audits come to, as a table or as JSON. Each figure is the mean over the seeds. */
#ifndef SIM_LISTS_FIGURES_H
#define SIM_LISTS_FIGURES_H

#include "sim/lists/audit.h"

#include <jansson.h>

void figures_print(const struct audit *audits, size_t seeds, FILE *out);

json_t *figures_json(const struct audit *audits, size_t seeds);

#endif
