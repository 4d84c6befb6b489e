#include "daemon/obu/receiver.h"

#include "daemon/common/loop/worker.h"
#include "daemon/common/os/clock.h"

#include <fcntl.h>
#include <gps.h>
#include <stdlib.h>

#define LEAST_TRACK_MPS 1.0 /* Below this, the course over the ground is noise. */
#define HEADING_LIFE_US 1500000
#define MOST_DELAY_US 1000000 /* A fix that says it is older tells of a wrong clock. */
#define MOST_REPORTS 256      /* At a time. */
#define SILENCE_US (10 * US_PER_S)

struct receiver {
    struct loop *loop;
    receiver_fix_fn *take;
    void *context;
    char host[ADDRESS_TEXT_SIZE];
    char port[8];

    struct worker *worker; /* gps_open() waits for the connection. */
    struct job job;
    bool is_connecting;
    bool has_opened;

    struct event *readable; /* NULL without a connection. */
    struct gps_data_t gps;
    const char *trouble;
    uint64_t heard_us; /* By the steady clock, as is the next. */
    uint64_t heading_us;
    double heading_deg;
};

static void disconnect(struct receiver *receiver, const char *cause)
{
    if (receiver->readable) {
        loop_forget(&receiver->readable);
        gps_close(&receiver->gps);
    }
    receiver->trouble = cause;
}

static void take_report(struct receiver *receiver)
{
    const struct gps_data_t *gps = &receiver->gps;
    if (gps->set & ATTITUDE_SET && isfinite(gps->attitude.heading)) {
        receiver->heading_deg = gps->attitude.heading;
        receiver->heading_us = receiver->heard_us;
    }
    if (!(gps->set & LATLON_SET) || gps->fix.mode < MODE_2D)
        return;
    uint64_t now_us = clock_wall_us();
    uint64_t time_us = gps->set & TIME_SET ? clock_timespec_us(&gps->fix.time) : 0;
    struct agent_fix fix = {.time_us = now_us - time_us <= MOST_DELAY_US ? time_us : now_us,
                            .position = {CMASS_WGS84, 0, 0, gps->fix.latitude, gps->fix.longitude},
                            .heading_deg = gps->fix.speed >= LEAST_TRACK_MPS ? gps->fix.track : NAN,
                            .speed_mps = gps->fix.speed};
    if (receiver->heading_us && receiver->heard_us - receiver->heading_us < HEADING_LIFE_US) {
        if (fabs(remainder(fix.heading_deg - receiver->heading_deg, 360)) > 90)
            fix.speed_mps = -fix.speed_mps;
        fix.heading_deg = receiver->heading_deg;
    }
    receiver->take(receiver->context, &fix);
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct receiver *receiver = context;
    receiver->heard_us = clock_steady_us();
    int got = 1;
    for (int i = 0; i < MOST_REPORTS && got > 0 && gps_waiting(&receiver->gps, 0); i++) {
        receiver->gps.set = 0;
        got = gps_read(&receiver->gps, NULL, 0);
        if (got > 0)
            take_report(receiver);
    }
    if (got < 0)
        disconnect(receiver, "it closed the connection");
}

static void connect_to_gpsd(void *context)
{
    struct receiver *receiver = context;
    receiver->has_opened = gps_open(receiver->host, receiver->port, &receiver->gps) == 0;
}

static void start_watching(void *context)
{
    struct receiver *receiver = context;
    receiver->is_connecting = false;
    receiver->trouble = "can't connect to it";
    if (!receiver->has_opened)
        return;
    int fd = receiver->gps.gps_fd;
    if (fcntl(fd, F_SETFL, O_NONBLOCK) == 0 &&
        gps_stream(&receiver->gps, WATCH_ENABLE | WATCH_JSON, NULL) == 0)
        receiver->readable = loop_watch(receiver->loop, fd, EV_READ, on_readable, receiver);
    if (!receiver->readable) {
        gps_close(&receiver->gps);
        return;
    }
    receiver->trouble = NULL;
    receiver->heard_us = clock_steady_us();
}

/* A peer that vanished closes nothing, so a silent connection is made anew. */
void receiver_keep_up(struct receiver *receiver)
{
    if (receiver && receiver->readable && clock_steady_us() - receiver->heard_us > SILENCE_US)
        disconnect(receiver, NULL);
    if (!receiver || receiver->readable || receiver->is_connecting)
        return;
    receiver->is_connecting = true;
    worker_submit(receiver->worker, &receiver->job);
}

struct receiver *receiver_new(struct loop *loop, const struct address *gpsd, receiver_fix_fn *take,
                              void *context)
{
    struct receiver *receiver = calloc(1, sizeof *receiver);
    if (!receiver || !(receiver->worker = worker_new(loop, "gpsd"))) {
        free(receiver);
        return NULL;
    }
    receiver->loop = loop;
    receiver->take = take;
    receiver->context = context;
    receiver->job =
        (struct job){.work = connect_to_gpsd, .done = start_watching, .context = receiver};
    char text[ADDRESS_TEXT_SIZE];
    const char *host = address_print(gpsd, text) + (gpsd->family == ADDRESS_IPV6);
    snprintf(receiver->host, sizeof receiver->host, "%.*s",
             (int)strcspn(host, gpsd->family == ADDRESS_IPV6 ? "]" : ":"), host);
    snprintf(receiver->port, sizeof receiver->port, "%u", gpsd->port);
    receiver_keep_up(receiver);
    return receiver;
}

bool receiver_free(struct receiver *receiver)
{
    if (!receiver)
        return true;
    if (!worker_finish(receiver->worker, US_PER_S))
        return false;
    worker_free(receiver->worker);
    disconnect(receiver, NULL);
    free(receiver);
    return true;
}

const char *receiver_trouble(const struct receiver *receiver)
{
    return receiver ? receiver->trouble : NULL;
}
