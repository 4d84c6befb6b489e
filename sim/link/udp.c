#include "sim/link/link.h"

#include "proto/codec.h"
#include "sim/link/child.h"
#include "sim/link/socket.h"
#include "sim/memory.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define PORTS 3

struct udp_link {
    struct link link;
    int sockets[PORTS]; /* By the daemon's port that each is connected to; -1 for none. */
    struct address peers[PORTS];
    int error; /* The first errno since the last wait, and the port on which it came. */
    int error_port;
    struct child child;
    uint8_t buffer[CODEC_MAX_DATAGRAM];
};

static void note_error(struct udp_link *self, int port)
{
    if (self->error == 0 && errno != EAGAIN && errno != EINTR && errno != ENOBUFS) {
        self->error = errno;
        self->error_port = port;
    }
}

static void send_datagram(struct link *link, enum engine_port port, const uint8_t *bytes,
                          size_t size)
{
    struct udp_link *self = (struct udp_link *)link;
    if (send(self->sockets[port], bytes, size, 0) < 0)
        note_error(self, (int)port);
}

static void drain(struct udp_link *self, int port)
{
    ssize_t size;
    while ((size = recv(self->sockets[port], self->buffer, sizeof self->buffer, MSG_DONTWAIT)) >= 0)
        self->link.receive(self->link.context, (enum engine_port)port, self->buffer, (size_t)size);
    note_error(self, port);
}

static bool wait_for_answer(struct link *link, int timeout_ms, struct fault *fault)
{
    struct udp_link *self = (struct udp_link *)link;
    struct pollfd polled[PORTS];
    for (int port = 0; port < PORTS; port++)
        polled[port] = (struct pollfd){.fd = self->sockets[port], .events = POLLIN};
    if (self->error == 0 && poll(polled, PORTS, timeout_ms) > 0)
        for (int port = 0; port < PORTS; port++)
            if (polled[port].revents)
                drain(self, port);
    return self->error == 0 || socket_fault(&self->peers[self->error_port], self->error, fault);
}

static void close_link(struct link *link)
{
    struct udp_link *self = (struct udp_link *)link;
    child_stop(&self->child);
    for (int port = 0; port < PORTS; port++)
        if (self->sockets[port] >= 0)
            close(self->sockets[port]);
    free(self);
}

static struct udp_link *udp_link_new(void)
{
    struct udp_link *self = NEW(struct udp_link, 1);
    self->link = (struct link){.send = send_datagram, .wait = wait_for_answer, .close = close_link};
    for (int port = 0; port < PORTS; port++)
        self->sockets[port] = -1;
    return self;
}

static bool connect_port(struct udp_link *self, enum engine_port port, const struct address *peer,
                         struct fault *fault)
{
    self->peers[port] = *peer;
    return peer->family == ADDRESS_NONE || socket_connect(&self->sockets[port], peer, fault);
}

static struct link *connected(struct udp_link *self, bool ready, const struct settings *settings,
                              struct fault *fault)
{
    if (ready && connect_port(self, PORT_RADIO, &settings->radio.listen, fault) &&
        connect_port(self, PORT_CAM, &settings->radio.cam_listen, fault) &&
        connect_port(self, PORT_PERCEPTION, &settings->perception.listen, fault))
        return &self->link;
    close_link(&self->link);
    return NULL;
}

struct link *link_to_running_daemon(const struct settings *settings, bool as_perception,
                                    struct fault *fault)
{
    struct udp_link *self = udp_link_new();
    self->link.has_past = true;
    bool ready = true;
    if (as_perception && settings->frame.clock == FRAME_CLOCK_SYSTEM) {
        struct address announce = settings->perception.announce;
        self->sockets[PORT_PERCEPTION] = socket_bound(&announce, fault);
        ready = self->sockets[PORT_PERCEPTION] >= 0;
    }
    return connected(self, ready, settings, fault);
}

struct link *link_to_own_daemon(const struct settings *settings, const char *program,
                                struct fault *fault)
{
    struct udp_link *self = udp_link_new();
    struct settings own = *settings;
    struct address *wanted[] = {&own.radio.listen, &own.perception.listen, &own.radio.cam_listen};
    size_t count = own.radio.cam_listen.family == ADDRESS_NONE ? 2 : 3;
    self->sockets[PORT_PERCEPTION] = socket_on_loopback(&own.perception.announce, fault);
    bool ready = self->sockets[PORT_PERCEPTION] >= 0 &&
                 socket_find_free_ports(wanted, count, fault) &&
                 child_start(&self->child, CHILD_CMASSD, &own, program, fault);
    return connected(self, ready, &own, fault);
}
