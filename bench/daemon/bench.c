#include "bench/daemon/bench.h"

#include "tests/daemon/rig/flood.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define TIMEOUT_S 3600

const struct traffic busy_junction = {.seed = 1, .cars = 64, .walkers = 256};
const struct traffic largest_junction = {.seed = 1, .cars = 256, .walkers = 2048};

void bench_add(Suite *suite, const char *name, const TTest *test)
{
    TCase *tests = rig_case(suite, name);
    tcase_set_timeout(tests, TIMEOUT_S);
    tcase_add_test(tests, test);
}

uint64_t play_in_real_time(const struct traffic *traffic, uint64_t frames)
{
    uint64_t granted_hz = 0;
    wire_discard(rig.perception);
    for (uint64_t i = 0; i < frames; i++) {
        const struct heard_schedule *schedule = hear_schedule();
        granted_hz += honest_hz(schedule);
        traffic_send_report(traffic, schedule);
        traffic_send_beacons(traffic, schedule->frame + 1);
        wire_discard(rig.vehicles);
    }
    return granted_hz;
}

pid_t start_process(void (*run)(void *context), void *context)
{
    pid_t pid = fork();
    if (pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run(context);
        _exit(EXIT_SUCCESS);
    }
    require(pid > 0);
    return pid;
}

void end_process(pid_t pid)
{
    kill(pid, SIGKILL);
    waitpid(pid, NULL, 0);
}

void *map_shared(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(memory != MAP_FAILED);
    return memory;
}

bool wait_for_timer(int timer, uint64_t due_us)
{
    uint64_t expirations;
    return clock_alarm_set(timer, due_us) && read(timer, &expirations, sizeof(expirations)) >= 0;
}
