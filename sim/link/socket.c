#include "sim/link/socket.h"

#include "sim/memory.h"

#include <errno.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RECEIVE_BUFFER_BYTES (4 << 20)

bool socket_fault(const struct address *address, int error, struct fault *fault)
{
    char text[ADDRESS_TEXT_SIZE];
    return fault_at(fault, address_print(address, text), 0, "%s",
                    error == ECONNREFUSED ? "no cmassd listens there" : strerror(error));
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

static int socket_for(const struct address *address)
{
    int fd = socket(family_of(address), SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd >= 0)
        setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int));
    return fd;
}

int socket_bound(struct address *address, struct fault *fault)
{
    struct sockaddr_storage storage;
    socklen_t length = socket_address_of(*address, &storage);
    int fd = socket_for(address);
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

int socket_on_loopback(struct address *address, struct fault *fault)
{
    address_parse("127.0.0.1:1", address);
    address->port = 0;
    return socket_bound(address, fault);
}

bool socket_connect(int *fd, const struct address *peer, struct fault *fault)
{
    struct sockaddr_storage storage;
    socklen_t length = socket_address_of(*peer, &storage);
    if (*fd < 0)
        *fd = socket_for(peer);
    return (*fd >= 0 && connect(*fd, (struct sockaddr *)&storage, length) == 0) ||
           socket_fault(peer, errno, fault);
}

bool socket_send_to(int fd, const struct address *peer, const uint8_t *bytes, size_t size)
{
    struct sockaddr_storage storage;
    socklen_t length = socket_address_of(*peer, &storage);
    return sendto(fd, bytes, size, 0, (struct sockaddr *)&storage, length) >= 0;
}

/* All are held at once, so that they differ. */
bool socket_find_free_ports(struct address *const *addresses, size_t count, struct fault *fault)
{
    int *held = NEW(int, count);
    size_t found = 0;
    while (found < count && (held[found] = socket_on_loopback(addresses[found], fault)) >= 0)
        found++;
    for (size_t i = 0; i < found; i++)
        close(held[i]);
    free(held);
    return found == count;
}
