#include "daemon/scheduler/loop/intake.h"

#include "daemon/common/os/clock.h"

/* A frame under the system clock can't wait for the end of a flood. */
#define MOST_BEFORE_A_FRAME 4096
/* More than a socket's buffer holds, at over 256 bytes of bookkeeping a datagram. */
#define MOST_BEFORE_A_TICK (2 * UDP_BUFFER_BYTES / 256)
#define PERCEPTION_PORTION 32

static bool fill(struct port *port)
{
    return port->fd >= 0 && udp_batch_fill(port->batch, port->fd);
}

/* True for a Tick. */
static bool hand_over_one(struct ports *ports, struct engine *engine, enum engine_port which)
{
    struct udp_batch *batch = ports->port[which].batch;
    const struct datagram *datagram = udp_batch_front(batch);
    udp_batch_pop(batch);
    if (datagram->truncated) {
        engine_count_truncated(engine, which);
        return false;
    }
    return engine_receive(engine, which, &datagram->source, datagram->bytes, datagram->size,
                          datagram->arrival_us);
}

static size_t hand_over_held(struct ports *ports, struct engine *engine, enum engine_port which)
{
    size_t count = 0;
    for (; ports->port[which].batch && udp_batch_front(ports->port[which].batch); count++)
        hand_over_one(ports, engine, which);
    return count;
}

/* In doubt, a datagram counts as early: to read it too soon breaks no promise. */
static void hand_over_until(struct ports *ports, struct engine *engine, enum engine_port which,
                            uint64_t time_us, size_t most)
{
    struct port *port = &ports->port[which];
    for (size_t count = 0; count < most && fill(port); count++) {
        const struct datagram *next = udp_batch_front(port->batch);
        if (next->stamped && next->arrival_us > time_us)
            return;
        hand_over_one(ports, engine, which);
    }
}

void intake_batch(struct ports *ports, struct engine *engine, int fd)
{
    for (enum engine_port which = 0; which < PORT_COUNT; which++) {
        if (ports->port[which].fd == fd && fill(&ports->port[which]))
            hand_over_held(ports, engine, which);
    }
}

void intake_until(struct ports *ports, struct engine *engine, uint64_t time_us)
{
    for (enum engine_port which = 0; which < PORT_COUNT; which++) {
        hand_over_until(ports, engine, which, time_us, MOST_BEFORE_A_FRAME);
        hand_over_held(ports, engine, which);
    }
}

static void hand_over_radio_until(struct ports *ports, struct engine *engine, uint64_t time_us)
{
    hand_over_until(ports, engine, PORT_RADIO, time_us, MOST_BEFORE_A_TICK);
    hand_over_until(ports, engine, PORT_CAM, time_us, MOST_BEFORE_A_TICK);
}

static void run_tick(struct ports *ports, struct engine *engine, uint64_t arrival_us)
{
    hand_over_radio_until(ports, engine, arrival_us);
    uint64_t start_us = clock_steady_us();
    if (engine_run_tick(engine))
        engine_count_frame_time(engine, clock_steady_us() - start_us);
}

bool intake_ticks(struct ports *ports, struct engine *engine)
{
    /* These are held back until the perception socket has shown that no Tick came before them. */
    fill(&ports->port[PORT_RADIO]);
    fill(&ports->port[PORT_CAM]);

    struct port *perception = &ports->port[PORT_PERCEPTION];
    for (size_t count = 1; fill(perception); count++) {
        const struct datagram *next = udp_batch_front(perception->batch);
        uint64_t arrival_us = next->stamped ? next->arrival_us : UINT64_MAX;
        if (hand_over_one(ports, engine, PORT_PERCEPTION)) {
            run_tick(ports, engine, arrival_us);
            return true;
        }
        if (count == PERCEPTION_PORTION) {
            hand_over_radio_until(ports, engine, arrival_us);
            return true;
        }
    }
    return hand_over_held(ports, engine, PORT_RADIO) + hand_over_held(ports, engine, PORT_CAM) > 0;
}
