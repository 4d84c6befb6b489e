/*
 * The log, on stderr. Any thread may write to it, and none waits for stderr: lines go to a queue
 * that a thread of its own empties, and are counted and dropped when the queue is full.
 *
 * Each call site may log LOG_BURST lines at once, and then one a minute. Control characters become
 * '?', so that a user's text can't forge a line. The journal gets levels in its own notation.
 */
#ifndef DAEMON_COMMON_OS_LOG_H
#define DAEMON_COMMON_OS_LOG_H

#include "proto/settings.h"

#include <syslog.h>

#define LOG_BURST 20

/* Names the program in each line. Call it first, with a literal. */
void log_name(const char *name);

/* Before the start and after the stop, lines go straight to stderr. */
void log_start(void);

/* Waits up to a second for the queue to empty. */
void log_stop(void);

/* Less urgent lines are left out. */
void log_set_level(enum log_level level);

/* `level` is syslog's. `format` is a literal, which stands for the call site. */
void log_line(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Before the start: an error without the program's name, since editors look for "FILE:LINE:". */
void log_fault(const char *text);

#define log_error(...) log_line(LOG_ERR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_line(LOG_DEBUG, __VA_ARGS__)

#endif
