#include "daemon/common/loop/intake.h"

/* A frame under the system clock can't wait for the end of a flood. */
#define MOST_BEFORE_A_FRAME 4096
/* More than a socket's buffer holds, at over 256 bytes of bookkeeping a datagram. */
#define MOST_BEFORE_A_TICK (2 * UDP_BUFFER_BYTES / 256)
#define TICK_PORT_PORTION 32

static size_t next_feed(size_t which)
{
    return which + 1 == TICK_PORT ? which + 2 : which + 1;
}

static bool fill(struct port *port)
{
    return port->fd >= 0 && udp_batch_fill(port->batch, port->fd);
}

/* True for a Tick. */
static bool hand_over_one(struct frames *frames, size_t which)
{
    struct udp_batch *batch = frames->ports.port[which].batch;
    const struct datagram *datagram = udp_batch_front(batch);
    udp_batch_pop(batch);
    if (datagram->truncated) {
        frames->driver->count_truncated(frames->context, which);
        return false;
    }
    return frames->driver->receive(frames->context, which, datagram);
}

static const struct datagram *held(const struct frames *frames, size_t which)
{
    const struct udp_batch *batch = frames->ports.port[which].batch;
    return batch ? udp_batch_front(batch) : NULL;
}

/* In doubt, a datagram counts as early: to read it too soon breaks no promise. */
static bool has_one_by(struct frames *frames, size_t which, uint64_t time_us)
{
    return fill(&frames->ports.port[which]) &&
           (!held(frames, which)->stamped || held(frames, which)->arrival_us <= time_us);
}

static void hand_over_feeds_until(struct frames *frames, uint64_t time_us)
{
    size_t most = frames->external ? MOST_BEFORE_A_TICK : MOST_BEFORE_A_FRAME;
    for (size_t which = 0; which < PORT_COUNT; which = next_feed(which))
        for (size_t count = 0; count < most && has_one_by(frames, which, time_us); count++)
            hand_over_one(frames, which);
}

static size_t hand_over_held_feeds(struct frames *frames)
{
    size_t count = 0;
    for (size_t which = 0; which < PORT_COUNT; which = next_feed(which))
        for (; held(frames, which); count++)
            hand_over_one(frames, which);
    return count;
}

static uint64_t next_tick_arrival_us(const struct frames *frames)
{
    const struct datagram *next = held(frames, TICK_PORT);
    return next->stamped ? next->arrival_us : UINT64_MAX;
}

/* True if it was a Tick, which has then run. */
static bool hand_over_from_tick_port(struct frames *frames)
{
    uint64_t arrival_us = next_tick_arrival_us(frames);
    if (!hand_over_one(frames, TICK_PORT))
        return false;
    hand_over_feeds_until(frames, arrival_us);
    uint64_t start_us = clock_steady_us();
    if (frames->driver->run_tick(frames->context))
        frames->driver->after_frame(frames->context, clock_steady_us() - start_us);
    return true;
}

static void hand_over_all_held(struct frames *frames)
{
    while (held(frames, TICK_PORT))
        hand_over_from_tick_port(frames);
    hand_over_held_feeds(frames);
}

void intake_batch(struct frames *frames, int fd)
{
    for (size_t which = 0; which < PORT_COUNT; which++)
        if (frames->ports.port[which].fd == fd)
            fill(&frames->ports.port[which]);
    hand_over_all_held(frames);
}

void intake_until(struct frames *frames, uint64_t time_us)
{
    hand_over_feeds_until(frames, time_us);
    for (size_t i = 0; i < MOST_BEFORE_A_FRAME && has_one_by(frames, TICK_PORT, time_us); i++)
        hand_over_from_tick_port(frames);
    hand_over_all_held(frames);
}

bool intake_ticks(struct frames *frames)
{
    /* These are held back until the last socket has shown that no Tick came before them. */
    for (size_t which = 0; which < PORT_COUNT; which = next_feed(which))
        fill(&frames->ports.port[which]);

    for (size_t count = 1; fill(&frames->ports.port[TICK_PORT]); count++) {
        uint64_t arrival_us = next_tick_arrival_us(frames);
        if (hand_over_from_tick_port(frames))
            return true;
        if (count == TICK_PORT_PORTION) {
            hand_over_feeds_until(frames, arrival_us);
            return true;
        }
    }
    return hand_over_held_feeds(frames) > 0;
}
