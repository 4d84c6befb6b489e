/* A thread that takes blocking work off the frame thread, one job at a time, in order. */
#ifndef DAEMON_COMMON_LOOP_WORKER_H
#define DAEMON_COMMON_LOOP_WORKER_H

#include "daemon/common/loop/loop.h"

/* From worker_submit() until `done` is called, the job and what `work` touches are the worker's. */
struct job {
    void (*work)(void *context); /* On the worker's thread. */
    void (*done)(void *context); /* Then on the frame thread. */
    void *context;
    STAILQ_ENTRY(job) link;
};

struct worker;

/* NULL on failure. */
struct worker *worker_new(struct loop *loop, const char *name);

void worker_submit(struct worker *worker, struct job *job);

/* For the daemon's end: waits for all jobs and calls their `done`. False if time ran out. */
bool worker_finish(struct worker *worker, uint64_t patience_us);

/* Only once every job is done. */
void worker_free(struct worker *worker);

#endif
