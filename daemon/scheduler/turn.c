#include "daemon/scheduler/turn.h"

#include "daemon/common/os/clock.h"
#include "lib/radio/radio.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

struct held_request {
    size_t from;
    struct address to;
    size_t size;
    uint8_t bytes[RADIO_PACKET_BYTES];
};

static void send_held(struct request_turn *turn)
{
    for (const struct held_request *one = turn->requests; one < turn->requests + turn->count; one++)
        ports_send(turn->ports, one->from, &one->to, one->bytes, one->size);
    turn->count = 0;
}

/* A step of the clock sets it off too. */
static void on_alarm(evutil_socket_t fd, short what, void *turn)
{
    (void)what;
    uint64_t expirations;
    if (read(fd, &expirations, sizeof expirations) > 0 || errno != EAGAIN)
        send_held(turn);
}

bool turn_open(struct request_turn *turn, struct loop *loop, struct ports *ports)
{
    turn->ports = ports;
    turn->requests = calloc(RADIO_MAX_BURSTS, sizeof *turn->requests);
    turn->alarm_fd = clock_alarm_new();
    if (turn->alarm_fd >= 0)
        turn->alarm = loop_watch(loop, turn->alarm_fd, EV_READ, on_alarm, turn);
    return turn->requests && turn->alarm &&
           event_priority_set(turn->alarm, LOOP_FRAME_PRIORITY) == 0;
}

void turn_close(struct request_turn *turn)
{
    loop_forget(&turn->alarm);
    if (turn->ports && turn->alarm_fd >= 0)
        close(turn->alarm_fd);
    free(turn->requests);
}

bool turn_hold(struct request_turn *turn, size_t from, const struct address *to,
               const uint8_t *bytes, size_t size)
{
    if (turn->count == RADIO_MAX_BURSTS || size > RADIO_PACKET_BYTES)
        return false;
    struct held_request *request = &turn->requests[turn->count++];
    request->from = from;
    request->to = *to;
    request->size = size;
    memcpy(request->bytes, bytes, size);
    return true;
}

void turn_await(struct request_turn *turn, uint64_t time_us)
{
    if (turn->count > 0 &&
        (time_us <= clock_wall_us() || !clock_alarm_set(turn->alarm_fd, time_us)))
        send_held(turn);
}
