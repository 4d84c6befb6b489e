#include "daemon/common/loop/worker.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/thread.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

STAILQ_HEAD(jobs, job);

struct worker {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct jobs waiting;
    struct jobs finished;
    bool stopping;
    int bell_fd; /* Readable once a job has finished. */
    struct event *bell;
    size_t open_jobs; /* The frame thread's own count. */
};

static struct job *take_first(struct jobs *jobs)
{
    struct job *job = STAILQ_FIRST(jobs);
    if (job)
        STAILQ_REMOVE_HEAD(jobs, link);
    return job;
}

static void *work(void *context)
{
    struct worker *worker = context;
    pthread_mutex_lock(&worker->lock);
    while (!worker->stopping) {
        struct job *job = take_first(&worker->waiting);
        if (!job) {
            pthread_cond_wait(&worker->changed, &worker->lock);
            continue;
        }
        pthread_mutex_unlock(&worker->lock);
        job->work(job->context);
        pthread_mutex_lock(&worker->lock);
        STAILQ_INSERT_TAIL(&worker->finished, job, link);
        eventfd_write(worker->bell_fd, 1);
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

/* The bell is a semaphore: one ring for each job. */
static void collect(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct worker *worker = context;
    eventfd_t ring;
    if (eventfd_read(fd, &ring) != 0)
        return;
    pthread_mutex_lock(&worker->lock);
    struct job *job = take_first(&worker->finished);
    pthread_mutex_unlock(&worker->lock);
    worker->open_jobs--;
    job->done(job->context);
}

static void release(struct worker *worker)
{
    loop_forget(&worker->bell);
    if (worker->bell_fd >= 0)
        close(worker->bell_fd);
    free(worker);
}

struct worker *worker_new(struct loop *loop, const char *name)
{
    struct worker *worker = malloc(sizeof(*worker));
    if (!worker)
        return NULL;
    *worker = (struct worker){.lock = PTHREAD_MUTEX_INITIALIZER,
                              .changed = PTHREAD_COND_INITIALIZER,
                              .bell_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE)};
    STAILQ_INIT(&worker->waiting);
    STAILQ_INIT(&worker->finished);
    if (worker->bell_fd >= 0)
        worker->bell = loop_watch(loop, worker->bell_fd, EV_READ, collect, worker);
    if (!worker->bell || !thread_start(&worker->thread, name, work, worker)) {
        release(worker);
        return NULL;
    }
    return worker;
}

void worker_submit(struct worker *worker, struct job *job)
{
    worker->open_jobs++;
    pthread_mutex_lock(&worker->lock);
    STAILQ_INSERT_TAIL(&worker->waiting, job, link);
    pthread_cond_signal(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
}

bool worker_finish(struct worker *worker, uint64_t patience_us)
{
    uint64_t deadline_us = clock_steady_us() + patience_us;
    while (worker->open_jobs > 0) {
        uint64_t now_us = clock_steady_us();
        if (now_us >= deadline_us)
            return false;
        struct pollfd bell = {.fd = worker->bell_fd, .events = POLLIN};
        poll(&bell, 1, (int)((deadline_us - now_us) / 1000 + 1));
        collect(worker->bell_fd, EV_READ, worker);
    }
    return true;
}

void worker_free(struct worker *worker)
{
    if (!worker)
        return;
    pthread_mutex_lock(&worker->lock);
    worker->stopping = true;
    pthread_cond_signal(&worker->changed);
    pthread_mutex_unlock(&worker->lock);
    pthread_join(worker->thread, NULL);
    release(worker);
}
