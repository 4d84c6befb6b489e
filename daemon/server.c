#include "daemon/server.h"

#include "daemon/commands.h"
#include "daemon/os/log.h"
#include "lib/util.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)what;
    struct server *server = context;
    if (number == SIGHUP)
        changes_reload(server->changes, (struct caller){0});
    else
        event_base_loopbreak(server->loop.base);
}

static bool watch_signals(struct server *server)
{
    static const int numbers[COUNT_OF(server->signals)] = {SIGHUP, SIGINT, SIGTERM};
    sigset_t watched;
    sigemptyset(&watched);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        server->signals[i] = loop_watch(&server->loop, numbers[i], EV_SIGNAL, on_signal, server);
        if (!server->signals[i])
            return false;
        sigaddset(&watched, numbers[i]);
    }
    return pthread_sigmask(SIG_UNBLOCK, &watched, NULL) == 0;
}

static void keep_up(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    ports_follow_interfaces(&server->frames.ports);
}

static void settings_changed(void *context)
{
    struct server *server = context;
    log_set_level(engine_settings(server->frames.engine)->log.level);
    frames_retime(&server->frames);
}

/* Whoever tries the daemon out without root can't use the default path, and need not. */
static bool open_control(struct server *server, const struct settings *settings)
{
    const char *path = settings->control.socket;
    if (!path[0])
        return true;
    mode_t mode = settings->control.readers == CONTROL_READERS_ANYONE ? 0666 : 0660;
    server->control = control_open(&server->loop, path, mode, commands_handle, server);
    if (server->control)
        return true;
    int error = errno;
    if (error == EADDRINUSE) {
        log_error("control.socket: another daemon is using %s", path);
    } else if (error == ENOTSOCK) {
        log_error("control.socket: %s exists, and is not a socket", path);
    } else if (strcmp(path, SETTINGS_DEFAULT_SOCKET) != 0) {
        log_error("control.socket: can't listen on %s: %s", path, strerror(error));
    } else {
        log_warning("can't listen on %s: %s; cmassctl will not work until control.socket names a "
                    "place that this user may write to",
                    path, strerror(error));
        return true;
    }
    return false;
}

static bool give_buildings(struct engine *engine, const struct buildings *buildings)
{
    enum cmass_result result = engine_set_buildings(engine, buildings->outlines, buildings->count);
    if (result != CMASS_OK)
        log_error("site.buildings: %s", cmass_strerror(result));
    return result == CMASS_OK;
}

static bool lacks_resources(void)
{
    log_error("can't start: %s", strerror(errno));
    return false;
}

/* The control socket comes after the UDP sockets, so whoever sees it appear may send at once. */
static bool start(struct server *server, const char *config_path, const struct settings *settings,
                  const struct buildings *buildings)
{
    if (!loop_open(&server->loop))
        return lacks_resources();
    if (!frames_open(&server->frames, &server->loop, settings))
        return false;
    struct engine *engine = server->frames.engine;
    if (!give_buildings(engine, buildings))
        return false;
    server->changes = changes_new(&server->loop, engine, config_path, settings_changed, server);
    server->upkeep = loop_every(&server->loop, US_PER_S, keep_up, server);
    if (!server->changes || !server->upkeep || !watch_signals(server))
        return lacks_resources();
    return open_control(server, settings) && frames_start(&server->frames);
}

static void announce(const struct settings *settings)
{
    char radio[ADDRESS_TEXT_SIZE];
    char perception[ADDRESS_TEXT_SIZE];
    log_info("version %s ready: radio on %s, perception on %s, %s clock", PACKAGE_VERSION,
             address_print(&settings->radio.listen, radio),
             address_print(&settings->perception.listen, perception),
             settings->frame.clock == FRAME_CLOCK_EXTERNAL ? "external" : "system");
}

/* False if a thread is stuck on a disk, and still uses what would be freed. */
static bool stop(struct server *server)
{
    /* Without its handler, a second SIGTERM would turn a clean end into a kill. */
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);

    bool idle = changes_free(server->changes);
    control_close(server->control);
    if (!idle)
        return false;
    for (size_t i = 0; i < COUNT_OF(server->signals); i++)
        loop_forget(&server->signals[i]);
    loop_forget(&server->upkeep);
    frames_close(&server->frames);
    loop_close(&server->loop);
    return true;
}

int server_run(const char *config_path, const struct settings *settings,
               struct buildings *buildings)
{
    struct server server = {0};
    log_set_level(settings->log.level);
    log_start();
    bool started = start(&server, config_path, settings, buildings);
    buildings_free(buildings);
    int status = EXIT_FAILURE;
    if (started) {
        announce(settings);
        status = event_base_dispatch(server.loop.base) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
        log_info("stopping");
    }
    bool idle = stop(&server);
    log_stop();
    if (!idle)
        _exit(status);
    return status;
}
