/* cmassd: reads its configuration, and then checks it or runs. */
#include "daemon/common/os/log.h"
#include "daemon/scheduler/server.h"

#include <fcntl.h>
#include <getopt.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#define EXIT_BAD_CONFIGURATION 2

static int usage(FILE *out, int status)
{
    fputs("usage: cmassd [-c FILE] [--check]\n\n"
          "  -c, --config FILE  the configuration; by default " DEFAULT_CONFIG "\n"
          "      --check        print the effective configuration, and exit\n"
          "  -V, --version      print the version, and exit\n\n"
          "See cmassd(8) and cmass.yaml(5).\n",
          out);
    return status;
}

/* Otherwise a socket or the database could become descriptor 2, and get the log. */
static void fill_standard_descriptors(void)
{
    int fd;
    do
        fd = open("/dev/null", O_RDWR);
    while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0)
        close(fd);
}

/* A signal that comes during a long start waits until the daemon can honour it. */
static void hold_signals(void)
{
    sigset_t held;
    sigemptyset(&held);
    sigaddset(&held, SIGHUP);
    sigaddset(&held, SIGTERM);
    sigprocmask(SIG_BLOCK, &held, NULL);
    /* A closed pipe and a limit on file size are errors like any other. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

static void warn(void *context, const char *text)
{
    (void)context;
    log_warning("%s", text);
}

static int print_settings(const struct settings *settings)
{
    config_print(settings, stdout);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return EXIT_SUCCESS;
    perror("cmassd: can't write the configuration");
    return EXIT_FAILURE;
}

/*
 * A block that is mapped by itself is resident only where it is used, as a table mostly is not, and
 * goes back to the system when it is freed. On the heap, calloc() would touch all of it.
 */
static void keep_memory_flat(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 20 << 10);
    mallopt(M_TOP_PAD, 16 << 10);
    mallopt(M_ARENA_MAX, 1);
#endif
}

static int run(const char *path, bool check_only)
{
    fill_standard_descriptors();
    keep_memory_flat();
    if (!check_only)
        hold_signals();
    struct settings settings;
    struct site site = {0};
    struct fault fault;
    if (!config_load(&settings, path, &fault) || !site_load(&site, &settings, warn, NULL, &fault)) {
        log_fault(fault.text);
        site_free(&site);
        return EXIT_BAD_CONFIGURATION;
    }
    config_warnings(&settings, warn, NULL);
    int status = check_only ? print_settings(&settings) : server_run(path, &settings, &site);
    site_free(&site);
    return status;
}

int main(int argc, char **argv)
{
    static const struct option known[] = {{"config", required_argument, NULL, 'c'},
                                          {"check", no_argument, NULL, 'k'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    const char *path = DEFAULT_CONFIG;
    bool check_only = false;
    for (int option; (option = getopt_long(argc, argv, "c:hV", known, NULL)) != -1;) {
        switch (option) {
        case 'c':
            path = optarg;
            break;
        case 'k':
            check_only = true;
            break;
        case 'h':
            return usage(stdout, EXIT_SUCCESS);
        case 'V':
            puts("cmassd " PACKAGE_VERSION);
            return EXIT_SUCCESS;
        default:
            return usage(stderr, EXIT_BAD_CONFIGURATION);
        }
    }
    if (optind == argc)
        return run(path, check_only);
    fprintf(stderr, "cmassd: unexpected argument '%s'\n", argv[optind]);
    return usage(stderr, EXIT_BAD_CONFIGURATION);
}
