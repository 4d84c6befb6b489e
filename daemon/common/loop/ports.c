#include "daemon/common/loop/ports.h"

#include "daemon/common/os/log.h"

#include <errno.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static void close_fd(int *fd)
{
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
}

static void unbind_port(struct port *port)
{
    loop_forget(&port->readable);
    close_fd(&port->fd);
}

/* 0 if it names none, or one that does not exist. */
static unsigned interface_index(const struct address *address)
{
    return address->interface[0] ? if_nametoindex(address->interface) : address->scope_id;
}

/* Returns 0 or errno. */
static int bind_port(struct ports *ports, struct port *port)
{
    if (port->address.family == ADDRESS_NONE)
        return 0;
    if (!port->batch && !(port->batch = udp_batch_new(port->batch_size, port->max_size)))
        return ENOMEM;
    port->interface_index = interface_index(&port->address);
    if (port->address.interface[0] && port->interface_index == 0)
        return ENODEV;
    int fd = udp_listen(&port->address, port->interface_index);
    if (fd < 0)
        return -fd;
    port->fd = fd;
    port->address.port = udp_port(fd);
    port->overflows = 0;
    port->readable = loop_watch(ports->loop, fd, EV_READ, ports->on_readable, ports->context);
    if (port->readable)
        return 0;
    unbind_port(port);
    return ENOMEM;
}

static bool open_port(struct ports *ports, struct port *port)
{
    port->bind_error = bind_port(ports, port);
    /* The address may be on its way. `status` says so meanwhile. */
    if (port->bind_error == 0 || port->bind_error == ENODEV || port->bind_error == EADDRNOTAVAIL)
        return true;
    char text[ADDRESS_TEXT_SIZE];
    log_error("%s: can't listen on %s: %s", port->key, address_print(&port->address, text),
              strerror(port->bind_error));
    return false;
}

struct address ports_feed(struct address address, const struct settings *settings)
{
    if (address_is_multicast(&address) && settings->radio.cam_interface[0])
        memcpy(address.interface, settings->radio.cam_interface, sizeof(address.interface));
    return address;
}

bool ports_open(struct ports *ports, struct loop *loop, const struct port_plan plans[PORT_COUNT],
                event_callback_fn on_readable, void *context)
{
    *ports = (struct ports){.ipv4_sender = udp_sender(ADDRESS_IPV4),
                            .ipv6_sender = udp_sender(ADDRESS_IPV6),
                            .loop = loop,
                            .on_readable = on_readable,
                            .context = context};
    bool open = true;
    for (size_t i = 0; i < PORT_COUNT; i++) {
        ports->port[i] = (struct port){.key = plans[i].key,
                                       .address = plans[i].address,
                                       .fd = -1,
                                       .batch_size = plans[i].batch,
                                       .max_size = plans[i].max_size};
        open = open && open_port(ports, &ports->port[i]);
    }
    return open;
}

void ports_close(struct ports *ports)
{
    if (!ports->loop)
        return;
    for (struct port *port = ports->port; port < ports->port + PORT_COUNT; port++) {
        unbind_port(port);
        udp_batch_free(port->batch);
    }
    close_fd(&ports->ipv4_sender);
    close_fd(&ports->ipv6_sender);
}

/* The look-up also fails for want of a file descriptor, which says nothing of the interface. */
static unsigned index_now(const struct address *address, unsigned index_before)
{
    errno = 0;
    unsigned index = interface_index(address);
    return index != 0 || errno == ENODEV ? index : index_before;
}

void ports_follow_interfaces(struct ports *ports)
{
    for (struct port *port = ports->port; port < ports->port + PORT_COUNT; port++) {
        port->named_peer.scope_id = index_now(&port->named_peer, port->named_peer.scope_id);
        if (port->fd >= 0 &&
            index_now(&port->address, port->interface_index) != port->interface_index)
            unbind_port(port);
        if (port->fd < 0)
            port->bind_error = bind_port(ports, port);
    }
}

void ports_move(struct ports *ports, size_t which, const struct address *address)
{
    struct port *port = &ports->port[which];
    unbind_port(port);
    port->address = *address;
    port->bind_error = bind_port(ports, port);
}

/* A look-up for each datagram would take longer than sending it. */
static struct address with_scope(struct port *port, struct address to)
{
    if (!to.interface[0])
        return to;
    if (strcmp(to.interface, port->named_peer.interface) != 0) {
        port->named_peer = to;
        port->named_peer.scope_id = interface_index(&to);
    }
    to.scope_id = port->named_peer.scope_id;
    return to;
}

bool ports_send(struct ports *ports, size_t from, const struct address *to, const uint8_t *bytes,
                size_t size)
{
    struct port *port = &ports->port[from];
    struct address scoped = with_scope(port, *to);
    int spare = to->family == ADDRESS_IPV6 ? ports->ipv6_sender : ports->ipv4_sender;
    int error = port->fd >= 0 && udp_reaches(&port->address, to)
                    ? udp_send(port->fd, port->address.family, &scoped, bytes, size)
                    : udp_send(spare, to->family, &scoped, bytes, size);
    if (error != 0) {
        char text[ADDRESS_TEXT_SIZE];
        log_warning("can't send to %s: %s", address_print(to, text), strerror(error));
    }
    return error == 0;
}

uint64_t ports_take_overflows(struct ports *ports)
{
    uint64_t count = 0;
    for (struct port *port = ports->port; port < ports->port + PORT_COUNT; port++) {
        uint32_t overflows = port->fd >= 0 ? udp_overflows(port->fd) : port->overflows;
        count += overflows - port->overflows;
        port->overflows = overflows;
    }
    return count;
}

bool ports_find_unbound(const struct ports *ports, char *message, size_t size)
{
    for (const struct port *port = ports->port; port < ports->port + PORT_COUNT; port++) {
        char text[ADDRESS_TEXT_SIZE];
        if (port->bind_error == 0)
            continue;
        snprintf(message, size, "%s is waiting for %s: %s", port->key,
                 address_print(&port->address, text), strerror(port->bind_error));
        return true;
    }
    return false;
}
