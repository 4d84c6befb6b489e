#include "sim/sweep/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

struct job {
    parallel_fn *work;
    void *context;
    size_t tasks;
    atomic_size_t next_task;
    atomic_size_t next_worker;
};

size_t parallel_cores(void)
{
    cpu_set_t cores;
    int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return count < PARALLEL_MAX_THREADS ? (size_t)count : PARALLEL_MAX_THREADS;
}

static void *take_tasks(void *context)
{
    struct job *job = context;
    size_t worker = atomic_fetch_add(&job->next_worker, 1);
    for (size_t task; (task = atomic_fetch_add(&job->next_task, 1)) < job->tasks;)
        job->work(job->context, worker, task);
    return NULL;
}

void parallel_for(size_t threads, size_t tasks, parallel_fn *work, void *context)
{
    struct job job = {.work = work, .context = context, .tasks = tasks};
    pthread_t helpers[PARALLEL_MAX_THREADS];
    size_t started = 0;
    /* A thread that can't be had only leaves more to the others. */
    while (started + 1 < threads && started + 1 < tasks && started < PARALLEL_MAX_THREADS &&
           pthread_create(&helpers[started], NULL, take_tasks, &job) == 0)
        started++;
    take_tasks(&job);
    for (size_t i = 0; i < started; i++)
        pthread_join(helpers[i], NULL);
}
