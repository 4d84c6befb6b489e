/*
 * A daemon's UDP sockets. A socket whose address or interface does not exist yet is bound once it
 * does, and again if the interface is replaced.
 */
#ifndef DAEMON_COMMON_LOOP_PORTS_H
#define DAEMON_COMMON_LOOP_PORTS_H

#include "daemon/common/loop/loop.h"
#include "daemon/common/os/udp.h"
#include "proto/settings.h"

#define PORT_COUNT 4

struct port_plan {
    const char *key;
    struct address address;
    size_t batch; /* Datagrams that are read at once. */
    size_t max_size;
};

/* The address of a radio's feed, with radio.cam_interface if it is a multicast group. */
struct address ports_feed(struct address address, const struct settings *settings);

struct port {
    const char *key;        /* Its name in the configuration. */
    struct address address; /* All zero if the port is off. */
    int fd;                 /* -1 while it is not bound. */
    int bind_error;
    unsigned interface_index;
    struct address named_peer; /* The last destination that named an interface, with its index. */
    uint32_t overflows;
    struct udp_batch *batch; /* NULL until the port is first on. */
    size_t batch_size;
    size_t max_size;
    struct event *readable;
};

struct ports {
    struct port port[PORT_COUNT];
    int ipv4_sender; /* For destinations that a port's own socket can't reach. */
    int ipv6_sender;
    struct loop *loop;
    event_callback_fn on_readable;
    void *context;
};

/* Logs the cause of a failure, such as a port that is taken. Close the ports in either case. */
bool ports_open(struct ports *ports, struct loop *loop, const struct port_plan plans[PORT_COUNT],
                event_callback_fn on_readable, void *context);
void ports_close(struct ports *ports);

/* Call it about once a second. */
void ports_follow_interfaces(struct ports *ports);

/* Listens elsewhere from now on, or nowhere. If it can't, it waits for the address. */
void ports_move(struct ports *ports, size_t which, const struct address *address);

/* From that port's socket, if it can reach the address. A failure is logged. */
bool ports_send(struct ports *ports, size_t from, const struct address *to, const uint8_t *bytes,
                size_t size);

/* How many datagrams the kernel has dropped since the last call. */
uint64_t ports_take_overflows(struct ports *ports);

/* Whether a port is on but not bound, and if so, which and why. */
bool ports_find_unbound(const struct ports *ports, char *message, size_t size);

#endif
