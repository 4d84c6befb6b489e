/* The steps of every daemon's main(). */
#include "daemon/common/os/log.h"
#include "daemon/common/service/service.h"

#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXIT_BAD_CONFIGURATION 2

static int usage(const char *name, const char *default_config, FILE *out, int status)
{
    fprintf(out,
            "usage: %s [-c FILE] [--check]\n\n"
            "  -c, --config FILE  the configuration; by default %s\n"
            "      --check        print the effective configuration, and exit\n"
            "  -V, --version      print the version, and exit\n\n"
            "See %s(8) and cmass.yaml(5).\n",
            name, default_config, name);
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
    log_error("can't write the configuration: %s", strerror(errno));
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

static bool load(struct service *service, struct settings *settings, struct fault *fault)
{
    const struct program *program = service->program;
    if (!config_load(settings, service->config_path, fault) ||
        !site_load(&service->site, settings, program->reads_key("weights.zones"), warn, NULL,
                   fault))
        return false;
    return program->vet(settings, warn, NULL, fault) ||
           fault_at(fault, service->config_path, 0, "%s", fault->text);
}

static int run(struct service *service, bool check_only)
{
    fill_standard_descriptors();
    keep_memory_flat();
    if (!check_only)
        hold_signals();
    struct settings settings;
    struct fault fault;
    int status = EXIT_BAD_CONFIGURATION;
    if (load(service, &settings, &fault))
        status = check_only ? print_settings(&settings) : service_run(service, &settings);
    else
        log_fault(fault.text);
    site_free(&service->site);
    return status;
}

int program_main(const struct program *program, void *context, const char *default_config, int argc,
                 char **argv)
{
    static const struct option known[] = {{"config", required_argument, NULL, 'c'},
                                          {"check", no_argument, NULL, 'k'},
                                          {"help", no_argument, NULL, 'h'},
                                          {"version", no_argument, NULL, 'V'},
                                          {0}};
    log_name(program->name);
    struct service service = {program, context, .config_path = default_config};
    bool check_only = false;
    for (int option; (option = getopt_long(argc, argv, "c:hV", known, NULL)) != -1;) {
        switch (option) {
        case 'c':
            service.config_path = optarg;
            break;
        case 'k':
            check_only = true;
            break;
        case 'h':
            return usage(program->name, default_config, stdout, EXIT_SUCCESS);
        case 'V':
            printf("%s " PACKAGE_VERSION "\n", program->name);
            return EXIT_SUCCESS;
        default:
            return usage(program->name, default_config, stderr, EXIT_BAD_CONFIGURATION);
        }
    }
    if (optind == argc)
        return run(&service, check_only);
    fprintf(stderr, "%s: unexpected argument '%s'\n", program->name, argv[optind]);
    return usage(program->name, default_config, stderr, EXIT_BAD_CONFIGURATION);
}
