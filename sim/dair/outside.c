#include "sim/dair/chain.h"

#include "perception/points/feed.h"
#include "sim/link/child.h"
#include "sim/link/socket.h"
#include "sim/memory.h"
#include "sim/play/client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#define FEED_LEAD_US 25000 /* From writing the sweeps to the frame's start. */
#define LOAD_US 15000      /* Left for the caller to read the next sweeps. */
#define SETTLE_FRAMES 5
#define PATIENCE_S 30

struct outside {
    struct dair_chain chain;
    struct child children[CHILD_KINDS];
    int feeds[CHILD_KINDS]; /* To each one's lidar.path, or -1. */
    int radio;              /* Where fusion.send_to points. */
    uint32_t period_us;
    v2x_sink *on_broadcast;
    void *context;
    uint8_t bytes[FEED_MAX_BYTES];
};

static void listen_until(struct outside *self, uint64_t end_us)
{
    for (bool is_last = false; !is_last;) {
        uint64_t now_us = clock_us(CLOCK_REALTIME);
        is_last = now_us >= end_us;
        poll(&(struct pollfd){.fd = self->radio, .events = POLLIN}, 1,
             is_last ? 0 : (int)((end_us - now_us) / 1000 + 1));
        for (ssize_t size;
             (size = recv(self->radio, self->bytes, V2X_MAX_DATAGRAM, MSG_DONTWAIT)) >= 0;)
            self->on_broadcast(self->context, self->bytes, (size_t)size);
    }
}

static bool feed(struct outside *self, enum child_kind kind, const struct cloud *cloud,
                 struct fault *fault)
{
    if (!cloud)
        return true;
    struct upload_pose pose = upload_pose_of(&cloud->pose);
    size_t size = feed_write(cloud, &pose, self->bytes);
    for (size_t done = 0; done < size;) {
        ssize_t sent = send(self->feeds[kind], self->bytes + done, size - done, MSG_NOSIGNAL);
        if (sent < 0)
            return fault_at(fault, NULL, 0, "a daemon has stopped taking sweeps: %s",
                            strerror(errno));
        done += (size_t)sent;
    }
    return true;
}

static bool run_frame(struct dair_chain *chain, uint64_t time_us, const struct cloud *vehicle,
                      const struct cloud *pole, struct fault *fault)
{
    struct outside *self = (struct outside *)chain;
    listen_until(self, time_us - FEED_LEAD_US);
    if (!feed(self, CHILD_OBU, vehicle, fault) || !feed(self, CHILD_FUSION, pole, fault))
        return false;
    listen_until(self, time_us + self->period_us - FEED_LEAD_US - LOAD_US);
    return true;
}

static void close_chain(struct dair_chain *chain)
{
    struct outside *self = (struct outside *)chain;
    for (int kind = CHILD_KINDS - 1; kind >= 0; kind--) {
        child_stop(&self->children[kind]);
        if (self->feeds[kind] >= 0)
            close(self->feeds[kind]);
    }
    if (self->radio >= 0)
        close(self->radio);
    free(self);
}

static bool connect_feed(struct outside *self, enum child_kind kind, struct fault *fault)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/" CHILD_LIDAR_SOCKET,
             self->children[kind].folder);
    int fd = self->feeds[kind] = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct timeval patience = {.tv_sec = PATIENCE_S};
    return (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience) == 0 &&
            connect(fd, (struct sockaddr *)&address, sizeof address) == 0) ||
           fault_at(fault, address.sun_path, 0, "%s", strerror(errno));
}

static bool start(struct outside *self, struct settings *settings, struct fault *fault)
{
    struct address uploads;
    struct address *const wanted[] = {&settings->radio.listen,        &settings->perception.listen,
                                      &settings->perception.announce, &settings->fusion.listen,
                                      &settings->obu.listen,          &uploads};
    self->radio = socket_on_loopback(&settings->fusion.send_to, fault);
    if (self->radio < 0 || !socket_find_free_ports(wanted, COUNT_OF(wanted), fault))
        return false;
    address_print(&uploads, settings->perception.upload_to);
    settings->obu.beacon_to = settings->radio.listen;
    settings->obu.gpsd = (struct address){0};
    settings->lidar.source = LIDAR_SOCKET;
    for (enum child_kind kind = 0; kind < CHILD_KINDS; kind++) {
        if (!child_start(&self->children[kind], kind, settings, NULL, fault))
            return false;
    }
    return connect_feed(self, CHILD_OBU, fault) && connect_feed(self, CHILD_FUSION, fault);
}

struct dair_chain *dair_chain_outside(const struct settings *given, v2x_sink *on_broadcast,
                                      void *context, struct fault *fault)
{
    struct outside *self = NEW(struct outside, 1);
    self->chain = (struct dair_chain){run_frame, .close = close_chain};
    self->on_broadcast = on_broadcast;
    self->context = context;
    self->period_us = given->params.period_us;
    memset(self->feeds, -1, sizeof self->feeds);
    struct settings settings = *given;
    if (!start(self, &settings, fault)) {
        close_chain(&self->chain);
        return NULL;
    }
    self->chain.start_us =
        (clock_us(CLOCK_REALTIME) / self->period_us + SETTLE_FRAMES) * self->period_us;
    return &self->chain;
}
