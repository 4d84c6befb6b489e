#include "daemon/scheduler/server.h"

#include "daemon/common/os/log.h"
#include "daemon/scheduler/commands.h"
#include "lib/base/util.h"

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

static void show_ports(struct server *server)
{
    char message[WARNING_TEXT_SIZE];
    bool down = ports_find_unbound(&server->frames.ports, message, sizeof(message));
    health_raise(server->frames.engine, WARNING_SOCKET_DOWN, down ? message : NULL);
}

static void keep_up(void *context)
{
    struct server *server = context;
    ports_follow_interfaces(&server->frames.ports);
    show_ports(server);
    frames_catch_up(&server->frames);
    keeper_keep_up(server->keeper);
    flight_recorder_keep_up(server->recorder);
    supervisor_keep_up(&server->supervisor);
}

static void on_second(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct server *server = context;
    loop_add_chore(&server->loop, &server->upkeep);
}

static void after_frame(void *context)
{
    struct server *server = context;
    keeper_note_frame(server->keeper);
    flight_recorder_note_frame(server->recorder);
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

static bool give_site(struct engine *engine, const struct site *site)
{
    enum cmass_result result = site_give(site, engine);
    if (result != CMASS_OK)
        log_error("can't use site.buildings and weights.zones: %s", cmass_strerror(result));
    return result == CMASS_OK;
}

static bool lacks_resources(void)
{
    log_error("can't start: %s", strerror(errno));
    return false;
}

static bool open_engine(struct server *server, const struct settings *settings)
{
    if (!loop_open(&server->loop))
        return lacks_resources();
    if (!frames_open(&server->frames, &server->loop, settings) ||
        !give_site(server->frames.engine, server->site))
        return false;
    show_ports(server);
    server->keeper = keeper_new(&server->loop, server->frames.engine);
    return server->keeper != NULL;
}

static bool open_http(struct server *server, const struct settings *settings)
{
    if (settings->http.listen.family == ADDRESS_NONE)
        return true;
    server->http = http_open(&server->loop, &settings->http.listen, commands_get, server);
    return server->http != NULL;
}

/* Only once the start is certain, since this pushes the last run's recording aside. */
static bool open_recorder(struct server *server, const struct settings *settings)
{
    if (!settings->recorder.path[0])
        return true;
    server->recorder = flight_recorder_new(&server->loop, server->frames.engine);
    return server->recorder || lacks_resources();
}

/* The control socket comes after the other sockets, so whoever sees it appear may use those. */
static bool start(struct server *server, const char *config_path, const struct settings *settings)
{
    if (!open_engine(server, settings) || !open_http(server, settings))
        return false;
    server->changes = changes_new(&server->loop, server->frames.engine, server->site, config_path,
                                  settings_changed, server);
    server->upkeep = (struct chore){.run = keep_up, .context = server};
    server->second = loop_every(&server->loop, US_PER_S, on_second, server);
    if (!server->changes || !server->second || !watch_signals(server))
        return lacks_resources();
    return open_control(server, settings) && open_recorder(server, settings) &&
           frames_start(&server->frames, after_frame, server) &&
           (supervisor_start(&server->supervisor, &server->frames) || lacks_resources());
}

static void announce(const struct frames *frames)
{
    char radio[ADDRESS_TEXT_SIZE];
    char cam[ADDRESS_TEXT_SIZE];
    char perception[ADDRESS_TEXT_SIZE];
    address_print(&frames->ports.port[PORT_CAM].address, cam);
    log_info("version %s ready: radio on %s, %s%s%sperception on %s, %s clock", PACKAGE_VERSION,
             address_print(&frames->ports.port[PORT_RADIO].address, radio),
             cam[0] ? "CAMs on " : "", cam, cam[0] ? ", " : "",
             address_print(&frames->ports.port[PORT_PERCEPTION].address, perception),
             frames->external ? "external" : "system");
}

/* False if a thread is stuck on a disk, and still uses what would be freed. */
static bool stop(struct server *server, bool has_run)
{
    /* Without its handler, a second SIGTERM would turn a clean end into a kill. */
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);

    supervisor_stop(&server->supervisor);
    if (has_run)
        frames_catch_up(&server->frames);
    bool idle = keeper_free(server->keeper, has_run);
    idle = flight_recorder_free(server->recorder) && idle;
    idle = changes_free(server->changes) && idle;
    control_close(server->control);
    if (!idle)
        return false;
    http_close(server->http);
    for (size_t i = 0; i < COUNT_OF(server->signals); i++)
        loop_forget(&server->signals[i]);
    loop_forget(&server->second);
    frames_close(&server->frames);
    loop_close(&server->loop);
    return true;
}

int server_run(const char *config_path, const struct settings *settings, struct site *site)
{
    struct server server = {.site = site};
    log_set_level(settings->log.level);
    log_start();
    bool started = start(&server, config_path, settings);
    int status = EXIT_FAILURE;
    if (started) {
        announce(&server.frames);
        status = event_base_dispatch(server.loop.base) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
        log_info("stopping");
    }
    bool idle = stop(&server, started);
    log_stop();
    if (!idle)
        _exit(status);
    return status;
}
