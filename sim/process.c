#include "sim/process.h"

#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

pid_t process_start(char *const argv[], int input_fd, int output_fd)
{
    pid_t pid = fork();
    if (pid != 0)
        return pid;

    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    /* Outside the terminal's foreground group, writing to it could otherwise stop the child. */
    signal(SIGTTOU, SIG_IGN);
    if ((input_fd < 0 || dup2(input_fd, STDIN_FILENO) >= 0) &&
        (output_fd < 0 || dup2(output_fd, STDOUT_FILENO) >= 0))
        execvp(argv[0], argv);
    _exit(PROCESS_NOT_FOUND);
}

int process_wait(pid_t pid)
{
    int status = 0;
    while (waitpid(pid, &status, 0) < 0)
        if (errno != EINTR)
            return PROCESS_NOT_FOUND;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
