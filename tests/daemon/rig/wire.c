#include "tests/daemon/rig/wire.h"

#include "daemon/common/os/udp.h"
#include "lib/base/util.h"
#include "proto/v2x/v2x.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

const char *wire_own_host(void)
{
    static char host[16];
    unsigned pid = (unsigned)getpid();
    snprintf(host, sizeof(host), "127.%u.%u.%u", 64 + (pid >> 16 & 63), pid >> 8 & 255, pid & 255);
    return host;
}

int wire_socket(const char *host)
{
    char text[ADDRESS_TEXT_SIZE];
    snprintf(text, sizeof(text), "%s:1", host);
    struct address address;
    ck_assert_ptr_null(address_parse(text, &address));
    address.port = 0;
    int fd = udp_listen(&address, 0);
    ck_assert_msg(fd >= 0, "can't bind %s", host);
    return fd;
}

struct address wire_address_of(int fd)
{
    struct sockaddr_storage local = {0};
    socklen_t size = sizeof(local);
    ck_assert_int_eq(getsockname(fd, (struct sockaddr *)&local, &size), 0);
    return address_from_socket((struct sockaddr *)&local);
}

struct address wire_free_address(const char *host)
{
    static bool given[UINT16_MAX + 1];
    struct address address;
    do {
        int fd = wire_socket(host);
        address = wire_address_of(fd);
        close(fd);
    } while (given[address.port]);
    given[address.port] = true;
    return address;
}

void wire_send_bytes(int fd, const struct address *to, const void *bytes, size_t size)
{
    int error = udp_send(fd, to->family, to, bytes, size);
    if (error != 0)
        ck_abort_msg("can't send: errno %d", error);
}

void wire_send(int fd, const struct address *to, struct message message)
{
    static uint8_t bytes[CODEC_MAX_DATAGRAM];
    wire_send_bytes(fd, to, bytes, codec_encode(rig.codec, &message, bytes, sizeof(bytes)));
}

void wire_send_padded(int fd, const struct address *to, struct message message, size_t size)
{
    static uint8_t bytes[CODEC_MAX_DATAGRAM];
    size_t used = codec_encode(rig.codec, &message, bytes, sizeof(bytes));
    /* Field 15 of bytes, with a three-byte length. */
    size_t rest = size - used - 4;
    uint8_t header[] = {15 << 3 | 2, (uint8_t)(rest | 128), (uint8_t)(rest >> 7 | 128),
                        (uint8_t)(rest >> 14)};
    memcpy(bytes + used, header, sizeof(header));
    wire_send_bytes(fd, to, bytes, size);
}

size_t wire_receive_bytes(int fd, const uint8_t **bytes)
{
    static uint8_t buffer[CODEC_MAX_DATAGRAM];
    poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, (int)(RIG_PATIENCE_US / 1000));
    ssize_t size = recv(fd, buffer, sizeof(buffer), 0);
    if (size < 0)
        ck_abort_msg("no datagram came; log: %.2000s", rig_read("log"));
    *bytes = buffer;
    return (size_t)size;
}

static struct message decode(const uint8_t *bytes, size_t size, enum message_type type)
{
    struct message message;
    require(codec_decode(rig.codec, bytes, size, &message) == DROP_NONE && message.type == type);
    return message;
}

struct message wire_receive(int fd, enum message_type type)
{
    const uint8_t *bytes;
    size_t size = wire_receive_bytes(fd, &bytes);
    return decode(bytes, size, type);
}

size_t wire_discard(int fd)
{
    size_t count = 0;
    for (char byte; recv(fd, &byte, 1, 0) >= 0;)
        count++;
    return count;
}

struct message beacon_at(uint32_t station_id, double east_m, double north_m)
{
    struct message message = {.type = MESSAGE_BEACON, .beacon = CMASS_BEACON_INIT};
    message.beacon.station_id = station_id;
    message.beacon.box.centre = (struct cmass_position){.east_m = east_m, .north_m = north_m};
    message.beacon.channel_gain_db = -70;
    return message;
}

struct message tick_for(uint64_t frame)
{
    return (struct message){.type = MESSAGE_TICK,
                            .tick = {frame, WIRE_EPOCH_US + frame * rig.settings.params.period_us}};
}

void send_radio(struct message message)
{
    wire_send(rig.vehicles, &rig.settings.radio.listen, message);
}

void send_perception(struct message message)
{
    wire_send(rig.perception, &rig.settings.perception.listen, message);
}

struct destination {
    int fd;
    const struct address *to;
};

static void send_datagram(void *context, const uint8_t *bytes, size_t size)
{
    const struct destination *destination = context;
    wire_send_bytes(destination->fd, destination->to, bytes, size);
}

void send_cam(int fd, const struct address *to, uint32_t station_id)
{
    struct v2x_position car = {
        .station_id = station_id,
        .kind = CMASS_KIND_VEHICLE,
        .box = {.centre = {.form = CMASS_WGS84, .latitude_deg = 49.0000629, .longitude_deg = 8},
                .length_m = 4,
                .width_m = 1.8}};
    v2x_encode_position(&car, &(struct v2x_encoding){.format = V2X_CAM, .framing = V2X_ETHERNET},
                        send_datagram, &(struct destination){fd, to});
}

void send_fleet(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        uint32_t row = i / 20;
        send_radio(beacon_at(i + 1, 6.0 * (i % 20) - 57, 6.0 * row - 57));
    }
}

const struct heard_schedule *hear_schedule(void)
{
    static struct heard_schedule heard;
    heard.grant_count = 0;
    heard.checksum = 0;
    for (uint32_t part = 0, parts = 1; part < parts; part++) {
        const uint8_t *bytes;
        size_t size = wire_receive_bytes(rig.perception, &bytes);
        struct schedule_part schedule = decode(bytes, size, MESSAGE_SCHEDULE).schedule;
        require(schedule.part == part &&
                heard.grant_count + schedule.grant_count <= COUNT_OF(heard.grants));
        parts = schedule.parts;
        heard.frame = schedule.frame;
        heard.time_us = schedule.time_us;
        heard.budget_hz = schedule.budget_hz;
        heard.beacons_read = schedule.beacons_read;
        heard.checksum = (uint32_t)crc32(heard.checksum, bytes, (unsigned)size);
        for (size_t i = 0; i < schedule.grant_count; i++)
            heard.grants[heard.grant_count++] = schedule.grants[i];
    }
    return &heard;
}

const struct heard_schedule *run_tick(uint64_t frame)
{
    send_perception(tick_for(frame));
    const struct heard_schedule *schedule = hear_schedule();
    require(schedule->frame == frame);
    return schedule;
}
