/* Independent tasks on several threads. */
#ifndef SIM_SWEEP_PARALLEL_H
#define SIM_SWEEP_PARALLEL_H

#include <stddef.h>

#define PARALLEL_MAX_THREADS 256

/* The cores that this process may use, which in a batch job are not all of the machine's. */
size_t parallel_cores(void);

/* `worker` is below `threads`, and no two tasks that run at once have the same. */
typedef void parallel_fn(void *context, size_t worker, size_t task);

/* Starts the tasks in order, and returns when all are done. */
void parallel_for(size_t threads, size_t tasks, parallel_fn *work, void *context);

#endif
