#include "bench/daemon/stalls.h"

#include "bench/daemon/bench.h"

#include <sched.h>
#include <sys/mman.h>
#include <sys/timerfd.h>

struct watcher {
    pid_t pid;
    size_t core;
    uint32_t period_us;
    long missed;
};

/* Shared with the watchers' processes. */
struct stalls {
    size_t count;
    struct watcher watchers[CPU_SETSIZE];
};

static void watch(void *context)
{
    struct watcher *watcher = context;
    uint64_t period_us = watcher->period_us;
    cpu_set_t own;
    CPU_ZERO(&own);
    CPU_SET(watcher->core, &own);
    sched_setaffinity(0, sizeof(own), &own);
    int timer = timerfd_create(CLOCK_REALTIME, 0);
    for (uint64_t due_us = (clock_wall_us() / period_us + 1) * period_us;; due_us += period_us) {
        if (!wait_for_timer(timer, due_us))
            return;
        watcher->missed += clock_wall_us() > due_us + period_us / 2;
    }
}

struct stalls *stalls_begin(uint32_t period_us)
{
    struct stalls *stalls = map_shared(sizeof(*stalls));
    cpu_set_t allowed;
    require(sched_getaffinity(0, sizeof(allowed), &allowed) == 0);
    for (size_t core = 0; core < CPU_SETSIZE; core++) {
        if (!CPU_ISSET(core, &allowed))
            continue;
        struct watcher *watcher = &stalls->watchers[stalls->count++];
        *watcher = (struct watcher){.core = core, .period_us = period_us};
        watcher->pid = start_process(watch, watcher);
    }
    return stalls;
}

long stalls_end(struct stalls *stalls)
{
    long missed = 0;
    for (size_t i = 0; i < stalls->count; i++) {
        end_process(stalls->watchers[i].pid);
        missed += stalls->watchers[i].missed;
    }
    munmap(stalls, sizeof(*stalls));
    return missed;
}
