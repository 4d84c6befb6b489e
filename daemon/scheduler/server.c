#include "daemon/scheduler/server.h"

#include "daemon/common/os/log.h"
#include "daemon/scheduler/commands.h"
#include "daemon/scheduler/driver.h"
#include "engine/health.h"

#include <string.h>

static bool reads_key(const char *key)
{
    return strncasecmp(key, "fusion.", strlen("fusion.")) != 0;
}

static bool vet(const struct settings *settings, config_note_fn *warn, void *notes,
                struct fault *fault)
{
    (void)fault;
    config_warnings(settings, warn, notes);
    return true;
}

static struct outlets outlets(const struct settings *settings)
{
    return (struct outlets){settings->control.socket, "control.socket", SETTINGS_DEFAULT_SOCKET,
                            &settings->http.listen, "http.listen"};
}

static enum cmass_result give_site(struct engine *engine, const struct site *site)
{
    enum cmass_result result =
        engine_set_buildings(engine, site->buildings.outlines, site->buildings.count);
    return result == CMASS_OK ? engine_set_zones(engine, site->zones.zones, site->zones.count)
                              : result;
}

static bool open_server(void *context, struct service *service, const struct settings *settings)
{
    struct server *server = context;
    server->service = service;
    if (!driver_open(server, settings))
        return false;
    enum cmass_result result = give_site(server->engine, &service->site);
    if (result != CMASS_OK) {
        log_error("can't use site.buildings and weights.zones: %s", cmass_strerror(result));
        return false;
    }
    server->keeper = keeper_new(&service->loop, server->engine);
    return server->keeper != NULL;
}

/* The recorder waits for this, since it pushes the last run's recording aside. */
static bool begin(void *context)
{
    struct server *server = context;
    engine_resumed(server->engine);
    if (engine_settings(server->engine)->recorder.path[0]) {
        server->recorder = flight_recorder_new(&server->service->loop, server->engine);
        if (!server->recorder)
            return service_lacks_resources();
    }
    return driver_start(server);
}

static void announce(void *context)
{
    const struct frames *frames = &((struct server *)context)->service->frames;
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

static void keep_up(void *context)
{
    struct server *server = context;
    keeper_keep_up(server->keeper);
    flight_recorder_keep_up(server->recorder);
}

static bool finish(void *context, bool has_run)
{
    struct server *server = context;
    bool idle = keeper_free(server->keeper, has_run);
    return flight_recorder_free(server->recorder) && idle;
}

static void close_server(void *server)
{
    turn_close(&((struct server *)server)->turn);
    engine_free(((struct server *)server)->engine);
}

static const struct settings *current_settings(void *server)
{
    return engine_settings(((struct server *)server)->engine);
}

static enum cmass_result configure(void *context, const struct settings *settings,
                                   const struct site *site)
{
    struct server *server = context;
    enum cmass_result result = engine_configure(server->engine, settings);
    return result == CMASS_OK && site ? give_site(server->engine, site) : result;
}

static void check_health(void *server, struct health *health)
{
    health_check(((struct server *)server)->engine, health);
}

static void raise_trouble(void *server, enum trouble trouble, const char *message)
{
    health_raise(((struct server *)server)->engine,
                 trouble == TROUBLE_SOCKET_DOWN ? WARNING_SOCKET_DOWN : WARNING_RELOAD_FAILED,
                 message);
}

const struct program scheduler_program = {
    .name = "cmassd",
    .activity = "Scheduling",
    .http_offer = "the live map is at",
    .reads_key = reads_key,
    .vet = vet,
    .outlets = outlets,
    .open = open_server,
    .begin = begin,
    .announce = announce,
    .keep_up = keep_up,
    .finish = finish,
    .close = close_server,
    .settings = current_settings,
    .configure = configure,
    .check_health = check_health,
    .raise = raise_trouble,
    .write_status = commands_write_status,
    .handle = commands_handle,
    .get = commands_get,
};
