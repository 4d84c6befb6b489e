#include "daemon/fusion/server.h"

#include "daemon/common/os/log.h"
#include "daemon/fusion/driver.h"
#include "daemon/fusion/keys.h"
#include "perception/fusion/status.h"

static struct outlets outlets(const struct settings *settings)
{
    return (struct outlets){settings->fusion.socket, "fusion.socket",
                            SETTINGS_DEFAULT_FUSION_SOCKET, &settings->fusion.http_listen,
                            "fusion.http_listen"};
}

static enum cmass_result give_site(struct fusion *fusion, const struct site *site)
{
    return fusion_set_buildings(fusion, site->buildings.outlines, site->buildings.count);
}

static void take_sweep(void *server, const struct cloud *cloud, const struct upload_pose *pose)
{
    struct fusion *fusion = ((struct fusion_server *)server)->fusion;
    struct cloud sweep = *cloud;
    sweep.has_pose = false;
    /* A source's clock is not the external one. */
    if (fusion_settings(fusion)->frame.clock == FRAME_CLOCK_EXTERNAL)
        sweep.time_us = 0;
    if (!pose || fusion_place_cloud(fusion, pose, &sweep))
        fusion_add_sweep(fusion, &sweep);
}

static bool open_server(void *context, struct service *service, const struct settings *settings)
{
    struct fusion_server *server = context;
    server->service = service;
    if (!fusion_driver_open(server, settings))
        return false;
    enum cmass_result result = give_site(server->fusion, &service->site);
    if (result != CMASS_OK) {
        log_error("can't use site.buildings: %s", cmass_strerror(result));
        return false;
    }
    if (settings->lidar.source != LIDAR_OFF &&
        !(server->lidar = lidar_open(&service->loop, settings, take_sweep, server)))
        return false;
    if (settings->fusion.detector[0] && !(server->detector = detector_new(server->fusion)))
        return false;
    if (settings->fusion.mqtt_broker.family == ADDRESS_NONE)
        return true;
    server->broker = broker_new(&service->loop, server->fusion);
    return server->broker != NULL;
}

static bool begin(void *context)
{
    struct fusion_server *server = context;
    return frames_start(&server->service->frames, clock_read_both(), 0,
                        &fusion_settings(server->fusion)->params);
}

static const char *name_of(const struct port *port, char text[ADDRESS_TEXT_SIZE])
{
    return port->address.family == ADDRESS_NONE ? "off" : address_print(&port->address, text);
}

static void announce(void *context)
{
    const struct frames *frames = &((struct fusion_server *)context)->service->frames;
    const struct port *ports = frames->ports.port;
    char texts[PORT_COUNT][ADDRESS_TEXT_SIZE];
    log_info(
        "version %s ready: lists on %s, sensor on %s, schedules on %s, uploads on %s, %s clock",
        PACKAGE_VERSION, name_of(&ports[FUSION_RADIO], texts[0]),
        name_of(&ports[FUSION_SENSOR], texts[1]), name_of(&ports[FUSION_SCHEDULER], texts[2]),
        name_of(&ports[FUSION_UPLOADS], texts[3]), frames->external ? "external" : "system");
}

static void keep_up(void *context)
{
    struct fusion_server *server = context;
    broker_keep_up(server->broker);
    if (server->lidar)
        fusion_raise(server->fusion, FUSION_LIDAR_FAILING, lidar_trouble(server->lidar));
}

static bool finish(void *context, bool has_run)
{
    (void)has_run;
    struct fusion_server *server = context;
    broker_free(server->broker);
    return lidar_close(server->lidar);
}

static void close_server(void *server)
{
    fusion_free(((struct fusion_server *)server)->fusion);
    detector_free(((struct fusion_server *)server)->detector);
}

static const struct settings *current_settings(void *server)
{
    return fusion_settings(((struct fusion_server *)server)->fusion);
}

static void follow(struct ports *ports, enum fusion_port port, struct address from,
                   struct address to)
{
    if (!address_equal(&from, &to))
        ports_move(ports, port, &to);
}

/* cmassd follows a new perception.announce or upload_to without a restart, and so must we. */
static enum cmass_result configure(void *context, const struct settings *settings,
                                   const struct site *site)
{
    struct fusion_server *server = context;
    struct ports *ports = &server->service->frames.ports;
    struct address announce_to = fusion_settings(server->fusion)->perception.announce;
    struct address upload_to = fusion_upload_address(fusion_settings(server->fusion));
    enum cmass_result result = fusion_configure(server->fusion, settings);
    if (result != CMASS_OK)
        return result;
    follow(ports, FUSION_SCHEDULER, announce_to, settings->perception.announce);
    follow(ports, FUSION_UPLOADS, upload_to, fusion_upload_address(settings));
    return site ? give_site(server->fusion, site) : CMASS_OK;
}

static void check_health(void *server, struct health *health)
{
    fusion_check_health(((struct fusion_server *)server)->fusion, health);
}

static void raise_trouble(void *server, enum trouble trouble, const char *message)
{
    fusion_raise(((struct fusion_server *)server)->fusion,
                 trouble == TROUBLE_SOCKET_DOWN ? FUSION_SOCKET_DOWN : FUSION_RELOAD_FAILED,
                 message);
}

static void write_status(void *context, struct writer *writer)
{
    struct fusion_server *server = context;
    fusion_write_status(server->fusion, writer);
    if (server->lidar)
        lidar_write_status(server->lidar, "cmass_fusion", writer);
}

static void handle(void *server, struct caller caller, const struct request *request)
{
    if (request->command != COMMAND_OBJECTS) {
        caller_refuse(caller, "'%s' is a command of cmassd, and this is cmass-fusion's socket",
                      command_table[request->command].name);
        return;
    }
    struct writer *writer = caller_writer(caller);
    fusion_write_objects(((struct fusion_server *)server)->fusion, writer);
    caller_reply(caller, OUTCOME_OK, writer_finish(writer, NULL));
}

const struct program fusion_program = {
    .name = "cmass-fusion",
    .activity = "Fusing",
    .http_offer = "metrics and status.json are under",
    .reads_key = fusion_reads_key,
    .vet = fusion_vet,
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
    .write_status = write_status,
    .handle = handle,
};
