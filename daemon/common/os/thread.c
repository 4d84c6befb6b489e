#include "daemon/common/os/thread.h"

#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The default of 8 MB would be most of a small unit's limit on address space. */
#define STACK_SIZE ((size_t)1 << 20)
#define JOIN_POLL_US 1000
#define SHORT_TURN_NS 300000

bool thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *context)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    bool started = pthread_create(thread, &attributes, run, context) == 0;
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (started)
        pthread_setname_np(*thread, name);
    return started;
}

/* Polls, because a timed join would be at the mercy of the wall clock. */
bool thread_join_within(pthread_t thread, uint64_t patience_us)
{
    for (uint64_t waited_us = 0; waited_us < patience_us; waited_us += JOIN_POLL_US) {
        if (pthread_tryjoin_np(thread, NULL) == 0)
            return true;
        usleep(JOIN_POLL_US);
    }
    return false;
}

/* The kernel's struct sched_attr, which only recent C libraries declare. */
struct scheduling {
    uint32_t size;
    uint32_t policy;
    uint64_t flags;
    int32_t nice;
    uint32_t priority;
    uint64_t runtime_ns;
    uint64_t deadline_ns;
    uint64_t period_ns;
};

void thread_ask_for_short_turns(void)
{
    struct scheduling scheduling = {0};
    if (syscall(SYS_sched_getattr, 0, &scheduling, sizeof(scheduling), 0) != 0 ||
        scheduling.policy != SCHED_OTHER || scheduling.nice != 0)
        return;
    scheduling.runtime_ns = SHORT_TURN_NS;
    syscall(SYS_sched_setattr, 0, &scheduling, 0);
}
