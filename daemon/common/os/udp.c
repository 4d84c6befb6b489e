#include "daemon/common/os/udp.h"

#include "daemon/common/os/clock.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <netinet/in.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

static int socket_family(enum address_family family)
{
    return family == ADDRESS_IPV6 ? AF_INET6 : AF_INET;
}

static bool set_option(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

/* The forced option needs CAP_NET_ADMIN. The plain one is cut to the system's limit in silence. */
static void raise_buffer(int fd, int forced, int plain)
{
    if (!set_option(fd, SOL_SOCKET, forced, UDP_BUFFER_BYTES))
        set_option(fd, SOL_SOCKET, plain, UDP_BUFFER_BYTES);
}

int udp_sender(enum address_family family)
{
    int fd = socket(socket_family(family), SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    raise_buffer(fd, SO_SNDBUFFORCE, SO_SNDBUF);
    set_option(fd, SOL_SOCKET, SO_BROADCAST, 1);
    return fd;
}

static bool join_group(int fd, const struct sockaddr_storage *group, unsigned interface_index)
{
    struct group_req request = {.gr_interface = interface_index, .gr_group = *group};
    bool ipv6 = group->ss_family == AF_INET6;
    int level = ipv6 ? IPPROTO_IPV6 : IPPROTO_IP;
    /* Other programs on the unit listen to the same group, perhaps on other interfaces. */
    set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    set_option(fd, level, ipv6 ? IPV6_MULTICAST_ALL : IP_MULTICAST_ALL, 0);
    return setsockopt(fd, level, MCAST_JOIN_GROUP, &request, sizeof(request)) == 0;
}

int udp_listen(const struct address *address, unsigned interface_index)
{
    int fd = udp_sender(address->family);
    if (fd < 0)
        return fd;
    raise_buffer(fd, SO_RCVBUFFORCE, SO_RCVBUF);
    set_option(fd, SOL_SOCKET, SO_TIMESTAMP, 1);
    if (address->family == ADDRESS_IPV6)
        set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);

    struct address scoped = *address;
    scoped.scope_id = interface_index;
    struct sockaddr_storage local = {0};
    socklen_t length = address_to_socket(&scoped, socket_family(address->family), &local);
    if ((address_is_multicast(address) && !join_group(fd, &local, interface_index)) ||
        bind(fd, (struct sockaddr *)&local, length) != 0) {
        int error = errno;
        close(fd);
        return -error;
    }
    return fd;
}

uint16_t udp_port(int fd)
{
    struct sockaddr_storage local = {0};
    socklen_t length = sizeof(local);
    getsockname(fd, (struct sockaddr *)&local, &length);
    return address_from_socket((struct sockaddr *)&local).port;
}

bool udp_reaches(const struct address *local, const struct address *to)
{
    static const struct allow_list loopback = {.classes = ALLOW_LOOPBACK};
    if (local->family != to->family)
        return local->family == ADDRESS_IPV6 && address_is_any(local);
    return !allow_contains(&loopback, local) || allow_contains(&loopback, to);
}

int udp_send(int fd, enum address_family family, const struct address *to, const uint8_t *bytes,
             size_t size)
{
    struct sockaddr_storage peer;
    socklen_t length = address_to_socket(to, socket_family(family), &peer);
    if (length == 0)
        return EAFNOSUPPORT;
    return sendto(fd, bytes, size, 0, (struct sockaddr *)&peer, length) < 0 ? errno : 0;
}

/* SO_RXQ_OVFL gives the same counter, but only with the next datagram that does get in. */
uint32_t udp_overflows(int fd)
{
    uint32_t info[SK_MEMINFO_VARS] = {0};
    socklen_t size = sizeof(info);
    getsockopt(fd, SOL_SOCKET, SO_MEMINFO, info, &size);
    return info[SK_MEMINFO_DROPS];
}

struct slot {
    struct sockaddr_in6 source;
    struct iovec buffer;
    alignas(struct cmsghdr) char stamp[CMSG_SPACE(sizeof(struct timeval))];
    struct datagram datagram;
};

struct udp_batch {
    size_t capacity;
    size_t count;
    size_t next;
    uint64_t last_empty_us; /* Whatever the socket holds came after this. */
    struct mmsghdr *headers;
    struct slot *slots;
    uint8_t *bytes;
};

/* The kernel overwrites the lengths. */
static void prepare_header(struct mmsghdr *header, struct slot *slot)
{
    header->msg_hdr = (struct msghdr){.msg_name = &slot->source,
                                      .msg_namelen = sizeof(slot->source),
                                      .msg_iov = &slot->buffer,
                                      .msg_iovlen = 1,
                                      .msg_control = slot->stamp,
                                      .msg_controllen = sizeof(slot->stamp)};
}

struct udp_batch *udp_batch_new(size_t capacity, size_t max_size)
{
    struct udp_batch *batch = calloc(1, sizeof(*batch));
    if (!batch)
        return NULL;
    batch->capacity = capacity;
    batch->last_empty_us = clock_wall_us();
    batch->headers = calloc(capacity, sizeof(*batch->headers));
    batch->slots = calloc(capacity, sizeof(*batch->slots));
    batch->bytes = malloc(capacity * max_size);
    if (!batch->headers || !batch->slots || !batch->bytes) {
        udp_batch_free(batch);
        return NULL;
    }
    for (size_t i = 0; i < capacity; i++) {
        batch->slots[i].buffer = (struct iovec){batch->bytes + i * max_size, max_size};
        prepare_header(&batch->headers[i], &batch->slots[i]);
    }
    return batch;
}

void udp_batch_free(struct udp_batch *batch)
{
    if (!batch)
        return;
    free(batch->headers);
    free(batch->slots);
    free(batch->bytes);
    free(batch);
}

/* 0 if there is none. */
static uint64_t kernel_stamp_us(const struct msghdr *header)
{
    const struct cmsghdr *item = CMSG_FIRSTHDR(header);
    if (!item || item->cmsg_level != SOL_SOCKET || item->cmsg_type != SCM_TIMESTAMP)
        return 0;
    struct timeval stamp;
    memcpy(&stamp, CMSG_DATA(item), sizeof(stamp));
    return (uint64_t)stamp.tv_sec * US_PER_S + (uint64_t)stamp.tv_usec;
}

static void describe(struct udp_batch *batch, size_t index, uint64_t now_us)
{
    struct mmsghdr *header = &batch->headers[index];
    struct slot *slot = &batch->slots[index];
    /* A stamp outside these bounds is from before a step of the clock, or was made just now. */
    uint64_t stamp_us = kernel_stamp_us(&header->msg_hdr);
    bool stamped = stamp_us >= batch->last_empty_us && stamp_us < now_us;
    slot->datagram =
        (struct datagram){.source = address_from_socket((const struct sockaddr *)&slot->source),
                          .bytes = slot->buffer.iov_base,
                          .size = header->msg_len,
                          .truncated = (header->msg_hdr.msg_flags & MSG_TRUNC) != 0,
                          .stamped = stamped,
                          .arrival_us = stamped ? stamp_us : now_us};
    prepare_header(header, slot);
}

bool udp_batch_fill(struct udp_batch *batch, int fd)
{
    if (batch->next < batch->count)
        return true;
    uint64_t now_us = clock_wall_us();
    int count = recvmmsg(fd, batch->headers, (unsigned)batch->capacity, 0, NULL);
    batch->next = 0;
    batch->count = count > 0 ? (size_t)count : 0;
    for (size_t i = 0; i < batch->count; i++)
        describe(batch, i, now_us);
    if (batch->count < batch->capacity)
        batch->last_empty_us = now_us;
    return batch->count > 0;
}

const struct datagram *udp_batch_front(const struct udp_batch *batch)
{
    return batch->next < batch->count ? &batch->slots[batch->next].datagram : NULL;
}

void udp_batch_pop(struct udp_batch *batch)
{
    batch->next++;
}
