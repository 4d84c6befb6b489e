#include "daemon/fusion/detector.h"

#include "daemon/common/os/clock.h"
#include "daemon/common/os/log.h"
#include "daemon/common/os/unix_socket.h"
#include "lib/base/util.h"

#include <endian.h>
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#define FIRST_PAUSE_US 50000
#define LONGEST_PAUSE_US 1000000

struct detector_link {
    const struct settings *settings;
    int fd;               /* -1 while there is no connection. */
    uint64_t deadline_us; /* Of this frame's requests. These times are the steady clock's. */
    uint64_t retry_us;
    uint64_t pause_us;
    int error; /* The last, until a reply comes. */
};

static uint32_t wait_us(const struct settings *settings)
{
    uint32_t asked_us = settings->fusion.detector_wait_us;
    uint32_t half_us = settings->params.period_us / 2;
    return settings->frame.clock == FRAME_CLOCK_SYSTEM && asked_us > half_us ? half_us : asked_us;
}

void detector_vet(const struct settings *settings, config_note_fn *warn, void *notes)
{
    if (settings->fusion.detector[0] && wait_us(settings) < settings->fusion.detector_wait_us)
        warn(notes,
             "fusion.detector_wait_ms is cut to half of frame.period_ms, so that no frame is "
             "missed");
}

/* These return 0 or errno. */
static int dial(struct detector_link *link)
{
    struct sockaddr_un address;
    if (!unix_socket_address(link->settings->fusion.detector, &address))
        return ENAMETOOLONG;
    link->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (link->fd >= 0 && connect(link->fd, (const struct sockaddr *)&address, sizeof address) == 0)
        return 0;
    return errno == EAGAIN ? ETIMEDOUT : errno;
}

/* After a call that gave `moved`: waits if more can come of another. */
static int await_turn(const struct detector_link *link, ssize_t moved, short events)
{
    if (moved == 0)
        return ECONNRESET;
    if (moved < 0 && errno != EAGAIN && errno != EINTR)
        return errno;
    uint64_t now_us = clock_steady_us();
    if (now_us >= link->deadline_us)
        return ETIMEDOUT;
    uint64_t left_us = link->deadline_us - now_us;
    struct timespec left = {(time_t)(left_us / US_PER_S), (long)(left_us % US_PER_S * 1000)};
    ppoll(&(struct pollfd){link->fd, events, 0}, 1, &left, NULL);
    return 0;
}

static int write_all(const struct detector_link *link, const void *bytes, size_t size)
{
    int error = 0;
    for (size_t done = 0; done < size && !error;) {
        ssize_t moved = send(link->fd, (const char *)bytes + done, size - done, MSG_NOSIGNAL);
        done += moved > 0 ? (size_t)moved : 0;
        error = done < size ? await_turn(link, moved, POLLOUT) : 0;
    }
    return error;
}

static int read_all(const struct detector_link *link, void *bytes, size_t size)
{
    int error = 0;
    for (size_t done = 0; done < size && !error;) {
        ssize_t moved = recv(link->fd, (char *)bytes + done, size - done, 0);
        done += moved > 0 ? (size_t)moved : 0;
        error = done < size ? await_turn(link, moved, POLLIN) : 0;
    }
    return error;
}

static int converse(struct detector_link *link, const uint8_t *request, size_t size, uint8_t *reply,
                    size_t *reply_size)
{
    uint32_t word = htole32((uint32_t)size);
    int error = link->fd < 0 ? dial(link) : 0;
    error = error ? error : write_all(link, &word, sizeof word);
    error = error ? error : write_all(link, request, size);
    error = error ? error : read_all(link, &word, sizeof word);
    if (error || le32toh(word) > *reply_size)
        return error ? error : EMSGSIZE;
    *reply_size = le32toh(word);
    return read_all(link, reply, *reply_size);
}

static void hang_up(struct detector_link *link)
{
    if (link->fd >= 0)
        close(link->fd);
    link->fd = -1;
}

static bool ask(void *context, bool is_first, const uint8_t *request, size_t size, uint8_t *reply,
                size_t *reply_size)
{
    struct detector_link *link = context;
    const struct settings *settings = link->settings;
    uint64_t now_us = clock_steady_us();
    if (is_first)
        link->deadline_us = now_us + wait_us(settings);
    if (now_us >= link->deadline_us || now_us < link->retry_us)
        return false;
    int error = converse(link, request, size, reply, reply_size);
    if (error && error != link->error && is_first)
        log_warning("fusion.detector: no reply from %s: %s", settings->fusion.detector,
                    strerror(error));
    link->error = error;
    if (error)
        hang_up(link);
    /* Under the external clock no frame can be missed, and a pause would make runs differ. */
    if (is_first && settings->frame.clock == FRAME_CLOCK_SYSTEM) {
        link->pause_us =
            error ? (uint64_t)clamp(2.0 * (double)link->pause_us, FIRST_PAUSE_US, LONGEST_PAUSE_US)
                  : 0;
        link->retry_us = now_us + link->pause_us;
    }
    return !error;
}

struct detector_link *detector_new(struct fusion *fusion)
{
    struct detector_link *link = malloc(sizeof *link);
    if (link && fusion_set_detector(fusion, ask, link) == CMASS_OK) {
        *link = (struct detector_link){fusion_settings(fusion), .fd = -1};
        return link;
    }
    log_error("can't use fusion.detector: out of memory");
    free(link);
    return NULL;
}

void detector_free(struct detector_link *link)
{
    if (link)
        hang_up(link);
    free(link);
}
