/*
 * A real cmassd in a folder of its own, on free loopback ports, with the test as its vehicles, its
 * perception process and its operator. Any surprise fails the test. A failed test leaves the
 * folder, with the daemon's log.
 */
#ifndef TESTS_DAEMON_RIG_RIG_H
#define TESTS_DAEMON_RIG_RIG_H

#include "daemon/common/os/clock.h"
#include "proto/codec.h"
#include "proto/settings.h"
#include "tests/daemon/rig/faults.h"
#include "tests/support/suite.h"

#include <jansson.h>
#include <stdio.h>
#include <sys/types.h>

/* Nothing should take this long, even on a loaded machine. */
#define RIG_PATIENCE_S 20
#define RIG_PATIENCE_US (RIG_PATIENCE_S * US_PER_S)

struct rig {
    char folder[64];
    struct settings settings; /* The external clock and no state, unless the test says otherwise. */
    bool is_fusion;           /* The daemon is cmass-fusion, and not cmassd. */
    struct faults *faults;    /* NULL for the plain cmassd. */
    int stderr_fd;            /* If it is not 0, the daemon logs there and not to the file "log". */
    pid_t pid;
    int vehicles; /* The test's own sockets. Schedules are announced to the second. */
    int perception;
    struct codec *codec;
    json_t *answer;
    char *text;
};

/* Each test has its own process, and so its own rig. */
extern struct rig rig;

/* A test case whose tests find the rig prepared, but not started. */
TCase *rig_case(Suite *suite, const char *name);

void rig_prepare(void);
void rig_clear(void);

/* Takes pairs of a key and its value, and writes the file "cmass.yaml". */
#define rig_configure(...) rig_configure_list((const char *[]){__VA_ARGS__, NULL})
void rig_configure_list(const char *const *pairs);

/* From the next start on, the daemon obeys rig.faults. */
void rig_allow_faults(void);

/* Both start the daemon. The second waits until it answers. */
void rig_launch(void);
void rig_start(void);

/* Sends the signal, and returns the exit status, or 128 and the signal that killed it. */
int rig_end(int signal);

/* Another program beside it, which logs to the file "other". */
#define rig_spawn(...) rig_spawn_list((const char *[]){__VA_ARGS__, NULL})
pid_t rig_spawn_list(const char *const *arguments);
int rig_stop(pid_t pid, int signal);

/* The daemon's control socket. */
const char *rig_socket(void);

/* With SIGSTOP, and returns once it has stopped. */
void rig_freeze(void);
void rig_thaw(void);

/* Of the daemon, from /proc: a number such as "VmRSS:" in a file such as "status". */
long rig_process_figure(const char *file, const char *label);
uint64_t cpu_time_us(pid_t pid);

/* A file in the rig's folder, the build tree and the source tree. The last eight results hold. */
const char *rig_path(const char *name);
const char *rig_built(const char *name);
const char *rig_source(const char *name);
void rig_write(const char *name, const char *text);

/* The text, here and below, holds until the next one. A missing file is empty. */
const char *rig_read(const char *name);
void rig_await_log(const char *text);

/* Runs a program to its end, with its output in the files "out" and "err". Returns its status. */
#define rig_run(...) rig_run_list((const char *[]){__VA_ARGS__, NULL})
#define rig_cmassctl(...) rig_run(rig_built("daemon/cmassctl"), "-s", rig_socket(), __VA_ARGS__)
int rig_run_list(const char *const *arguments);

/* A command's answer as JSON, which holds until the next one. */
json_t *rig_ask(const char *command);

/* The cause with which the daemon refuses the command. */
const char *rig_refusal(const char *command);

/* Follows a path such as "rejected.malformed" or "vehicles.0.east_m", which must exist. */
json_t *member(json_t *value, const char *path);
double number(json_t *value, const char *path);
long rig_status(const char *path);

/* The message of the status's warning of that name, or NULL. */
const char *rig_warning(const char *name);

/* Unlike ck_assert(), it writes nothing to a file when it holds, so it may run a million times. */
#define require(condition)                                                                         \
    do {                                                                                           \
        if (!(condition))                                                                          \
            ck_abort_msg("%s is false", #condition);                                               \
    } while (0)

#define assert_contains(text, part) assert_contains_at(text, part, __FILE__, __LINE__)
void assert_contains_at(const char *text, const char *part, const char *file, int line);

/* Tries the condition every few milliseconds, and fails after RIG_PATIENCE_US. */
#define await(condition)                                                                           \
    for (uint64_t since_us = clock_steady_us(); !(condition);)                                     \
    rig_pause(since_us, #condition)
void rig_pause(uint64_t since_us, const char *condition);

#endif
