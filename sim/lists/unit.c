#include "sim/lists/unit.h"

#include "lib/base/util.h"
#include "sim/link/child.h"
#include "sim/link/socket.h"
#include "sim/memory.h"
#include "sim/play/client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PATIENCE_MS 30000

struct unit {
    struct link radio; /* What the CAMs are sent to. */
    struct settings settings;
    struct codec *codec;
    struct beaconing beaconing;
    v2x_sink *on_broadcast;
    v2x_sink *on_request; /* NULL without points. */
    struct address upload_to;
    void *context;
    uint64_t frame;
    bool attached;

    struct fusion *fusion; /* In this process; or else the daemons. */
    uint8_t *answers; /* What it has sent to the scheduler in this frame, each after its size. */
    size_t answers_size;

    struct child children[2]; /* By kind. */
    struct link *scheduler;
    struct client *client;
    link_receive_fn *client_receive;
    int socket; /* One for all of cmass-fusion's ports, so that its answers come in order. */
    int error;
    uint8_t buffer[CODEC_MAX_DATAGRAM];
};

static const struct address *address_of(const struct unit *unit, enum fusion_port port)
{
    return port == FUSION_RADIO     ? &unit->settings.fusion.listen
           : port == FUSION_UPLOADS ? &unit->upload_to
           : port == FUSION_SENSOR  ? &unit->settings.fusion.sensor_listen
                                    : &unit->settings.perception.announce;
}

void unit_send(struct unit *unit, enum fusion_port port, const uint8_t *bytes, size_t size)
{
    if (unit->fusion)
        fusion_receive(unit->fusion, port, &unit->settings.fusion.send_to, bytes, size, 0);
    else if (!socket_send_to(unit->socket, address_of(unit, port), bytes, size))
        unit->error = errno;
}

/* These cars run nothing of ours, so a Beacon that offers a sensor is not sent. A cmassd that
 * already runs does get it, to have something to schedule. */
static void send_cam(struct link *radio, enum engine_port port, const uint8_t *bytes, size_t size)
{
    struct unit *unit = (struct unit *)radio;
    if (port == PORT_CAM || unit->on_request)
        unit_send(unit, FUSION_RADIO, bytes, size);
    if (unit->scheduler && (port == PORT_CAM || unit->attached))
        unit->scheduler->send(unit->scheduler, port, bytes, size);
}

/* A report can come while the scheduler still sends its Schedule, and so it waits. */
static bool on_fusion_send(void *context, enum fusion_port port, const struct address *to,
                           const uint8_t *bytes, size_t size)
{
    (void)to;
    struct unit *unit = context;
    if (port == FUSION_RADIO) {
        unit->on_broadcast(unit->context, bytes, size);
    } else if (unit->scheduler) {
        RESIZE(unit->answers, unit->answers_size + sizeof size + size);
        memcpy(unit->answers + unit->answers_size, &size, sizeof size);
        memcpy(unit->answers + unit->answers_size + sizeof size, bytes, size);
        unit->answers_size += sizeof size + size;
    }
    return true;
}

/* Among the answers is the Tick, which the scheduler must not get again. */
static void pass_on_reports(struct unit *unit)
{
    for (size_t at = 0, size; at < unit->answers_size; at += sizeof size + size) {
        memcpy(&size, unit->answers + at, sizeof size);
        const uint8_t *bytes = unit->answers + at + sizeof size;
        struct message message;
        if (codec_decode(unit->codec, bytes, size, &message) == DROP_NONE &&
            message.type != MESSAGE_TICK)
            unit->scheduler->send(unit->scheduler, PORT_PERCEPTION, bytes, size);
    }
    unit->answers_size = 0;
}

/* cmassd answers a Tick's source, so its Schedule is passed on from here. */
static void on_scheduler_send(void *context, enum engine_port port, const uint8_t *bytes,
                              size_t size)
{
    struct unit *unit = context;
    if (port == PORT_PERCEPTION)
        unit_send(unit, FUSION_SCHEDULER, bytes, size);
    else if (unit->on_request)
        unit->on_request(unit->context, bytes, size);
    unit->client_receive(unit->client, port, bytes, size);
}

static bool follow_scheduler(struct unit *unit, struct link *scheduler)
{
    unit->scheduler = scheduler;
    if (!scheduler)
        return false;
    unit->client = client_new(scheduler, &unit->settings, unit->beaconing.cams, unit->codec);
    unit->client_receive = scheduler->receive;
    scheduler->receive = on_scheduler_send;
    scheduler->context = unit;
    return true;
}

static void name_upload_port(struct unit *unit)
{
    if (unit->on_request)
        snprintf(unit->settings.perception.upload_to, sizeof unit->settings.perception.upload_to,
                 "127.0.0.1:%u", unit->upload_to.port);
}

static bool start_here(struct unit *unit, const struct buildings *buildings,
                       const struct zone_map *zones, struct fault *fault)
{
    /* No socket is opened, but what is off is not used. */
    struct fusion_settings *ports = &unit->settings.fusion;
    address_parse("127.0.0.1:4743", &ports->send_to);
    ports->listen = ports->sensor_listen = ports->send_to;
    unit->upload_to = ports->send_to;
    name_upload_port(unit);
    if (unit->on_request &&
        !follow_scheduler(unit, link_in_process(&unit->settings, buildings, zones, fault)))
        return false;
    enum cmass_result result = fusion_new(&unit->settings, on_fusion_send, unit, &unit->fusion);
    if (result == CMASS_OK)
        result = fusion_set_buildings(unit->fusion, buildings->outlines, buildings->count);
    return result == CMASS_OK ||
           fault_at(fault, NULL, 0, "can't start the fusion: %s", cmass_strerror(result));
}

static bool start_daemons(struct unit *unit, const struct experiment *experiment,
                          struct fault *fault)
{
    struct settings *settings = &unit->settings;
    struct address *const wanted[] = {
        &settings->radio.listen,
        &settings->radio.cam_listen,
        &settings->perception.listen,
        &settings->perception.announce,
        &settings->fusion.listen,
        &settings->fusion.sensor_listen,
        &unit->upload_to,
    };
    unit->socket = socket_on_loopback(&settings->fusion.send_to, fault);
    if (unit->socket < 0 || !socket_find_free_ports(wanted, COUNT_OF(wanted), fault))
        return false;
    name_upload_port(unit);
    return child_start(&unit->children[CHILD_CMASSD], CHILD_CMASSD, settings,
                       experiment->daemon_path, fault) &&
           child_start(&unit->children[CHILD_FUSION], CHILD_FUSION, settings,
                       experiment->fusion_path, fault) &&
           follow_scheduler(unit, link_to_running_daemon(settings, false, fault));
}

/* It takes the radio stack's address, which fails for one that is another machine's. */
static bool attach(struct unit *unit, struct fault *fault)
{
    unit->attached = true;
    unit->socket = socket_bound(&unit->settings.fusion.send_to, fault);
    if (unit->socket >= 0)
        unit->scheduler = link_to_running_daemon(&unit->settings, false, fault);
    if (unit->scheduler)
        unit->client = client_new(unit->scheduler, &unit->settings, V2X_AUTO, unit->codec);
    return unit->client != NULL;
}

/* A site's configuration must not make a simulation touch that site's broker, ports or radio. */
static void confine(struct settings *settings)
{
    struct fusion_settings *fusion = &settings->fusion;
    struct settings defaults;
    config_defaults(&defaults);
    fusion->forward_to = fusion->mqtt_broker = fusion->http_listen = (struct address){0};
    fusion->sensor_allow = defaults.fusion.sensor_allow;
    fusion->mqtt_login[0] = fusion->detector[0] = settings->perception.upload_to[0] = '\0';
    fusion->upload_listen = defaults.fusion.upload_listen;
    settings->lidar = defaults.lidar;
}

struct unit *unit_open_for_points(const struct experiment *experiment, v2x_sink *on_broadcast,
                                  v2x_sink *on_request, void *context, struct fault *fault)
{
    struct unit *unit = NEW(struct unit, 1);
    unit->radio.send = send_cam;
    unit->settings = experiment->settings;
    unit->codec = memory_checked(codec_new());
    unit->beaconing = (struct beaconing){.link = &unit->radio,
                                         .codec = unit->codec,
                                         .settings = &unit->settings,
                                         .cams = experiment->model.cams};
    unit->on_broadcast = on_broadcast;
    unit->on_request = on_request;
    unit->context = context;
    unit->socket = -1;
    confine(&unit->settings);
    if (experiment->hide_map)
        unit->settings.site.buildings[0] = '\0';

    const struct buildings *map =
        experiment->hide_map ? &(struct buildings){0} : &experiment->buildings;
    if (experiment->venue == VENUE_IN_PROCESS ? start_here(unit, map, &experiment->zones, fault)
        : experiment->venue == VENUE_RUNNING_DAEMON ? attach(unit, fault)
                                                    : start_daemons(unit, experiment, fault))
        return unit;
    unit_close(unit);
    return NULL;
}

struct unit *unit_open(const struct experiment *experiment, v2x_sink *on_broadcast, void *context,
                       struct fault *fault)
{
    return unit_open_for_points(experiment, on_broadcast, NULL, context, fault);
}

void unit_close(struct unit *unit)
{
    if (!unit)
        return;
    if (unit->fusion)
        fusion_free(unit->fusion);
    client_free(unit->client);
    child_stop(&unit->children[CHILD_FUSION]);
    child_stop(&unit->children[CHILD_CMASSD]);
    if (unit->socket >= 0)
        close(unit->socket);
    beaconing_release(&unit->beaconing);
    codec_free(unit->codec);
    free(unit->answers);
    free(unit);
}

/* cmass-fusion sends a Tick back once that frame's broadcast has left. */
static bool await_tick(struct unit *unit, struct fault *fault)
{
    const struct address *scheduler_port = address_of(unit, FUSION_SCHEDULER);
    while (unit->error == 0) {
        struct sockaddr_storage source;
        socklen_t length = sizeof source;
        if (poll(&(struct pollfd){.fd = unit->socket, .events = POLLIN}, 1, PATIENCE_MS) == 0)
            return fault_at(fault, NULL, 0, "cmass-fusion has not answered for %d s",
                            PATIENCE_MS / 1000);
        ssize_t size = recvfrom(unit->socket, unit->buffer, sizeof unit->buffer, MSG_DONTWAIT,
                                (struct sockaddr *)&source, &length);
        if (size < 0)
            unit->error = errno == EAGAIN ? 0 : errno;
        else if (address_from_socket((struct sockaddr *)&source).port == scheduler_port->port)
            return true;
        else
            unit->on_broadcast(unit->context, unit->buffer, (size_t)size);
    }
    return socket_fault(scheduler_port, unit->error, fault);
}

static void listen_until(struct unit *unit, uint64_t end_us)
{
    for (uint64_t now_us; (now_us = clock_us(CLOCK_REALTIME)) < end_us;) {
        poll(&(struct pollfd){.fd = unit->socket, .events = POLLIN}, 1,
             (int)((end_us - now_us) / 1000 + 1));
        for (ssize_t size;
             (size = recv(unit->socket, unit->buffer, sizeof unit->buffer, MSG_DONTWAIT)) >= 0;)
            unit->on_broadcast(unit->context, unit->buffer, (size_t)size);
    }
}

uint64_t unit_next_frame_us(struct unit *unit, uint64_t planned_us)
{
    if (!unit->attached)
        return planned_us;
    uint64_t period_us = unit->settings.params.period_us;
    uint64_t time_us = (clock_us(CLOCK_REALTIME) / period_us + 1) * period_us;
    listen_until(unit, time_us - period_us / 2);
    return time_us;
}

static bool run_in_real_time(struct unit *unit, const struct truth *truth, uint64_t time_us,
                             struct fault *fault)
{
    uint64_t half_us = unit->settings.params.period_us / 2;
    beaconing_send(&unit->beaconing, truth, time_us - half_us, time_us);
    listen_until(unit, time_us + half_us / 2);
    return unit->error ? socket_fault(&unit->settings.fusion.listen, unit->error, fault)
                       : unit->scheduler->wait(unit->scheduler, 0, fault);
}

bool unit_run_frame(struct unit *unit, const struct truth *truth, uint64_t time_us,
                    struct fault *fault)
{
    if (unit->attached)
        return run_in_real_time(unit, truth, time_us, fault);
    beaconing_send(&unit->beaconing, truth, time_us, time_us);
    return (!unit->client || client_tick(unit->client, time_us, fault)) &&
           unit_end_frame(unit, time_us, fault);
}

void unit_add_sweep(struct unit *unit, const struct cloud *sweep)
{
    if (unit->fusion)
        fusion_add_sweep(unit->fusion, sweep);
}

bool unit_schedule(struct unit *unit, struct uploads *uploads, uint64_t time_us,
                   struct fault *fault)
{
    struct tally tally = {0};
    uint64_t frame;
    beaconing_send(&unit->beaconing, uploads->truth, time_us, time_us);
    return client_play_frame(unit->client, uploads, &tally, &frame, fault);
}

void unit_upload(struct unit *unit, const uint8_t *bytes, size_t size, uint64_t arrival_us)
{
    if (unit->fusion)
        fusion_receive(unit->fusion, FUSION_UPLOADS, &unit->upload_to, bytes, size, arrival_us);
    else
        unit_send(unit, FUSION_UPLOADS, bytes, size);
}

bool unit_end_frame(struct unit *unit, uint64_t time_us, struct fault *fault)
{
    uint8_t bytes[CODEC_MAX_PULL];
    struct message tick = {.type = MESSAGE_TICK, .tick = {unit->frame++, time_us}};
    unit_send(unit, FUSION_SCHEDULER, bytes, codec_encode(unit->codec, &tick, bytes, sizeof bytes));
    pass_on_reports(unit);
    return unit->fusion || await_tick(unit, fault);
}
