/* Sorts any number of samples by time, in a temporary SQLite file under $TMPDIR. */
#ifndef SIM_TRACE_READ_SPOOL_H
#define SIM_TRACE_READ_SPOOL_H

#include "sim/trace/step.h"

struct spool;

/* `path` names the trace in faults. NULL on a fault. */
struct spool *spool_open(const char *path, struct fault *fault);
bool spool_put(struct spool *spool, const struct sample *sample, struct fault *fault);

/* After the last put: the samples by time, and then in the order in which they came. */
enum trace_result spool_take(struct spool *spool, struct sample *sample, struct fault *fault);

/* The share that has been taken. */
double spool_progress(const struct spool *spool);
void spool_close(struct spool *spool);

#endif
