/* Other programs, started without a shell. */
#ifndef SIM_PROCESS_H
#define SIM_PROCESS_H

#include <sys/types.h>

/* The exit status of a program that could not be started. */
#define PROCESS_NOT_FOUND 127

/*
 * Looks argv[0] up in PATH, unless it has a slash. A descriptor of -1 leaves that stream as it is.
 * The child hears no Ctrl-C, but gets SIGTERM when the calling thread ends. Returns -1 on failure.
 */
pid_t process_start(char *const argv[], int input_fd, int output_fd);

/* The exit status, or 128 plus the signal that ended it. */
int process_wait(pid_t pid);

#endif
