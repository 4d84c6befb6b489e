/* Sweeps that another driver writes to a Unix stream socket. A new connection replaces the last. */
#include "daemon/common/os/log.h"
#include "daemon/common/os/unix_socket.h"
#include "daemon/common/service/service.h"
#include "daemon/lidar/source.h"
#include "perception/points/feed.h"

#include <errno.h>
#include <unistd.h>

struct feed {
    struct event *listener;
    struct event *driver;
    struct feed_header header; /* Once there are so many bytes. */
    size_t size;
    uint8_t bytes[FEED_MAX_BYTES];
};

static void close_event(struct event **event)
{
    int fd = *event ? event_get_fd(*event) : -1;
    loop_forget(event);
    if (fd >= 0)
        close(fd);
}

/* False once the stream is out of step. */
static bool take_bytes(struct lidar *lidar)
{
    struct feed *feed = lidar->state;
    struct cloud_fault fault;
    if (feed->size == FEED_HEADER_BYTES && !feed_read_header(feed->bytes, &feed->header, &fault)) {
        lidar_note_fault(lidar, "the driver was cut off: %s", fault.cause);
        return false;
    }
    if (feed->size != FEED_HEADER_BYTES + feed->header.point_bytes)
        return true;
    feed->size = 0;
    if (feed_read_points(&feed->header, feed->bytes + FEED_HEADER_BYTES, lidar->cloud, &fault))
        lidar_deliver(lidar, feed->header.has_pose ? &feed->header.pose : NULL);
    else
        lidar_note_fault(lidar, "the driver's sweep: %s", fault.cause);
    return true;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct lidar *lidar = context;
    struct feed *feed = lidar->state;
    size_t end =
        FEED_HEADER_BYTES + (feed->size < FEED_HEADER_BYTES ? 0 : feed->header.point_bytes);
    ssize_t got = read(fd, feed->bytes + feed->size, end - feed->size);
    if (got < 0 && (errno == EAGAIN || errno == EINTR))
        return;
    if (got <= 0 && feed->size)
        lidar_note_fault(lidar, "the driver left within a sweep");
    feed->size += got > 0 ? (size_t)got : 0;
    if (got <= 0 || !take_bytes(lidar))
        close_event(&feed->driver);
}

static void on_connection(evutil_socket_t listener, short what, void *context)
{
    (void)what;
    struct lidar *lidar = context;
    struct feed *feed = lidar->state;
    /* First, so that there is a descriptor for the new one. */
    close_event(&feed->driver);
    feed->size = 0;
    int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd >= 0 && !(feed->driver = loop_watch(lidar->loop, fd, EV_READ, on_readable, lidar)))
        close(fd);
}

static bool open_socket(struct lidar *lidar)
{
    struct feed *feed = lidar->state;
    int fd = unix_socket_listen(lidar->settings.path, 0660);
    if (fd < 0) {
        log_error("lidar.path: can't listen on %s: %s", lidar->settings.path, strerror(-fd));
        return false;
    }
    feed->listener = loop_watch(lidar->loop, fd, EV_READ, on_connection, lidar);
    if (!feed->listener)
        close(fd);
    return feed->listener || service_lacks_resources();
}

static bool close_socket(struct lidar *lidar)
{
    struct feed *feed = lidar->state;
    if (feed->listener)
        unlink(lidar->settings.path);
    close_event(&feed->driver);
    close_event(&feed->listener);
    return true;
}

const struct sweep_source source_socket = {"socket", SETTINGS_SOCKET_SIZE, sizeof(struct feed),
                                           open_socket, close_socket};
