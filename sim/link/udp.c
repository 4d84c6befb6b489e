#include "sim/link/link.h"

#include "proto/codec.h"
#include "sim/link/child.h"
#include "sim/memory.h"

#include <errno.h>
#include <net/if.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PORTS 3
#define RECEIVE_BUFFER_BYTES (4 << 20)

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

static bool socket_fault(const struct address *address, int error, struct fault *fault)
{
    char text[ADDRESS_TEXT_SIZE];
    return fault_at(fault, address_print(address, text), 0, "%s",
                    error == ECONNREFUSED ? "no cmassd listens there" : strerror(error));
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

static int family_of(const struct address *address)
{
    return address->family == ADDRESS_IPV6 ? AF_INET6 : AF_INET;
}

static socklen_t socket_address_of(struct address address, struct sockaddr_storage *storage)
{
    if (address.interface[0])
        address.scope_id = if_nametoindex(address.interface);
    return address_to_socket(&address, family_of(&address), storage);
}

/* A port of 0 is replaced by the free one that the system gives. Returns the socket, or -1. */
static int bound_socket(struct address *address, struct fault *fault)
{
    struct sockaddr_storage storage;
    socklen_t length = socket_address_of(*address, &storage);
    int fd = socket(family_of(address), SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && bind(fd, (struct sockaddr *)&storage, length) == 0 &&
        getsockname(fd, (struct sockaddr *)&storage, &length) == 0) {
        address->port = address_from_socket((struct sockaddr *)&storage).port;
        return fd;
    }
    socket_fault(address, errno, fault);
    if (fd >= 0)
        close(fd);
    return -1;
}

/* Linux takes a wildcard address, as daemons listen on, to mean loopback. */
static bool connect_port(struct udp_link *self, enum engine_port port, const struct address *peer,
                         struct fault *fault)
{
    if (peer->family == ADDRESS_NONE)
        return true;
    struct sockaddr_storage storage;
    socklen_t length = socket_address_of(*peer, &storage);
    int *fd = &self->sockets[port];
    if (*fd < 0)
        *fd = socket(family_of(peer), SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (*fd < 0 || connect(*fd, (struct sockaddr *)&storage, length) != 0)
        return socket_fault(peer, errno, fault);
    setsockopt(*fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int));
    self->peers[port] = *peer;
    return true;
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
        self->sockets[PORT_PERCEPTION] = bound_socket(&announce, fault);
        ready = self->sockets[PORT_PERCEPTION] >= 0;
    }
    return connected(self, ready, settings, fault);
}

static int loopback_socket(struct address *address, struct fault *fault)
{
    address_parse("127.0.0.1:1", address);
    address->port = 0;
    return bound_socket(address, fault);
}

/* All are held at once, so that they differ, and then left to the daemon. */
static bool find_free_ports(struct settings *settings, struct fault *fault)
{
    struct address *addresses[PORTS] = {&settings->radio.listen, &settings->perception.listen,
                                        &settings->radio.cam_listen};
    int wanted = settings->radio.cam_listen.family == ADDRESS_NONE ? 2 : 3;
    int held[PORTS];
    int count = 0;
    while (count < wanted && (held[count] = loopback_socket(addresses[count], fault)) >= 0)
        count++;
    for (int i = 0; i < count; i++)
        close(held[i]);
    return count == wanted;
}

struct link *link_to_own_daemon(const struct settings *settings, const char *program,
                                struct fault *fault)
{
    struct udp_link *self = udp_link_new();
    struct settings own = *settings;
    self->sockets[PORT_PERCEPTION] = loopback_socket(&own.perception.announce, fault);
    bool ready = self->sockets[PORT_PERCEPTION] >= 0 && find_free_ports(&own, fault) &&
                 child_start(&self->child, &own, program, fault);
    return connected(self, ready, &own, fault);
}
