#include "daemon/common/service/service.h"

#include "daemon/common/os/log.h"
#include "daemon/common/service/changes.h"
#include "lib/base/util.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct service *service = context;
    if (number == SIGHUP)
        changes_reload(service->changes, (struct caller){0});
    else
        event_base_loopbreak(service->loop.base);
}

static bool watch_signals(struct service *service)
{
    static const int numbers[COUNT_OF(service->signals)] = {SIGHUP, SIGINT, SIGTERM};
    sigset_t watched;
    sigemptyset(&watched);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        service->signals[i] = loop_watch(&service->loop, numbers[i], EV_SIGNAL, on_signal, service);
        if (!service->signals[i])
            return false;
        sigaddset(&watched, numbers[i]);
    }
    return pthread_sigmask(SIG_UNBLOCK, &watched, NULL) == 0;
}

static void show_ports(struct service *service)
{
    char message[WARNING_TEXT_SIZE];
    bool down = ports_find_unbound(&service->frames.ports, message, sizeof(message));
    service->program->raise(service->context, TROUBLE_SOCKET_DOWN, down ? message : NULL);
}

static void keep_up(void *context)
{
    struct service *service = context;
    ports_follow_interfaces(&service->frames.ports);
    show_ports(service);
    frames_catch_up(&service->frames);
    service->program->keep_up(service->context);
    struct health health;
    service->program->check_health(service->context, &health);
    supervisor_keep_up(&service->supervisor, &health);
}

static void on_second(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct service *service = context;
    loop_add_chore(&service->loop, &service->upkeep);
}

/* Whoever tries the daemon out without root can't use the default path, and need not. */
static bool open_control(struct service *service, const struct outlets *outlets,
                         enum control_readers readers)
{
    const char *path = outlets->socket;
    const char *key = outlets->socket_key;
    mode_t mode = readers == CONTROL_READERS_ANYONE ? 0666 : 0660;
    service->control = control_open(&service->loop, path, mode, service_handle, service);
    if (service->control)
        return true;
    int error = errno;
    if (error == EADDRINUSE) {
        log_error("%s: another daemon is using %s", key, path);
    } else if (error == ENOTSOCK) {
        log_error("%s: %s exists, and is not a socket", key, path);
    } else if (strcmp(path, outlets->default_socket) != 0) {
        log_error("%s: can't listen on %s: %s", key, path, strerror(error));
    } else {
        log_warning("can't listen on %s: %s; cmassctl will not work until %s names a place that "
                    "this user may write to",
                    path, strerror(error), key);
        return true;
    }
    return false;
}

bool service_lacks_resources(void)
{
    log_error("can't start: %s", strerror(errno));
    return false;
}

static bool open_http(struct service *service, const struct outlets *outlets)
{
    struct address address = *outlets->http;
    if (address.family == ADDRESS_NONE)
        return true;
    service->http = http_open(&service->loop, &address, service_get, service);
    const char *cause = strerror(errno);
    char text[ADDRESS_TEXT_SIZE];
    address_print(&address, text);
    if (service->http)
        log_info("%s http://%s/", service->program->http_offer, text);
    else
        log_error("%s: can't listen on %s: %s", outlets->http_key, text, cause);
    return service->http != NULL;
}

static bool supervise(struct service *service)
{
    struct health health;
    service->program->check_health(service->context, &health);
    return supervisor_start(&service->supervisor, &service->frames, service->program->activity,
                            &health) ||
           service_lacks_resources();
}

/* The control socket comes after the other sockets, so whoever sees it appear may use those. */
static bool start(struct service *service, const struct settings *settings)
{
    const struct program *program = service->program;
    struct outlets outlets = program->outlets(settings);
    if (!loop_open(&service->loop))
        return service_lacks_resources();
    if (!program->open(service->context, service, settings) || !open_http(service, &outlets))
        return false;
    show_ports(service);
    service->changes = changes_new(service);
    service->upkeep = (struct chore){.run = keep_up, .context = service};
    service->second = loop_every(&service->loop, US_PER_S, on_second, service);
    if (!service->changes || !service->second || !watch_signals(service))
        return service_lacks_resources();
    return open_control(service, &outlets, settings->control.readers) &&
           program->begin(service->context) && supervise(service);
}

/* False if a thread is stuck on a disk, and still uses what would be freed. */
static bool stop(struct service *service, bool has_run)
{
    /* Without its handler, a second SIGTERM would turn a clean end into a kill. */
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);

    supervisor_stop(&service->supervisor);
    if (has_run)
        frames_catch_up(&service->frames);
    bool idle = service->program->finish(service->context, has_run);
    idle = changes_free(service->changes) && idle;
    control_close(service->control);
    if (!idle)
        return false;
    http_close(service->http);
    for (size_t i = 0; i < COUNT_OF(service->signals); i++)
        loop_forget(&service->signals[i]);
    loop_forget(&service->second);
    frames_close(&service->frames);
    service->program->close(service->context);
    loop_close(&service->loop);
    return true;
}

int service_run(struct service *service, const struct settings *settings)
{
    log_set_level(settings->log.level);
    log_start();
    bool started = start(service, settings);
    int status = EXIT_FAILURE;
    if (started) {
        service->program->announce(service->context);
        status = event_base_dispatch(service->loop.base) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
        log_info("stopping");
    }
    bool idle = stop(service, started);
    log_stop();
    if (!idle)
        _exit(status);
    return status;
}
