/* A Velodyne's UDP packets, as they come. */
#include "daemon/common/loop/ports.h"
#include "daemon/common/os/clock.h"
#include "daemon/common/service/service.h"
#include "daemon/lidar/source.h"
#include "perception/points/velodyne.h"

#include <inttypes.h>

#define BATCH 32
/* Until it has been silent for so long, a sensor keeps others out: their turns would mix. */
#define HOLD_US US_PER_S

struct live_sensor {
    struct ports ports;
    struct event *second;
    struct velodyne velodyne;
    struct address sensor;
    uint64_t heard_us;
};

static void take_packet(struct lidar *lidar, const struct datagram *datagram, uint64_t now_us)
{
    struct live_sensor *live = lidar->state;
    char text[ADDRESS_TEXT_SIZE];
    const char *cause = NULL;
    enum velodyne_result result = VELODYNE_MALFORMED;
    if (!allow_contains(&lidar->settings.allow, &datagram->source))
        cause = "is not in lidar.allow";
    else if (live->heard_us && now_us - live->heard_us < HOLD_US &&
             !address_same_host(&live->sensor, &datagram->source))
        cause = "is a second sensor; name one in lidar.allow";
    else if (!datagram->truncated)
        result = velodyne_add(&live->velodyne, datagram->bytes, datagram->size,
                              datagram->arrival_us, lidar->cloud);
    if (!cause && result >= VELODYNE_MALFORMED)
        cause = result == VELODYNE_MALFORMED ? "sends what is no Velodyne's data packet"
                                             : "is no VLP-16, VLP-32C or HDL-32E";
    if (cause) {
        lidar_note_fault(lidar, "%s %s", address_print(&datagram->source, text), cause);
        return;
    }
    live->sensor = datagram->source;
    live->heard_us = now_us;
    if (result == VELODYNE_SWEEP)
        lidar_deliver(lidar, NULL);
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct lidar *lidar = context;
    struct udp_batch *batch = ((struct live_sensor *)lidar->state)->ports.port[0].batch;
    uint64_t now_us = clock_steady_us();
    udp_batch_fill(batch, fd);
    for (const struct datagram *datagram; (datagram = udp_batch_front(batch)); udp_batch_pop(batch))
        take_packet(lidar, datagram, now_us);
}

static void on_second(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct lidar *lidar = context;
    struct ports *ports = &((struct live_sensor *)lidar->state)->ports;
    char message[WARNING_TEXT_SIZE];
    ports_follow_interfaces(ports);
    uint64_t overflows = ports_take_overflows(ports);
    if (overflows)
        lidar_note_fault(lidar, "%" PRIu64 " packets overflowed the socket in a second", overflows);
    if (ports_find_unbound(ports, message, sizeof message))
        lidar_note_fault(lidar, "%s", message);
}

static bool open_live(struct lidar *lidar)
{
    struct live_sensor *live = lidar->state;
    const struct port_plan plans[PORT_COUNT] = {
        {"lidar.listen", lidar->settings.listen, BATCH, VELODYNE_PACKET_BYTES}};
    velodyne_init(&live->velodyne, lidar->settings.model);
    if (!ports_open(&live->ports, lidar->loop, plans, on_readable, lidar))
        return false;
    live->second = loop_every(lidar->loop, US_PER_S, on_second, lidar);
    return live->second || service_lacks_resources();
}

static bool close_live(struct lidar *lidar)
{
    struct live_sensor *live = lidar->state;
    loop_forget(&live->second);
    ports_close(&live->ports);
    return true;
}

const struct sweep_source source_velodyne = {"velodyne", 0, sizeof(struct live_sensor), open_live,
                                             close_live};
